"""Seeded models of practical families. Each is known in rationals, and written as programs write."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.random import Generator

from sdfrontier.molp import Problem

Array = Any  # Of Fractions or integers. In bounds, None is no bound.
LARGE_BOUNDS = (10**7, 10**9, 10**10, 10**12, 10**15)
OPEN_BOUNDS = (1e20, 1e30)


@dataclass(frozen=True)
class Model:
    """Minimise objectives·x for x ≥ 0. Every objective is bounded below."""

    objectives: Array
    matrix: Array
    row_lower: Array
    row_upper: Array
    upper: Array


def _model(
    objectives: Array, matrix: Array, row_lower: Array, row_upper: Array, upper: Array = None
) -> Model:
    def exact(values: Array, shape: Any) -> Array:
        convert = np.vectorize(lambda v: None if v is None else Fraction(v), otypes=[object])
        return convert(np.broadcast_to(np.array(values, dtype=object), shape))

    m, n = np.shape(matrix)
    sides = exact(row_lower, m), exact(row_upper, m), exact(upper, n)
    return Model(exact(objectives, np.shape(objectives)), exact(matrix, (m, n)), *sides)


def _whole(random: Generator, low: int, high: int, *shape: int) -> Array:
    return random.integers(low, high, shape).astype(object)


def _shares(random: Generator, count: int) -> Array:
    """They add up to 1. Some have small denominators; others stand for no fraction that could be guessed."""
    parts = _whole(random, 1, int(random.choice([5, 12, 10**9])), count)
    return parts * Fraction(1, parts.sum())


def _margins(rows: int, columns: int) -> Array:
    return np.vstack([np.kron(np.eye(rows), np.ones(columns)), np.kron(np.ones(rows), np.eye(columns))])


def transport(random: Generator, q: int) -> Model:
    """Balanced, so that the rows are dependent, as equations or as inequalities that must all bind."""
    sources, sinks = random.integers(2, 5, 2).tolist()
    amounts = np.concatenate([_shares(random, sources), _shares(random, sinks)]) * int(
        random.choice([1, 100])
    )
    is_source, is_loose = np.arange(len(amounts)) < sources, random.random() < 0.3
    sides = np.where(is_source & is_loose, None, amounts), np.where(~is_source & is_loose, None, amounts)
    return _model(_whole(random, 1, 20, q, sources * sinks), _margins(sources, sinks), *sides)


def assignment(random: Generator, q: int) -> Model:
    """With a quota on marked pairs, each of which counts as a third or a seventh."""
    size, part = int(random.integers(3, 6)), Fraction(1, int(random.choice([3, 7])))
    marked = (random.random((size, size)) < 0.3) | np.diag(np.arange(size) < 2)
    sides = [1] * (2 * size) + [int(marked.trace()) * part]
    matrix = np.vstack([_margins(size, size), marked.ravel().astype(object) * part])
    return _model(_whole(random, 0, 20, q, size * size), matrix, sides, sides)


def flow(random: Generator, q: int) -> Model:
    """A ring that can carry everything, and shortcuts with capacities."""
    nodes = int(random.integers(4, 8))
    arcs = [(k, (k + 1) % nodes) for k in range(nodes)]
    arcs += [tuple(random.choice(nodes, 2, replace=False)) for _ in range(nodes + 2)]
    matrix = np.array([[(node == tail) - int(node == head) for tail, head in arcs] for node in range(nodes)])
    supply = np.concatenate([_shares(random, 2), -_shares(random, nodes - 2)]) * 10
    capacities = [None] * nodes + list(_whole(random, 1, 8, nodes + 2))
    return _model(_whole(random, 1, 20, q, len(arcs)), matrix, supply, supply, capacities)


def diet(random: Generator, q: int) -> Model:
    """Least amounts of nutrients. One in six has a cap as well, which can make it infeasible."""
    m, n = int(random.integers(3, 8)), int(random.integers(4, 11))
    needs = _whole(random, 10, 100, m)
    caps = np.where(random.random(m) < 1 / 6, needs + _whole(random, 0, 30, m), None)
    return _model(
        _whole(random, 1, 99, q, n) * Fraction(1, 10),
        _whole(random, 1, 99, m, n) * Fraction(1, 10),
        needs,
        caps,
    )


def blending(random: Generator, q: int) -> Model:
    """Ingredients mixed to a composition whose shares, like theirs, add up to 1."""
    parts, n = int(random.integers(2, 5)), int(random.integers(5, 10))
    matrix = np.vstack([np.array([_shares(random, parts) for _ in range(n)]).T, np.ones(n, dtype=object)])
    target = matrix @ _shares(random, n)
    return _model(_whole(random, 1, 12, q, n), matrix, target, target)


def production(random: Generator, q: int) -> Model:
    """Relaxed lot sizing: amounts, stocks and set-ups, with amount ≤ M·set-up."""
    periods, big = int(random.integers(2, 6)), int(random.choice([10**4, 10**6, 10**9, 10**12]))
    one, none = np.eye(periods, dtype=int), np.zeros((periods, periods), dtype=int)
    matrix = np.block([[one, np.eye(periods, k=-1, dtype=int) - one, none], [one, none, -big * one]])
    demand = list(_whole(random, 10, 200, periods))
    costs = np.hstack([_whole(random, 1, high, q, periods) for high in (20, 5, 500)])
    return _model(
        costs, matrix, demand + [None] * periods, demand + [0] * periods, [None] * 2 * periods + [1] * periods
    )


def product_mix(random: Generator, q: int) -> Model:
    """Profits under resources. Some products use none, and are held only by a large bound."""
    m, n = int(random.integers(2, 7)), int(random.integers(2, 7))
    is_free = random.random(n) < 0.15
    upper = np.where(is_free, int(random.choice(LARGE_BOUNDS[:-1])), None)
    use = _whole(random, 1, 20, m, n) * ~is_free
    return _model(-_whole(random, -5, 60, q, n), use, None, _whole(random, 50, 500, m), upper)


FAMILIES: list[Callable[[Generator, int], Model]] = [
    transport,
    assignment,
    flow,
    diet,
    blending,
    production,
    product_mix,
]


def _in_mixed_units(model: Model, random: Generator) -> Model:
    (q, n), m = model.objectives.shape, len(model.matrix)
    goals, rows, columns = (
        np.array([Fraction(10) ** int(e) for e in random.integers(-4, 5, k)]) for k in (q, m, n)
    )

    def scaled(bounds: Array, factors: Array) -> Array:
        return np.array([None if b is None else b * f for b, f in zip(bounds, factors, strict=True)])

    sides = scaled(model.row_lower, rows), scaled(model.row_upper, rows), scaled(model.upper, 1 / columns)
    return Model(model.objectives * goals[:, None] * columns, model.matrix * rows[:, None] * columns, *sides)


def generate(seed: int) -> tuple[str, Model, Problem]:
    """A description, the intended model, and the problem that a program writes for it."""
    random, family = np.random.default_rng(seed), FAMILIES[seed % len(FAMILIES)]
    model, words = family(random, int(random.integers(2, 4))), [family.__name__]
    if random.random() < 0.4:
        model, words = _in_mixed_units(model, random), [*words, "mixed units"]
    absent, digits, style = np.inf, int(random.choice([17, 17, 15, 12])), random.random()
    if style < 0.45:
        large = Fraction(int(random.choice(LARGE_BOUNDS)))
        model = replace(model, upper=np.array([large if b is None else b for b in model.upper]))
        if style < 0.2:
            model = replace(model, row_upper=np.array([large if b is None else b for b in model.row_upper]))
        words.append(f"bounds of {float(large):.0e}")
    elif style < 0.65:
        absent = float(random.choice(OPEN_BOUNDS))
        words.append(f"{absent:.0e} for no bound")

    def written(values: Array, none: float = 0.0) -> Array:
        return np.vectorize(lambda v: none if v is None else float(f"{float(v):.{digits}g}"), otypes=[float])(
            values
        )

    problem = Problem(
        written(model.objectives),
        written(model.matrix),
        row_lower=written(model.row_lower, -absent),
        row_upper=written(model.row_upper, absent),
        lower=0,
        upper=written(model.upper, absent),
    )
    return ", ".join([*words, f"{digits} digits"]), model, problem
