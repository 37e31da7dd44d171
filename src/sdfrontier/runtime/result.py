"""The methods that every result shares."""

from importlib import import_module
from os import PathLike
from typing import Any


class Result:
    """Base of all results.

    Files and pictures are the job of `io` and `report`, which stand above the solvers. These methods look
    them up by name when called; they are the only way up the import order.
    """

    def save(self, path: str | PathLike[str]) -> None:
        """Write the result atomically: `.json` or `.npz` for `sdfrontier.load`, or `.csv` for its rows."""
        import_module("sdfrontier.io.saved").save(self, path)

    def plot(self, kind: str | None = None, *others: "Result") -> Any:
        """A plotly figure of the result and any `others`. The error for an unknown `kind` lists all."""
        return import_module("sdfrontier.report").plot(self, kind, *others)

    def write_report(self, path: str | PathLike[str], *others: "Result") -> None:
        """Write one HTML page that works offline, with `others` drawn beside this result."""
        import_module("sdfrontier.report").write_report(path, self, *others)

    def _repr_html_(self) -> str:
        return str(import_module("sdfrontier.report").notebook_html(self))
