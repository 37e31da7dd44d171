"""The tolerances of the floating-point simplex methods, for variables and gradients of about 1."""

# The condensed tableau of `active_set`.
# A rate below this share of the largest rate of a direction is rounding, and blocks nothing.
LEAST_RATE = 1e-10
# A gain per unit of distance below this counts as none.
LEAST_EDGE_GAIN = 1e-12
# The least perturbation of a bound that rounding does not swallow.
BOUND_PERTURBATION = 1e-13
# In least squares, a column that is nearer than this share of its length to the span of others lies in it.
LEAST_NEW_DIRECTION = 1e-11

# The method of `self_dual`. Callers check what they conclude from it.
SELF_DUAL_FEASIBLE = 1e-12  # A value or a reduced cost may have the wrong sign by this much.
SELF_DUAL_PIVOT = 1e-11  # The smallest pivot.
PROJECTED = 1e-13  # A projection may miss its linear form, of entries up to 1, by so much.
