"""The tolerances of the engine, but for those of `numerics.simplex`. None touches an exact answer.

In the image, objectives are scaled to about 1, and rays and constraints to a largest entry of size 1.
In a scalar program, rows and columns are scaled so that entries, typical bounds and costs are about 1.
"""

# The image. A ray lies on a hyperplane if their product is no larger than one of the first three.
EXACT = 0  # In rationals. An integer, since they do not compare with floats.
FINE = 1e-23  # In double-double arithmetic, for the data as they are spelt.
COARSE = 1e-11  # For data that are degenerate but for their rounding, and for cddlib's floats.
CLEAR_OF_COARSE = 1e-10  # With that tolerance, a smaller nonzero product has an ambiguous sign.
ROUNDED_DATA = 1e-14  # A nonzero product below this shows that rounded data are degenerate.
CLEAR_RATIO = 100.0  # Products taken for nonzero must be this many times those taken for zero.
BADLY_SCALED = 1e-7  # Sizes in this ratio are too unequal for plain floats to be trusted with both.
TINY_FEATURE = 1e-12  # Benson's method is not trusted with a smaller nonzero product.
SUM_ERROR = 2e-15  # The relative error of a short sum of floats.
SAME_ROW = 1e-9  # Coordinates this close count as equal when the simplex recognises a region.
NEGLIGIBLE_PRODUCT = 1e-14  # A product or coordinate in plain floats that counts as 0.
NEGLIGIBLE_OBJECTIVE = 1e-11  # A value below this share of its objective's largest cost sets no scale.
SORTED_STEPS = 2.0**36  # Rows are sorted by mantissas in so many steps: about eleven digits.
CONFIRMED = 1e-26  # A basis with no larger residual in double-doubles counts as feasible and optimal.
NEGLIGIBLE_PRICE = 2e-14  # A multiplier below this share of the largest, or of its terms, is rounding error.

# The verifier, in the problem's own units. An error is relative to the terms of the sum that it is found in.
VERIFIED = 1e-6  # No answer is given with a larger error.
RESOLVED = 1e-15  # A preimage of Benson's with an error above this, for each row, may hide a vertex.
CANCELLED = 1e-13  # A sum below this share of its terms is rounding error.
NOISE_FLOOR = 1e-6  # In the image and the dual, terms count as at least this share of their usual size.

# The data.
NO_BOUND_FROM = 1e20  # A bound of this size is none, as in CPLEX and HiGHS.
ROUNDING = 2e-11  # What a sum of numbers that were rounded to 12 digits can be off, relative to its terms.
ROUNDING_FEATURE = 1e-8  # A smaller product in the image may come from that.
TIGHTENING = 1e-7  # Rows that all but bind are found by moving their bounds inward by this share.
FLOAT_ROUNDING = 1e-15  # What a float can be off after a few operations.
CHANCE_FRACTION = 1e-4  # A number stands for a fraction if chance would bring one so near this rarely.

# Scalar programs in HiGHS.
TIEBREAK_STEP = 1e-5  # Costs that are moved this far toward the tiebreak, and back, end at a vertex.
HIGHS_FEASIBLE = 1e-9  # What HiGHS is asked for, in the primal and the dual.
HIGHS_COSTS = 2.0**12  # It gets costs of this size, which makes its multipliers so much the more accurate.
HIGHS_ACCEPTED = 1e-7  # The residual beyond which an answer of HiGHS is rejected.
