"""The tolerances of the compiled simplex, on a program whose entries, bounds and costs are about 1."""

DUAL_TOLERANCE = 1e-14  # An edge is a tie if its freshly computed slope is no steeper,
UPDATED_DUAL_TOLERANCE = 1e-10  # and is not followed if a slope that pivots have updated is no steeper.
LONGEST_EDGE = 1e3  # For this purpose no edge counts as longer.
TIED_STEP = 1e-12  # A variable this near its bound is on it, and a step may take one this far beyond.
PRIMAL_TOLERANCE = 1e-10  # A variable further beyond its bound, relative to 1 + |x|, is infeasible.
CLEAR_INFEASIBILITY = 1e-6  # A program is called infeasible only if some variable must be this far out.
PIVOT_TOLERANCE = 1e-9  # A smaller rate of change never becomes a pivot.
PIVOT_THRESHOLD = 1e-4  # Nor does one below this share of the largest that could.
DROP_TOLERANCE = 1e-11  # A rate of change that is dropped, to keep the inverse sparse.
PRODUCT_NOISE = 1e-14  # An entry of a direction's image counts as 0 below this share of its terms.
REFINED_RESIDUAL = 1e-15  # Iterative refinement stops at this relative residual, and drops smaller values.
ACCEPTED_RESIDUAL = 1e-12  # No answer is given with a larger one.
INVERSE_DRIFT = 1e-10  # A larger one calls for a fresh inverse.
