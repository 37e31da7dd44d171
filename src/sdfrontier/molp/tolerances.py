"""Every tolerance of the floating-point engine. None of them touches an exact answer.

In the image, objectives are scaled to about 1, and rays and constraints to a largest entry of size 1.
In a scalar program, rows and columns are scaled so that entries, typical bounds and costs are about 1.
"""

# The image.
ON_PLANE = 1e-11  # A ray lies on a hyperplane if their product is no larger. Later attempts move it.
LEAST_ON_PLANE = 1e-14  # The range in which it may move.
MOST_ON_PLANE = 1e-8
ROUNDING = 2e-15  # A product or coordinate this small is rounding error beyond doubt.
CLEAR_RATIO = 100.0  # Products taken for nonzero must be this many times those taken for zero.
SAME_ROW = 1e-9  # Coordinates this close count as equal when rows are sorted or recognised.

# Scalar programs.
OPTIMAL = 1e-14  # An edge is not followed if its freshly computed slope is no steeper,
WORTHWHILE = 1e-10  # or if a slope that pivots have updated is no steeper than this.
LONGEST_EDGE = 1e3  # For this purpose no edge counts as longer.
TIED_COST = 1e-12  # A variable with a reduced cost this small may move when a tie is broken.
TIED_STEP = 1e-12  # A variable this near its bound is on it, and a step may take one this far beyond.
FEASIBLE = 1e-10  # A variable further beyond its bound, relative to 1 + |bound|, is infeasible.
INFEASIBLE = 1e-6  # A program is called infeasible only if some variable must be this far out.
PIVOT = 1e-9  # A smaller rate of change never becomes a pivot.
PIVOT_SHARE = 1e-4  # Nor does one below this share of the largest that could.
NOISE = 1e-11  # A rate of change that is dropped, to keep the inverse sparse.
NEGLIGIBLE = 1e-14  # A value, or the residual of an equation, that counts as 0.
DRIFT = 1e-10  # A larger residual calls for a fresh inverse.
HIGHS_FEASIBLE = 1e-9  # What HiGHS is asked for, in the primal and the dual.
HIGHS_ACCEPTED = 1e-7  # The residual beyond which an answer of HiGHS is rejected.
