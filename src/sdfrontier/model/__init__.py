"""Scenarios, limits on weights, dominance and risk measures."""
