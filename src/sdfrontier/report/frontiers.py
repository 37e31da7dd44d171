"""The section on frontiers of a return table, listed or searched."""

from collections.abc import Sequence
from functools import partial

from sdfrontier.model.polytope import Polytope
from sdfrontier.model.portfolios import Portfolios, polytope_of
from sdfrontier.model.range_texts import SOME_DOMINATING, bounds_text, is_frontier, range_texts
from sdfrontier.model.scenarios import Scenarios, units_of
from sdfrontier.model.walls import DEFAULT_GAP
from sdfrontier.numerics.exact import to_text
from sdfrontier.preferences.shortlist import Shortlist
from sdfrontier.report.conclusions import share_conclusion, shortlist_tables
from sdfrontier.report.content import Panel, Section, Status, Table, labels_of, status
from sdfrontier.report.coverage import coverage_panel
from sdfrontier.report.planes import (
    POINTS_SHOWN,
    Cloud,
    plane_panel,
    portfolio_cloud,
    shortlist_cloud,
    shown_levels,
)
from sdfrontier.report.ranges import Ranges, range_figure, range_table
from sdfrontier.runtime.wording import counted

MEANINGS = {
    2: "A portfolio is SSD-efficient if no other is at least as good for every risk-averse investor and "
    "better for some.",
    3: "TSD asks the same of those risk-averse investors who also prefer positive skewness.",
}
NO_FORECAST = "Efficient means efficient in the states of this table. It is no forecast."


def frontier_section(results: Sequence[Portfolios], listed: Shortlist | None) -> Section:
    """The conclusion from the first of the `results`, and the ranges and planes of all together."""
    labels, table = labels_of([result.order for result in results]), results[0].scenarios
    labels = [
        label if is_frontier(r) else f"{label}, dominating" for r, label in zip(results, labels, strict=True)
    ]
    named = list(zip(results, labels, strict=True))
    series = [
        Ranges(
            label,
            r.assets,
            r.share_min,
            r.share_max,
            r.weights,
            (r.share_min_bound, r.share_max_bound) if is_frontier(r) else None,
            range_texts(r),
        )
        for r, label in named
    ]
    widest = max(results, key=lambda r: r.share_gap * is_frontier(r))
    is_open = is_frontier(widest) and widest.share_gap > DEFAULT_GAP
    levels = shown_levels(table.probabilities)
    shares = Panel(
        "Share of each asset",
        "The least and the greatest share in an efficient portfolio. Point at an end to see its portfolio."
        + " A thin line runs on to the proved bound." * is_open,
        {"shares": partial(range_figure, series)},
    )

    def clouds() -> list[Cloud]:
        marks = [shortlist_cloud(listed, table.returns, table.probabilities, levels)] if listed else []
        return [*(portfolio_cloud(result, label, levels) for result, label in named), *marks]

    planes = plane_panel(_plane_caption(results), clouds, table.probabilities, table)
    searches = [(r, label, k) for k, (r, label) in enumerate(named) if is_frontier(r) and not r.complete]
    return Section(
        "Efficient portfolios" if is_frontier(results[0]) else "Some portfolios that dominate a benchmark",
        input_text(table),
        [_status(result, label) for result, label in named],
        [shares, planes, coverage_panel(searches)] if searches else [shares, planes],
        [range_table(series)._replace(remark=bounds_text(widest) if is_open else ""), _input_table(named)],
        [*(MEANINGS[order] for order in range(2, max(r.order for r in results) + 1)), NO_FORECAST],
        conclusion=share_conclusion(results[0]) if is_frontier(results[0]) else (),
        lead=shortlist_tables(listed),
    )


def _status(result: Portfolios, label: str) -> Status:
    if result.complete:
        vertices = counted(len(result.weights), "vertex", "vertices")
        text = f"The whole efficient set is listed, in {vertices}, so its ranges are exact."
    else:
        found = counted(len(result.weights), "efficient portfolio")
        proved = bounds_text(result, below_table=False) if is_frontier(result) else SOME_DOMINATING
        text = f"{found} found. {proved}"
    return status(label, result.complete, result.stop, text)


def _plane_caption(results: Sequence[Portfolios]) -> str:
    is_thinned = any(len(result.weights) > POINTS_SHOWN for result in results)
    thinned = f" The dots are about {POINTS_SHOWN} of a result's portfolios." * is_thinned
    return (
        f"The band spans the least and greatest risk found among efficient portfolios at each mean.{thinned}"
    )


def input_text(table: Scenarios) -> str:
    """The size of the table, its span and its unit."""
    states, chances = table.states, table.probabilities
    span = " to ".join(dict.fromkeys((states[0], states[-1])))
    unequal = ", with unequal probabilities" if chances.min() < chances.max() else ""
    unit = f", with returns in {units_of(table).words}" if table.unit else ""
    return f"{counted(len(table.assets), 'asset')} in {counted(len(states), 'state')} ({span}){unit}{unequal}"


def _input_table(named: Sequence[tuple[Portfolios, str]]) -> Table:
    rows = [(label, input_text(r.scenarios), "; ".join(limit_texts(polytope_of(r)))) for r, label in named]
    return Table("Input", ("Result", "Table", "Limits on the weights"), rows, text_columns=3)


def limit_texts(polytope: Polytope) -> list[str]:
    """The limits on the weights, one by one."""
    texts = ["sum = 1"]
    for bounds, sign in ((polytope.lower, "≥"), (polytope.upper, "≤")):
        names = ("each",) if len(set(bounds)) == 1 else polytope.assets
        pairs = zip(names, bounds, strict=False)
        texts += [f"{name} {sign} {to_text(bound)}" for name, bound in pairs if bound is not None]
    return texts + [condition.text for condition in polytope.conditions]
