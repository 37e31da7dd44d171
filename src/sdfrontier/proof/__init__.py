"""Proved bounds on the share ranges."""
