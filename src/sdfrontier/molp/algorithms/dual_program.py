"""The polyhedron of all valid inequalities of the image, by linear programming duality."""

from typing import NamedTuple

import numpy as np

from sdfrontier.molp.arithmetic import Reals, is_exact, plain, sums_of_products, zeros
from sdfrontier.molp.lp.oracle import ParametricLp
from sdfrontier.molp.tolerances import SUM_ERROR
from sdfrontier.numerics.arrays import Bools, Ints

BLOCK = 256  # Rows that are added up at a time, within the processor's cache.


class DualLp(NamedTuple):
    """The variables are weights w, multipliers u for the rows' bounds, and t for the tops of boxed x.

    Row j keeps the reduced cost (P'w - B'u + t)_j to the sign that the bounds of x_j allow; further rows
    keep w in the dual cone, with c·w = 1. A point generates (w, -b), where b is the bound on w·P x that it
    proves. Minimising (y, 1)·(w, -b) is the dual of Benson's program min {z : P x ≤ y + z c}.
    """

    program: ParametricLp
    anchors: Reals  # The bound of each x from which its reduced cost is counted.
    rows: Ints  # The primal row of each u.
    primal_rows: int

    def preimages(self, queries: Reals, multipliers: Reals) -> Reals:
        """The optimal x of Benson's program: a point for a query (y, 1), a direction for (d, 0)."""
        x, anchored = multipliers[:, : len(self.anchors)].copy(), np.flatnonzero(self.anchors != 0)
        starts = queries[:, -1:] * self.anchors[anchored]
        sums = starts + x[:, anchored]
        x[:, anchored] = sums if is_exact(x) else sums * (np.abs(sums) > SUM_ERROR * np.abs(starts))
        return x

    def duals(self, solutions: Reals) -> Reals:
        """The multipliers of the primal rows."""
        duals, first = zeros(solutions, len(solutions), self.primal_rows), len(self.program.image) - 1
        for start in range(0, len(duals), BLOCK):
            rows = slice(start, start + BLOCK)
            np.add.at(duals[rows].T, self.rows, solutions[rows, first : first + len(self.rows)].T)
        return duals


def dual_program(primal: ParametricLp, cone: Reals, parameter: Reals) -> DualLp:
    """The dual of a program in standard form."""
    (m, n), q, model = primal.shape, len(parameter), primal.values
    (lower, upper), (has_lower, has_upper) = primal.bounds, primal.finite
    is_fixed = has_lower & has_upper & (lower == upper)
    anchors = np.where(has_lower, lower, upper)[:n]
    below, above = np.flatnonzero(has_lower[n:]), np.flatnonzero((has_upper & ~is_fixed)[n:])
    boxed = np.flatnonzero((has_lower & has_upper & ~is_fixed)[:n])
    proved = _proved(primal, anchors, below, above, boxed)
    image = zeros(model, q + 1, len(proved))
    image[np.arange(q), np.arange(q)] += 1
    image[-1] = -proved
    free, cone_rows = np.zeros(q, dtype=bool), np.ones(len(cone), dtype=bool)
    at_least = [free, ~is_fixed[n + below], above < 0, boxed >= 0, ((has_lower | ~has_upper) & ~is_fixed)[:n]]
    at_most = [free, below < 0, above >= 0, boxed < 0, ~has_lower[:n]]
    finite: Bools = np.array(
        [np.concatenate([*at_least, cone_rows, [True]]), np.concatenate([*at_most, ~cone_rows, [True]])]
    )
    bounds = zeros(model, *finite.shape)
    bounds[:, -1] += 1
    entries = _entries(primal, np.vstack([primal.image[:-1].T, cone, parameter]).T, below, above, boxed)
    program = ParametricLp(*entries, bounds, finite, image, zeros(parameter, q + 1))
    return DualLp(program, plain(anchors), np.concatenate([below, above]), m)


def _proved(primal: ParametricLp, anchors: Reals, below: Ints, above: Ints, boxed: Ints) -> Reals:
    """What a unit of each variable adds to b."""
    (m, n), q, (lower, upper) = primal.shape, len(primal.image) - 1, primal.bounds
    of_weights = sums_of_products(np.arange(q).repeat(n), primal.image[:-1].ravel(), np.tile(anchors, q), q)
    activities = sums_of_products(primal.rows, primal.values, anchors[primal.columns], m)
    tops = np.concatenate([lower[n + below], upper[n + above], lower[boxed]])
    terms = np.concatenate([tops, -activities[below], -activities[above], -upper[boxed]])
    ones, twice = zeros(terms, len(terms)) + 1, np.tile(np.arange(len(tops)), 2)
    return np.concatenate([of_weights, sums_of_products(twice, terms, ones, len(tops))])


def _entries(
    primal: ParametricLp, of_weights: Reals, below: Ints, above: Ints, boxed: Ints
) -> tuple[Ints, Ints, Reals]:
    columns, rows = np.nonzero(of_weights != 0)
    parts, start = [(rows, columns, of_weights[columns, rows])], len(of_weights)
    by_row = np.argsort(primal.rows, kind="stable")
    for chosen in (below, above):
        taken = by_row[np.isin(primal.rows[by_row], chosen)]
        parts.append(
            (
                primal.columns[taken],
                start + np.searchsorted(chosen, primal.rows[taken]),
                -primal.values[taken],
            )
        )
        start += len(chosen)
    parts.append((boxed, start + np.arange(len(boxed)), zeros(of_weights, len(boxed)) + 1))
    rows, columns, values = map(np.concatenate, zip(*parts, strict=True))
    return rows, columns, values
