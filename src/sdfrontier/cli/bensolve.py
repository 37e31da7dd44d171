"""`sdfrontier bensolve`, or `sdfrontier FILE.vlp`: the flags and the output files of Bensolve 2.1."""

import argparse
import json
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from sdfrontier.cli.common import add_run_arguments, note, settings_from
from sdfrontier.cli.outputs import Delivery, Writer
from sdfrontier.cli.solve import describe_problem, load_problem, verdict
from sdfrontier.molp.tolerances import VERIFIED
from sdfrontier.runtime.errors import InputError, SolverError
from sdfrontier.runtime.wording import STOPS

if TYPE_CHECKING:
    from sdfrontier.molp.solution import Solution
    from sdfrontier.runtime.run import Run

METHODS = {None: "auto", "primal": "benson", "dual": "dual-benson"}
LEVELS = ("0", "1", "2", "3")
SIMPLEX_KINDS = ("auto", "primal_simplex", "dual_simplex", "dual_primal_simplex")
IDLE_FLAGS = {  # The long name, the letter, what it takes, and why it has no effect.
    "lp_method_phase0": ("k", SIMPLEX_KINDS, "it tunes GLPK"),
    "lp_method_phase1": ("L", SIMPLEX_KINDS, "it tunes GLPK"),
    "lp_method_phase2": ("l", SIMPLEX_KINDS, "it tunes GLPK"),
    "lp_message_level": ("M", LEVELS, "it tunes GLPK"),
    "alg_phase1": ("A", ("primal", "dual"), "-a chooses the algorithm of the whole run"),
    "eps_phase1": ("E", None, "the directions are never approximated"),
}
STATUS_LINES = {  # Bensolve's words: scripts look for them.
    "infeasible": "VLP is infeasible",
    "no_vertex": "{image} image of VLP has no vertex",
    "totally_unbounded": "VLP is totally unbounded, there is no solution",
}
EXIT_STATUSES = {"interrupted": 130, "memory_limit": 1, "numerical_trouble": 1}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Add Bensolve's flags."""
    parser.allow_abbrev = True
    add = parser.add_argument
    add("file", metavar="FILE", help="a .vlp file; the output files are written beside it")
    add("-s", "--solution", action="store_true", help="write the primal and the dual preimages")
    add("-p", "--plot", action="store_true", help="write OFF files of the images of three objectives")
    add("-t", "--test", action="store_true", help="recompute the residuals, and fail if they are large")
    add("-o", "--output_filename", metavar="STEM", help="how the output files' names begin")
    add("-f", "--format", choices=("auto", "long", "short"), help="default: short on screen, long in files")
    add("-m", "--message_level", choices=LEVELS, default="1", help="0 prints nothing; default: 1")
    add("-a", "--alg_phase2", choices=("primal", "dual"), help="default: by the problem's shape")
    add("-e", "--eps_phase2", type=float, default=0.0, metavar="E", help="approximate to within E")
    idle = parser.add_argument_group("accepted, with no effect")
    idle.add_argument("-b", "--bounded", action="store_true", help="boundedness is always checked")
    for name, (letter, choices, reason) in IDLE_FLAGS.items():
        kind = str if choices else float
        idle.add_argument(f"-{letter}", f"--{name}", type=kind, choices=choices, metavar="X", help=reason)
    own = [flag for flag in parser._option_string_actions if flag.startswith("--")]
    add_run_arguments(parser)
    _keep_abbreviations(parser, own)


def _keep_abbreviations(parser: argparse.ArgumentParser, own: list[str]) -> None:
    """What is short for one of Bensolve's flags stays so, though a flag that only we have begins alike."""
    actions = parser._option_string_actions
    added = actions.keys() - set(own)
    for flag in own:
        for short in (flag[:end] for end in range(len("--x"), len(flag))):
            if sum(f.startswith(short) for f in own) == 1 and any(f.startswith(short) for f in added):
                actions[short] = actions[flag]


def run(options: argparse.Namespace) -> int:
    """Read, solve, write the files, print."""
    from sdfrontier.io.atomic import check_writable
    from sdfrontier.io.bensolve.duality import with_default_parameter
    from sdfrontier.io.records.solution import summary
    from sdfrontier.molp.api import solve_within
    from sdfrontier.runtime.run import Run

    talks = options.message_level != "0"
    settings = replace(settings_from(options), progress=talks)
    problem = with_default_parameter(load_problem(options.file))
    stem = options.output_filename or _stem(Path(options.file))
    check_writable(f"{stem}.log")
    if options.plot and len(problem.objectives) != 3:
        raise InputError(f"{options.file}: -p needs 3 objectives, not {len(problem.objectives)}")
    if talks:
        for remark in [describe_problem(problem), *_idle_remarks(options)]:
            note(remark)
    with Run(settings) as running:
        solution = solve_within(problem, running, METHODS[options.alg_phase2], epsilon=options.eps_phase2)
        delivery, files = Delivery(solution), dict[str, Writer]()
        delivery.attempt(lambda: files.update(_files(solution, stem, options, running)), f"{stem}*")
    if files:
        delivery.write(files)
    if options.json:
        delivery.show(lambda: json.dumps(summary(solution), allow_nan=False))
    elif talks:
        delivery.show(lambda: _screen(solution, short=options.format != "long"))
    for remark in solution.notes:
        note(remark)
    if talks or solution.status == "incomplete":
        note(verdict(solution))
    if solution.status == "optimal" and running.stop in STOPS:
        note(f"{STOPS[running.stop]} The images are whole, but adjacencies or pictures are missing.")
    if status := delivery.close():
        return status
    if options.test and solution.status == "optimal" and running.stop != "interrupted":
        _test(solution, talks)
    return EXIT_STATUSES.get(running.stop, 0)


def _stem(path: Path) -> str:
    """As in Bensolve, the name ends at its first dot."""
    return str(path.with_name(path.name.lstrip(".").split(".")[0] or path.name))


def _idle_remarks(options: argparse.Namespace) -> list[str]:
    flags = [
        (letter, why) for name, (letter, _, why) in IDLE_FLAGS.items() if vars(options)[name] is not None
    ]
    flags += [("b", "boundedness is always checked")] * options.bounded
    return [f"-{letter} has no effect: {why}." for letter, why in flags]


def _files(solution: "Solution", stem: str, options: argparse.Namespace, run: "Run") -> dict[str, Writer]:
    from sdfrontier import __version__
    from sdfrontier.io.atomic import write_text
    from sdfrontier.io.bensolve.listings import listings
    from sdfrontier.io.bensolve.off import pictures
    from sdfrontier.runtime.run import Cancelled

    files = dict(listings(solution, run, short=options.format == "short", with_preimages=options.solution))
    if options.plot and solution.status == "optimal":
        with suppress(Cancelled):
            files.update(pictures(solution, Path(stem).name, run))
    log = [f"sdfrontier {__version__}: {options.file}", describe_problem(solution.problem), verdict(solution)]
    files[".log"] = "\n".join([*log, *_idle_remarks(options), ""])
    return {stem + ending: partial(write_text, text=text) for ending, text in files.items()}


def _screen(solution: "Solution", short: bool) -> str:
    from sdfrontier.io.bensolve.duality import images
    from sdfrontier.io.bensolve.listings import rows_text

    sides = ("lower", "upper") if solution.problem.maximize else ("upper", "lower")
    if solution.status in STATUS_LINES:
        text = STATUS_LINES[solution.status].format(image=sides[0]) + "\n"
    else:
        text = "".join(
            f"{side.capitalize()} image of {which} problem:\n{rows_text(image.rows, short, flagged=True)}"
            for side, which, image in zip(sides, ("primal", "dual"), images(solution), strict=True)
        )
    return f"{text}CPU time            : {1000 * solution.seconds:.3f} ms."


def _test(solution: "Solution", talks: bool) -> None:
    residuals = solution.residuals()
    listed = ", ".join(f"{name} {size:.1e}" for name, size in residuals.items())
    if not all(size <= VERIFIED for size in residuals.values()):
        raise SolverError(f"the solution fails the test; its relative errors are: {listed}")
    if talks:
        note(f"The solution passes the test; its relative errors are: {listed}.")
