"""Weighted sums of CVaRs, for order 2."""
