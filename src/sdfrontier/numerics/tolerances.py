"""The tolerances of the condensed tableau, for variables and gradients of about 1."""

# A rate below this share of the largest rate of a direction is rounding, and blocks nothing.
LEAST_RATE = 1e-10
# A gain per unit of distance below this counts as none.
LEAST_EDGE_GAIN = 1e-12
# The least perturbation of a bound that rounding does not swallow.
BOUND_PERTURBATION = 1e-13
