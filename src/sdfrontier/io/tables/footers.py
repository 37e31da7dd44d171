"""One kind of label: rows above or below the states that hold weights, limits or other figures."""

import re
from collections import Counter
from dataclasses import replace

from sdfrontier.io.grid import Grid, is_missing
from sdfrontier.io.grid.layout import is_summary, label_shape
from sdfrontier.io.grid.numerals import spell
from sdfrontier.io.tables.columns import Columns
from sdfrontier.io.tables.labels import holds_dates, row_labels
from sdfrontier.io.tables.request import Request
from sdfrontier.model.names import fold, shorten

ROWS_SAMPLED = 200
WEIGHT_ROUNDING = 0.011  # How far from 1 rounded weights may sum.

_WEIGHTS = re.compile(
    r"\b(weight(ing)?s?|allocations?|holdings?|positions?|(lower|upper) (bound|limit)s?|gewicht\w*|anteile?"
    r"|poids|pondération|pesos?)\b"
)
_FIGURES = re.compile(
    r"\b(target|benchmark|portfolio|limits?|tilt|alpha|beta|[ymq]td|drawdown|correlation|c?var|inception)\b"
)
_SCENARIOS = re.compile(r"\b(scenario|szenario|case|stress|shock|boom|bull|rally|recovery|upside)\b")


def without_footers(grid: Grid, columns: Columns, request: Request, remarks: list[str]) -> Grid:
    """The grid without the rows that are no states. One that --from or --to names is a state."""
    labels, n = row_labels(grid, columns.labels), len(grid.rows)
    sample = labels[:: 1 + n // ROWS_SAMPLED]
    usual, count = Counter(map(label_shape, sample)).most_common(1)[0]
    is_uniform = bool(columns.labels) and count > 1 and 2 * count >= len(sample)
    is_dated = is_uniform and (
        usual == "date" or (usual == "0" and holds_dates(grid, columns.labels, sample))
    )
    bounds = {fold(str(bound)) for bound in (request.start, request.end) if bound is not None}
    out: set[int] = set()
    doubts: set[int] = set()
    for inward in (range(n - 1, 0, -1), range(n - 1)):
        for i in inward:
            label = fold(labels[i]) if columns.labels else ""
            if (
                label in bounds
                or (is_uniform and _is_like(label, usual))
                or _has_probability(grid, columns, i)
            ):
                break
            values = _values(grid, columns, i)
            has_loss, is_portfolio = min(values, default=0) < 0, _is_portfolio(values)
            is_footer = (
                (is_portfolio and (is_uniform or _FIGURES.search(label) or columns.probability is not None))
                or (_WEIGHTS.search(label) and (is_uniform or not has_loss))
                or ((is_dated or bool(out)) and is_summary(label, {usual}, True))
                or (is_dated and (_FIGURES.search(label) or not (has_loss or _may_be_state(label))))
            )
            if is_footer:
                out.add(i)
            elif not is_dated and (is_portfolio or _WEIGHTS.search(label) or (is_uniform and count > 2)):
                doubts.add(i)
            if not (is_footer or is_uniform):
                break
    if is_dated:
        out |= {
            i for i, label in enumerate(labels) if label[:1].isalpha() and is_summary(label, {"date"}, True)
        }
    if len(out) == n:
        return grid

    def listed(rows: set[int]) -> str:
        return shorten([f"line {grid.lines[i]} ({labels[i][:40]!r})" for i in sorted(rows)])

    if doubts:
        remarks.append(
            f"Unlike the other rows, but read as states: {listed(doubts)}. --from and --to choose rows."
        )
    if not out:
        return grid
    remarks.append(
        f"Taken for weights or other figures and left out: {listed(out)}. "
        "To keep a state, name it in --from or --to."
    )
    kept = [i for i in range(n) if i not in out]
    return replace(grid, rows=[grid.rows[i] for i in kept], lines=[grid.lines[i] for i in kept])


def _is_like(label: str, usual: str) -> bool:
    """Whether the label is of the usual kind, or has no letters and so is at worst a mistyped one."""
    return label_shape(label) == fold(usual) or bool(label and not any(map(str.isalpha, label)))


def _may_be_state(label: str) -> bool:
    return is_missing(label) or any(map(str.isdigit, label)) or bool(_SCENARIOS.search(label))


def _has_probability(grid: Grid, columns: Columns, i: int) -> bool:
    return columns.probability is not None and not is_missing(grid.rows[i][columns.probability])


def _values(grid: Grid, columns: Columns, i: int) -> list[float]:
    cells = (grid.rows[i][j] for j in columns.assets)
    texts = (spell(cell, grid.mark or ".") or spell(cell, ",") for cell in cells)
    return [float(text) for text in texts if text and "/" not in text]


def _is_portfolio(values: list[float]) -> bool:
    """Whether the values are two or more shares of 1 or of 100."""
    is_whole = any(abs(sum(values) / whole - 1) <= WEIGHT_ROUNDING for whole in (1, 100))
    return is_whole and min(values) >= 0 and sum(map(bool, values)) > 1
