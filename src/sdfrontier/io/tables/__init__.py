"""Return tables from files: a row for each state, a column for each asset."""

from sdfrontier.io.tables.reading import read_grids, read_table, read_with_remarks, scenarios_in
from sdfrontier.io.tables.request import Request

__all__ = ["Request", "read_grids", "read_table", "read_with_remarks", "scenarios_in"]
