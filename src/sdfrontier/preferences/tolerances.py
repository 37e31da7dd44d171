"""The tolerances of elicitation."""

# In expected utility, where the worst outcome has 0 and the best has 1.
UTILITY_TIE = 1e-12  # Two this close are equal.
UTILITY_RESOLUTION = 1e-9  # Utilities that are flatter than this, or that prefer by less, may be overlooked.
GAIN_GAP = 1e-10  # A greatest gain is found to within this.
NEGLIGIBLE_COST = 1e-8  # No question is asked about less than this.
SMALLEST_GAIN_SCALE = 1e-7  # A comparison whose gains on the grid are smaller is not scaled up further.
LOSS_ROUNDING = 1e-14  # The error of a weighted sum of losses, for each unit of weight.

# Numbers this close differ by rounding.
SAME_OUTCOME = 1e-13  # Outcomes, relative to the largest.
SAME_WORTH = 1e-14  # The values that a simulated decision maker gives, relative to their size.
SAME_PROBABILITY = 1e-12  # A sum of probabilities and a quantile's level.

# Of the shortlist.
SAME_CURVE = 1e-6  # Tail values this close, relative to their range over the frontier, are not told apart.
LOSS_ALLOWANCE = 2e-9  # Added to a loss, relative to the largest return, for the rounding of the weights.

# The bounds for whole faces.
NEAR_PLANE = 1e-7  # A point this near a limit or a tie is taken to lie on it. That never tightens a bound.
SMALLEST_PIECE = 1e-5  # A piece whose scaled returns vary less is not divided.
LOWEST_LEVEL = 1e-9  # Scaled outcomes below this are the worst one.
NEGLIGIBLE_SHARE_OF_COST = 0.01  # Challengers never run out: none that gains less of the first cost is shown.
NEGLIGIBLE_COST_ON_FACES = (1e-5, 5e-4)  # The range that this amount is kept in.
COST_GAP = 0.05  # The bound on the cost is refined until it exceeds a known gain by this share of it.
SHARE_GAP = 0.005  # And a share's bound until it is this near the share of a portfolio that is left.
BETTER_CHALLENGER = 0.01  # A new portfolio must gain this share more than the known ones.
