"""Which of a project table's columns of numbers are scenarios, and which say something else of a project."""

import re
from collections.abc import Sequence

import numpy as np

from sdfrontier.io.grid import Grid, is_missing, is_number
from sdfrontier.model.headings import plain_heading
from sdfrontier.model.names import fold, shorten
from sdfrontier.numerics.arrays import Floats
from sdfrontier.runtime.errors import InputError

SUMMARY_ROUNDING = (
    0.01  # How far, relative to a row's values, a rounded sum or mean may be from the true one.
)
OTHER_SCALE = (
    10  # A column whose numbers are so many times smaller or larger than the others' is unlike them.
)

_ATTRIBUTE = re.compile(
    r"p|pos|ptr?s|prob\w*|chances?|likelihood|confidence|\w*wahrscheinlichkeit|prio\w*|rank\w*|rang|tier|score|rating"
    r"|risk|risiko|weight|trl|ftes?|staff\w*|head(count|s)|people|persons?|personnel|personal|employees|engineers"
    r"|team|effort|resources?|mitarbeiter|hours|days|weeks|months|years?|duration|dauer|start|lifetime|payback"
    r"|odds|irr|roi|sd|std|stdev|variance|volatility"
)
_QUALIFIER = re.compile(
    r"of|in|the|no|number|success|failure|technical|commercial|strategic|fit|level|index|class|size|count|man"
    r"|needed|required|total|project|period|rate|dev|deviation|pct|\d+"
)
_SUMMARY = re.compile(
    r"mean|average|avg|total|sum|expected|exp|e|ev|emv|[er]npv|weighted|adjusted|erwartungswert"
)
_SURE_SUMMARY = re.compile(r"\b(ev|emv|[er]npv|e\W+npv|weighted|risk.adj\w*|erwartungswert)\b")
_VALUE = re.compile(r"value|npv|profit|return|payoff|benefit|revenue")
_CASE = re.compile(
    r"low|base\w*|high|mid\w*|med\w*|worst|best|bad|good|pess\w*|opt\w*|realistic|likely|normal|bear|bull|up(side)?"
    r"|down(side)?|min\w*|max\w*|case|s[cz]enario|state|\d+"
)


def scenario_columns(
    grid: Grid, rows: list[int], columns: list[int], cost: int, chance_row: int | None, remarks: list[str]
) -> list[int]:
    """The columns, less those that name and numbers show to be no scenarios. Doubtful ones are named."""
    if chance_row is not None:
        chances = grid.rows[chance_row]
        others = [j for j in columns if _is_attribute(grid.header[j]) or _is_summary(grid.header[j])]
        out = [j for j in others if is_missing(chances[j]) or (len(columns) > 2 and _is_whole(chances[j]))]
        return _without(grid, columns, out, remarks)
    columns = _without(grid, columns, [j for j in columns if _is_attribute(grid.header[j])], remarks)
    if len(columns) < 2:
        return columns
    sizes = np.array([_size(grid, rows, j) for j in columns])
    usual = np.sort(sizes)[len(sizes) // 2]
    odd = [
        j
        for j, size in zip(columns, sizes, strict=True)
        if not usual / OTHER_SCALE <= size <= usual * OTHER_SCALE
    ]
    out = [
        j
        for j in odd
        if not _is_case(grid.header[j]) and any(map(_ATTRIBUTE.fullmatch, _words(grid.header[j])))
    ]
    plain = [j for j in columns if j not in odd and not _is_summary(grid.header[j])]
    summaries = [j for j in columns if _is_summary(grid.header[j])]
    out += [j for j in summaries if len(plain) > 1 and _sums_up(grid, rows, j, plain, cost)]
    columns = _without(grid, columns, out, remarks)
    cases = [j for j in columns if _is_case(grid.header[j])]
    is_usual = len(cases) > 1 and 2 * len(cases) >= len(columns)
    with_unit = [j for j in columns if plain_heading(grid.header[j]) != grid.header[j].casefold()]
    unlike = {*odd, *(columns if is_usual else ()), *(with_unit if 2 * len(with_unit) < len(columns) else ())}
    named = {j for j in cases if is_usual or not any(map(str.isdigit, grid.header[j]))}
    if doubts := [j for j in columns if j in summaries or (j in unlike and j not in named)]:
        remarks.append(
            f"Read as scenarios, though unlike the others in name or size: {_listed(grid, doubts)}. "
            "--scenarios chooses the columns."
        )
    return columns


def _without(grid: Grid, columns: list[int], out: list[int], remarks: list[str]) -> list[int]:
    if not out or set(out) == set(columns):
        return columns
    remarks.append(
        f"Taken for no scenarios and left out: {_listed(grid, sorted(set(out)))}. "
        "--scenarios chooses the columns, and --limit makes one a resource."
    )
    return [j for j in columns if j not in out]


def _listed(grid: Grid, columns: Sequence[int]) -> str:
    return shorten([repr(grid.header[j]) for j in columns])


def _words(name: str) -> list[str]:
    return re.findall(r"[^\W\d_]+|\d+", fold(name))


def _is_attribute(name: str) -> bool:
    """Whether the whole name is of a priority, a resource or the like. P10 and "Staff strike" are not."""
    words = _words(plain_heading(re.sub(r"(?i)success\W*(rate|ratio|%)|%\W*success", "odds", name)))
    is_numbered = any(map(str.isdigit, words)) and not re.search(r"\d ?(-|to) ?\d", name)
    is_known = all(_ATTRIBUTE.fullmatch(word) or _QUALIFIER.fullmatch(word) for word in words)
    return is_known and not is_numbered and any(map(_ATTRIBUTE.fullmatch, words))


def _is_summary(name: str) -> bool:
    words = _words(name)
    is_named = any(_SUMMARY.fullmatch(word) for word in words if len(word) > 1) or _SURE_SUMMARY.search(
        fold(name)
    )
    return bool(is_named) and not _is_case(re.sub(r"\d{4}", "", name))


def _is_case(name: str) -> bool:
    return any(map(_CASE.fullmatch, _words(plain_heading(name))))


def _is_whole(cell: str) -> bool:
    """Whether the cell is the sum of the probabilities."""
    return bool(re.fullmatch(r"1(00)?([.,]0+)? ?%?", cell))


def _size(grid: Grid, rows: list[int], j: int) -> float:
    sizes = np.abs(grid.numbers([j], [i for i in rows if is_number(grid.rows[i][j])], exact_up_to=0).floats)
    return float((sizes / max(sizes.size, 1)).sum())


def _sums_up(grid: Grid, rows: list[int], j: int, others: list[int], cost: int) -> bool:
    """Whether a column named like a summary is one. Between the others, Expected may be a scenario."""
    name = fold(grid.header[j])
    if _SURE_SUMMARY.search(name):
        return True
    if others[0] < j < others[-1]:
        return False
    if len(others) > 2 and any(map(_VALUE.fullmatch, _words(name))):
        return True
    try:
        cells = grid.numbers([*others, cost, j], rows, exact_up_to=0).floats
    except InputError:
        return False
    scale = np.abs(cells).max() or 1
    parts, given = cells[:, :-1] / scale, cells[:, -1] / scale
    slack = SUMMARY_ROUNDING * np.abs(cells).max(axis=1) / scale + 0.5 * (cells[:, -1] % 1 == 0).all() / scale
    fits: list[Floats] = [parts[:, :-1].sum(axis=1), parts[:, :-1].mean(axis=1)]
    if len(rows) > parts.shape[1] + 1:  # Enough rows to tell a mean with any weights, less the cost or not.
        weights = np.linalg.lstsq(parts, given)[0]
        fits += [parts @ weights] if weights[:-1].sum() > 1 / 2 else []
    return any((np.abs(fit - given) <= slack).all() for fit in fits)
