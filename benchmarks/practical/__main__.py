"""Solve generated models with every method and enumerator, and with Bensolve, and count the wrong answers."""

import argparse
import subprocess
import tempfile
import time
from collections import Counter, defaultdict
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.compare.peers import BENSOLVE_STATUSES, program
from benchmarks.practical.families import generate
from benchmarks.practical.truth import judged, true_vertices
from sdfrontier import Settings, write_vlp
from sdfrontier.molp import Problem, solve

VARIANTS = [
    (method, enumerator)
    for enumerator in ("incremental", "cdd")
    for method in ("dual-benson", "benson", "simplex")
]
VERDICTS = ("right", "miscounted", "wrong", "incomplete")


def run_bensolve(path: Path, algorithm: str, problem: Problem, limit: float) -> tuple[str, Any]:
    """Its status and vertices. A failure or a timeout is "incomplete"."""
    with tempfile.TemporaryDirectory() as folder:
        write_vlp(problem, Path(folder, "model.vlp"))
        words = [str(path), "model.vlp", "-A", algorithm, "-a", algorithm]
        try:
            done = subprocess.run(
                words, cwd=folder, capture_output=True, text=True, timeout=limit, check=False
            )
        except subprocess.TimeoutExpired:
            return "incomplete", []
        for text, status in BENSOLVE_STATUSES.items():
            if text in done.stdout:
                return status, []
        if done.returncode or not (image := Path(folder, "model_img_p.sol")).exists():
            return "incomplete", []
        rows = np.loadtxt(image, ndmin=2) if image.read_text().strip() else np.zeros((0, 1))
        return "optimal", rows[rows[:, 0] == 1, 1:]


def main() -> None:
    """Print each answer of ours that is not right, and then the table."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--models", type=int, default=5000)
    parser.add_argument("--first-seed", type=int, default=0)
    parser.add_argument("--time-limit", type=float, default=10.0, help="seconds for each solve")
    parser.add_argument("--peer-limit", type=float, default=1.0, help="seconds for each run of Bensolve")
    parser.add_argument("--bensolve", type=program, metavar="PROGRAM")
    options = parser.parse_args()
    settings, counts = (
        Settings(time_limit=options.time_limit, workers=1),
        defaultdict[str, Counter[str]](Counter),
    )
    solving = verifying = 0.0
    for seed in range(options.first_seed, options.first_seed + options.models):
        description, model, problem = generate(seed)
        truth = true_vertices(model)
        for method, enumerator in VARIANTS:
            started = time.process_time()
            solution = solve(problem, method=method, enumerator=enumerator, settings=settings)
            if (method, enumerator) == VARIANTS[0] and seed > options.first_seed:  # The first loads kernels.
                solved = time.process_time()
                solution.residuals()
                if solution.exact is None:
                    solving, verifying = solving + solved - started, verifying + time.process_time() - solved
            verdict = judged(solution.status, solution.vertices, truth)
            counts[f"{method}, {enumerator}"].update(
                [verdict] + ["in rationals"] * (solution.exact is not None)
            )
            if verdict != "right":
                print(
                    f"{seed} ({description}), {method}, {enumerator}: {verdict}, {solution} for {len(truth)}",
                    flush=True,
                )
        for algorithm in ("primal", "dual") if options.bensolve else ():
            answer = run_bensolve(options.bensolve, algorithm, problem, options.peer_limit)
            counts[f"Bensolve, {algorithm}"][judged(*answer, truth)] += 1
    columns = (*VERDICTS, "in rationals")
    print(f"| Solver | {' | '.join(columns)} |\n|{' --- |' * (len(columns) + 1)}")
    for name, count in counts.items():
        print(f"| {name} | {' | '.join(f'{count[column]:,}' for column in columns)} |")
    if solving:
        print(f"\nThe verifier takes {verifying / solving:.1%} of the default method's solves in floats.")


if __name__ == "__main__":
    main()
