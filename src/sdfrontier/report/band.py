"""The outline of a frontier in a plane of mean and risk. Every point of it is an efficient portfolio."""

import numpy as np

from sdfrontier.numerics.arrays import Floats, Ints, Numbers
from sdfrontier.report.figures import spread

MOST_SLICES = 120
MOST_CROSSINGS = 60_000


def slice_numbers(means: Floats, slices: int) -> Ints:
    """For each mean, which of equally high slices between the least and the greatest it lies in."""
    return np.minimum(_heights(means) * slices, slices - 1).astype(np.int64)


def outline(means: Floats, risks: Floats, slices: Ints) -> Ints:
    """Row numbers around the band: up through each slice's least risk, and down through its greatest."""
    chains = []
    for signed in (risks, -risks):
        least = np.full(slices.max() + 1, np.inf)
        np.fmin.at(least, slices, signed)
        rows = np.flatnonzero(signed == least[slices])
        chains.append(rows[np.unique(slices[rows], return_index=True)[1]])
    return np.concatenate([[means.argmin()], chains[0], [means.argmax()], chains[1][::-1]]).astype(np.int64)


def crossings(weights: Floats, means: Floats, edges: Numbers, most: int) -> Floats:
    """The portfolios at which these edges pass from one slice into the next, at most `most` of them.

    CVaR is linear on each face, so at any mean its least and greatest value over the frontier lie on edges.
    """
    edges = edges[spread(len(edges), most)]
    heights = _heights(means)[edges] * MOST_SLICES
    firsts = np.floor(heights.min(axis=1)).astype(np.int64) + 1
    counts = np.maximum(np.ceil(heights.max(axis=1)).astype(np.int64) - firsts, 0)
    stops = np.cumsum(counts)
    chosen = spread(int(counts.sum()), most)
    edge = np.searchsorted(stops, chosen, side="right")
    level = firsts[edge] + chosen - (stops - counts)[edge]
    along = ((level - heights[edge, 0]) / (heights[edge, 1] - heights[edge, 0]))[:, None]
    return np.asarray((1 - along) * weights[edges[edge, 0]] + along * weights[edges[edge, 1]])


def _heights(means: Floats) -> Floats:
    return np.asarray((means - means.min()) / (np.ptp(means) or 1))
