"""`sdfrontier solve`: the image of a vector linear program."""

import argparse
import warnings
from math import isfinite
from typing import TYPE_CHECKING

from sdfrontier.cli.common import (
    add_output_arguments,
    add_run_arguments,
    check_outputs,
    finish,
    format_table,
    note,
    settings_from,
)
from sdfrontier.runtime.wording import STOPS

if TYPE_CHECKING:
    from fractions import Fraction

    from sdfrontier.molp.problem import Problem
    from sdfrontier.molp.solution import Solution

ROWS_SHOWN = 20
COLUMNS_SHOWN = 10
DIGITS_SHOWN = 40
NO_IMAGE = {
    "infeasible": "The problem is infeasible.",
    "totally_unbounded": "The problem is totally unbounded: the image is the whole space.",
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Add the flags of `solve`."""
    parser.add_argument(
        "file", metavar="FILE", help=".vlp, .mop, .mps, .lp or .mof.json; - for standard input"
    )
    parser.add_argument("--relax-integers", action="store_true", help="take integer variables as continuous")
    group = parser.add_argument_group("method")
    group.add_argument(
        "--method",
        type=str.lower,
        choices=("auto", "benson", "dual-benson", "simplex"),
        default="auto",
        help="default: auto, which goes by the problem's shape",
    )
    group.add_argument(
        "--enumerator",
        type=str.lower,
        choices=("incremental", "cdd"),
        default="incremental",
        help="what holds the image; default: incremental. With --exact, cdd is cdd.gmp",
    )
    group.add_argument(
        "--exact", action="store_true", help="take the numbers as they are spelt, and answer in rationals"
    )
    group.add_argument(
        "--epsilon", type=float, default=0.0, metavar="E", help="approximate the image to within E"
    )
    group.add_argument("--resume", metavar="FILE", help="go on from what -o saved after a limit or Ctrl-C")
    add_output_arguments(parser)
    add_run_arguments(parser)


def run(options: argparse.Namespace) -> int:
    """Read, solve, print."""
    from sdfrontier.io.records.solution import summary
    from sdfrontier.io.saved import load
    from sdfrontier.molp.api import solve

    settings = settings_from(options)
    check_outputs(options)
    problem = load_problem(options.file, options.relax_integers)
    note(describe_problem(problem))
    solution = solve(
        problem,
        method=options.method,
        enumerator=options.enumerator,
        exact=options.exact,
        epsilon=options.epsilon,
        start=None if options.resume is None else load(options.resume),
        settings=settings,
    )
    for remark in solution.notes:
        note(remark)
    return finish(options, solution, summary(solution), lambda: _describe(solution, options.exact))


def load_problem(path: str, relax_integers: bool = False) -> "Problem":
    """Read the file, and show what the reader remarks on."""
    from sdfrontier.io.problems import read_problem

    with warnings.catch_warnings(record=True) as remarks:
        warnings.simplefilter("always", UserWarning)
        problem = read_problem(path, relax_integers=relax_integers)
    for remark in remarks:
        note(f"sdfrontier: warning: {path}: {remark.message}")
    return problem


def describe_problem(problem: "Problem") -> str:
    """One line on what was read."""
    from sdfrontier.molp.problem import exact_data_of

    data = exact_data_of(problem)
    (q, n), matrix = problem.objectives.shape, data.matrix
    sizes = f"objectives: {q}, variables: {n:,}, rows: {matrix.shape[0]:,}, nonzeros: {len(matrix.rows):,}"
    cone = "" if data.ordering.is_orthant else f", generators of the cone: {len(problem.cone)}"
    return f"Read a {'maximisation' if problem.maximize else 'minimisation'} ({sizes}{cone})."


def verdict(solution: "Solution") -> str:
    """What the run established, in a sentence or two."""
    if solution.status == "no_vertex":
        counts = f"lines: {len(solution.lines)}, minimal faces: {len(solution.points):,}"
        return f"The image has no vertex: it contains a line ({counts}, facets: {solution.n_facets:,})."
    if solution.status in NO_IMAGE:
        return NO_IMAGE[solution.status]
    image = "lower" if solution.problem.maximize else "upper"
    counts = (
        f"(vertices: {solution.n_vertices:,}, directions: {solution.n_directions:,}, "
        f"facets: {solution.n_facets:,}; {solution.method}, {solution.seconds:.3g} s)"
    )
    if solution.complete:
        return f"Optimal: the whole {image} image {counts}."
    if solution.status == "optimal":
        return f"An approximation of the {image} image with a gap of at most {solution.gap:.3g} {counts}."
    gap = f"The gap is at most {solution.gap:.3g}." if isfinite(solution.gap) else "The gap is unknown."
    return f"{STOPS.get(solution.stop, '')} Incomplete: a part of the {image} image {counts}. {gap}".strip()


def _cell(value: "float | Fraction") -> str:
    """A fraction that is too long to read is shown as a decimal, with a mark."""
    if isinstance(value, float):
        return f"{value + 0.0:.7g}"
    is_short = max(abs(value.numerator), value.denominator) < 10**DIGITS_SHOWN
    return str(value) if is_short else f"~{float(value):.15g}"


def _describe(solution: "Solution", exact: bool) -> str:
    from sdfrontier.molp.solution import KINDS

    image, q = solution.exact if exact and solution.exact else solution, len(solution.problem.objectives)
    width = min(q, COLUMNS_SHOWN)
    rows = [["", *(f"y{k + 1}" for k in range(width))]]
    for kind, name in KINDS.items():
        rows += [[kind, *map(_cell, point)] for point in getattr(image, name)[:ROWS_SHOWN, :width]]
    if len(rows) == 1:
        return verdict(solution)
    cut = q > width or len(rows) - 1 < sum(len(getattr(solution, name)) for name in KINDS.values())
    rest = "\nOnly the first rows and columns are shown; -o FILE saves all." if cut else ""
    return f"{verdict(solution)}\n\n{format_table(rows, '<' + '>' * width)}{rest}"
