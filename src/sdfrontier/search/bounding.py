"""The search and the proof together: the one moves the ends out, the other moves the bounds in."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial

import numpy as np

from sdfrontier.geometry.complex import Geometry
from sdfrontier.model.walls import Wall
from sdfrontier.numerics.arrays import Floats
from sdfrontier.proof.driver import Hint, Prover
from sdfrontier.proof.ends import End
from sdfrontier.proof.exact_ends import local_end
from sdfrontier.proof.instance import Claim, Instance
from sdfrontier.runtime.run import Cancelled
from sdfrontier.search.tasks import Climbing, Searcher


def climber(searcher: Searcher) -> Callable[[list[Hint]], Floats]:
    """What climbs from the places where the proof is held up."""
    random = np.random.default_rng(searcher.run.settings.seed)

    def climb(hints: list[Hint]) -> Floats:
        tasks = [
            Climbing(h.start, h.form, h.step, int(random.integers(2**63)), keeps_all=True) for h in hints
        ]
        found = searcher.perform(tasks, "climbing where the proof is held up")
        return np.array(found).reshape(-1, len(searcher.table.start))

    return climb


def bound_shares(
    instance: Instance,
    searcher: Searcher,
    found: Floats,
    gap: float,
    work: float,
    geometry: Geometry | None = None,
) -> tuple[list[Wall], list[Floats]]:
    """Walls around the ranges of `found`, and the portfolios at their ends. With a `geometry`, exact ends."""
    m, order = found.shape[1], instance.problem.order
    ends = [End(j, sign, sign * np.eye(1, m, j)[0]) for j in range(m) for sign in (1, -1)]
    for end in ends:
        end.offer(found[[(end.sign * found[:, end.quantity]).argmax()]])
    exact_end = partial(_exact_end, geometry, instance, searcher) if geometry else None
    prover = Prover(instance, ends, gap, searcher.workers, climber(searcher), exact_end)
    with suppress(Cancelled):
        prover.prove(work)
    return as_walls(prover.proved, order), [end.best for end in ends if end.best is not None]


def as_walls(claims: Sequence[Claim], order: int) -> list[Wall]:
    """The claims on assets as a result keeps them."""
    return [Wall(c.quantity, c.sign, c.sign * c.value, order, c.vertex) for c in claims]


def _exact_end(geometry: Geometry, instance: Instance, searcher: Searcher, end: End) -> Claim | None:
    assert end.best is not None
    limit = instance.bound(end.quantity, end.sign)
    return local_end(geometry, end.quantity, end.sign, end.best, limit, searcher.run.check)
