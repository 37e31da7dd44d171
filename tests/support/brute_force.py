"""The SSD frontier of a small table from the definitions alone: every vertex of the complex is tried."""

from fractions import Fraction
from itertools import combinations

import numpy as np
from flint import fmpq, fmpq_mat
from scipy.optimize import linprog


def shortfall(outcomes, probabilities, level):
    """The integrated distribution function."""
    return sum(p * max(level - x, 0) for x, p in zip(outcomes, probabilities, strict=True))


def dominates(first, second, probabilities):
    """Strict dominance by integrated distribution functions, which are linear between outcomes."""
    gaps = [
        shortfall(second, probabilities, t) - shortfall(first, probabilities, t) for t in (*first, *second)
    ]
    return min(gaps) >= 0 < max(gaps)


def best_gain(scenarios, polytope, weights):
    """How much a portfolio that is nowhere worse can gain, summed over the Lorenz curve; by HiGHS."""
    returns, p, region = scenarios.returns, scenarios.probabilities, polytope.floats()
    n, m = returns.shape
    outcomes = returns @ np.array(weights, dtype=float)
    ranked = np.argsort(outcomes)
    exact = scenarios._exact_probabilities.fractions
    levels = sorted({sum(some) for k in range(n) for some in combinations(exact, k + 1)} - {0})
    levels = np.array(levels, dtype=float)
    floor = np.interp(levels, np.cumsum([0, *p[ranked]]), np.cumsum([0, *(p * outcomes)[ranked]]))
    q = len(levels)
    curve = np.hstack([np.zeros((q, m)), np.diag(levels), -np.kron(np.eye(q), p)])
    below = np.hstack([-np.tile(returns, (q, 1)), np.kron(np.eye(q), np.ones((n, 1))), -np.eye(q * n)])
    rows = np.hstack([region.rows, np.zeros((len(region.rows), q + q * n))])
    matrix = np.vstack([-curve, below, rows, -rows])
    sides = np.concatenate([1e-12 - floor, np.zeros(q * n), region.row_upper, -region.row_lower])
    bounds = [*zip(region.lower, region.upper, strict=True), *[(None, None)] * q, *[(0, None)] * (q * n)]
    found = linprog(-curve.sum(axis=0), matrix[np.isfinite(sides)], sides[np.isfinite(sides)], bounds=bounds)
    return -found.fun - floor.sum()


def brute_force(scenarios, polytope):
    """The vertices as tuples of fractions, and the edges and maximal faces as sets of them."""
    complex_ = _Complex(scenarios, polytope)
    vertices = {point for point in complex_.vertices() if best_gain(scenarios, polytope, point) < 1e-7}
    signs = {vertex: complex_.signs(vertex) for vertex in vertices}
    efficient, edges, maximal = {frozenset([vertex]): True for vertex in vertices}, set(), set()
    queue = list(efficient)
    for face in queue:
        grows = False
        for vertex in vertices - face:
            centre = tuple(sum(column) / (len(face) + 1) for column in zip(*face, vertex, strict=True))
            pattern = complex_.signs(centre)
            cell = frozenset(v for v in vertices if ((signs[v] == 0) | (signs[v] == pattern)).all())
            if cell >= face | {vertex}:
                if cell not in efficient:
                    efficient[cell] = best_gain(scenarios, polytope, centre) < 1e-7
                    queue += [cell] * bool(efficient[cell])
                grows |= efficient[cell]
        edges |= {face} if len(face) == 2 else set()
        maximal |= set() if grows else {face}
    return vertices, edges, maximal


class _Complex:
    def __init__(self, scenarios, polytope):
        self.m = m = len(scenarios.assets)
        rows = [*np.eye(m, dtype=int).tolist(), *polytope.rows]
        ranges = [*zip(polytope.lower, polytope.upper, strict=True), *polytope.row_ranges]
        self.planes = []
        for row, (lower, upper) in zip(rows, ranges, strict=True):
            self.planes += [] if lower is None else [(tuple(row), lower)]
            self.planes += [] if upper is None else [(tuple(-a for a in row), -upper)]
        self.bounds = len(self.planes)
        returns = scenarios._exact_returns.fractions[scenarios.probabilities > 0]
        self.planes += [(tuple(a - b), 0) for a, b in combinations(returns, 2)]

    def signs(self, point):
        slacks = [sum(a * x for a, x in zip(row, point, strict=True)) - side for row, side in self.planes]
        return np.array([(slack > 0) - (slack < 0) for slack in slacks])

    def vertices(self):
        planes = [
            [fmpq(*Fraction(a).as_integer_ratio()) for a in (*row, side)] for row, side in set(self.planes)
        ]
        points = set()
        for chosen in combinations(planes, self.m - 1):
            system = [*chosen, [1] * (self.m + 1)]
            normals = fmpq_mat([row[:-1] for row in system])
            if normals.det():
                point = normals.solve(fmpq_mat([row[-1:] for row in system])).entries()
                points.add(tuple(Fraction(int(x.p), int(x.q)) for x in point))
        return {point for point in points if (self.signs(point)[: self.bounds] >= 0).all()}
