"""The identity of vertices: which states tie, in what order, and which bounds are tight."""

import numpy as np

from sdfrontier.numerics.arrays import Bools, Numbers
from sdfrontier.runtime.jit import lean_kernel
from sdfrontier.ssd.walk.context import Context
from sdfrontier.ssd.walk.corner import DOUBTFUL, Pattern, locate, write_pattern
from sdfrontier.ssd.walk.expand import Workspace
from sdfrontier.ssd.walk.residues import Residues
from sdfrontier.ssd.walk.table import Table


def patterns_of(context: Context, keys: Numbers) -> Pattern:
    """A row for each basis: the pattern of its vertex."""
    patterns = np.empty((len(keys), context.arrangement.n + context.arrangement.h), dtype=np.uint16)
    doubtful = np.empty(len(keys), dtype=np.bool_)
    _describe(*context.tools(), keys, patterns, doubtful)
    for i in np.flatnonzero(doubtful):
        patterns[i] = context.exact_corner(keys[i]).pattern()
    return patterns


@lean_kernel
def _describe(
    table: Table, residues: Residues, space: Workspace, keys: Numbers, patterns: Pattern, doubtful: Bools
) -> None:
    for i in range(len(keys)):
        doubtful[i] = locate(table, residues, space.frame, space.corner, space.meeting, keys[i]) == DOUBTFUL
        if not doubtful[i]:
            write_pattern(space.corner, keys[i], patterns[i])
