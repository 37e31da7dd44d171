"""The parametric simplex: a walk over the bases that are optimal for some weights."""

from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from sdfrontier.molp.algorithms.dual_benson import dual_benson
from sdfrontier.molp.algorithms.outer_approximation import OuterApproximation
from sdfrontier.molp.algorithms.scaled_problem import Image, ScaledProblem, generic, lifted
from sdfrontier.molp.arithmetic import is_exact, normalised
from sdfrontier.molp.enumerators.incremental import IncrementalEnumerator
from sdfrontier.molp.enumerators.interface import NONE
from sdfrontier.molp.enumerators.redundancy import irredundant_constraints
from sdfrontier.molp.lp.compiled import CompiledOracle
from sdfrontier.molp.lp.oracle import LpSolutions, NumericalError, Subproblems
from sdfrontier.molp.tolerances import COARSE, FINE, SAME_ROW
from sdfrontier.numerics.arrays import Floats, Ints

BASES_PER_ROUND = 256


def simplex(problem: ScaledProblem) -> Image:
    """The parametric simplex of Rudloff, Ulus and Vanderbei, Math. Programming 163, 2017.

    The weights for which a basis is optimal form a cone, cut out by its reduced costs. These regions tile
    the weights with a finite optimum, and a pivot leads across each wall between two of them. The walk
    finds the vertices. The facets of their hull are then proved as in the dual algorithm, which also gives
    the directions and the duals, and any vertex whose region is too thin for floating point.
    """
    return dual_benson(problem, _walk)


def _walk(problem: ScaledProblem, outer: OuterApproximation) -> None:
    oracle = problem.oracle
    if is_exact(problem.point) or not isinstance(oracle, CompiledOracle) or len(problem.units) == 1:
        return
    seen: set[bytes] = set()
    walls, found, bases = list(_start(problem, oracle)), [], 0
    while walls:
        weight, outward, basis_id = walls.pop()
        oracle.run.check()
        solved = _pivot(oracle, weight, outward, basis_id)
        found.append((lifted(weight), solved))
        if solved.bounded[0]:
            with suppress(NumericalError):
                walls += [(*wall, solved.basis_ids) for wall in _new_walls(problem, oracle, seen)]
        if len(found) == BASES_PER_ROUND or not walls:
            merged = LpSolutions.joined([solved for _, solved in found])
            outer.add_cuts(
                np.array([query for query, _ in found]), merged._replace(numbers=np.arange(len(found)))
            )
            bases, found = bases + len(found), []
        oracle.run.progress(f"{bases + len(found):,} bases, {len(walls):,} walls to cross")


def _start(problem: ScaledProblem, oracle: CompiledOracle) -> Iterator[tuple[Floats, Floats, Ints]]:
    """A weight inside those with a finite optimum, unless they have no interior."""
    directions = problem.cone
    while True:
        oracle.run.check()
        description = IncrementalEnumerator(directions, COARSE, oracle.run).description()
        weight = normalised(generic(len(description.rays))[None] @ description.rays)[0]
        if (directions.real @ weight).min() <= COARSE:
            return
        solved = _pivot(oracle, weight, generic(len(weight)), problem.basis_ids)
        if solved.bounded[0]:
            yield weight, generic(len(weight)), solved.basis_ids
            return
        directions = np.vstack([directions, normalised(solved.generators[:, :-1])])


def _pivot(oracle: CompiledOracle, weight: Floats, outward: Floats, basis_ids: Ints) -> LpSolutions:
    """Go to the basis that is optimal just beyond `weight`, in the direction `outward`."""
    return oracle.solve(Subproblems(lifted(weight)[None], lifted(outward), FINE, None, basis_ids[None]))


def _new_walls(
    problem: ScaledProblem, oracle: CompiledOracle, seen: set[bytes]
) -> Iterator[tuple[Floats, Floats]]:
    """The middle and the outward normal of each wall of the current region that has not been crossed."""
    edges = oracle.edges()[:, :-1]
    edges = edges[(edges @ problem.normals.T).min(axis=1) < -COARSE]
    rows = np.vstack([problem.cone, normalised(edges)])
    region = IncrementalEnumerator(problem.cone, COARSE, oracle.run)
    region.cut(rows[len(problem.cone) :], np.full(len(edges), NONE))
    oracle.run.check()
    description = region.description()
    oracle.run.check()
    if not _is_new(description.rays.sum(axis=0), seen):
        return
    middles = description.incidence.sums(description.rays, oracle.run.check)
    for wall in irredundant_constraints(description.incidence):
        if wall >= len(problem.cone) and _is_new(middles[wall], seen):
            yield middles[wall] / np.abs(middles[wall]).max(), -rows[wall].real


def _is_new(middle: Floats, seen: set[bytes]) -> bool:
    key, count = np.rint(middle / SAME_ROW).astype(np.int64).tobytes(), len(seen)
    seen.add(key)
    return len(seen) > count
