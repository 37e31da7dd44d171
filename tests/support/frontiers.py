"""Small tables full of ties, and a form of frontiers that compares whole."""

from fractions import Fraction

import numpy as np
from hypothesis import assume
from hypothesis import strategies as st

from sdfrontier import InputError, Limits, Scenarios
from sdfrontier.model.limits import resolve_limits

NAMES = "ABCDEFGHIJKL"


@st.composite
def tied_tables(draw, states=4, assets=4, equal=False):
    """Whole returns, at times with equal means, cash, a twin, a mix, a repeated state or unequal chances."""
    n, m = states - draw(st.integers(0, states - 1)), assets - draw(st.integers(0, assets - 1))
    random = np.random.default_rng(draw(st.integers(0, 2**32)))
    returns = random.integers(-1, draw(st.sampled_from([2, 4, 9])), (n, m))
    if draw(st.booleans()):
        returns[-1] = returns[-1] - returns.sum(axis=0) + random.integers(0, draw(st.integers(1, 3)), m)
    if draw(st.booleans()) and draw(st.booleans()):
        returns[:, 0] = draw(st.integers(-1, 1))
    if draw(st.booleans()) and draw(st.booleans()):
        returns[:, -1] = returns[:, m // 2]
    if draw(st.booleans()) and draw(st.booleans()):
        shares = random.multinomial(3, [1 / m] * m)
        mix, returns = returns @ shares, 3 * returns
        returns[:, m // 3] = mix
    if draw(st.booleans()) and draw(st.booleans()):
        returns[0] = returns[n // 2]
    masses = [1] * n if equal or draw(st.booleans()) else [1, *random.integers(0, 4, n - 1).tolist()]
    return Scenarios(returns, [Fraction(mass, sum(masses)) for mass in masses], assets=list(NAMES[:m]))


@st.composite
def limits_for(draw, scenarios):
    """Caps, short positions, group limits and equations that leave some portfolio."""
    names = scenarios.assets
    texts = [
        f"{' + '.join(draw(st.sets(st.sampled_from(names), min_size=1).map(sorted)))} "
        f"{draw(st.sampled_from(['<=', '>=', '=']))} {draw(st.sampled_from(['1/2', '1/4', names[0]]))}"
        for _ in range(draw(st.sampled_from([0, 0, 1, 2])))
    ]
    limits = Limits(
        min_weight=draw(st.sampled_from([0, 0, 0, "-1/2", "1/10"])),
        max_weight=draw(st.sampled_from([None, None, "1/2", 1, {names[0]: "1/4"}])),
        constraints=texts,
    )
    try:
        resolve_limits(limits, names)
    except InputError:
        assume(False)
    return limits


@st.composite
def tied_problems(draw, **sizes):
    scenarios = draw(tied_tables(**sizes))
    return scenarios, draw(limits_for(scenarios))


def market(states, assets, seed=0):
    """Returns in per cent with two decimals, a common factor and close means."""
    random = np.random.default_rng(seed)
    own = random.normal(0, 10, (states, assets))
    own += random.normal(8, 1.5, assets) - own.mean(axis=0)
    return (own + random.normal(0, 12, (states, 1))).round(2)


def as_sets(frontier, columns=slice(None)):
    """The exact vertices, edges and maximal faces, free of any order."""
    points = [tuple(vertex[columns]) for vertex in frontier.exact_vertices()]
    edges = {frozenset(points[v] for v in edge) for edge in frontier.edges}
    faces = {frozenset(points[v] for v in face.vertex_numbers) for face in frontier.maximal_faces}
    assert (len(set(points)), len(edges), len(faces)) == (
        len(points),
        frontier.n_edges,
        frontier.n_maximal_faces,
    )
    return set(points), edges, faces
