"""The .sol and .cone files: rows of numbers, and lists of row numbers."""

from collections.abc import Iterator
from contextlib import suppress

from sdfrontier.io.bensolve.duality import Polyhedron, cones, images, preimages
from sdfrontier.molp.incidence import NumberLists
from sdfrontier.molp.problem import exact_data_of
from sdfrontier.molp.solution import Solution
from sdfrontier.numerics.arrays import Floats
from sdfrontier.runtime.run import Cancelled, Run

NO_PREIMAGES = (
    "Solution (pre-image) was not stored. Use option -s\n"  # Bensolve's words: scripts look for them.
)
NO_LISTS = "The run stopped before these lists were known.\n"


def listings(solution: Solution, run: Run, *, short: bool, with_preimages: bool) -> Iterator[tuple[str, str]]:
    """The end of each file's name, and its text. If the run stops, the adjacencies are left out."""
    problem = solution.problem
    yield "_c.sol", rows_text(problem.duality_parameter[None], short)
    if not exact_data_of(problem).ordering.is_orthant:
        for side, cone in zip("pd", cones(problem), strict=True):
            yield from _polyhedron(cone, f"{side}.cone", short, run)
            yield f"_pre_img_{side}.cone", NO_PREIMAGES
    if solution.status in ("optimal", "incomplete"):
        texts = (
            [rows_text(rows, short) for rows in preimages(solution)] if with_preimages else [NO_PREIMAGES] * 2
        )
        for side, image, text in zip("pd", images(solution), texts, strict=True):
            yield from _polyhedron(image, f"{side}.sol", short, run)
            yield f"_pre_img_{side}.sol", text


def rows_text(rows: Floats, short: bool, *, flagged: bool = False) -> str:
    """A line for each row, with 4 digits in columns or with 14. A flag in the first place is not padded."""
    formats = ["%10.4g" if short else "%.14g"] * rows.shape[1]
    layout = " ".join(["%d", *formats[1:]] if flagged else formats) + "\n"
    return "".join(layout % tuple(row) for row in (rows + 0.0).tolist())


def _polyhedron(polyhedron: Polyhedron, ending: str, short: bool, run: Run) -> Iterator[tuple[str, str]]:
    yield f"_img_{ending}", rows_text(polyhedron.rows, short, flagged=True)
    neighbours = None
    with suppress(Cancelled):
        neighbours = polyhedron.neighbours(run.check)
    yield f"_adj_{ending}", _lists_text(neighbours)
    yield f"_inc_{ending}", _lists_text(polyhedron.facets())


def _lists_text(lists: NumberLists | None) -> str:
    return NO_LISTS if lists is None else "".join(" ".join(map(str, row)) + "\n" for row in lists)
