"""Project tables from files: a row for each project, with its name, cost and value in each scenario."""

import re
import warnings
from collections.abc import Sequence
from typing import Any

import numpy as np

from sdfrontier.io.grid import Grid, is_missing, is_number, read_grid
from sdfrontier.model.headings import may_name_labels, names_probability, plain_heading
from sdfrontier.model.names import find_name, fold, shorten
from sdfrontier.model.probabilities import shown_sum, sum_to_one
from sdfrontier.projects.table import Projects
from sdfrontier.runtime.errors import InputError

_COSTS = ("cost", "costs", "total cost", "project cost", "kosten", "coût", "coste", "costo")
_NAMES = re.compile(r"(proje[ck]t|projet|proyecto)s?([ _-]?name)?|name|title")
_COUNTERS = re.compile(r"(project[ _-]?)?(id|no\.?|nr\.?|number|code|#)|index|unnamed: \d+")
_SUMMARIES = re.compile(r"mean|average|avg|total|sum|expected([ _]value)?|ev")
SUMMARY_ROUNDING = (
    0.01  # How far, relative to a row's values, a rounded sum or mean may be from the true one.
)


def read_projects(
    path: Any,
    *,
    resources: Sequence[str] = (),
    scenarios: Sequence[str] | None = None,
    probabilities: Any = None,
    rescale_probabilities: bool = False,
    table: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> Projects:
    """Read a table with a row for each project. What was left out is a warning.

    Args:
        path: A text, .xlsx, Parquet, .zip or .gz file; "-" for standard input; an open file; or a frame.
        resources: The columns that hold the use of further resources.
        scenarios: The columns that hold values. By default, all other columns of numbers.
        probabilities: One for each scenario, in their order or by name. By default those in the row named
            `probability`, or else equal ones.
        rescale_probabilities: Divide those of that row by their sum, whatever it is.
        table: Words of the title, or the sheet, of one among several tables.
        decimal: "point" or "comma", for a file that does not show which it uses.
        encoding: That of a text file which is not UTF-8, UTF-16 or Windows-1252.
    """
    grid = read_grid(path, table=table, decimal=decimal, encoding=encoding)
    projects, remarks = projects_in(grid, resources, scenarios, probabilities, rescale_probabilities)
    for remark in remarks:
        warnings.warn(remark, stacklevel=2)
    return projects


def cost_column(grid: Grid) -> int | None:
    """The position of the column of costs, which marks a table as one of projects."""
    return grid.column(*_COSTS)


def projects_in(
    grid: Grid, resources: Sequence[str], scenarios: Sequence[str] | None, probabilities: Any, rescale: bool
) -> tuple[Projects, list[str]]:
    """The table, and what the user should know about how it was read."""
    remarks, cost = list(grid.remarks), cost_column(grid)
    if cost is None:
        found = f"The columns are: {shorten(grid.header)}." if any(grid.header) else "It has no header."
        raise InputError(f"{grid.source}: there is no column named 'cost'. {found}")
    label, uses = _name_column(grid, cost), _find_columns(grid, resources)
    rows, chance_row = _project_rows(grid, label, cost)
    if scenarios is None:
        columns = _value_columns(grid, rows, chance_row, [label, cost, *uses], remarks)
    else:
        columns = _find_columns(grid, scenarios)
    _check_columns(grid, [cost, *uses], columns)
    if rescale and probabilities is not None:
        raise InputError("only the table's own row of probabilities is rescaled; give ones that sum to 1")
    if probabilities is None and chance_row is not None:
        probabilities = _read_probabilities(grid, chance_row, columns, rescale)
    elif probabilities is None and re.search(r"(?i)\bprob(abilit\w+)?\b.*\d", grid.title):
        remarks.append("Probabilities above the header are not read. Put their row below it.")
    costs, *amounts = grid.numbers([cost, *uses], rows).fractions.T
    values, names = grid.numbers(columns, rows), _project_names(grid, rows, label, remarks)
    try:
        return Projects(
            values,
            costs,
            probabilities,
            resources={_resource_name(grid, j): amount for j, amount in zip(uses, amounts, strict=True)},
            names=names,
            scenarios=[grid.header[j] for j in columns],
        ), remarks
    except InputError as fault:
        raise InputError(f"{grid.source}: {fault}") from None


def _holds_text(grid: Grid, j: int, rows: Sequence[int]) -> bool:
    """Whether a column holds words. Cells such as "12 k" are faulty numbers, and are to be refused later."""
    cells = [cell for i in rows if not is_missing(cell := grid.rows[i][j])]
    return bool(cells) and not any(
        is_number(cell) or re.fullmatch(r"[-+(]?\d[\d.,]* ?\D{1,4}", cell) for cell in cells
    )


def _name_column(grid: Grid, cost: int) -> int | None:
    """One that is headed as such, or else the first of words, or else a first one that counts the rows."""
    everything, headings = range(len(grid.rows)), [plain_heading(name) for name in grid.header]
    named = [j for j, heading in enumerate(headings) if _NAMES.fullmatch(heading)]
    worded = [j for j in range(len(headings)) if j != cost and _holds_text(grid, j, everything)]
    counts = cost > 0 and (may_name_labels(grid.header[0]) or _COUNTERS.fullmatch(headings[0]))
    is_first_mixed = cost > 0 and 2 * sum(is_number(row[0]) for row in grid.rows) <= len(grid.rows)
    return next(iter(named + [0] * is_first_mixed + worded + [0] * bool(counts)), None)


def _find_columns(grid: Grid, names: Sequence[str]) -> list[int]:
    """The columns of these names, with or without their unit."""
    try:
        found = [
            grid.column(name)
            if name not in grid.header and grid.column(name) is not None
            else find_name(name, grid.header, "column")
            for name in ([names] if isinstance(names, str) else map(str, names))
        ]
    except InputError as fault:
        raise InputError(f"{grid.source}: {fault}") from None
    return [j for j in dict.fromkeys(found) if j is not None]


def _resource_name(grid: Grid, j: int) -> str:
    return re.split(r" *[(\[]", grid.header[j], maxsplit=1)[0] or grid.header[j]


def _project_rows(grid: Grid, label: int | None, cost: int) -> tuple[list[int], int | None]:
    """The rows of projects, and that of the probabilities."""
    places = {0, cost, label or 0}
    chances = [i for i, row in enumerate(grid.rows) if any(names_probability(row[j]) for j in places)]
    if len(chances) > 1:
        raise InputError(f"{grid.place(chances[1])}: this is a second row of probabilities")
    rows = [i for i in range(len(grid.rows)) if i not in chances]
    if not rows:
        raise InputError(f"{grid.source}: there is no project in it")
    return rows, next(iter(chances), None)


def _value_columns(
    grid: Grid, rows: list[int], chance_row: int | None, taken: Sequence[int | None], remarks: list[str]
) -> list[int]:
    """The columns that are left, without text, counters, and a last one that sums up the others."""
    rest = [j for j in range(len(grid.header)) if j not in taken]
    rest = [
        j for j in rest if not _COUNTERS.fullmatch(plain_heading(grid.header[j])) and (j or grid.header[j])
    ]
    if texts := [j for j in rest if _holds_text(grid, j, rows)]:
        remarks.append(f"Left out, since they hold text: {shorten([repr(grid.header[j]) for j in texts])}.")
    columns = [j for j in rest if j not in texts]
    for j in columns:
        if names_probability(grid.header[j]):
            raise InputError(
                f"{grid.source}: column {grid.header[j]!r} cannot be used. Scenarios have probabilities: "
                "give them in a row named probability, or choose the columns with --scenarios."
            )
    if len(columns) > 2 and _sums_up(grid, rows, chance_row, columns):
        remarks.append(f"Column {grid.header[columns.pop()]!r} sums up the scenarios and was left out.")
    return columns


def _sums_up(grid: Grid, rows: list[int], chance_row: int | None, columns: list[int]) -> bool:
    """Whether the last column is named and computed as the sum or the mean of the others."""
    if not _SUMMARIES.fullmatch(plain_heading(grid.header[columns[-1]])):
        return False
    if chance_row is not None:
        cell = grid.rows[chance_row][columns[-1]]
        return is_missing(cell) or sum_to_one(grid.numbers(columns[-1:], [chance_row]).fractions[0])
    cells = grid.numbers(columns, rows).floats
    parts, last = cells[:, :-1], cells[:, -1]
    slack = SUMMARY_ROUNDING * np.abs(cells).max(axis=1) + 0.5 * (last % 1 == 0).all()
    return any((np.abs(summary - last) <= slack).all() for summary in (parts.sum(axis=1), parts.mean(axis=1)))


def _check_columns(grid: Grid, uses: list[int], values: list[int]) -> None:
    if not values:
        raise InputError(f"{grid.source}: there is no column of values, only {shorten(grid.header)}")
    first: dict[str, int] = {}
    for j in (*uses, *values):
        name = "cost" if plain_heading(grid.header[j]) in _COSTS else fold(grid.header[j])
        if not name:
            raise InputError(
                f"{grid.source}: column {j + 1} has no name. Name it, or choose with --scenarios."
            )
        if name in first:
            cause = "is asked for twice" if first[name] == j else f"has the name of column {first[name] + 1}"
            raise InputError(f"{grid.source}: column {j + 1}, {grid.header[j]!r}, {cause}")
        first[name] = j


def _read_probabilities(grid: Grid, row: int, columns: list[int], rescale: bool) -> Any:
    for j in columns:
        if is_missing(grid.rows[row][j]):
            raise InputError(
                f"{grid.place(row, j)}: the probability is missing. For a resource, give --limit; "
                "to leave the column out, choose with --scenarios."
            )
    values = grid.numbers(columns, [row]).fractions[0]
    for k in np.flatnonzero(values < 0)[:1]:
        raise InputError(f"{grid.place(row, columns[k])}: the probability is negative")
    if not values.sum() or not (rescale or sum_to_one(values)):
        raise InputError(
            f"{grid.place(row)}: the probabilities sum to {shown_sum(values)}, not to 1. "
            "Correct them, or divide them by their sum with --rescale-probabilities."
        )
    return values / values.sum()


def _project_names(grid: Grid, rows: list[int], label: int | None, remarks: list[str]) -> list[str] | None:
    if label is None:
        remarks.append("No column names the projects, so they are project1, project2 and so on.")
        return None
    first: dict[str, int] = {}
    for i in rows:
        name = " ".join(grid.rows[i][label].split())
        if not name:
            raise InputError(f"{grid.place(i, label)}: the project has no name")
        if first.setdefault(name, i) != i:
            raise InputError(
                f"{grid.place(i)}: {name!r} is also the name in line {grid.lines[first[name]]}. Rename one."
            )
    return list(first)
