"""The section on frontiers of a return table, listed or searched."""

from collections.abc import Sequence
from functools import partial

from sdfrontier.model.names import shorten
from sdfrontier.model.portfolios import Portfolios, polytope_of
from sdfrontier.numerics.exact import to_text
from sdfrontier.report.content import Panel, Section, Status, Table, labels_of, status
from sdfrontier.report.coverage import coverage_panel
from sdfrontier.report.planes import POINTS_SHOWN, plane_figures, portfolio_cloud, shown_levels
from sdfrontier.report.ranges import Ranges, range_figure, range_table
from sdfrontier.runtime.wording import counted

MEANINGS = {
    2: "A portfolio is SSD-efficient if no other is at least as good for every risk-averse investor and "
    "better for some.",
    3: "TSD asks the same of those risk-averse investors who also prefer positive skewness.",
}
_NO_FORECAST = "Efficient means efficient in the states of this table. It is no forecast."


def frontier_section(results: Sequence[Portfolios]) -> Section:
    """Share ranges and mean-risk planes of all `results` together."""
    labels, table = labels_of([result.order for result in results]), results[0].scenarios
    named = list(zip(results, labels, strict=True))
    series = [Ranges(label, r.assets, r.share_min, r.share_max, r.weights) for r, label in named]
    levels = shown_levels(table.probabilities)
    shares = Panel(
        "Share of each asset",
        "The least and the greatest share in an efficient portfolio. Point at an end to see its portfolio.",
        {"shares": partial(range_figure, series)},
    )
    planes = Panel(
        "Mean and risk",
        _plane_caption(results),
        plane_figures(lambda: [portfolio_cloud(r, label, levels) for r, label in named], levels, table),
    )
    searches = [(result, label, k) for k, (result, label) in enumerate(named) if not result.complete]
    return Section(
        "Efficient portfolios",
        _input(results[0]),
        [_status(result, label) for result, label in named],
        [shares, planes, coverage_panel(searches)] if searches else [shares, planes],
        [range_table(series), _input_table(named)],
        [*(MEANINGS[order] for order in range(2, max(r.order for r in results) + 1)), _NO_FORECAST],
    )


def _status(result: Portfolios, label: str) -> Status:
    if result.complete:
        text = f"The whole efficient set is listed: {counted(len(result.weights), 'vertex', 'vertices')}."
    else:
        found = counted(len(result.weights), "efficient portfolio")
        text = f"{found} found. The true ranges are at least this wide."
    never = f" Proved never held: {shorten(result.never_held)}." if result.never_held else ""
    return status(label, result.complete, result.stop, text + never)


def _plane_caption(results: Sequence[Portfolios]) -> str:
    is_thinned = any(len(result.weights) > POINTS_SHOWN for result in results)
    return (
        "The band spans the least and greatest risk found among efficient portfolios at each mean. "
        + (f"The dots are about {POINTS_SHOWN} of a result's portfolios. " if is_thinned else "")
        + "Point at a dot for its weights. Crosses are the assets. "
        "CVaR at 10 % is the mean loss in the worst tenth of outcomes."
    )


def _input(result: Portfolios) -> str:
    states, chances = result.scenarios.states, result.scenarios.probabilities
    span = " to ".join(dict.fromkeys((states[0], states[-1])))
    unequal = ", with unequal probabilities" if chances.min() < chances.max() else ""
    return f"{counted(len(result.assets), 'asset')} in {counted(len(states), 'state')} ({span}){unequal}"


def _input_table(named: Sequence[tuple[Portfolios, str]]) -> Table:
    rows = [(label, _input(result), "; ".join(_limits(result))) for result, label in named]
    return Table("Input", ("Result", "Table", "Limits on the weights"), rows, text_columns=3)


def _limits(result: Portfolios) -> list[str]:
    polytope, texts = polytope_of(result), ["sum = 1"]
    for bounds, sign in ((polytope.lower, "≥"), (polytope.upper, "≤")):
        names = ("each",) if len(set(bounds)) == 1 else polytope.assets
        pairs = zip(names, bounds, strict=False)
        texts += [f"{name} {sign} {to_text(bound)}" for name, bound in pairs if bound is not None]
    return texts + [condition.text for condition in polytope.conditions]
