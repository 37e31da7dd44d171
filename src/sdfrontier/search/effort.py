"""How much a search does by default. It follows from the table's size, so that results can be reproduced."""

from math import sqrt

from sdfrontier.scalarization.table import StandardTable

DEFAULT_SECONDS = 55.0
# The default is so many samples for each asset, within these bounds, unless that is more than DEFAULT_WORK.
SAMPLES_PER_ASSET, LEAST_SAMPLES, MOST_SAMPLES = 100, 150, 5000
# Work is counted in cells of the table, once for each sample.
DEFAULT_WORK = 50_000_000
TASK_WORK = 1_000_000
INTERPRETED_WORK = 20_000  # Beyond this, compiling the kernels is quicker than interpreting them.
MOST_SAMPLES_PER_TASK = 100
# Up to so many cells there is a climb for so many samples. Beyond, the dearer climbs become rarer.
SMALL_CELLS, SAMPLES_PER_CLIMB = 30_000, 3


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
