"""Running sdfrontier: in this process for the warm time, and as a command."""

import sys
from dataclasses import replace
from pathlib import Path
from typing import Any

import sdfrontier
from benchmarks.compare.cases import Answer
from benchmarks.compare.outcomes import OURS, Outcome
from benchmarks.compare.references import counts
from benchmarks.measuring import SDFRONTIER, fastest, run_command
from sdfrontier import molp
from sdfrontier.io.containers import write_rows
from sdfrontier.model.scenarios import Scenarios
from sdfrontier.molp.problem import Problem
from sdfrontier.runtime.clock import clock
from sdfrontier.runtime.errors import SdfrontierError
from sdfrontier.runtime.settings import Settings

START_SECONDS = 60  # A whole command may take this much longer than the limit, for start-up and compiling.


def run_ours(data: Problem | Scenarios, file: Path, epsilon: float, limit: float, repeats: int) -> Outcome:
    """Solve `data`; `file` is its .vlp form. The command is not tried if the warm run gave no answer."""
    warm = fastest(lambda: warm_run(data, epsilon, limit), repeats)
    if not warm.answer:
        return warm
    if isinstance(data, Scenarios):
        write_rows(file.with_suffix(".csv"), [data.assets, *data.returns.tolist()])
        words: list[object] = ["ssd", file.with_suffix(".csv")]
    else:
        words = ["solve", file, "--epsilon", epsilon]
    done = fastest(lambda: run_command([*SDFRONTIER, *words, "--json"], limit + START_SECONDS), repeats)
    if done.status != 0:
        print(f"The command ended with status {done.status}: {done.output[-500:]}", file=sys.stderr)
        return Outcome(OURS, "failed")
    return replace(warm, command_seconds=done.seconds, megabytes=done.megabytes)


def warm_run(data: Problem | Scenarios, epsilon: float, limit: float) -> Outcome:
    """One call with the default settings. The clock stands still if a kernel has to be compiled."""
    settings, start = Settings(time_limit=limit), clock.now()
    try:
        if isinstance(data, Scenarios):
            result = sdfrontier.ssd_frontier(data, method="simplex", settings=settings)
        else:
            result = molp.solve(data, epsilon=epsilon, settings=settings)
    except SdfrontierError as fault:
        print(f"sdfrontier failed: {fault}", file=sys.stderr)
        return Outcome(OURS, "failed")
    seconds = clock.now() - start
    if result.stop == "interrupted":
        raise KeyboardInterrupt
    if result.stop != "finished":
        return Outcome(OURS, "timed out", seconds) if result.stop == "time_limit" else Outcome(OURS, "failed")
    return Outcome(OURS, "unconfirmed", seconds, answer=_answer(result))


def _answer(result: Any) -> Answer:
    if isinstance(result, molp.Solution):
        return counts(result)
    return {"status": "optimal" if result.complete else "incomplete", "n_vertices": len(result.vertices)}
