"""Running Bensolve and inner, and reading their answers."""

import re
import shutil
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

from benchmarks.compare.cases import Answer
from benchmarks.compare.outcomes import Outcome, Verdict
from benchmarks.measuring import Finished, fastest, run_command

Peer = Callable[[Path, float, float, int], Outcome]  # From a .vlp file, epsilon, a time limit and repeats.

BENSOLVE_STATUSES = {
    "is infeasible": "infeasible",
    "has no vertex": "no_vertex",
    "totally unbounded": "totally_unbounded",
}
BENSOLVE_COUNTS = {
    "n_vertices": "primal solution points",
    "n_directions": "primal solution directions",
    "n_facets": "dual solution points",
}
INNER_INFEASIBLE, INNER_REFUSALS = 2, (1, 3)  # Exit statuses. It refuses cones and unbounded objectives.
LEAST_SHARE = 0.1  # A difference of two timings counts as at least this share of the larger one.


def peers_from(bensolve: str | None, inner: str | None, inner_threaded: str | None) -> dict[str, Peer]:
    """The peers whose programs are given. Those that are usually fastest come first."""
    peers: dict[str, Peer] = {}
    for name, path in (("inner", inner), ("inner-threaded", inner_threaded)):
        if path:
            peers[name] = partial(run_inner, name, program(path))
    if bensolve:
        for algorithm in ("dual", "primal"):
            peers[f"bensolve-{algorithm}"] = partial(run_bensolve, algorithm, program(bensolve))
    return peers


def program(path: str) -> Path:
    """The executable that a path or a name on PATH stands for."""
    found = shutil.which(path)
    if found is None:
        raise SystemExit(f"{path} is not a program")
    return Path(found).absolute()


def run_bensolve(
    algorithm: str, path: Path, file: Path, epsilon: float, limit: float, repeats: int
) -> Outcome:
    """Its warm time is the one that it reports, which it does only with an image. It writes beside `file`."""
    name, log = f"bensolve-{algorithm}", file.with_suffix(".log")
    log.unlink(missing_ok=True)
    words = [path, file.name, "-A", algorithm, "-a", algorithm, *(["-e", epsilon] if epsilon else [])]
    reported: list[float] = []

    def measure() -> Finished:
        done = run_command(words, limit, folder=file.parent)
        reported.extend(float(ms) / 1000 for ms in re.findall(r"CPU time *: ([\d.e+]+) ms", done.output))
        return done

    done = fastest(measure, repeats)
    status = next((status for text, status in BENSOLVE_STATUSES.items() if text in done.output), None)
    answer: Answer = {"status": status} if status else {}
    if done.status == 0 and not answer and log.exists():
        counts = {
            key: re.search(rf"{text}: *(\d+)", log.read_text()) for key, text in BENSOLVE_COUNTS.items()
        }
        answer = {"status": "optimal"} | {key: int(found[1]) for key, found in counts.items() if found}
    seconds = min(reported) if reported else _less_loading(done, [path], file, limit, repeats)
    return _outcome(name, done, seconds, answer, "failed")


def run_inner(name: str, path: Path, file: Path, epsilon: float, limit: float, repeats: int) -> Outcome:
    """Its own clock is too coarse, so its warm time is the command's without the loading."""
    if epsilon:
        return Outcome(name, "not supported")
    words = [path, "-y-", "-p", 0, "--PrintVertices=0", "-ov", "vertices.res"]
    done = fastest(lambda: run_command([*words, file], limit, folder=file.parent), repeats)
    answer: Answer = {"status": "infeasible"} if done.status == INNER_INFEASIBLE else {}
    if done.status == 0 and (counts := re.search(r"vertices, facets +(\d+), (\d+)", done.output)):
        answer = {"status": "optimal", "n_vertices": int(counts[1]), "n_facets": int(counts[2])}
    seconds = _less_loading(done, words, file, limit, repeats)
    return _outcome(
        name, done, seconds, answer, "not supported" if done.status in INNER_REFUSALS else "failed"
    )


def _less_loading(done: Finished, words: Sequence[object], file: Path, limit: float, repeats: int) -> float:
    """The command's time, less that of a run that stops at a fault in the file's last line."""
    spoiled = file.with_name("spoiled.vlp")
    spoiled.write_text(re.sub(r"(?m)^e\b", "z", file.read_text()) + "\nz\n")
    loading = fastest(lambda: run_command([*words, spoiled.name], limit, folder=file.parent), repeats)
    return max(done.seconds - loading.seconds, LEAST_SHARE * done.seconds)


def _outcome(name: str, done: Finished, seconds: float, answer: Answer, otherwise: Verdict) -> Outcome:
    if done.timed_out:
        return Outcome(name, "timed out", seconds, done.seconds, done.megabytes)
    if not answer:
        return Outcome(name, otherwise)
    return Outcome(name, "unconfirmed", seconds, done.seconds, done.megabytes, answer)
