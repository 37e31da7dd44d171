"""Any table file as a header and rows of text cells, whatever way it was saved."""

from sdfrontier.io.grid.cells import Grid
from sdfrontier.io.grid.numerals import is_missing, is_number
from sdfrontier.io.grid.reading import read_grid

__all__ = ["Grid", "is_missing", "is_number", "read_grid"]
