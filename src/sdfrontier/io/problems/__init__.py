"""Files of vector linear programs. docs/vector-formats.md describes them."""

from sdfrontier.io.problems.reading import read_problem
from sdfrontier.io.problems.vlp_writing import write_vlp

__all__ = ["read_problem", "write_vlp"]
