"""Return tables from files."""

from collections.abc import Sequence

from sdfrontier.io.atomic import PathName
from sdfrontier.io.grid import read_grid
from sdfrontier.model.names import find_name
from sdfrontier.model.scenarios import Scenarios


def read_table(
    path: PathName,
    *,
    table: str | None = None,
    start: str | int | None = None,
    end: str | int | None = None,
    assets: Sequence[str] | None = None,
    prices: bool = False,
) -> Scenarios:
    """Read a table with a row for each state and a column for each asset."""
    grid = read_grid(path, table=table)
    labelled = grid.header[0].lower() in ("", "year", "date", "state") or grid.rows[0][0][:1].isalpha()
    labels = [row[0] if labelled else str(i + 1) for i, row in enumerate(grid.rows)]
    low, high = str(start or ""), str(end or "")
    rows = [i for i, label in enumerate(labels) if low <= label and label[: len(high)] <= high]
    chance = grid.column("probability")
    columns = [j for j in range(labelled, len(grid.header)) if j != chance]
    if assets is not None:
        columns = [find_name(name, grid.header) for name in assets]
    values = grid.numbers(columns, rows).fractions
    if prices:
        values, rows = values[1:] / values[:-1] - 1, rows[1:]
    return Scenarios(
        values,
        None if chance is None else grid.numbers([chance], rows).fractions[:, 0],
        assets=[grid.header[j] for j in columns],
        states=[labels[i] for i in rows],
    )
