"""How much rounding is forgiven in what a user gives."""

from fractions import Fraction

# In weight.
WEIGHT_SUM_ROUNDING = Fraction(2, 100)  # How far the sum may be from 1, as that of 0.33 three times is.
LIMIT_ROUNDING = 1e-9  # A portfolio that misses a limit by at most this meets it.
IDLE_SLACK = 1e-9  # A constraint never binds if every portfolio stays further from it than this.

# How far the sum of the probabilities may be from 1:
FLOAT_SUM_ROUNDING = Fraction(1, 10**6)  # through floats, also of single precision;
DECIMAL_SUM_ROUNDING = Fraction(2, 100)  # through few decimals, if these can explain the gap.

# A shift of returns of size 1 that outweighs the rounding of `weakly_dominates` in floats, for each state.
ROUNDING_PER_STATE = 2.0**-44

# The rounding of a computed cell, relative to the largest or 1. It covers 15 digits and 100 × (ratio - 1).
CELL_ROUNDING = 2.0**-44
LEAST_CELL_SPREAD = 1e6  # In such roundings. A table whose cells differ by less is left alone.
LEAST_MIX_SHARE = 1e-7  # A smaller coefficient of a column in a mix is 0.
