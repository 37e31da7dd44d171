"""The tolerances of the search. Returns are in spreads: see `scalarization.table.StandardTable`."""

# A change of a share below this is none.
LEAST_PROGRESS = 1e-9
# The reward, in spreads per unit of weight, that chooses among portfolios with the same returns.
TIE_BREAK = {2: 1e-9, 3: 1e-11}
# At order 3 the margin program only proposes a criterion. Its tolerance is this share of the reward earned,
PROPOSAL_SHARE = 0.02
# and no less than this.
LEAST_PROPOSAL_TOLERANCE = 1e-7
# A solution at order 2 whose certainty equivalent can rise by more than this is only weakly efficient.
WEAK_EFFICIENCY = 1e-9
# Added to a portfolio's returns, in spreads, so that rounding does not keep it from dominating its equal.
EQUAL_RETURNS = 1e-10
# A weight or constraint that varies by less than this over the allowed portfolios is fixed.
LEAST_WIDTH = 1e-9
# A portfolio meets a condition of a question if it misses it by this, times its largest coefficient.
CONDITION_MISS = 1e-7
