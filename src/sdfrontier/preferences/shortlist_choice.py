"""Choosing a shortlist: a pool that spreads over the efficient portfolios, and a k-centre problem on it."""

import numpy as np

from sdfrontier.efficiency.margins import tail_curves
from sdfrontier.model.measures import outcomes_in_parts
from sdfrontier.numerics.arrays import Bools, Floats, Ints, Numbers
from sdfrontier.preferences.shortlist_centres import centres
from sdfrontier.preferences.shortlist_loss import Covered
from sdfrontier.preferences.tolerances import SAME_CURVE

POOL = 400  # Portfolios in the k-centre problem, or twice as many as are to be chosen.
SAMPLE = 12_000  # The pool is drawn from so many portfolios,
SAMPLE_CELLS = {2: 12_000_000, 3: 1_500_000}  # and by order from so many returns.
MOST_LEVELS = 40
ROUNDS = 3  # After each, the portfolios of the sample that lose most join the pool.
JOINING = 30


def choose(covered: Covered, eligible: Bools, edges: Numbers | None, count: int) -> Floats:
    """At most `count` of the `eligible` portfolios, or of points on the `edges` and faces."""
    random = np.random.default_rng(0)
    sample, may_serve = _sample(covered, eligible, edges, random)
    p, parts = covered.probabilities, list(outcomes_in_parts(sample, covered.returns))
    levels = _levels(parts[0], p, covered.order)
    curves = np.vstack([tail_curves(part, p, covered.order, levels) for part in parts])
    curves -= curves.min(axis=0)
    scale = max(curves.max(), SAME_CURVE * np.abs(covered.returns).max(), np.finfo(float).tiny)
    curves = np.ascontiguousarray((curves / scale).T, dtype=np.float32)
    pool, tried = _spread(curves, may_serve, max(POOL, 2 * count)), []
    for _ in range(ROUNDS):
        serving = pool[may_serve[pool]]
        chosen = serving[centres(_losses(curves, serving, pool), count)]
        least = _losses(curves, chosen, np.arange(len(sample))).min(axis=0)
        tried.append((float(least.max()), chosen.tolist()))
        if least.max() <= 1.01 * least[pool].max() + SAME_CURVE:
            break
        pool = np.union1d(pool, np.argsort(-least, kind="stable")[:JOINING])
    return np.asarray(sample[min(tried)[1]])


def _sample(
    covered: Covered, eligible: Bools, edges: Numbers | None, random: np.random.Generator
) -> tuple[Floats, Bools]:
    """Portfolios, and which may be chosen. Vertices crowd in places, so all heights of the mean get some."""
    weights, size = (
        covered.weights,
        max(min(SAMPLE, SAMPLE_CELLS[covered.order] // len(covered.returns)), POOL),
    )
    means, rows = weights @ (covered.probabilities @ covered.returns), np.arange(len(weights))
    if len(weights) > size:
        by_mean = np.argsort(means)
        heights = np.searchsorted(means[by_mean], np.linspace(means.min(), means.max(), size // 2))
        serving = np.flatnonzero(eligible)
        rows = np.union1d(by_mean[heights.clip(max=len(means) - 1)], random.choice(serving, size // 2))
    if edges is None or not len(edges):
        return weights[rows], eligible[rows]
    lengths = np.abs(means[edges[:, 0]] - means[edges[:, 1]])
    reach = np.cumsum(lengths + (lengths.mean() or 1) / 10)
    places = np.linspace(0, reach[-1], min(size // 4, 2 * POOL + len(edges)) + 2)[1:-1]
    at = np.searchsorted(reach, places)
    before = np.where(at > 0, reach[at - 1], 0)
    along = ((places - before) / (reach[at] - before))[:, None]
    points = [weights[rows], (1 - along) * weights[edges[at, 0]] + along * weights[edges[at, 1]]]
    if faces := covered.faces:
        for face in random.integers(len(faces.starts), size=POOL).tolist():
            corners = weights[faces.members[faces.starts[face] : faces.stops[face]]]
            points.append(random.dirichlet(np.full(len(corners), 3 / len(corners)), 1) @ corners)
    sample = np.vstack(points)
    return sample, np.ones(len(sample), dtype=np.bool_)


def _levels(outcomes: Floats, p: Floats, order: int) -> Floats:
    """Those at which the curves are compared: where they bend, or as many of these as there is room for."""
    if order == 3:
        ratios = np.geomspace(1e-3, max(1 / p.min() - 1, 1), MOST_LEVELS - 1)
        return np.append(1 / (1 + ratios), 1)
    bends = np.cumsum(p[outcomes[:POOL].argsort(axis=1)], axis=1)
    levels = np.unique(bends.round(12).clip(p.min(), 1))
    places = np.linspace(0, 1, MOST_LEVELS) ** 2 * (len(levels) - 1)
    return levels if len(levels) <= MOST_LEVELS else levels[np.unique(places.round().astype(int))]


def _spread(curves: Floats, may_serve: Bools, size: int) -> Ints:
    """Distinct portfolios, each as far as can be from those before. The first may be chosen."""
    pool, distances = [int(may_serve.argmax())], np.full(curves.shape[1], np.inf, dtype=np.float32)
    for wanted in (may_serve, ~may_serve):
        for _ in range(size * wanted.any()):
            np.minimum(distances, np.abs(curves - curves[:, pool[-1:]]).max(axis=0), out=distances)
            if (left := distances * wanted).max() <= SAME_CURVE:
                break
            pool.append(int(left.argmax()))
    return np.array(pool)


def _losses(curves: Floats, listed: Ints, others: Ints) -> Floats:
    """As `Covered.losses`, but only at the levels of the curves."""
    losses = np.zeros((len(listed), len(others)), dtype=curves.dtype)
    for curve in curves:
        np.maximum(losses, curve[others] - curve[listed, None], out=losses)
    return losses
