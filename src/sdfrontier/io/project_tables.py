"""Project tables from files: a row for each project, with its name, cost and value in each scenario."""

import re
import warnings
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from sdfrontier.io.grid import Grid, is_missing, is_number, read_grid
from sdfrontier.io.grid.numerals import plain_amount
from sdfrontier.io.probabilities import read_probabilities
from sdfrontier.io.project_columns import scenario_columns
from sdfrontier.model.headings import may_name_labels, names_probability, plain_heading
from sdfrontier.model.names import find_name, fold, shorten
from sdfrontier.numerics.arrays import Floats, Objects
from sdfrontier.projects.table import Projects
from sdfrontier.runtime.errors import InputError

_COSTS = ("cost", "costs", "total cost", "project cost", "kosten", "coût", "coste", "costo")
_NAMES = re.compile(r"(proje[ck]t|projet|proyecto)s?([ _-]?name)?|name|title")
_COUNTERS = re.compile(r"(project[ _-]?)?(id|no\.?|nr\.?|number|code|#)|index|unnamed: \d+")
BARE_AMOUNT = 100  # Beside amounts with k or M, one without that is so many times smaller is remarked on.


class ProjectColumns(NamedTuple):
    """What the user said of the columns, as in `read_projects`."""

    cost: str | None
    success: str | None
    success_as_mean: bool
    resources: Sequence[str]
    scenarios: Sequence[str] | None


def read_projects(
    path: Any,
    *,
    cost: str | None = None,
    success: str | None = None,
    success_as_mean: bool = False,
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
        path: A file in any format that `read_table` takes, or a frame.
        cost: The column of costs, if it is not named so.
        success: A column of chances of success, which enter by `Projects.with_success`. A blank is 1.
        success_as_mean: Its `as_mean`.
        resources: The columns that hold the use of further resources.
        scenarios: The columns that hold values. By default the other columns of numbers, but for those
            such as a priority, a probability of success or an expected value.
        probabilities: One for each scenario, in their order or by name. By default those in the row named
            `probability`, or else equal ones.
        rescale_probabilities: Divide those of that row by their sum, whatever it is.
        table: Words of the title, or the sheet, of one among several tables.
        decimal: "point" or "comma", for a file that does not show which it uses.
        encoding: That of a text file which is not UTF-8, UTF-16 or Windows-1252.
    """
    grid = read_grid(path, table=table, decimal=decimal, encoding=encoding, amounts=True)
    chosen = ProjectColumns(cost, success, success_as_mean, resources, scenarios)
    projects, remarks = projects_in(grid, chosen, probabilities, rescale_probabilities)
    for remark in remarks:
        warnings.warn(remark, stacklevel=2)
    return projects


def cost_column(grid: Grid) -> int | None:
    """The position of the column of costs, which marks a table as one of projects."""
    return grid.column(*_COSTS)


def projects_in(
    grid: Grid, chosen: ProjectColumns, probabilities: Any, rescale: bool
) -> tuple[Projects, list[str]]:
    """The table, and what the user should know about how it was read."""
    if chosen.success_as_mean and chosen.success is None:
        raise InputError("--success-as-mean needs --success, the column of the chances")
    remarks = list(grid.remarks)
    cost = cost_column(grid) if chosen.cost is None else _find_columns(grid, str(chosen.cost))[0]
    if cost is None:
        found = f"The columns are: {shorten(grid.header)}." if any(grid.header) else "It has no header."
        raise InputError(f"{grid.source}: there is no column named 'cost'. {found} --cost chooses another.")
    label, uses = _name_column(grid, cost), _find_columns(grid, chosen.resources)
    success = [] if chosen.success is None else _find_columns(grid, str(chosen.success))
    rows, chance_row = _project_rows(grid, label, cost)
    typed = grid
    grid = replace(
        grid, rows=[[x if j == label else plain_amount(x) for j, x in enumerate(row)] for row in grid.rows]
    )
    if chosen.scenarios is None:
        taken = [label, cost, *uses, *success]
        if (usual := cost_column(grid)) is not None and usual not in taken:
            remarks.append(f"Left out, since the costs are in another column: {grid.header[usual]!r}.")
        columns = _value_columns(grid, rows, chance_row, cost, [*taken, usual], remarks)
    else:
        columns = _find_columns(grid, chosen.scenarios)
    _check_columns(grid, [cost, *uses, *success], columns)
    if rescale and probabilities is not None:
        raise InputError("only the table's own row of probabilities is rescaled; give ones that sum to 1")
    if probabilities is None and chance_row is not None:
        _check_probabilities(grid, chance_row, columns)
        probabilities = read_probabilities(
            grid, [chance_row], columns, grid.place(chance_row), rescale, remarks
        )
    elif probabilities is None and re.search(r"(?i)\bprob(abilit\w+)?\b.*\d", grid.title):
        remarks.append("Probabilities above the header are not read. Put their row below it.")
    costs, *amounts = grid.numbers([cost, *uses], rows).fractions.T
    values, names = grid.numbers(columns, rows), _project_names(grid, rows, label, remarks)
    sizes = np.abs(np.column_stack([costs.astype(float), values.floats]))
    _remark_on_bare_amounts(typed, rows, [cost, *columns], sizes, remarks)
    chances = [_chances_of_success(grid, rows, j) for j in success]
    try:
        projects = Projects(
            values,
            costs,
            probabilities,
            resources={_resource_name(grid, j): amount for j, amount in zip(uses, amounts, strict=True)},
            names=names,
            scenarios=[grid.header[j] for j in columns],
        )
        return projects.with_success(
            chances[0], as_mean=chosen.success_as_mean
        ) if chances else projects, remarks
    except InputError as fault:
        raise InputError(f"{grid.source}: {fault}") from None


def _chances_of_success(grid: Grid, rows: list[int], j: int) -> Objects:
    """As fractions, also where the cells or their heading have a per cent sign."""
    chances = np.ones(len(rows), dtype=object)
    plain = replace(grid, rows=[[x.replace("%", "").strip() for x in row] for row in grid.rows])
    for place, i in enumerate(rows):
        if cell := grid.rows[i][j].strip():
            chances[place] = plain.numbers([j], [i]).fractions[0, 0] / (
                100 if "%" in cell + grid.header[j] else 1
            )
    return chances


def _holds_text(grid: Grid, j: int, rows: Sequence[int]) -> bool:
    """Whether a column holds words. Cells such as "12 x" are faulty numbers, and are to be refused later."""
    cells = [cell for i in rows if not is_missing(cell := grid.rows[i][j])]
    return bool(cells) and not any(
        is_number(plain_amount(cell)) or re.fullmatch(r"[-+(]?\d[\d.,]* ?\D{1,4}", cell) for cell in cells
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
    grid: Grid,
    rows: list[int],
    chance_row: int | None,
    cost: int,
    taken: Sequence[int | None],
    remarks: list[str],
) -> list[int]:
    """The columns that are left, without text, counters and others that are no scenarios."""
    rest = [j for j in range(len(grid.header)) if j not in taken]
    rest = [
        j for j in rest if not _COUNTERS.fullmatch(plain_heading(grid.header[j])) and (j or grid.header[j])
    ]
    if texts := [j for j in rest if _holds_text(grid, j, rows)]:
        remarks.append(f"Left out, since they hold text: {shorten([repr(grid.header[j]) for j in texts])}.")
    columns = [j for j in rest if j not in texts]
    for j in columns:
        if names_probability(grid.header[j]) and fold(grid.header[j]) == plain_heading(grid.header[j]):
            raise InputError(
                f"{grid.source}: column {grid.header[j]!r} cannot be used. Scenarios have probabilities: "
                "give them in a row named probability, or choose the columns with --scenarios."
            )
    return scenario_columns(grid, rows, columns, cost, chance_row, remarks)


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


def _check_probabilities(grid: Grid, row: int, columns: list[int]) -> None:
    for j in columns:
        if is_missing(grid.rows[row][j]):
            raise InputError(
                f"{grid.place(row, j)}: the probability is missing. For a resource, give --limit; "
                "to leave the column out, choose with --scenarios."
            )


def _remark_on_bare_amounts(
    typed: Grid, rows: list[int], columns: list[int], sizes: Floats, remarks: list[str]
) -> None:
    """Beside 400k, a bare 500 may have lost its k."""
    is_scaled = np.array([["e" in plain_amount(x := typed.rows[i][j]) != x for j in columns] for i in rows])
    least = sizes[is_scaled].min() if is_scaled.any() else 0
    for i, j in np.argwhere(~is_scaled & (sizes > 0) & (sizes < least / BARE_AMOUNT))[:1]:
        cell = typed.rows[rows[i]][columns[j]]
        remarks.append(
            f"{typed.place(rows[i], columns[j])}: {cell} lacks the k or M of others, and was read so."
        )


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
