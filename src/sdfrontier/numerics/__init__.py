"""LP kernels, exact arithmetic and tolerances."""
