"""The parametric simplex: a walk over the bases that are optimal for some weights."""

from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from sdfrontier.molp.algorithms.dual_benson import dual_benson
from sdfrontier.molp.algorithms.refinement import Refinement
from sdfrontier.molp.algorithms.setting import Image, Setting, generic, lifted
from sdfrontier.molp.arithmetic import is_exact, normalised
from sdfrontier.molp.enumerators.essential import essential_constraints
from sdfrontier.molp.enumerators.incremental import IncrementalEnumerator
from sdfrontier.molp.enumerators.interface import NONE
from sdfrontier.molp.lp.compiled import CompiledOracle
from sdfrontier.molp.lp.program import Answers, Questions, Trouble
from sdfrontier.molp.tolerances import COARSE, FINE, SAME_ROW
from sdfrontier.numerics.arrays import Floats, Ints

BASES_PER_OFFER = 256


def simplex(setting: Setting) -> Image:
    """The parametric simplex for vector programs, after Rudloff, Ulus and Vanderbei (2017).

    The weights for which a basis is optimal form a cone, cut out by its reduced costs. These regions tile
    the weights with a finite optimum, and a pivot leads across each wall between two of them. The walk
    finds the vertices. The facets of their hull are then proved as in the dual algorithm, which also gives
    the directions and the duals, and any vertex whose region is too thin for floating point.
    """
    return dual_benson(setting, _walk)


def _walk(setting: Setting, refinement: Refinement) -> None:
    oracle = setting.oracle
    if is_exact(setting.point) or not isinstance(oracle, CompiledOracle) or len(setting.units) == 1:
        return
    seen: set[bytes] = set()
    walls, found, bases = list(_start(setting, oracle)), [], 0
    while walls:
        weight, outward, ticket = walls.pop()
        oracle.run.check()
        answers = _pivot(oracle, weight, outward, ticket)
        found.append((lifted(weight), answers))
        if answers.bounded[0]:
            with suppress(Trouble):
                walls += [(*wall, answers.tickets) for wall in _new_walls(setting, oracle, seen)]
        if len(found) == BASES_PER_OFFER or not walls:
            merged = Answers.joined([answers for _, answers in found])
            refinement.offer(
                np.array([query for query, _ in found]), merged._replace(asked=np.arange(len(found)))
            )
            bases, found = bases + len(found), []
        oracle.run.progress(f"{bases + len(found):,} bases, {len(walls):,} walls to cross")


def _start(setting: Setting, oracle: CompiledOracle) -> Iterator[tuple[Floats, Floats, Ints]]:
    """A weight inside those with a finite optimum, unless they have no interior."""
    directions = setting.cone
    while True:
        oracle.run.check()
        outline = IncrementalEnumerator(directions, COARSE, oracle.run).outline()
        weight = normalised(generic(len(outline.rays))[None] @ outline.rays)[0]
        if (directions.real @ weight).min() <= COARSE:
            return
        answers = _pivot(oracle, weight, generic(len(weight)), setting.tickets)
        if answers.bounded[0]:
            yield weight, generic(len(weight)), answers.tickets
            return
        directions = np.vstack([directions, normalised(answers.generators[:, :-1])])


def _pivot(oracle: CompiledOracle, weight: Floats, outward: Floats, tickets: Ints) -> Answers:
    """Go to the basis that is optimal just beyond `weight`, in the direction `outward`."""
    return oracle.ask(Questions(lifted(weight)[None], lifted(outward), FINE, None, tickets[None]))


def _new_walls(setting: Setting, oracle: CompiledOracle, seen: set[bytes]) -> Iterator[tuple[Floats, Floats]]:
    """The middle and the outward normal of each wall of the current region that has not been crossed."""
    edges = oracle.edges()[:, :-1]
    edges = edges[(edges @ setting.normals.T).min(axis=1) < -COARSE]
    rows = np.vstack([setting.cone, normalised(edges)])
    region = IncrementalEnumerator(setting.cone, COARSE, oracle.run)
    region.cut(rows[len(setting.cone) :], np.full(len(edges), NONE))
    oracle.run.check()
    outline = region.outline()
    oracle.run.check()
    if not _is_new(outline.rays.sum(axis=0), seen):
        return
    middles = outline.incidence.sums(outline.rays, oracle.run.check)
    for wall in essential_constraints(outline.incidence):
        if wall >= len(setting.cone) and _is_new(middles[wall], seen):
            yield middles[wall] / np.abs(middles[wall]).max(), -rows[wall].real


def _is_new(middle: Floats, seen: set[bytes]) -> bool:
    key, count = np.rint(middle / SAME_ROW).astype(np.int64).tobytes(), len(seen)
    seen.add(key)
    return len(seen) > count
