"""The tolerances of the listed frontier. None of them decides which vertices, edges or faces there are."""

# In weight.
WEIGHT_ERROR = 1e-9  # A vertex's floats are proved to be this close to its exact weights.
PREIMAGE_ERROR = 1e-8  # A change that is taken for the rounding of Benson's preimages.
ON_PLANE = 1e-10  # A sample this near a plane, whose coefficients are at most 1, lies on it.

MEAN_DIGITS = 11  # Means that agree this far, on a scale where the assets' span 1, are ordered by weights.

# The walk's error bounds.
MACHINE_EPSILON = 2.0**-52  # Twice the unit roundoff; the spare factor covers the bounds' own rounding.
INVERSE_RESIDUAL = 0.25  # The most for a basis's computed inverse, in the 1-norm. The bounds need under 1/2.

# The edge test, in a tableau whose first entries are at most 1 in size.
EDGE_TEST_PIVOT = 1e-9  # The smallest pivot.
EDGE_TEST_GAIN = 1e-13  # The smallest reduced cost or infeasibility that is worth a pivot.
WITNESS_MARGIN = 8.0  # Witnesses stand this many error bounds off a tight row.
REFUTATION_MARGIN = 64.0  # Refutations first aim this many error bounds below 0; large multipliers need more.

# The certificate's simplex, which only proposes.
PROPOSAL_ZERO = 1e-12  # A smaller pivot, margin or infeasibility counts as none.
