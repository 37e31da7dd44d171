"""The record of a set of project portfolios."""

from collections.abc import Iterator, Sequence
from itertools import compress
from typing import Any

import numpy as np

from sdfrontier.io.containers import Record
from sdfrontier.io.records.portfolios import condition_record, read_condition
from sdfrontier.numerics.arrays import Bools
from sdfrontier.projects.frontier import ProjectFrontier, conditions_of
from sdfrontier.projects.table import COST, Projects, exact_table_of
from sdfrontier.runtime.run import Stop


def summary(result: ProjectFrontier) -> Record:
    """What the command prints with --json."""
    return {
        "complete": result.complete,
        "order": result.order,
        "method": result.method,
        "stop": str(result.stop),
        "n_portfolios": len(result.selections),
        "portfolios": result.portfolios,
        "proved": result.proved.tolist(),
        "in_all": list(result.in_all),
        "in_none": list(result.in_none),
        "core_index": result.core_index,
        "seconds": result.seconds,
    }


def to_record(result: ProjectFrontier) -> Record:
    projects, exact = result.projects, exact_table_of(result.projects)
    return summary(result) | {
        "projects": list(projects.names),
        "scenarios": list(projects.scenarios),
        "values": exact.values.to_plain(),
        "probabilities": exact.probabilities.to_plain(),
        "uses": {name: use.to_plain() for name, use in exact.uses.items()},
        "constraints": [condition_record(condition) for condition in conditions_of(result)],
    }


def from_record(record: Record) -> ProjectFrontier:
    uses = dict(record["uses"])
    projects = Projects(
        record["values"],
        uses.pop(COST),
        record["probabilities"],
        resources=uses,
        names=record["projects"],
        scenarios=record["scenarios"],
    )
    position = {name: j for j, name in enumerate(projects.names)}
    selections = np.zeros((len(record["portfolios"]), len(position)), dtype=np.bool_)
    for selection, names in zip(selections, record["portfolios"], strict=True):
        selection[[position[name] for name in names]] = True
    proved = np.array(record["proved"], dtype=np.bool_)
    if proved.shape != (len(selections),):
        raise ValueError("'proved' must have an entry for each portfolio")
    if record["order"] not in (2, 3) or not isinstance(record["complete"], bool):
        raise ValueError("'order' must be 2 or 3, and 'complete' true or false")
    in_all, in_none = (
        _settled(record, key, projects.names, (selections == choice).all(axis=0))
        for key, choice in (("in_all", True), ("in_none", False))
    )
    return ProjectFrontier(
        tuple(read_condition(entry, len(position)) for entry in record["constraints"]),
        projects=projects,
        selections=selections,
        proved=proved,
        in_all=in_all,
        in_none=in_none,
        order=int(record["order"]),
        method=str(record["method"]),
        complete=record["complete"],
        stop=Stop(record["stop"]),
        seconds=float(record["seconds"]),
    )


def _settled(record: Record, key: str, names: Sequence[str], is_agreed: Bools) -> tuple[str, ...]:
    """The projects under this key. Version 1 has no such key, and proved them only by a complete list."""
    agreed = tuple(compress(names, is_agreed))
    settled = tuple(record.get(key, agreed if record["complete"] else ()))
    if not set(settled) <= set(agreed):
        raise ValueError(f"'{key}' does not fit the portfolios")
    return settled


def to_rows(result: ProjectFrontier) -> Iterator[Sequence[Any]]:
    """A row for each portfolio: 1 or 0 for each project, then its cost, mean, worst value and status."""
    yield (*result.projects.names, "cost", "mean", "worst", "proved efficient")
    figures = zip(result.cost().tolist(), result.mean().tolist(), result.worst().tolist(), strict=True)
    for selection, figure, proved in zip(result.selections, figures, result.proved, strict=True):
        yield (*selection.astype(int).tolist(), *figure, int(proved))
