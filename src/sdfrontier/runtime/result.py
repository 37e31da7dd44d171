"""The methods that every result shares."""

from importlib import import_module
from os import PathLike
from typing import Any


class Drawable:
    """Base of all that can be drawn.

    Files and pictures are the job of `io` and `report`, which stand above the solvers. These methods look
    them up by name when called; they are the only way up the import order.
    """

    def plot(self, kind: str | None = None, *others: "Drawable") -> Any:
        """A plotly figure of the result and any `others`. The error for an unknown `kind` lists all."""
        return import_module("sdfrontier.report").plot(self, kind, *others)

    def write_report(self, path: str | PathLike[str], *others: "Drawable") -> None:
        """Write one HTML page that works offline, with `others` drawn beside this result."""
        import_module("sdfrontier.report").write_report(path, self, *others)

    def _repr_html_(self) -> str:
        return str(import_module("sdfrontier.report").notebook_html(self))


class Result(Drawable):
    """Base of the results that can also be saved."""

    def save(self, path: str | PathLike[str]) -> None:
        """Write the result atomically: `.json` or `.npz` for `sdfrontier.load`, or `.csv` for its rows."""
        save_result(self, path)


def save_result(result: Result, path: str | PathLike[str], **row_options: Any) -> None:
    """`Result.save`, for results whose rows have options."""
    import_module("sdfrontier.io.saved").save(result, path, **row_options)
