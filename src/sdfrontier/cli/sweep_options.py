"""The flags of the commands that search."""

import argparse
from collections.abc import Iterator
from concurrent.futures import Executor
from contextlib import contextmanager


def add_sweep_arguments(parser: argparse.ArgumentParser) -> argparse._ArgumentGroup:
    """Add --samples and --scheduler, and return their group."""
    group = parser.add_argument_group("the search")
    add = group.add_argument
    add("--samples", type=int, metavar="N", help="weighted sums to solve; default: by size, up to 8000")
    add("--scheduler", metavar="ADDRESS", help="run on this Dask cluster, such as tcp://127.0.0.1:8786")
    return group


@contextmanager
def executor_from(options: argparse.Namespace) -> Iterator[Executor | None]:
    """The cluster that --scheduler names, or None for this machine's threads."""
    from sdfrontier.model.sweep.effort import check_samples
    from sdfrontier.runtime.cluster import cluster_executor

    check_samples(options.samples)
    if options.scheduler is None:
        yield None
    else:
        with cluster_executor(options.scheduler) as executor:
            yield executor
