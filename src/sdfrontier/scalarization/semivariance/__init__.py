"""Weighted sums of semivariances and the mean, for order 3."""
