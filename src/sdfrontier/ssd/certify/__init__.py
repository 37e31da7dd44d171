"""A proof of a listed frontier in rational arithmetic, by code that shares nothing with the walk."""
