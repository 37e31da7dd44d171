"""Start-up: `--help` against a bare interpreter, and each command's first run against a compiled one."""

import argparse
import shlex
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
INDUSTRIES = ROOT.parent / "shared" / "data" / "10_Industry_Portfolios.CSV"
COMMANDS = {
    "paper": f'ssd {shlex.quote(str(INDUSTRIES))} --table "value annual" --from 2007 --to 2016',
    "ssd": "ssd returns.csv",
    "solve": "solve plan.vlp",
    "tsd": "tsd returns.csv --samples 60",
    "tsd-default": "tsd returns.csv",
    "check": "check returns.csv --portfolio Bonds=0.5,Stocks=0.5",
    "projects": "projects projects.csv --budget 300 --limit staff=20",
    "elicit": "elicit returns.csv --simulate 0.05 --max-questions 3",
}
LIMIT_SECONDS = 600


def main(arguments: Sequence[str] | None = None) -> None:
    """Print the two tables."""
    parser = argparse.ArgumentParser(prog="python -m benchmarks.startup", description=__doc__)
    present = [name for name in COMMANDS if name != "paper" or INDUSTRIES.exists()]
    parser.add_argument(
        "--commands", nargs="*", choices=present, default=present, help="whose first run to time"
    )
    parser.add_argument("--repeats", type=int, default=20, help="of --help; the fastest counts")
    options = parser.parse_args(arguments)
    print(machine(), _help_table(options.repeats), sep="\n\n", flush=True)
    if options.commands:
        header = ["Command", "Empty cache", "All compiled", "Ratio", "Memory, empty", "Memory, compiled"]
        with tempfile.TemporaryDirectory() as full:
            ahead = _run([*SDFRONTIER, "compile"], NUMBA_CACHE_DIR=full)
            print(f"\n`sdfrontier compile`: {duration(ahead.seconds)}, {ahead.megabytes:,.0f} MB.\n")
            print(markdown_table(header, []), flush=True)
            for name in options.commands:
                print(f"| {' | '.join(_first_run(COMMANDS[name], full))} |", flush=True)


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


def _first_run(command: str, full_cache: str) -> list[str]:
    words = [*SDFRONTIER, *shlex.split(command)]
    with tempfile.TemporaryDirectory() as empty:
        runs = [_run(words, NUMBA_CACHE_DIR=c, SDFRONTIER_ALWAYS_COMPILE="0") for c in (empty, full_cache)]
    return [
        f"`sdfrontier {command.replace(str(INDUSTRIES), INDUSTRIES.name)}`",
        *(duration(run.seconds) for run in runs),
        figure(runs[0].seconds / runs[1].seconds),
        *(f"{run.megabytes:,.0f} MB" for run in runs),
    ]


def _run(words: Sequence[str], **variables: str) -> Finished:
    done = run_command(words, LIMIT_SECONDS, folder=EXAMPLES, **variables)
    if done.status != 0:
        raise SystemExit(f"{' '.join(words)} ended with status {done.status}:\n{done.output}")
    return done


if __name__ == "__main__":
    main()
