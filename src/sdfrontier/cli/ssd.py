"""`sdfrontier ssd`: the portfolios that are efficient under second-order dominance."""

import argparse
from typing import TYPE_CHECKING, Any

from sdfrontier.cli.choice import add_choice_arguments, check_choices, finish_with_choices, frontier_settings
from sdfrontier.cli.common import add_output_arguments, add_run_arguments, check_outputs, note
from sdfrontier.cli.saved_frontier import SAVED_HELP, is_saved, load_frontier
from sdfrontier.cli.search_options import add_search_arguments, executor_from, hypervolume_output
from sdfrontier.cli.shares import exact_keys, search_advice, share_summary, share_table
from sdfrontier.cli.table_options import add_table_arguments, limits_from, read_scenarios
from sdfrontier.runtime.errors import InputError
from sdfrontier.runtime.settings import Settings
from sdfrontier.runtime.wording import STOPS, counted

if TYPE_CHECKING:
    from sdfrontier.model.portfolios import Portfolios


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Add the command's flags."""
    parser.epilog = SAVED_HELP
    add_table_arguments(parser)
    add = parser.add_argument_group("the method").add_argument
    methods, enumerators = ("auto", "simplex", "benson", "search"), ("incremental", "cdd")
    add(
        "--method",
        type=str.lower,
        choices=methods,
        default="auto",
        help="auto lists if it can, else searches",
    )
    add("--enumerator", type=str.lower, choices=enumerators, help="for benson; default: incremental")
    add("--no-faces", action="store_true", help="list vertices and edges only, which is faster")
    add("--certify", action="store_true", help="check the list or the bounds again, in rational arithmetic")
    add("--export", metavar="FILE.vlp", help="only write the paper's problem (10), for any vector-LP solver")
    add("--grid", type=int, metavar="N", help="with --export: its problem (7), on N return levels")
    add_search_arguments(parser)
    add_choice_arguments(parser)
    add_output_arguments(parser)
    add_run_arguments(parser)


def run(options: argparse.Namespace) -> int:
    """Compute or load the frontier, write the output files and print the ranges."""
    settings = frontier_settings(options)
    check_outputs(options)
    if options.export is not None:
        return _export(options)
    if options.grid is not None:
        raise InputError("--grid is for --export")
    result = load_frontier(options, 2, settings) if is_saved(options) else _compute(options, settings)
    volume_keys, volume_text = hypervolume_output(options, result)
    summary = share_summary(result) | _counts(result, options.no_faces) | volume_keys
    summary |= exact_keys(result) if options.gap == 0 else {}
    if options.certify and not summary["certified"]:
        is_partial_list = summary["n_edges"] is not None and not result.complete
        note(
            "Not certified: " + ("the list is incomplete." if is_partial_list else "the proof was cut short.")
        )
    return finish_with_choices(
        options,
        result,
        summary,
        lambda: _describe(result, summary, options.gap) + volume_text,
        spent=0 if is_saved(options) else result.seconds,
    )


def _compute(options: argparse.Namespace, settings: Settings) -> "Portfolios":
    scenarios = read_scenarios(options)
    limits = limits_from(options, scenarios.assets)
    check_choices(options, scenarios)

    from sdfrontier.ssd.api import ssd_frontier

    with executor_from(options) as executor:
        return ssd_frontier(
            scenarios, limits, method=options.method, faces=not options.no_faces, certify=options.certify,
            enumerator=options.enumerator, samples=options.samples, gap=options.gap, executor=executor,
            settings=settings,
        )  # fmt: skip


def _export(options: argparse.Namespace) -> int:
    import json

    from sdfrontier.io.atomic import check_writable
    from sdfrontier.io.problems import write_vlp
    from sdfrontier.ssd.programs import ssd_problem

    if options.output or options.report or options.certify:
        raise InputError("--export computes no frontier, so it goes with none of -o, --report and --certify")
    if options.shortlist is not None or options.maximize or options.minimize or options.subject_to:
        raise InputError("--export computes no frontier, so there is nothing to choose from")
    check_writable(options.export, (".vlp",))
    scenarios = read_scenarios(options)
    write_vlp(
        ssd_problem(scenarios, limits_from(options, scenarios.assets), grid=options.grid), options.export
    )
    text = f"Wrote problem ({10 if options.grid is None else 7}) to {options.export}."
    print(json.dumps({"exported": options.export}) if options.json else text)
    return 0


def _counts(result: "Portfolios", no_faces: bool) -> dict[str, Any]:
    from sdfrontier.ssd.frontier import Frontier, skeleton_of

    faces = skeleton_of(result).faces if isinstance(result, Frontier) and not no_faces else None
    return {
        "n_vertices": len(result.weights),
        "n_edges": getattr(result, "n_edges", None),
        "n_maximal_faces": None if faces is None else len(faces.starts),
        "certified": getattr(result, "certified", False),
    }


def _describe(result: "Portfolios", summary: dict[str, Any], gap: float) -> str:
    vertices, edges, faces = summary["n_vertices"], summary["n_edges"], summary["n_maximal_faces"]
    if edges is None:
        heading = f"{counted(vertices, 'SSD-efficient portfolio')} found"
        advice = "The bounds are certified in rational arithmetic. " * summary["certified"] + search_advice(
            result, gap
        )
    else:
        parts = [counted(vertices, "vertex", "vertices"), counted(edges, "edge")]
        parts += [] if faces is None else [counted(faces, "maximal face")]
        heading = f"{'The whole' if result.complete else 'Part of the'} SSD frontier: {', '.join(parts)}"
        advice = "Certified in rational arithmetic." if summary["certified"] else ""
        if result.complete and faces is None and result.stop != "finished":
            advice = f"{STOPS[result.stop]} The maximal faces were not listed."
            advice += " Allow more time with --time-limit." * (result.stop == "time_limit")
    return f"{heading} ({result.seconds:.2f} s).\n\n{share_table(result, gap == 0)}\n{advice}".rstrip()
