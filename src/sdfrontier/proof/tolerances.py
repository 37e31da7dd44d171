"""The thresholds of the proof. None can make a bound wrong: that rests on `Problem.rounding` alone."""

# In the search of a direction, whose basis gives the returns a deviation of 1.
LEAST_RESIDUAL = 1e-9  # A shorter residual means that there is no direction.
LEAST_MULTIPLIER = 1e-7  # A multiplier below this is taken for 0, which is a sign of degeneracy.
LEAST_CHANGE = 1e-7  # A direction that changes no return by more is taken for a circuit.
LEAST_MISS = 1e-14  # An inequality that is missed by less is left to the repair.
WEAK_BONUS = 1e-5  # The share of the summed gains that lifts a gain of 0, to tell if rationals are worth it.
WEAK_REACH = 1e-3  # Rationals look within about this share of that direction's greatest entry.
LEAST_VARIANCE = 1e-3  # This share of the mean variance is added to each, for the sake of flat directions.

# In weight.
LEAST_SPLIT = 1e-10  # A narrower range is never split.
SPLIT_SHARE = 1e-3  # Nor is one below this share of the wall's distance from the end attained.
LEAST_GAP = 1e-7  # No wall is placed nearer to an end, unless it passes through it.
AT_PLANE = 1e-8  # A portfolio of the search lies on the planes that are this near.

# A table whose least singular value is below this share of the greatest is searched for circuits.
NEARLY_SINGULAR = 1e-9
