"""Attained ends of the share ranges, for both orders: sample weighted sums, then climb."""
