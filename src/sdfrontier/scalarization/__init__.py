"""Weighted sums of risk measures, each of which one efficient portfolio maximises."""
