"""The counts of the generated problems, from sdfrontier's rational mode.

The floating-point solvers disagree on these problems, so a vote cannot judge them.
`python -m benchmarks.compare.references` adds the counts that references.json lacks.
"""

import hashlib
import json
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.compare.families import generated_problems
from sdfrontier import molp
from sdfrontier.io.atomic import write_text
from sdfrontier.molp.problem import Problem

FILE = Path(__file__).with_name("references.json")
COUNTS = ("n_vertices", "n_directions", "n_facets")


def counts(result: Any) -> dict[str, Any]:
    """The status of a `Solution`, and its counts if it has an image."""
    return {key: getattr(result, key) for key in ("status", *(COUNTS if result.status == "optimal" else ()))}


def stored_counts(problem: Problem) -> dict[str, Any]:
    """Empty if they are not stored, as when numpy has changed its random numbers."""
    return dict(_stored().get(_digest(problem), {}))


def _stored() -> dict[str, Any]:
    return json.loads(FILE.read_text()) if FILE.exists() else {}


def _digest(problem: Problem) -> str:
    arrays = (
        problem.objectives,
        problem.matrix.toarray(),
        problem.bounds,
        problem.row_bounds,
        [problem.maximize],
    )
    return hashlib.sha256(b"".join(np.asarray(array, dtype="<f8").tobytes() for array in arrays)).hexdigest()[
        :16
    ]


def main() -> None:
    """Solve each generated problem exactly, unless its counts are stored."""
    problems = {name: problem for name, problem, _ in generated_problems()}
    wanted = set(map(_digest, problems.values()))
    stored = {digest: entry for digest, entry in _stored().items() if digest in wanted}
    for name, problem in problems.items():
        if _digest(problem) not in stored:
            solution = molp.solve(problem, exact=True, enumerator="incremental")
            if not solution.complete:
                raise SystemExit(f"{name}: {solution.stop}")
            print(name, solution, flush=True)
            stored[_digest(problem)] = counts(solution)
        write_text(FILE, json.dumps(stored, indent=1) + "\n")


if __name__ == "__main__":
    main()
