"""The solution of a vector linear program as a record."""

import re
from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import partial
from math import inf, isfinite
from typing import Any, get_args

import numpy as np

from sdfrontier.io.containers import Record
from sdfrontier.io.records.checkpoint import checkpoint_from, checkpoint_text
from sdfrontier.io.records.indices import indices
from sdfrontier.io.records.problem import problem_from, problem_record
from sdfrontier.molp.checkpoint import Checkpoint
from sdfrontier.molp.incidence import Incidence
from sdfrontier.molp.problem import Problem
from sdfrontier.molp.solution import (
    ARRAYS,
    KINDS,
    Solution,
    Status,
    Structure,
    checkpoint_of,
    exact_image,
    structure_of,
    widths,
    with_structure,
)
from sdfrontier.numerics.exact import to_fraction
from sdfrontier.runtime.run import Stop

_ADDED: Record = {"notes": [], "outer_vertices": None} | {  # What a record of version 1 lacks.
    prefix + name: [] for prefix in ("", "exact_") for name in ("lines", "points", "point_preimages")
}
_RATIO = re.compile(r"(-?\d+)(?:/(\d+))?", re.ASCII)


def fraction_text(value: Fraction) -> str:
    """p/q, however long. Python refuses to print integers of over 4,300 digits."""
    from flint import fmpz

    return f"{fmpz(value.numerator)}" + (f"/{fmpz(value.denominator)}" if value.denominator > 1 else "")


def _fraction(text: Any) -> Fraction:
    from flint import fmpz

    ratio = _RATIO.fullmatch(str(text))
    return Fraction(int(fmpz(ratio[1])), int(fmpz(ratio[2] or "1"))) if ratio else to_fraction(text)


_texts, _fractions = (np.vectorize(convert, otypes=[object]) for convert in (fraction_text, _fraction))


def summary(solution: Solution) -> Record:
    """How the run ended, and the counts. An unknown gap is null."""
    return {
        "status": solution.status,
        "complete": solution.complete,
        "stop": str(solution.stop),
        "n_vertices": solution.n_vertices,
        "n_directions": solution.n_directions,
        "n_facets": solution.n_facets,
        "gap": float(solution.gap) if isfinite(solution.gap) else None,
        "epsilon": float(solution.epsilon),
        "exact": solution.exact is not None,
        "method": solution.method,
        "seconds": solution.seconds,
    }


def to_record(solution: Solution) -> Record:
    """The summary, the arrays, their rationals as text if there are any, the incidences and the problem."""
    record = summary(solution) | {name: getattr(solution, name) for name in ARRAYS}
    if solution.exact is not None:
        record |= {f"exact_{name}": _texts(getattr(solution.exact, name)).tolist() for name in ARRAYS}
    incidence, parallel, outer = structure_of(solution)
    record |= {"notes": list(solution.notes), "outer_vertices": outer}
    record["incidence_facets"] = None if incidence is None else incidence.faces
    record["incidence_members"] = None if incidence is None else incidence.members
    record["parallel"] = parallel
    if checkpoint := checkpoint_of(solution):
        record["checkpoint"] = checkpoint_text(checkpoint())
    return record | problem_record(solution.problem)


def from_record(record: Record) -> Solution:
    """The inverse of `to_record`."""
    record = _ADDED | record
    problem = problem_from(record)
    shapes = _shapes(record, problem)
    arrays = {name: _shaped(record, name, shape, np.float64) for name, shape in shapes.items()}
    if not all(np.isfinite(rows).all() for rows in arrays.values()):
        raise ValueError("an array holds something that is not a number")
    gap, epsilon = inf if record["gap"] is None else float(record["gap"]), float(record["epsilon"])
    if record["status"] not in get_args(Status) or not (gap >= 0 and 0 <= epsilon < inf):
        raise ValueError("the status, the gap or epsilon is impossible")
    exact = incidence = parallel = outer = checkpoint = None
    if record["exact"]:
        texts = (_shaped(record, f"exact_{name}", shapes[name], object) for name in ARRAYS)
        exact = exact_image(map(_fractions, texts))
    n_facets = len(arrays["facets"])
    if record["incidence_facets"] is not None:
        incidence = _incidence(record, n_facets + 1, len(arrays["vertices"]) + len(arrays["directions"]))
    if record["parallel"] is not None:
        parallel = _shaped(record, "parallel", (n_facets, len(problem.cone)), bool)
    if record["outer_vertices"] is not None:
        outer = _shaped(record, "outer_vertices", shapes["vertices"], np.float64)
    solution = Solution(
        problem=problem,
        status=record["status"],
        **arrays,
        gap=gap,
        epsilon=epsilon,
        exact=exact,
        notes=tuple(map(str, record["notes"])),
        method=str(record["method"]),
        stop=Stop(record["stop"]),
        seconds=float(record["seconds"]),
    )
    if record.get("checkpoint"):
        checkpoint = partial(Checkpoint, *checkpoint_from(record["checkpoint"]))
    return with_structure(solution, Structure(incidence, parallel, outer), checkpoint)


def to_rows(solution: Solution) -> Iterator[Sequence[Any]]:
    """A row for each vertex and direction, and each point and line of an image with lines."""
    yield ["kind", *(f"y{k + 1}" for k in range(len(solution.problem.objectives)))]
    for kind, rows in KINDS.items():
        for row in getattr(solution, rows):
            yield [kind, *row.tolist()]


def _shapes(record: Record, problem: Problem) -> dict[str, tuple[int, int]]:
    owners = {
        "preimages": "vertices",
        "direction_preimages": "directions",
        "duals": "facets",
        "point_preimages": "points",
    }
    return {name: (len(record[owners.get(name, name)]), width) for name, width in widths(problem).items()}


def _shaped(record: Record, key: str, shape: tuple[int, int], dtype: type) -> Any:
    rows: Any = np.array(record[key], dtype=dtype)
    if rows.shape != shape and not (rows.shape == (0,) and shape[0] == 0):
        raise ValueError(f"'{key}' must have {shape[0]} rows of {shape[1]} entries")
    return rows.reshape(shape)


def _incidence(record: Record, n_faces: int, n_members: int) -> Incidence:
    faces = indices(record["incidence_facets"], "incidence_facets", n_faces)
    members = indices(record["incidence_members"], "incidence_members", n_members)
    if len(faces) != len(members):
        raise ValueError("'incidence_facets' and 'incidence_members' must be equally long")
    return Incidence(n_faces, n_members, faces, members)
