"""Scalar linear programs whose objective alone changes: compiled, by HiGHS, and in rationals."""
