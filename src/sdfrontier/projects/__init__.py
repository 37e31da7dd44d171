"""Efficient selections of indivisible projects."""
