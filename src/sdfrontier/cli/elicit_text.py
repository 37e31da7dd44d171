"""What the dialogue of `sdfrontier elicit` shows."""

import textwrap
from collections.abc import Iterable
from decimal import ROUND_CEILING, Context
from itertools import compress

import numpy as np

from sdfrontier.cli.common import format_table
from sdfrontier.model.risk import cvar
from sdfrontier.model.scenarios import units_of
from sdfrontier.numerics.arrays import Floats
from sdfrontier.preferences.alternatives import Alternatives
from sdfrontier.preferences.elicitation import Elicitation, Step, share_ranges
from sdfrontier.preferences.lotteries import Lottery
from sdfrontier.preferences.simulated import Valuation
from sdfrontier.runtime.wording import LEAST_SHOWN_WEIGHT, STOPS, counted, per_cent

WIDTH = 80
BAR = 20
BINS = 10
DIGITS = 3  # Significant digits of the span of two distributions, unless more are needed to tell them apart.
MOST_DECIMALS = 12
_QUANTILES = {
    "Worst case": 0,
    "5 % quantile": 0.05,
    "25 % quantile": 0.25,
    "Median": 0.5,
    "75 % quantile": 0.75,
    "Best case": 1,
}


def introduction(result: Elicitation) -> str:
    """What the results hold for, and the scale of the opportunity cost."""
    kind = "risk-averse" if result.order == 2 else "risk-averse and prudent"
    text = (
        f"{result.alternatives.scope} A portfolio is left while it is the best for some {kind} utility that "
        "agrees with the answers. The opportunity cost is the most that choosing the incumbent can lose, on "
        "a scale of utility from 0 for the worst outcome to 1 for the best."
    )
    return textwrap.fill(text, WIDTH)


def question(result: Elicitation) -> str:
    """The two portfolios side by side: their distributions in figures and as a picture, and holdings."""
    alternatives, step = result.alternatives, result.current
    assert step.challenger is not None
    heading, pair = _as_shown(alternatives, step.incumbent, step.challenger)
    figures = {"Mean": [side.mean() for side in pair]}
    figures["Mean of the worst 25 %"] = [
        -cvar(side.outcomes[None], side.probabilities, 0.25)[0, 0] for side in pair
    ]
    figures |= {name: [side.quantile(level) for side in pair] for name, level in _QUANTILES.items()}
    ends = min(figures["Worst case"]), max(figures["Best case"])
    places = _decimals(ends[1] - ends[0], max(abs(a - b) for a, b in figures.values()))
    rows = [
        (
            heading,
            f"A (#{alternatives.rows[step.incumbent]})",
            f"B (#{alternatives.rows[step.challenger]})",
            "B - A",
        )
    ]
    rows += [
        (name, f"{a:z,.{places}f}", f"{b:z,.{places}f}", f"{b - a:+z,.{places}f}")
        for name, (a, b) in figures.items()
    ]
    title = f"Question {len(result.answers) + 1}: which would you rather have?"
    holdings = _holdings(alternatives, *alternatives.weights[[step.incumbent, step.challenger]])
    return "\n\n".join([title, format_table(rows, "<>>>"), _histogram(pair, ends, places), holdings])


def state(result: Elicitation, valuation: Valuation | None) -> str:
    """The portfolios left, the opportunity cost and the shares."""
    alternatives, step, first = result.alternatives, result.current, result.steps[0]
    now, at_first = (s.opportunity_cost_bound or s.opportunity_cost for s in (step, first))
    has_faces = alternatives.polytope is not None
    cost = f"at most {_rounded_up(now)}" if has_faces or step.stop in STOPS else f"{now:.3g}"
    if result.answers and at_first:
        cost += f" ({100 * now / at_first:.3g} % of the first)"
    if has_faces and step.stop not in STOPS:
        cost += f"; {step.opportunity_cost:.3g} against those left"
    lines = [
        textwrap.fill(
            f"{len(step.left):,} of {counted(len(alternatives.weights), 'portfolio')} left. "
            f"Opportunity cost of #{alternatives.rows[step.incumbent]}: {cost}.",
            WIDTH,
        )
    ]
    if valuation:
        worth = [valuation(alternatives.lottery(k)) for k in (step.incumbent, *step.left)]
        units = units_of(alternatives.scenarios)
        own, *others = (units.factor * value for value in worth)
        lines.append(
            f"Simulated certainty equivalent: {own:,.6g}{units.suffix}; "
            f"of those left {min(others):,.6g} to {max(others):,.6g}."
        )
    is_projects = alternatives.kind == "projects"
    return "\n".join([*lines, _project_shares(alternatives, step) if is_projects else _asset_shares(result)])


def ending(result: Elicitation) -> str:
    """Why the dialogue ended, and the incumbent's holdings."""
    alternatives, step = result.alternatives, result.current
    name, answers = f"#{alternatives.rows[step.incumbent]}", counted(len(result.answers), "answer")
    if result.complete and alternatives.polytope is not None:
        text = (
            f"No question is left after {answers}: no portfolio was found that gains enough over {name} to "
            f"ask about. None at all can gain more than {_rounded_up(step.opportunity_cost_bound or 0.0)}."
        )
    elif result.complete:
        text = (
            f"No question is left after {answers}: {name} is the best of these for every utility that agrees."
        )
    else:
        text = f"{STOPS.get(result.stop, '')} Stopped after {answers}. The incumbent is {name}.".strip()
    held = zip(alternatives.names, alternatives.weights[step.incumbent], strict=True)
    is_projects = alternatives.kind == "projects"
    parts = [n if is_projects else f"{n} {per_cent(w)}" for n, w in held if abs(w) >= LEAST_SHOWN_WEIGHT]
    return f"{textwrap.fill(text, WIDTH)}\n{_listing('It holds', parts) or 'It holds nothing.'}"


def _as_shown(alternatives: Alternatives, a: int, b: int) -> tuple[str, tuple[Lottery, Lottery]]:
    """The heading that names the unit, and the distributions of two portfolios in that unit."""
    units, first, second = units_of(alternatives.scenarios), alternatives.lottery(a), alternatives.lottery(b)
    heading = "Value" if alternatives.kind == "projects" else "Return"
    heading += f", {units.words}" if units.unit or units.period else ""
    first, second = (Lottery(units.factor * side.outcomes, side.probabilities) for side in (first, second))
    return heading, (first, second)


def _holdings(alternatives: Alternatives, a: Floats, b: Floats) -> str:
    names = alternatives.names
    if alternatives.kind == "projects":
        groups = {"In both": a * b, "Only in A": a > b, "Only in B": b > a}
        return "\n".join(
            filter(None, (_listing(title, compress(names, held)) for title, held in groups.items()))
        )
    held = np.flatnonzero(np.maximum(np.abs(a), np.abs(b)) >= LEAST_SHOWN_WEIGHT)
    return format_table(
        [("Holdings", "A", "B"), *((names[j], per_cent(a[j]), per_cent(b[j])) for j in held)], "<>>"
    )


def _rounded_up(bound: float) -> str:
    return f"{float(Context(DIGITS, ROUND_CEILING).create_decimal(repr(bound))):g}"


def _decimals(span: float, difference: float) -> int:
    needed = [DIGITS - np.floor(np.log10(span or 1.0)), 1 - np.floor(np.log10(difference or 1.0))]
    return int(np.clip(max(needed), 0, MOST_DECIMALS))


def _histogram(pair: tuple[Lottery, Lottery], ends: tuple[float, float], places: int) -> str:
    """The chance of each band of outcomes, with A's bars to the left and B's to the right."""
    edges = np.linspace(*ends, BINS + 1)
    a, b = (np.histogram(side.outcomes, edges, weights=side.probabilities)[0] for side in pair)
    unit = max(a.max(), b.max()) / BAR
    rows = [("", "A", "Outcome from", "B", "")]
    for low, *chances in reversed(list(zip(edges, a, b, strict=False))):
        bars = ["#" * max(round(chance / unit), int(chance > 0)) for chance in chances]
        shown = [f"{100 * chance:.1f} %" if chance else "" for chance in chances]
        rows.append((shown[0], bars[0], f"{low:z,.{places}f}", bars[1], shown[1]))
    return format_table(rows, ">>^<>")


def _project_shares(alternatives: Alternatives, step: Step) -> str:
    names, is_open = alternatives.names, step.share_min < step.share_max
    some = [
        f"{name} {100 * share:.0f}%"
        for name, share in compress(zip(names, step.share_mean, strict=True), is_open)
    ]
    groups = {
        "In all": compress(names, step.share_min),
        "In some": some,
        "In none": compress(names, 1 - step.share_max),
    }
    return "\n".join(filter(None, (_listing(title, members) for title, members in groups.items())))


def _asset_shares(result: Elicitation) -> str:
    names, now, first = result.alternatives.names, share_ranges(result.current), share_ranges(result.steps[0])
    is_held = np.abs(now).max(axis=0) >= LEAST_SHOWN_WEIGHT
    ends = ("Least", "Greatest") if result.alternatives.polytope is None else ("At least", "At most")
    rows = [("Asset", *ends, "At first" if result.answers else "")]
    for j in np.flatnonzero(is_held):
        before = " to ".join(map(per_cent, first[:, j])) if result.answers else ""
        rows.append((names[j], per_cent(now[0, j]), per_cent(now[1, j]), before))
    return f"{format_table(rows, '<>>>')}\n{_listing('Not held', compress(names, ~is_held))}".rstrip()


def _listing(title: str, members: Iterable[str]) -> str:
    """A title and a wrapped list whose members are not broken; nothing if there are none."""
    text = ", ".join(member.replace(" ", "\0") for member in members)
    wrapped = textwrap.fill(f"{title}: {text}", WIDTH, subsequent_indent="  ", break_on_hyphens=False)
    return wrapped.replace("\0", " ") if text else ""
