"""The tolerances of the interior-point method, on a program whose entries, bounds and costs are about 1."""

DEPENDENT_ON_PATH = 1e-14  # A row whose pivot is below this share of its diagonal is left out of a step.
DEPENDENT_ON_FACE = 1e-10  # Likewise in a projection on a face, whose weights are far less unequal.
FULLY_REFINED = 1e-29  # A projection ends at this residual, relative to 1 + the largest value.
ON_FACE = 1e-27  # With a larger one a point is not on the face, and costs that break a tie are not constant.
NORMAL_TO_FACE = 1e-14  # With a larger one the face is not optimal. A smaller gap or price counts as 0.
