"""The loop that both of Benson's algorithms are: cut a cone down until an oracle accepts all its rays."""

from collections.abc import Callable
from functools import partial
from itertools import count
from typing import Any, NamedTuple

import numpy as np

from sdfrontier.molp.algorithms.growing import GrowingArray
from sdfrontier.molp.algorithms.scaled_problem import Backends, ScaledProblem
from sdfrontier.molp.arithmetic import Reals, as_floats, normalised, plain, row_products, zeros
from sdfrontier.molp.checkpoint import Checkpoint, Deferred, Log, Snapshot
from sdfrontier.molp.enumerators.interface import NONE, DoubleDescription, Pending
from sdfrontier.molp.enumerators.redundancy import irredundant_constraints
from sdfrontier.molp.lp.oracle import LpSolutions, NumericalError, Oracle, Subproblems
from sdfrontier.molp.tolerances import CLEAR_RATIO
from sdfrontier.numerics.arrays import Bools, Floats, Ints

FIRST_RAYS = 1024  # The most first rays that are solved at once.
SECONDS_PER_NUMBER = 4e-8  # What it takes, roughly, to bring the LP solutions into a result.
BROAD_BATCH, BROAD_START, BROAD_EVERY = 64, 100, 32  # See `OuterApproximation.finish`.


class AmbiguousSign(NumericalError):
    """Some product is too near the tolerance for its sign to be trusted."""


class Approximation(NamedTuple):
    """The cone as it stands, and the LP solutions that it rests on. Its witnesses are numbers of those."""

    description: DoubleDescription | None  # None if the run was stopped.
    irredundant: Ints  # The constraints that give facets; after a stop, all that touch the cone.
    constraints: Reals  # The generators, not normalised: the given ones, and then those of the cuts.
    solutions: Reals  # One for each constraint.
    log: Log
    gap: float
    margin: float  # The smallest product that was not taken for 0.
    residual: float  # The oracle's.
    cone: Callable[[], Snapshot] | None  # After a stop.

    def checkpoint(self, problem: ScaledProblem) -> Deferred | None:
        """What a later run can go on from."""
        state = problem.key, problem.units, self.residual, self.constraints, self.solutions, self.log
        return self.cone and partial(_checkpoint, state, self.cone)


def _checkpoint(state: tuple[Any, ...], cone: Callable[[], Snapshot]) -> Checkpoint:
    return Checkpoint._make((*state, cone()))


class OuterApproximation:
    """An outer approximation of the cone {r : r·g ≥ 0 for all generators g of the oracle's program}.

    The violation of r is the most by which r·g is below 0 for the generator of a point.
    A ray is accepted if that is at most r·shift.
    """

    def __init__(
        self,
        backends: Backends,
        oracle: Oracle,
        given: Reals,
        solutions: Reals,
        tiebreak: Floats,
        shift: Reals,
    ) -> None:
        """The `given` generators are those of the `solutions`, and bound the first cone."""
        self._oracle, self._enumerator = oracle, backends.enumerator(normalised(given))
        self._least_margin, given = backends.least_margin, plain(given)
        self._subproblems = Subproblems(given[:0], tiebreak, backends.tolerance, shift)
        self._constraints, self._solutions = [given], GrowingArray(solutions)
        multipliers = zeros(given, 0, oracle.program.shape[0])
        self._solved = list(map(GrowingArray, Log(given[:0], given[:0, 0], np.zeros(0, bool), multipliers)))
        self._basis_ids = np.full(len(given) + 1, NONE)  # One for each constraint, and the last for NONE.
        self._no_shift = shift * 0 if shift.any() else None
        self._is_finished = False
        self._confirmed, self._earlier_residual = backends.confirmed, 0.0

    def restore(self, start: Checkpoint) -> None:
        """Go on from where another run stopped. After Cancelled, this one is of no use."""
        if (*start.log.multipliers.shape[1:], *start.solutions.shape[1:]) != self._oracle.program.shape:
            raise NumericalError("the checkpoint is not that of this program")
        self._enumerator.restore(start.cone, len(start.constraints))
        self._constraints, self._solutions = [start.constraints], GrowingArray(start.solutions)
        self._basis_ids = np.full(len(start.constraints) + 1, NONE)
        self._solved, self._earlier_residual = list(map(GrowingArray, start.log)), start.residual

    def solve_first_rays(self, basis_ids: Ints) -> None:
        """Solve the program of every first ray, so that all later rays inherit bounds on their violations."""
        pending = self._enumerator.pending(FIRST_RAYS, True)
        self._solve(pending._replace(wants_all=True), basis_ids[None].repeat(len(pending.rays), axis=0))

    def solve_and_cut(self, queries: Reals) -> None:
        """Cut with the solutions for these queries, which need not be rays."""
        self.add_cuts(queries, self._oracle.solve(self._subproblems._replace(queries=queries, shift=None)))

    def add_cuts(self, queries: Reals, solved: LpSolutions) -> None:
        """Cut with solutions that were found without a shift."""
        self._log(queries[solved.numbers], solved)
        self._cut(solved, solved.is_cut, np.full(len(solved.numbers), NONE))

    def finish(self) -> None:
        """Solve the rays' programs, and cut off those that violate a constraint, until none is left.

        The oldest rays first keeps the cone small and the gap even. But an oracle with small batches
        remembers few starts, and is then mostly given the newest.
        """
        run, oracle = self._oracle.run, self._oracle
        for turn in count():
            is_broad = oracle.batch_size >= BROAD_BATCH or self._count < BROAD_START or not turn % BROAD_EVERY
            pending = self._enumerator.pending(oracle.batch_size, is_broad)
            if not len(pending.names):
                break
            run.keep_back(SECONDS_PER_NUMBER * self._numbers_held())
            run.check()
            self._solve(pending, self._basis_ids[pending.constraints])
            run.progress(f"{self._count:,} programs solved, {len(self._basis_ids) - 1:,} cuts")
        self._check_margins()
        self._is_finished = True

    def approximation(self, along: Floats) -> Approximation:
        """What has been established, as the last step. Memory is given back on the way.

        The gap is the largest violation of a ray r with r·along = 1.
        """
        enumerator, description, cone = self._enumerator, None, None
        margin, residual = enumerator.margins()[1], max(self._oracle.residual, self._earlier_residual)
        self._oracle.forget_starts()
        if self._is_finished:
            rays, _, violations, incidence = description = enumerator.description()
            del enumerator, self._enumerator
            irredundant = irredundant_constraints(incidence)
        else:
            (rays, violations, irredundant), cone = enumerator.partial_description(), enumerator.snapshot()
        log = Log._make(rows.finished() for rows in self._solved)
        given = np.concatenate(self._constraints), self._solutions.finished()
        del self._solved, self._solutions
        gap = self._gap(rays, violations, along)
        return Approximation(description, irredundant, *given, log, gap, margin, residual, cone)

    @property
    def _count(self) -> int:
        return self._solved[0].count

    def _numbers_held(self) -> int:
        m, n = self._oracle.program.shape
        return self._count * (m + 2 * len(self._subproblems.tiebreak)) + len(self._basis_ids) * n

    def _gap(self, rays: Reals, violations: Floats, along: Floats) -> float:
        is_violated = violations > 0
        if not is_violated.any():
            return 0.0
        rates = np.einsum("kj,j->k", as_floats(rays), along)[is_violated]
        is_bounded = rates.min() > self._subproblems.tolerance * np.abs(along[along != 0]).min()
        return float((violations[is_violated] / rates).max()) if is_bounded else np.inf

    def _solve(self, pending: Pending, starts: Ints) -> None:
        _, tiebreak, tolerance, shift, *_ = self._subproblems
        shift, lows = None if pending.wants_all else shift, pending.lows
        if self._count - len(self._basis_ids) >= self._confirmed:
            lows, self._earlier_residual = None, np.inf
        solved = self._oracle.solve(Subproblems(pending.rays, tiebreak, tolerance, shift, starts, lows))
        queries, names = pending.rays[solved.numbers], pending.names[solved.numbers]
        generators, unbounded = plain(solved.generators), ~solved.bounded
        cuts = is_violated = solved.is_cut
        if cuts.any():  # The oracle judged by plain floats, before it refined the generators.
            cuts = is_violated = cuts & self._subproblems.are_cuts(queries, generators) | unbounded
        if self._no_shift is not None:
            is_violated = self._subproblems._replace(shift=self._no_shift).are_cuts(queries, generators)
        violations = as_floats(row_products(queries, generators)) * np.where(is_violated, -1.0, 0.0)
        violations[unbounded] = np.inf
        self._enumerator.record(names, violations, np.where(cuts, NONE, self._count + np.arange(len(names))))
        self._log(queries, solved)
        self._cut(solved, cuts, names)

    def _log(self, queries: Reals, solved: LpSolutions) -> None:
        optima = row_products(queries[:, :-1], plain(solved.generators)[:, :-1])
        part = Log(queries, optima, solved.bounded, solved.multipliers)
        for rows, new in zip(self._solved, part, strict=True):
            rows.append(new)

    def _cut(self, solved: LpSolutions, cuts: Bools, violated: Ints) -> None:
        if not cuts.any():
            return
        generators = solved.generators[cuts]
        self._constraints.append(plain(generators))
        self._solutions.append(solved.solutions[cuts[solved.is_cut]])
        self._basis_ids = np.concatenate([self._basis_ids[:-1], solved.basis_ids[cuts], [NONE]])
        self._enumerator.cut(normalised(generators), violated[cuts])
        self._check_margins()

    def _check_margins(self) -> None:
        zero, nonzero = self._enumerator.margins()
        if nonzero <= max(CLEAR_RATIO * zero, self._least_margin):
            raise AmbiguousSign
