"""The comparison as Markdown and as JSON."""

from collections.abc import Callable
from dataclasses import asdict
from statistics import geometric_mean
from typing import Any

from benchmarks.compare.cases import SUITES
from benchmarks.compare.outcomes import COMPETING, SOLVED, Outcome, Ratio, Row
from benchmarks.measuring import duration, figure, markdown_table

SLOW_PEER_SECONDS = 0.1  # A loss matters more where the peer takes at least this long.
LEGEND = """\
A ratio is the best peer's time over ours: above 1 we are faster. The best peer is the fastest one whose
vertices are not miscounted. `>` and `<` mark bounds that come from a timeout. `?` marks an answer that
neither a reference nor another program confirms; the counts of approximations (ε) are not compared.
† marks the cases held aside from tuning."""


def markdown(rows: list[Row], heading: str) -> str:
    """The summary, the warm times, and the whole commands with their memory."""
    solvers = [outcome.solver for outcome in rows[0].outcomes]
    warm = [
        [label(row), _vertices(row), *map(_warm_cell, row.outcomes), ratio_text(row.ratio())] for row in rows
    ]
    whole = [
        [label(row), *map(_command_cell, row.outcomes), ratio_text(row.ratio(whole_command=True))]
        for row in rows
    ]
    parts = [
        heading,
        LEGEND,
        "## Geometric means against the best peer of each case",
        _summary(rows),
        "## Time in a warm process",
        markdown_table(["Case", "Vertices", *solvers, "Ratio"], warm),
        "## Time and peak memory of the whole command",
        markdown_table(["Case", *solvers, "Ratio"], whole),
    ]
    return "\n\n".join(parts) + "\n"


def record(row: Row) -> dict[str, Any]:
    """All that was measured on a case."""
    ratio = row.ratio()
    return {key: getattr(row.case, key) for key in ("suite", "name", "held_aside", "epsilon", "known")} | {
        "outcomes": [asdict(outcome) for outcome in row.outcomes],
        "ratio": ratio and {"relation": ratio.relation, "value": ratio.value, "peer": ratio.peer.solver},
    }


def label(row: Row) -> str:
    """The case's name with its marks."""
    case = row.case
    return case.name + (f" (ε {case.epsilon})" if case.epsilon else "") + (" †" if case.held_aside else "")


def ratio_text(ratio: Ratio | None) -> str:
    """The ratio, its bound's sign, and a word if we lose."""
    if ratio is None:
        return "–"
    text = f"{ratio.relation} {figure(ratio.value)}".removeprefix("= ")
    return f"**{text} (slower)**" if _is_loss(ratio) else text


def _is_loss(ratio: Ratio) -> bool:
    return ratio.value < 1 and ratio.relation != ">"


def _vertices(row: Row) -> str:
    answers = [row.case.known, *(outcome.answer for outcome in row.outcomes if outcome.verdict in COMPETING)]
    return next((_size(answer) for answer in answers if answer), "–")


def _size(answer: dict[str, Any]) -> str:
    return f"{answer['n_vertices']:,}" if "n_vertices" in answer else str(answer["status"]).replace("_", " ")


def _warm_cell(outcome: Outcome) -> str:
    time = duration(outcome.seconds)
    if outcome.verdict == "wrong":
        return f"{time}, **wrong** ({_size(outcome.answer)})"
    if outcome.verdict == "wrong facets":
        return f"{time}, **wrong facets** ({outcome.answer['n_facets']:,})"
    forms = {"right": time, "unconfirmed": f"{time} ?", "timed out": f"> {time}", "failed": "**failed**"}
    return forms.get(outcome.verdict, outcome.verdict)


def _command_cell(outcome: Outcome) -> str:
    if outcome.command_seconds is None or outcome.megabytes is None:
        return "–"
    bound = "> " if outcome.verdict == "timed out" else ""
    wrong = f", **{outcome.verdict}**" if outcome.verdict.startswith("wrong") else ""
    return f"{bound}{duration(outcome.command_seconds)}, {bound}{outcome.megabytes:,.0f} MB{wrong}"


def _summary(rows: list[Row]) -> str:
    groups = {suite: [row for row in rows if row.case.suite == suite] for suite in SUITES}
    groups["general (molp and generated)"] = groups["molp"] + groups["generated"]
    for name in ("ssd", "generated"):
        groups[f"{name}, held aside †"] = [row for row in groups[name] if row.case.held_aside]
    header = [
        "Group",
        "Cases",
        "Warm, where both finish",
        "Warm, with bounds",
        "Least",
        "Whole command",
        "Slower",
        f"Slower than a peer over {SLOW_PEER_SECONDS} s",
        "Not solved by us",
    ]
    return markdown_table(header, ([name, *_group_cells(group)] for name, group in groups.items() if group))


def _group_cells(rows: list[Row]) -> list[str]:
    def ratios(of: Callable[[Row], Ratio | None]) -> list[Ratio]:
        return [ratio for ratio in map(of, rows) if ratio is not None]

    warm = ratios(Row.ratio)
    losses = [ratio for ratio in warm if _is_loss(ratio)]
    return [
        str(len(rows)),
        _mean([ratio for ratio in warm if ratio.relation == "="]),
        _mean(warm),
        ratio_text(min(warm, key=lambda ratio: ratio.value, default=None)),
        _mean(ratios(lambda row: row.ratio(whole_command=True))),
        str(len(losses)),
        str(sum(ratio.peer.seconds > SLOW_PEER_SECONDS for ratio in losses)),
        str(sum(row.outcomes[0].verdict not in SOLVED for row in rows)),
    ]


def _mean(ratios: list[Ratio]) -> str:
    """The geometric mean and the number of its cases. Bounds in both directions bound nothing."""
    signs = {ratio.relation for ratio in ratios} - {"="}
    if not ratios or len(signs) > 1:
        return "no bound" if ratios else "–"
    mean = geometric_mean(ratio.value for ratio in ratios)
    return f"{''.join(signs)} {figure(mean)} (of {len(ratios)})".strip()
