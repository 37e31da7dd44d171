"""`sdfrontier check`: is this portfolio efficient?"""

import argparse
import json
import os
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from sdfrontier.cli.common import (
    add_report_arguments,
    add_run_arguments,
    check_outputs,
    format_table,
    note,
    settings_from,
    show_answer,
)
from sdfrontier.cli.table_options import add_table_arguments, limits_from, read_scenarios
from sdfrontier.runtime.wording import INVESTORS, STOPS

if TYPE_CHECKING:
    from sdfrontier.efficiency.portfolio import Verdict
    from sdfrontier.model.utility import Utility
    from sdfrontier.numerics.arrays import Floats

CVAR_LEVELS = (0.01, 0.05, 0.1, 0.25, 0.5, 0.75)
TERMS_SHOWN = 12
# A gain below this share of the portfolio's standard deviation is called small.
SMALL_GAIN = 0.01
# A sum of weights that is further than this from 1 is remarked on.
REMARKABLE_SUM = 1e-9


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Add the command's flags."""
    add = parser.add_argument_group("the question").add_argument
    add("--portfolio", required=True, metavar="TEXT", help='"A=0.5,B=50%%", equal, or a file of weights')
    add("--order", type=int, choices=(2, 3), default=2, help="of stochastic dominance; default: 2")
    add_table_arguments(parser)
    add_report_arguments(parser.add_argument_group("output files"))
    add_run_arguments(parser)


def run(options: argparse.Namespace) -> int:
    """Check the portfolio and print the verdict."""
    settings = settings_from(options)
    check_outputs(options)
    scenarios = read_scenarios(options)
    limits = limits_from(options, scenarios.assets)

    from sdfrontier.efficiency.portfolio import check_portfolio
    from sdfrontier.model.holdings import exact_weights

    typed = exact_weights(_portfolio(options, scenarios.assets), scenarios.assets)
    verdict = check_portfolio(scenarios, typed, limits, order=options.order, settings=settings)
    if abs(typed.sum() - 1) > REMARKABLE_SUM:
        note(f"Note: the weights sum to {float(typed.sum()):.10g}; they were rescaled to sum to 1.")
    text = json.dumps(_summary(verdict), allow_nan=False) if options.json else _describe(verdict)
    return show_answer(options, verdict, text)


def _portfolio(options: argparse.Namespace, assets: Sequence[str]) -> Any:
    """The text of --portfolio, or the weights in the file that it names. An asset's name comes first."""
    from sdfrontier.io.grid.sources import TABLE_SUFFIXES
    from sdfrontier.io.weights.portfolio import read_portfolio
    from sdfrontier.model.names import fold

    text = options.portfolio
    is_file = (
        text == "-"
        or text.lower().endswith(TABLE_SUFFIXES)
        or (os.path.exists(text) and not os.path.isdir(text))
    )
    if not is_file or fold(text) in ("equal", *map(fold, assets)):
        return text
    return read_portfolio(text, assets, decimal=options.decimal, encoding=options.encoding)


def _summary(verdict: "Verdict") -> dict[str, Any]:
    better, u = verdict.dominated_by, verdict.utility
    gain = {
        "margin": verdict.margin,
        "mean": verdict.mean_gain,
        "cvar_levels": CVAR_LEVELS,
        "cvar": verdict.cvar_gain(CVAR_LEVELS).tolist(),
    }
    return {
        "efficient": verdict.efficient,
        "order": verdict.order,
        "assets": verdict.scenarios.assets,
        "portfolio": verdict.weights.tolist(),
        "dominated_by": None if better is None else better.tolist(),
        "gain": None if better is None else gain,
        "utility": u and {"slope": u.slope, "levels": u.levels.tolist(), "weights": u.weights.tolist()},
        "unit": verdict.scenarios.unit,
        "period": verdict.scenarios.period,
        "stop": str(verdict.stop),
        "seconds": verdict.seconds,
    }


def _describe(verdict: "Verdict") -> str:
    kind = "SSD" if verdict.order == 2 else "TSD"
    if verdict.utility is not None:
        return (
            f"The portfolio is {kind}-efficient: no allowed one is better for every "
            f"{INVESTORS[verdict.order]}.\nWhether its risk suits you is a matter of taste.\n\n"
            + _describe_utility(verdict.utility)
        )
    if verdict.dominated_by is None:
        return f"Undecided. {STOPS[verdict.stop]}"
    shares = zip(verdict.scenarios.assets, verdict.weights, verdict.dominated_by, strict=True)
    rows = [(asset, f"{100 * own:.4f} %", f"{100 * new:.4f} %") for asset, own, new in shares if own or new]
    return "\n\n".join(
        [
            f"The portfolio is not {kind}-efficient. This efficient one dominates it:",
            format_table([("Asset", "Yours", "Dominating"), *rows], "<>>"),
            _describe_gain(verdict, verdict.dominated_by),
        ]
    )


def _describe_gain(verdict: "Verdict", better: "Floats") -> str:
    from sdfrontier.model.risk import cvar, deviation
    from sdfrontier.model.scenarios import units_of

    x, p = verdict.scenarios.returns @ verdict.weights, verdict.scenarios.probabilities
    own, gains = cvar(x[None], p, CVAR_LEVELS)[0], verdict.cvar_gain(CVAR_LEVELS)
    units = units_of(verdict.scenarios)

    def row(name: str, yours: Any, better: Any, gain: float) -> tuple[str, ...]:
        return name, units.number(yours), units.number(better), f"{units.factor * gain:z.3g}"

    rows = [
        ("", "Yours", "Dominating", "Gain"),
        row("Mean", p @ x, p @ x + verdict.mean_gain, verdict.mean_gain),
    ]
    for level, risk, gain in zip(CVAR_LEVELS, own, gains, strict=True):
        rows.append(row(f"CVaR {100 * level:g} % (loss)", risk, risk - gain, gain))
    lines = [f"Returns in {units.words}:", "", format_table(rows, "<>>>"), ""]
    if verdict.margin:
        lines.append(
            f"It would still dominate after giving up {units.amount(verdict.margin)} in every state."
        )
    largest = abs(verdict.cvar_gain([*CVAR_LEVELS, 1])).max()
    if largest < SMALL_GAIN * (own_deviation := deviation(x[None], p)[0]):
        moved = abs(better - verdict.weights).max()
        lines += [
            f"The gain is small: at most {100 * largest / own_deviation:.2g} % of your standard deviation.",
            f"No weight moves by more than {100 * moved:.2g} percentage points.",
            "Rounding the weights of an efficient portfolio can cause such a gain.",
        ]
    return "\n".join(lines).rstrip()


def _describe_utility(u: "Utility") -> str:
    power = "" if u.order == 2 else "^2"
    shown = sorted(u.weights.argsort()[-TERMS_SHOWN:])
    rows = [("t", "w"), *((f"{u.levels[k]:.6g}", f"{u.weights[k]:.6g}") for k in shown)]
    rest = f"\n\nThese are the largest of {len(u.levels)} terms; --json gives all." * (
        len(shown) < len(u.levels)
    )
    formula = f"u(x) = {u.slope:.6g} x - sum of w max(t - x, 0){power}"
    terms = format_table(rows, ">>")
    return (
        f"It is the best for the utility\n\n{formula}\n\nwith x and t as the table has them:\n\n{terms}{rest}"
    )
