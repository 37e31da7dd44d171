"""Saving and loading results.

Each kind of result has a module in `io.records` with three functions: `to_record(result)`,
`from_record(record)` and `to_rows(result)`, the last for CSV and workbooks, with the header first.
"""

from importlib import import_module
from math import isfinite
from pathlib import Path
from typing import Any

from sdfrontier.io.atomic import PathName, check_writable
from sdfrontier.io.containers import read_record, write_record, write_rows, write_workbook
from sdfrontier.runtime.errors import InputError

FORMAT_VERSION = 3
SUFFIXES = (".json", ".npz", ".csv", ".xlsx")
_KINDS = {
    "Frontier": "frontier",
    "SampledFrontier": "sampled_frontier",
    "ProjectFrontier": "project_frontier",
    "BudgetSweep": "budget_sweep",
    "Solution": "solution",
    "Elicitation": "elicitation",
}


def save(result: Any, path: PathName, **row_options: Any) -> None:
    """Write `result` in the format that the suffix of `path` names."""
    check_writable(path, SUFFIXES)
    kind = _KINDS[type(result).__name__]
    codec = import_module(f"sdfrontier.io.records.{kind}")
    if write := {".csv": write_rows, ".xlsx": write_workbook}.get(Path(path).suffix.lower()):
        write(path, codec.to_rows(result, **row_options))
    else:
        header = {"format": "sdfrontier", "format_version": FORMAT_VERSION, "kind": kind}
        write_record(path, header | codec.to_record(result))


def load(path: PathName) -> Any:
    """Read a result that `save` or the command's `-o` wrote as `.json` or `.npz`."""
    record = read_record(path)
    version, kind = record.get("format_version"), record.get("kind")
    if record.get("format") != "sdfrontier" or type(version) is not int or version < 1:
        raise InputError(f"{path}: not a result saved by sdfrontier")
    if version > FORMAT_VERSION:
        raise InputError(f"{path}: format version {version} needs a newer sdfrontier")
    if kind not in _KINDS.values():
        raise InputError(f"{path}: unknown kind of result {kind!r}")
    try:
        if not isfinite(record.get("seconds", 0)):
            raise ValueError("'seconds' is not a finite number")
        return import_module(f"sdfrontier.io.records.{kind}").from_record(record)
    except KeyError as fault:
        raise InputError(f"{path}: the saved result is damaged: {fault} is missing") from None
    except (ValueError, TypeError, IndexError, AttributeError, ArithmeticError) as fault:
        raise InputError(f"{path}: the saved result is damaged: {fault}") from None
