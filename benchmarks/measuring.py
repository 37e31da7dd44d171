"""What the benchmarks share: timing a command, repeating a run, naming the machine, printing a table."""

import os
import platform
import re
import resource
import signal
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import NamedTuple, Protocol, TypeVar

from sdfrontier import __version__
from sdfrontier.runtime.run import available_cores

ROOT = Path(__file__).resolve().parents[1]
SHARED = ROOT.parent / "shared"
SDFRONTIER = (sys.executable, "-m", "sdfrontier")
REPEAT_SECONDS = 1.0  # A run is not repeated once its repeats have taken this long.


class Timed(Protocol):
    @property
    def seconds(self) -> float: ...


Measurement = TypeVar("Measurement", bound=Timed)


class Finished(NamedTuple):
    """A command that has ended. `output` holds both of its streams."""

    seconds: float
    megabytes: float
    status: int
    output: str

    @property
    def timed_out(self) -> bool:
        return self.status == -signal.SIGALRM


def run_command(words: Sequence[object], limit: float, *, folder: Path = ROOT, **variables: str) -> Finished:
    """Run a command for at most `limit` seconds, with further environment variables."""
    with tempfile.NamedTemporaryFile() as log:
        launcher = [sys.executable, "-I", "-S", Path(__file__).with_name("launcher.py"), limit, log.name]
        seconds, kilobytes, status = subprocess.check_output(
            [*map(str, launcher), *map(str, words)],
            cwd=folder,
            env=os.environ | variables,
            stdin=subprocess.DEVNULL,
        ).split()
        return Finished(
            float(seconds), int(kilobytes) * 1024 / 1e6, int(status), log.read().decode(errors="replace")
        )


def fastest(measure: Callable[[], Measurement], repeats: int) -> Measurement:
    """The fastest of up to `repeats` runs."""
    runs = [measure()]
    while len(runs) < repeats and sum(run.seconds for run in runs) < REPEAT_SECONDS:
        runs.append(measure())
    return min(runs, key=lambda run: run.seconds)


def peak_megabytes() -> float:
    """The most memory that this process has held."""
    return (
        resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e6
    )


def machine() -> str:
    """The processor, the cores and the versions, in a line."""
    info = Path("/proc/cpuinfo")
    model = re.search(r"model name\s*: (.*)", info.read_text()) if info.exists() else None
    processor = model[1] if model else platform.machine()
    versions = f"Python {platform.python_version()}, sdfrontier {__version__}"
    return f"{processor}, {available_cores()} cores, {versions}"


def figure(value: float) -> str:
    """Three significant digits, or the whole part if that has more."""
    return f"{value:,.0f}" if value >= 99.95 else f"{value:.3g}"


def duration(seconds: float) -> str:
    """Seconds or milliseconds, whichever reads better."""
    return f"{figure(seconds)} s" if seconds >= 1 else f"{figure(1000 * seconds)} ms"


def markdown_table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    """A table whose first column is aligned left and the others right."""
    rule = ["---", *["---:"] * (len(header) - 1)]
    return "\n".join(f"| {' | '.join(row)} |" for row in (header, rule, *rows))
