"""Utility sets, potential optimality and elicitation."""
