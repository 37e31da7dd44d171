"""Every tolerance of the floating-point engine. None of them touches an exact answer.

In the image, objectives are scaled to about 1, and rays and constraints to a largest entry of size 1.
In a scalar program, rows and columns are scaled so that entries, typical bounds and costs are about 1.
"""

# The image. A ray lies on a hyperplane if their product is no larger than one of the first three.
EXACT = 0  # In rationals. An integer, since they do not compare with floats.
FINE = 1e-23  # In double-double arithmetic, for the data as they are spelt.
COARSE = 1e-11  # For data that are degenerate but for their rounding, and for cddlib's floats.
CLEAR_OF_COARSE = 1e-10  # With that tolerance, a smaller nonzero product puts the run in doubt.
ROUNDED_DATA = 1e-14  # A nonzero product below this shows that rounded data are degenerate.
CLEAR_RATIO = 100.0  # Products taken for nonzero must be this many times those taken for zero.
BADLY_SCALED = 1e-7  # Sizes in this ratio are too unequal for plain floats to be trusted with both.
LOPSIDED = 1e-4  # Nor are vertices in this ratio, if the image has tiny features as well.
TINY_FEATURE = 0.1  # An image of N rows is suspect if a nonzero product is below this over N to the 4th.
UNSCALED_RESIDUAL = 1e-5  # The largest of `Solution.residuals` that is accepted for a badly scaled matrix.
ROUNDING = 2e-15  # The relative error of a short sum of floats.
SAME_ROW = 1e-9  # Coordinates this close count as equal when the simplex recognises a region.

# Scalar programs.
OPTIMAL = 1e-14  # An edge is not followed if its freshly computed slope is no steeper (it is then a tie),
WORTHWHILE = 1e-10  # or if a slope that pivots have updated is no steeper than this.
LONGEST_EDGE = 1e3  # For this purpose no edge counts as longer.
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
