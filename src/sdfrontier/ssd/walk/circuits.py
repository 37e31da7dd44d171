"""Trades that change no return: between twins, or between an index and the assets that it mixes.

Along such a trade the slacks of the tight bounds' edges are linearly dependent. Floating point cannot show
that, so the walk learns the trades in rationals where it first needs them. The *circuits* are those of least
support, and their signs alone say which slacks force others to 0 (Björner et al., Oriented Matroids, 1999).
"""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from sdfrontier.numerics.arrays import Ints
from sdfrontier.ssd.walk.arrangement import Arrangement

MAX_CIRCUITS = 512  # Each costs time at every basis. One that is not known costs a solve in rationals.

Trade = dict[int, Any]  # The nonzero change of each bounded quantity.


class Circuits(NamedTuple):
    """Circuit c changes the rising quantities[starts[c]:starts[c + 1]], with `signs`. Its first sign is 1."""

    starts: Ints
    quantities: Ints
    signs: Ints


def as_circuits(trades: Sequence[Trade]) -> Circuits:
    """The trades' signs, for the kernels."""
    starts, quantities, signs = [0], [], []
    for trade in trades:
        quantities += sorted(trade)
        signs += [1 if trade[q] * trade[min(trade)] > 0 else -1 for q in sorted(trade)]
        starts.append(len(signs))
    return Circuits(*(np.array(entries, dtype=np.int64) for entries in (starts, quantities, signs)))


def with_trades_among(known: Sequence[Trade], arrangement: Arrangement, assets: Sequence[int]) -> list[Trade]:
    """The known circuits, then those among `assets`, then those that follow by eliminating a quantity."""
    trades, supports = list(known), [frozenset(trade) for trade in known]
    waiting = list(_null_space(arrangement, assets))
    while waiting and len(trades) < MAX_CIRCUITS:
        trade = waiting.pop(min(range(len(waiting)), key=lambda i: len(waiting[i])))
        if not any(support.issubset(trade) for support in supports):
            waiting += [_eliminate(trade, other, q) for other in trades for q in other.keys() & trade.keys()]
            del waiting[MAX_CIRCUITS:]
            trades.append(trade)
            supports.append(frozenset(trade))
    return trades


def _null_space(arrangement: Arrangement, assets: Sequence[int]) -> Iterable[Trade]:
    """A basis of the trades among `assets` that keep all returns and equations, each of least support."""
    from flint import fmpq_mat

    bounded = arrangement.rows[: arrangement.h // 2]
    kept = [bounded[plane // 2] for plane in arrangement.equations] + arrangement.rows[len(bounded) :]
    echelon, rank = fmpq_mat([[row[j] for j in assets] for row in kept]).rref()
    lines = echelon.tolist()[:rank]
    pivots = [next(k for k, entry in enumerate(line) if entry) for line in lines]
    for k in sorted(set(range(len(assets))) - set(pivots)):
        weights = {assets[k]: 1} | {assets[p]: -line[k] for p, line in zip(pivots, lines, strict=True)}
        changes = (sum(row[j] * weight for j, weight in weights.items()) for row in bounded)
        yield {quantity: change for quantity, change in enumerate(changes) if change}


def _eliminate(one: Trade, other: Trade, quantity: int) -> Trade:
    changes = {q: one.get(q, 0) * other[quantity] - other.get(q, 0) * one[quantity] for q in one | other}
    return {q: change for q, change in changes.items() if change}
