"""The tolerances of project selection. Feasibility and dominance are decided exactly within them."""

ROUNDING_PER_TERM = 1e-13  # The error for each project and scenario, on outcomes within ±1.
HALF_UNIT = 0.5  # Tells apart the heights of Lorenz curves, on the scale of `curves.Payoffs`.
SEMIVARIANCE_UNITS = 4.0  # Bounds the error of a semivariance on that scale, over the greatest shortfall.
ROW_WIDENING = 1e-9  # Of rows with a largest entry of 1, so that rounding cuts off no feasible selection.

# For outcomes that are scaled to at most `shortfalls.SPAN`.
TANGENT_GAP = 1e-4  # A square that its tangents understate by more than this gets another one.
SMALLEST_RANGE = 1e-3  # An objective's range in the Tchebycheff norm is taken as at least this.
PROOF_WIDENING = 1e-5  # The search for a better selection admits near misses, so that rounding hides none.
