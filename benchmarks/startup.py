"""Start-up: `--help` against a bare interpreter, and each command's first run against a later one."""

import argparse
import sys
import tempfile
from collections.abc import Sequence
from functools import partial

from benchmarks.measuring import (
    ROOT,
    SDFRONTIER,
    Finished,
    duration,
    fastest,
    figure,
    machine,
    markdown_table,
    run_command,
)

EXAMPLES = ROOT / "docs" / "examples"
COMMANDS = {
    "ssd": "returns.csv",
    "solve": "plan.vlp",
    "tsd": "returns.csv --samples 200",
    "check": "returns.csv --portfolio Bonds=0.5,Stocks=0.5",
    "projects": "projects.csv --budget 100 --scenarios Slump,Flat,Growth,Boom,Disruption",
    "elicit": "returns.csv --simulate 0.05 --max-questions 3",
}
LIMIT_SECONDS = 300


def main(arguments: Sequence[str] | None = None) -> None:
    """Print the two tables."""
    parser = argparse.ArgumentParser(prog="python -m benchmarks.startup", description=__doc__)
    parser.add_argument(
        "--commands", nargs="*", choices=COMMANDS, default=COMMANDS, help="whose first run to time"
    )
    parser.add_argument("--repeats", type=int, default=20, help="of --help; the fastest counts")
    options = parser.parse_args(arguments)
    print(machine(), _help_table(options.repeats), sep="\n\n", flush=True)
    if options.commands:
        header = [
            "Command",
            "First run, empty cache",
            "Later run",
            "Peak memory, first",
            "Peak memory, later",
        ]
        print("\n" + markdown_table(header, []), flush=True)
        for command in options.commands:
            print(f"| {' | '.join(_first_run(command))} |", flush=True)


def _help_table(repeats: int) -> str:
    commands: dict[str, Sequence[str]] = {"python -c pass": [sys.executable, "-c", "pass"]}
    for words in (["--help"], ["ssd", "--help"], ["solve", "--help"]):
        commands[" ".join(["sdfrontier", *words])] = [*SDFRONTIER, *words]
    seconds = {name: fastest(partial(_run, words), repeats).seconds for name, words in commands.items()}
    rows = [
        [f"`{name}`", duration(time), figure(time / seconds["python -c pass"])]
        for name, time in seconds.items()
    ]
    return markdown_table(["Command", "Time", "Times a bare interpreter"], rows)


def _first_run(command: str) -> list[str]:
    words = [command, *COMMANDS[command].split()]
    with tempfile.TemporaryDirectory() as cache:
        runs = [_run([*SDFRONTIER, *words], NUMBA_CACHE_DIR=cache) for _ in ("first", "later")]
    return [
        f"`sdfrontier {' '.join(words)}`",
        *(duration(run.seconds) for run in runs),
        *(f"{run.megabytes:,.0f} MB" for run in runs),
    ]


def _run(words: Sequence[str], **variables: str) -> Finished:
    done = run_command(words, LIMIT_SECONDS, folder=EXAMPLES, **variables)
    if done.status != 0:
        raise SystemExit(f"{' '.join(words)} ended with status {done.status}:\n{done.output}")
    return done


if __name__ == "__main__":
    main()
