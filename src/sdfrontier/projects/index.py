"""An index over points, to find those that are nowhere below a given one.

It is a k-d tree that is packed into nodes of FAN children. A node holds the greatest keys under each child,
in single precision, so that all children are compared at once. Rounding is monotone, so it hides no point.
"""

from typing import Any, NamedTuple

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic
from numpy.typing import NDArray

from sdfrontier.numerics.arrays import Floats, Ints
from sdfrontier.numerics.casts import as_int
from sdfrontier.runtime.jit import subkernel, uncompiled_as

KEYS = 8
FAN = 32
DEEPEST = 8


class Index(NamedTuple):
    """The nodes are numbered from the root down, and the children of a node follow one another.

    Attributes:
        tops: (nodes, KEYS · FAN), key by key. NaN stands for no child.
        first_child: (nodes,). At the last level, a position in `rows`.
        rows: The number of each point, in the order of the tree.
    """

    tops: NDArray[np.float32]
    first_child: Ints
    rows: Ints
    height: int


class Query(NamedTuple):
    """The least `keys` asked for, the search's path, and the children `waiting` along it, as bits."""

    keys: NDArray[np.float32]
    path: Ints
    waiting: Ints


def new_query() -> Query:
    return Query(np.zeros(KEYS, np.float32), np.zeros(DEEPEST, np.int64), np.zeros(DEEPEST, np.int64))


def make_index(points: Floats) -> Index:
    """Index (k, KEYS) points."""
    keys = points.astype(np.float32)
    rows = _kd_order(keys).ravel()
    levels = list[NDArray[np.float32]]()
    tops = np.vstack([keys, np.full((1, KEYS), np.nan, dtype=np.float32)])[rows]
    while not levels or len(tops) > 1:
        tops = np.pad(tops, ((0, -len(tops) % FAN), (0, 0)), constant_values=np.nan)
        levels.insert(0, np.ascontiguousarray(tops.reshape(-1, FAN, KEYS).transpose(0, 2, 1)))
        tops = np.fmax.reduce(levels[0], axis=2)
    starts = [*np.cumsum([len(level) for level in levels[:-1]], dtype=np.int64), 0]
    first_child = [start + FAN * np.arange(len(level)) for start, level in zip(starts, levels, strict=True)]
    return Index(np.vstack(levels).reshape(-1, KEYS * FAN), np.concatenate(first_child), rows, len(levels))


def _kd_order(keys: NDArray[np.float32]) -> Ints:
    """(leaves, FAN) rows, with len(keys) for none. Groups are halved across their widest key."""
    count = len(keys)
    leaves = 1 << (max(count - 1, 0) // FAN).bit_length()
    groups = np.arange(leaves * -(-count // leaves))[None]
    columns = np.ascontiguousarray(keys.T)
    while len(groups) < leaves:
        some = groups[:, :: 1 + groups.shape[1] // FAN] % count
        widest = np.ptp(keys[some.T], axis=0).argmax(axis=1)
        halves = np.argpartition(columns[widest[:, None], groups % count], groups.shape[1] // 2, axis=1)
        groups = np.take_along_axis(groups, halves, axis=1).reshape(2 * len(groups), -1)
    return np.pad(np.minimum(groups, count), ((0, 0), (0, FAN - groups.shape[1])), constant_values=count)


@subkernel
def first_match(index: Index, query: Query) -> int:
    """A point that reaches the query's keys, or -1."""
    query.path[0], query.waiting[0] = 0, _reaching(index.tops[0], query.keys)
    return _descend(index, query, as_int(0))


@subkernel
def next_match(index: Index, query: Query) -> int:
    """After a match, the next one, or -1."""
    return _descend(index, query, index.height - 1)


@subkernel
def _descend(index: Index, query: Query, level: int) -> int:
    while level >= 0:
        waiting = query.waiting[level]
        if not waiting:
            level -= 1
            continue
        child = index.first_child[query.path[level]] + _lowest_bit(waiting)
        query.waiting[level] = waiting & (waiting - 1)
        if level == index.height - 1:
            return int(index.rows[child])
        level += 1
        query.path[level], query.waiting[level] = child, _reaching(index.tops[child], query.keys)
    return -1


@uncompiled_as(lambda bits: int(bits & -bits).bit_length() - 1)
@intrinsic  # type: ignore[untyped-decorator]
def _lowest_bit(_: Any, bits: Any) -> Any:
    """The position of the lowest bit that is set."""
    return types.int64(types.int64), lambda _, builder, __, given: builder.cttz(given[0], ir.IntType(1)(0))


@uncompiled_as(
    lambda tops, keys: (tops.reshape(KEYS, FAN) >= keys[:, None]).all(axis=0) @ 2 ** np.arange(FAN)
)
@intrinsic  # type: ignore[untyped-decorator]
def _reaching(_: Any, tops: Any, keys: Any) -> Any:
    """A bit for each child of a node that reaches all keys."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        node, query = (
            context.make_array(kind)(context, builder, array).data
            for kind, array in zip(signature.args, arguments, strict=True)
        )
        vector, number = ir.VectorType(ir.FloatType(), FAN), ir.IntType(32)
        node, bits = builder.bitcast(node, vector.as_pointer()), ir.IntType(FAN)(-1)
        for k in map(number, range(KEYS)):
            key = builder.insert_element(vector(None), builder.load(builder.gep(query, [k])), number(0))
            key = builder.shuffle_vector(key, key, ir.VectorType(number, FAN)(None))
            reaches = builder.fcmp_ordered(">=", builder.load(builder.gep(node, [k]), align=4), key)
            bits = builder.and_(bits, builder.bitcast(reaches, bits.type))
        return builder.zext(bits, ir.IntType(64))

    return types.int64(tops, keys), generate
