"""One call of cddlib. As a program, it reads the arguments and writes the result as pickles."""

import pickle
import sys
from importlib import import_module
from typing import Any


def extreme_rays(rows: list[Any], exact: bool) -> tuple[list[Any], list[frozenset[int]]]:
    """The extreme rays of {r : a·r ≥ 0 for all rows a}, and the rows that each lies on; none on failure."""
    cdd = import_module("cdd")
    library = import_module("cdd.gmp") if exact else cdd
    matrix = library.matrix_from_array([[0, *row] for row in rows], rep_type=cdd.RepType.INEQUALITY)
    try:
        cone = library.polyhedron_from_matrix(matrix, row_order=cdd.RowOrderType.MIN_INDEX)
    except RuntimeError:
        return [], []
    pairs = zip(library.copy_generators(cone).array, library.copy_incidence(cone), strict=True)
    found = [(ray[1:], frozenset(on) - {len(rows)}) for ray, on in pairs if ray[0] == 0]
    return [ray for ray, _ in found], [on for _, on in found]


if __name__ == "__main__":
    pickle.dump(extreme_rays(*pickle.load(sys.stdin.buffer)), sys.stdout.buffer)
