"""The cases of the comparison."""

import json
from collections.abc import Callable, Iterator
from copy import copy
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

import sdfrontier
from benchmarks.compare import families
from benchmarks.compare.references import stored_counts
from sdfrontier.model.scenarios import Scenarios
from sdfrontier.molp.problem import Problem

Answer = dict[str, Any]  # The status and the counts, under the keys of `sdfrontier solve --json`.

SUITES = ("ssd", "molp", "generated")
EPSILONS = {"bensolve/ex07.vlp": 0.05, "bensolve/ex09.vlp": 0.01}
WINDOWS = [  # Industries, first year, last year.
    (10, 2011, 2016),
    (10, 2009, 2016),
    (10, 2007, 2016),
    (10, 2005, 2016),
    (10, 2001, 2016),
    (10, 1931, 1937),
    (10, 1971, 1978),
    (49, 2011, 2016),
]
WINDOWS_ASIDE = [(10, 1951, 1958), (10, 1987, 1993), (49, 1981, 1986)]
MARKETS = [(6, 5), (8, 8)]  # States, assets.


@dataclass(frozen=True)
class Case:
    """A problem, a .vlp file, or a table of returns. For a table the peers get problem (10).

    Attributes:
        known: The counts from a reference, if there is one.
        held_aside: Whether the case is kept out of tuning, to show what tuning is worth on unseen ones.
    """

    suite: str
    name: str
    build: Callable[[], Problem | Path | Scenarios]
    known: Answer = field(default_factory=dict)
    epsilon: float = 0.0
    held_aside: bool = False


def all_cases(shared: Path) -> list[Case]:
    """The generated cases, and those of the folder `shared` if it exists."""
    cases = list(_generated())
    if shared.is_dir():
        cases = [*_windows(shared), *_files(shared), *cases]
    return sorted(cases, key=lambda case: SUITES.index(case.suite))


def french_window(shared: Path, industries: int, first: int, last: int) -> Scenarios:
    """Value-weighted annual returns from Kenneth French's file."""
    path = shared / "data" / f"{industries}_Industry_Portfolios.CSV"
    table: Scenarios = sdfrontier.read_table(path, table="value annual", start=first, end=last)
    return table


def _windows(shared: Path) -> Iterator[Case]:
    for window in WINDOWS + WINDOWS_ASIDE:
        name = "industries{}_{}_{}".format(*window)
        reference = shared / "cases" / "ssd" / f"{name}.json"
        known = {"n_vertices": json.loads(reference.read_text())["n_vertices"]} if reference.exists() else {}
        yield Case(
            "ssd", name, partial(french_window, shared, *window), known, held_aside=window in WINDOWS_ASIDE
        )


def _files(shared: Path) -> Iterator[Case]:
    folder = shared / "cases" / "molp"
    expected = json.loads((folder / "expected.json").read_text())
    for path in sorted(folder.rglob("*.vlp")):
        key = path.relative_to(folder).as_posix()
        yield Case("molp", path.stem, path.resolve, expected.get(key, {}), EPSILONS.get(key, 0.0))


def _generated() -> Iterator[Case]:
    for states, assets in MARKETS:
        yield Case("ssd", f"market_{states}x{assets}", partial(families.market, states, assets, seed=0))
    for name, problem, held_aside in families.generated_problems():
        yield Case("generated", name, partial(copy, problem), stored_counts(problem), held_aside=held_aside)
