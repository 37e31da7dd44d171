"""Scalar linear programs whose objective alone changes: by `numerics.simplex`, HiGHS, or in rationals."""
