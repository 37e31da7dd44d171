"""How much a search does by default. It follows from the table's size, so that results can be reproduced."""

from math import sqrt
from numbers import Integral

from sdfrontier.runtime.errors import InputError
from sdfrontier.scalarization.table import StandardTable

MAX_SAMPLES = 100_000_000
# Where a proof follows, the search takes at most this share of the time, and leaves it so many seconds.
SEARCH_SHARE, LEAST_PROOF_SECONDS = 0.8, 5.0
CHECK_RATIO = 60  # The check of a proof takes so many times as long, on one core against two.
PROOF_WORK = 60e9  # What goes with the default samples, in the proof's unit: about a minute of one core.
TOLERATED_FAILURES = 0.1  # With more than this share of failed solves, the run reports numerical trouble.
# The default is so many samples for each asset, within these bounds, unless that is more than DEFAULT_WORK.
SAMPLES_PER_ASSET, LEAST_SAMPLES, MOST_SAMPLES = 100, 150, 5000
# Work is counted in cells of the table, once for each sample.
DEFAULT_WORK = 50_000_000
TASK_WORK = 1_000_000
INTERPRETED_WORK = 20_000  # Beyond this, compiling the kernels is quicker than interpreting them.
MOST_SAMPLES_PER_TASK = 100
# Up to so many cells there is a climb for so many samples. Beyond, the dearer climbs become rarer.
SMALL_CELLS, SAMPLES_PER_CLIMB = 30_000, 3


def check_samples(samples: int | None) -> None:
    """Refuse a number of samples that is not a whole number in range."""
    if samples is not None and not (isinstance(samples, Integral) and 1 <= samples <= MAX_SAMPLES):
        raise InputError(f"samples must be a whole number from 1 to {MAX_SAMPLES:,}, not {samples!r}")


def proof_work(table: StandardTable, samples: int) -> float:
    """The most work for the proof, if samples are given and no time limit."""
    return PROOF_WORK * samples / default_samples(table)


def seconds_before_check(left: float) -> float:
    """The time for a proof that is to be checked in what is `left`. A short one is mostly climbs."""
    return max(left / CHECK_RATIO, min(left / 4, LEAST_PROOF_SECONDS))


def default_samples(table: StandardTable) -> int:
    """The number of weighted sums to sample if none is asked for."""
    wanted = min(SAMPLES_PER_ASSET * len(table.start), MOST_SAMPLES)
    return max(min(wanted, DEFAULT_WORK // table.returns.size), LEAST_SAMPLES)


def climbs_for(table: StandardTable, samples: int) -> int:
    """The climbs that go with so many samples."""
    return samples // round(SAMPLES_PER_CLIMB * sqrt(max(table.returns.size / SMALL_CELLS, 1)))


def samples_per_task(table: StandardTable) -> int:
    """The samples that one worker solves in a row."""
    return min(max(TASK_WORK // table.returns.size, 2), MOST_SAMPLES_PER_TASK)
