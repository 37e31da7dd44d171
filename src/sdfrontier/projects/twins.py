"""The methods take identical projects in one order only. This puts the other orders back."""

from itertools import chain, combinations, islice, product
from math import comb, prod

import numpy as np

from sdfrontier.numerics.arrays import Bools, Ints
from sdfrontier.runtime.run import Run

BYTES_PER_CHOICE = 24  # What a result, with its lists of names, takes for each portfolio and project.
ROWS_AT_ONCE = 10_000
SECONDS_PER_ROW = 4e-7  # What it takes, roughly, to put them in order afterwards.


def with_twins(selections: Bools, twins: list[list[int]], run: Run) -> tuple[Bools, Ints]:
    """All selections that differ from these only among twins, and the row that each comes from.

    If they do not fit in memory or a limit is met, some are left out, and `run.stop` says so.
    """
    rows = np.arange(len(selections))
    counts = np.array([selections[:, group].sum(axis=1) for group in twins]).reshape(len(twins), len(rows)).T
    sizes = [prod(map(comb, map(len, twins), taken)) for taken in counts.tolist()]
    added = min(sum(sizes) - len(sizes), 2**62)
    if not added or not run.can_allocate(added * selections.shape[1] * BYTES_PER_CHOICE):
        return selections, rows
    parts, origins, members, made = [selections], [rows], list(chain(*twins)), 0
    for row in rows.tolist():
        ways = islice(product(*map(combinations, twins, counts[row].tolist())), 1, None)
        while batch := [list(chain(*way)) for way in islice(ways, ROWS_AT_ONCE)]:
            run.keep_back(SECONDS_PER_ROW * made)
            if run.should_stop():
                return np.vstack(parts), np.concatenate(origins)
            part = np.tile(selections[row], (len(batch), 1))
            part[:, members] = False
            np.put_along_axis(part, np.array(batch), True, axis=1)
            parts.append(part)
            made += len(part)
            origins.append(np.full(len(batch), row))
    return np.vstack(parts), np.concatenate(origins)
