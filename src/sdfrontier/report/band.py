"""The outline of a frontier in a plane of mean and risk. Every corner of it is an efficient portfolio."""

import numpy as np

from sdfrontier.numerics.arrays import Floats, Ints, Numbers
from sdfrontier.report.figures import evenly_chosen

MOST_SLICES = 120
MOST_CROSSINGS = 60_000


def slice_numbers(means: Floats, slices: int) -> Ints:
    """For each mean, which of equally high slices between the least and the greatest it lies in."""
    return np.minimum(_heights(means) * slices, slices - 1).astype(np.int64)


def outlines(means: Floats, risks: Floats, slices: Ints) -> list[Ints]:
    """Row numbers around each piece of the band: up through the slices' least risks, down their greatest.

    An empty slice parts two pieces, since nothing is known to lie there.
    """
    left, right = _least_in_each(risks, slices), _least_in_each(-risks, slices)
    bottom, top = _least_in_each(means, slices), _least_in_each(-means, slices)
    pieces = np.split(np.arange(len(bottom)), np.flatnonzero(np.diff(slices[bottom]) > 1) + 1)
    return [np.concatenate([bottom[at[:1]], left[at], top[at[-1:]], right[at[::-1]]]) for at in pieces]


def crossings(weights: Floats, means: Floats, edges: Numbers, most: int) -> Floats:
    """The portfolios at which the edges pass the middle of a slice. In crowded slices, only some of them.

    CVaR is linear on each face, so at any mean its least and greatest value over the frontier lie on edges.
    """
    heights = _heights(means) * MOST_SLICES - 0.5
    above = np.ceil(heights).astype(np.int16)  # The first middle that is not below the vertex.
    ends = above[edges[:, 0]], above[edges[:, 1]]
    firsts, stops = np.minimum(*ends), np.maximum(*ends)
    portfolios = []
    for level in range(MOST_SLICES):
        passing = np.flatnonzero((firsts <= level) & (level < stops))
        a, b = edges[passing[evenly_chosen(len(passing), max(most // MOST_SLICES, 1))]].T
        along = ((level - heights[a]) / (heights[b] - heights[a]))[:, None]
        portfolios.append((1 - along) * weights[a] + along * weights[b])
    return np.concatenate(portfolios)


def _heights(means: Floats) -> Floats:
    return np.asarray((means - means.min()) / (np.ptp(means) or 1))


def _least_in_each(values: Floats, slices: Ints) -> Ints:
    """For each slice that is not empty, the row of its least value."""
    least = np.full(slices.max() + 1, np.inf)
    np.minimum.at(least, slices, values)
    rows = np.flatnonzero(values == least[slices])
    return rows[np.unique(slices[rows], return_index=True)[1]]
