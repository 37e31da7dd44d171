"""Limits and portfolios from files."""
