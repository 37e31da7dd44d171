"""Vector linear programs."""
