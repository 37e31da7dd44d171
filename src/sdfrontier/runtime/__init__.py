"""Errors, deadlines, progress, workers and compilation."""
