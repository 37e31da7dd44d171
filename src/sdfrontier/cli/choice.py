"""From a frontier to a choice: --shortlist, --maximize and --minimize, and the end of such a command."""

import argparse
import re
import warnings
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from sdfrontier.cli.common import finish, format_table, note, settings_from, start_delivery
from sdfrontier.runtime.clock import clock
from sdfrontier.runtime.errors import InputError, SolverError
from sdfrontier.runtime.settings import Settings

if TYPE_CHECKING:
    from sdfrontier.model.portfolios import Portfolios
    from sdfrontier.model.scenarios import Scenarios
    from sdfrontier.preferences.shortlist import Shortlist
    from sdfrontier.projects.frontier import ProjectFrontier

COLUMNS_SHOWN = 8  # A longer shortlist goes on in another table.
LEAST_SECONDS = 0.2  # What a shortlist gets to tighten its loss, even past the time limit.

_ONE_MEASURE = re.compile(r"mean|worst|cvar[\d\s.%()_]+")
_ONE_LIMIT = re.compile(rf"({_ONE_MEASURE.pattern}) ?([<>])= ?(-?)(\d*\.?\d+ ?%?)")


def add_shortlist_argument(parser: argparse.ArgumentParser) -> Any:
    """Add --shortlist, and return its group."""
    group = parser.add_argument_group("choosing")
    group.add_argument(
        "--shortlist", type=int, metavar="N", help="N portfolios from cautious to bold; default: 3"
    )
    return group


def add_choice_arguments(parser: argparse.ArgumentParser) -> None:
    """Add --shortlist, the flags of a question, and --risk."""
    group = add_shortlist_argument(parser)
    add = group.add_mutually_exclusive_group().add_argument
    add("--maximize", metavar="TEXT", help='over the efficient portfolios: "mean", "worst", "A + B"')
    add("--minimize", metavar="TEXT", help='likewise; "cvar5" is the mean loss in the worst 5 %%')
    add = group.add_argument
    add("--subject-to", action="append", default=[], metavar="TEXT", help='"cvar5 <= 8%%"; repeatable')
    add("--risk", action="store_true", help="with -o FILE.csv or .xlsx: mean and risk beside the weights")


def check_choices(options: argparse.Namespace, scenarios: "Scenarios | None" = None) -> None:
    """Refuse what cannot be answered, before the frontier is computed."""
    if options.shortlist is not None:
        from sdfrontier.preferences.shortlist import check_size

        check_size(options.shortlist)
    if scenarios is None:
        return
    if options.risk and not str(options.output).lower().endswith((".csv", ".xlsx")):
        raise InputError("--risk needs -o FILE.csv or FILE.xlsx")
    if (objective := _objective(options)) is not None:
        from sdfrontier.model.objectives import read_question

        read_question(scenarios, objective, options.subject_to)
        _warn_of_signs(options, scenarios)
    elif options.subject_to:
        raise InputError("--subject-to needs --maximize or --minimize; a limit is set by --constraint")


def _plain_limits(options: argparse.Namespace, scenarios: "Scenarios") -> list[tuple[str, ...]]:
    """Each condition that compares one measure with a number: the measure, < or >, any minus, the amount."""
    from sdfrontier.model.names import fold

    matches = filter(None, (_ONE_LIMIT.fullmatch(fold(text)) for text in options.subject_to))
    limits = [tuple(map(str.strip, match.groups())) for match in matches]
    return [limit for limit in limits if limit[0] not in map(fold, scenarios.assets)]


def _warn_of_signs(options: argparse.Namespace, scenarios: "Scenarios") -> None:
    """The worst case is a return and CVaR a loss. A limit that mixes them up lets every risk pass."""
    if scenarios.unit == "gross":  # A loss is then no negative number.
        return
    for name, side, minus, amount in _plain_limits(options, scenarios):
        if (name, side, minus) == ("worst", "<", ""):
            warnings.warn(f"worst is a return. To limit the loss, write worst >= -{amount}.", stacklevel=2)
        elif name.startswith("cvar") and side == ">" and minus:
            warnings.warn(f"{name} is a loss. To limit it, write {name} <= {amount}.", stacklevel=2)


def frontier_settings(options: argparse.Namespace) -> Settings:
    """A question needs time of its own, so the frontier then has half of the limit."""
    settings = settings_from(options)
    if settings.time_limit and _objective(options) is not None:
        return replace(settings, time_limit=settings.time_limit / 2)
    return settings


def finish_with_choices(
    options: argparse.Namespace,
    result: "Portfolios | ProjectFrontier",
    summary: dict[str, Any],
    describe: Callable[[], str],
    *,
    spent: float,
) -> int:
    """As `finish`, once `spent` seconds of the limit are gone. The result is saved before all else."""
    delivery, start = start_delivery(options, result), clock.now()
    texts: list[str] = []
    listed, status = None, 0

    def settings() -> Settings:
        left = options.time_limit and max(options.time_limit - spent - (clock.now() - start), LEAST_SECONDS)
        return replace(settings_from(options), time_limit=left)

    def answer() -> None:
        nonlocal status
        summary["optimum"] = None
        try:
            summary["optimum"], text = _optimum(options, result, settings())
            texts.append(text)
        except (InputError, SolverError) as fault:
            status = 2 if isinstance(fault, InputError) else 1
            note(f"sdfrontier: {'error' if status == 2 else 'solver failure'}: {fault}")
            if status == 2:
                _note_reach(options, result, settings)

    def choose() -> None:
        nonlocal listed
        if listed := _shortlist(options, result, settings()):
            texts.append(_describe(listed))
        if options.shortlist:
            summary.update(_keys(listed))

    is_question = _objective(options) is not None
    if is_question and result.stop != "interrupted":
        delivery.attempt(answer, "the optimum")
    if options.shortlist or options.report or not (options.json or is_question):
        delivery.attempt(choose, "the shortlist")
    ended = finish(options, result, summary, lambda: "\n\n".join([describe(), *texts]), delivery, listed)
    return ended or status


def _objective(options: argparse.Namespace) -> str | None:
    given = getattr(options, "maximize", None), getattr(options, "minimize", None)
    return next((text for text in given if text is not None), None)


def _shortlist(options: argparse.Namespace, result: Any, settings: Settings) -> "Shortlist | None":
    from sdfrontier.preferences.shortlist import default_shortlist, shortlist

    if options.shortlist is None:
        return None if result.stop == "interrupted" else default_shortlist(result, settings)
    faces = result.stop == "finished" and not getattr(options, "no_faces", False)
    try:
        return shortlist(result, options.shortlist, faces=faces, settings=settings)
    except InputError as fault:
        note(f"No shortlist: {fault}.")
        return None


def _keys(listed: "Shortlist | None") -> dict[str, Any]:
    from sdfrontier.model.portfolios import Portfolios

    if listed is None:
        return {"shortlist": [], "shortlist_loss": None, "shortlist_covers": None}
    entries = [_entry(weights, listed.measures, k) for k, weights in enumerate(listed.weights)]
    if not isinstance(listed.frontier, Portfolios):
        for entry, weights in zip(entries, listed.weights, strict=True):
            entry["projects"] = [name for name, weight in zip(listed.assets, weights, strict=True) if weight]
    return {"shortlist": entries, "shortlist_loss": listed.loss, "shortlist_covers": listed.covers}


def _entry(weights: Any, measures: dict[str, Any], row: int) -> dict[str, Any]:
    """The name of the CVaR depends on the table, and a key must not."""
    *plain, tail = measures
    entry = {"weights": weights.tolist()} | {name: float(measures[name][row]) for name in plain}
    return entry | {"cvar": float(measures[tail][row]), "cvar_level": int(tail.removeprefix("cvar")) / 100}


def _describe(listed: "Shortlist") -> str:
    from sdfrontier.preferences.shortlist_text import (
        cautious_text,
        loss_text,
        shortlist_rows,
        shortlist_title,
    )

    rows, tables = shortlist_rows(listed), []
    for at in range(1, len(rows[0]), COLUMNS_SHOWN):
        part = [[row[0], *row[at : at + COLUMNS_SHOWN]] for row in rows]
        tables.append(format_table(part, "<" + ">" * (len(part[0]) - 1)))
    if cautious := cautious_text(listed):
        cautious = f"\n{cautious} For a bolder one, use --maximize mean with --subject-to."
    return "\n\n".join([f"{shortlist_title(listed)}:", *tables, loss_text(listed) + cautious])


def _note_reach(options: argparse.Namespace, result: Any, settings: Callable[[], Settings]) -> None:
    """After conditions that nothing meets, say how far each limited measure can go by itself."""
    for name, side in dict.fromkeys(limit[:2] for limit in _plain_limits(options, result.scenarios)):
        goal = {"maximize": None, "minimize": None} | {"minimize" if side == "<" else "maximize": name}
        alone = argparse.Namespace(**vars(options) | goal | {"subject_to": []})
        with suppress(InputError, SolverError):
            note(_optimum(alone, result, settings())[1].splitlines()[0])


def _optimum(options: argparse.Namespace, result: Any, settings: Settings) -> tuple[dict[str, Any], str]:
    from sdfrontier.model.measures import measures, portfolio_rows
    from sdfrontier.model.names import fold
    from sdfrontier.model.scenarios import units_of
    from sdfrontier.search.sampled import SampledFrontier

    is_greatest, table = options.maximize is not None, result.scenarios
    keywords = {"gap": options.gap} if isinstance(result, SampledFrontier) else {}
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "(in '|cvar)")  # `check_choices` has given these.
        optimize = result.maximize if is_greatest else result.minimize
        best = optimize(_objective(options), subject_to=options.subject_to, settings=settings, **keywords)
    figures = measures(best.weights[None], table.returns, table.probabilities)
    keys = {"value": best.value, "bound": best.bound} | _entry(best.weights, figures, 0)
    units, text = units_of(table), fold(_objective(options) or "")
    is_return = _ONE_MEASURE.fullmatch(text) and text not in map(fold, table.assets)
    value, bound = (
        f"{units.factor * x:z.6g}{units.suffix}" if is_return else f"{x:z.6g}"
        for x in (best.value, best.bound)
    )
    asked = f"{'Greatest' if is_greatest else 'Least'} {_objective(options)} of an efficient portfolio"
    asked += f" with {' and '.join(options.subject_to)}" * bool(options.subject_to)
    proved = "" if value == bound else f" is attained, and it is proved that none is beyond {bound}"
    rows = portfolio_rows(table.assets, best.weights[None], figures, units)
    heading = f"{asked}: {value}{proved}.\nIts weights, and its returns in {units.words}:"
    return keys, f"{heading}\n\n{format_table(rows, '<>')}"
