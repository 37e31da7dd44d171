"""The loop that both of Benson's algorithms are: cut a cone down until an oracle accepts all its rays."""

from itertools import count
from typing import NamedTuple

import numpy as np

from sdfrontier.molp.algorithms.setting import Tools
from sdfrontier.molp.arithmetic import Scalars, as_floats, normalised, plain
from sdfrontier.molp.enumerators.essential import essential_constraints
from sdfrontier.molp.enumerators.interface import NONE, Outline, Pending
from sdfrontier.molp.lp.program import Answers, Oracle, Questions, Trouble
from sdfrontier.molp.tolerances import CLEAR_RATIO
from sdfrontier.numerics.arrays import Bools, Floats, Ints

SURVEYED = 1024  # The most first rays that are solved at once.
SECONDS_PER_NUMBER = 4e-8  # What it takes, roughly, to bring the answers into a solution.
BROAD_BATCH, BROAD_START, BROAD_EVERY = 512, 100, 32  # See `Refinement.finish`.


class Doubt(Trouble):
    """Some product is too near the tolerance for its sign to be trusted."""


class Findings(NamedTuple):
    """The cone as it stands, and all the answers that it rests on. Its witnesses are numbers of answers."""

    outline: Outline | None  # None if the run was stopped.
    essential: Ints  # The constraints that give facets; after a stop, all that touch the cone.
    constraints: Scalars  # The generators, not normalised: the given ones, and then those of the cuts.
    solutions: Scalars  # One for each constraint.
    queries: Scalars  # This and the following have a row for each answer.
    generators: Scalars
    bounded: Bools
    multipliers: Scalars
    gap: float
    margin: float  # The smallest product that was not taken for 0.


class Refinement:
    """An outer approximation of the cone {r : r·g ≥ 0 for all generators g of the oracle's program}.

    The shortfall of r is the most by which r·g is below 0 for the generator of a point.
    A ray is accepted if that is at most r·allowance.
    """

    def __init__(
        self,
        tools: Tools,
        oracle: Oracle,
        given: Scalars,
        solutions: Scalars,
        tiebreak: Floats,
        allowance: Scalars,
    ) -> None:
        """The `given` generators are those of the `solutions`, and bound the first cone."""
        self._oracle, self._enumerator = oracle, tools.enumerator(normalised(given))
        self._least_margin, given = tools.least_margin, plain(given)
        self._questions = Questions(given[:0], tiebreak, tools.tolerance, allowance)
        self._constraints, self._solutions = [given], [solutions]
        self._answers = [(given[:0], given[:0], np.zeros(0, bool), np.zeros((0, oracle.program.shape[0])))]
        self._tickets = np.full(len(given) + 1, NONE)  # One for each constraint, and the last for NONE.
        self._no_allowance = allowance * 0 if allowance.any() else None
        self._count, self._is_finished = 0, False

    def survey(self, tickets: Ints) -> None:
        """Solve the program of every first ray, so that all later rays inherit bounds on their shortfalls."""
        pending = self._enumerator.pending(SURVEYED, True)
        hints = tickets[None].repeat(len(pending.rays), axis=0)
        questions = self._questions._replace(queries=pending.rays, allowance=None, hints=hints)
        self._use(pending, self._oracle.ask(questions))

    def solve_and_offer(self, queries: Scalars) -> None:
        """Cut with the answers to these queries, which need not be rays."""
        self.offer(queries, self._oracle.ask(self._questions._replace(queries=queries, allowance=None)))

    def offer(self, queries: Scalars, answers: Answers) -> None:
        """Cut with answers that were found without an allowance."""
        self._log(queries[answers.asked], answers)
        self._cut(answers, answers.is_cut, np.full(len(answers.asked), NONE))

    def finish(self) -> None:
        """Ask about rays, and cut off those that fall short, until none is left.

        The oldest rays first keeps the cone small and the gap even. But an oracle with small batches
        remembers few starts, and is then mostly given the newest.
        """
        run, oracle = self._oracle.run, self._oracle
        for turn in count():
            is_broad = (
                oracle.batch_size >= BROAD_BATCH or self._count < BROAD_START or turn % BROAD_EVERY == 0
            )
            pending = self._enumerator.pending(oracle.batch_size, is_broad)
            if not len(pending.names):
                break
            run.keep_back(SECONDS_PER_NUMBER * self._numbers_held())
            run.check()
            hints = self._tickets[pending.constraints]
            self._use(pending, oracle.ask(self._questions._replace(queries=pending.rays, hints=hints)))
            run.progress(f"{self._count:,} programs solved, {len(self._tickets) - 1:,} cuts")
        self._is_finished = True

    def findings(self, along: Floats) -> Findings:
        """What has been established so far. The gap is the largest shortfall of a ray r with r·along = 1."""
        if self._is_finished:
            outline = self._enumerator.outline()
            rays, shortfalls, essential = (
                outline.rays,
                outline.shortfalls,
                essential_constraints(outline.incidence),
            )
        else:
            outline, (rays, shortfalls, essential) = None, self._enumerator.remainder()
        queries, generators, bounded, multipliers = map(np.concatenate, zip(*self._answers, strict=True))
        return Findings(
            outline,
            essential,
            np.concatenate(self._constraints),
            np.concatenate(self._solutions),
            queries,
            generators,
            bounded,
            multipliers,
            self._gap(rays, shortfalls, along),
            self._enumerator.margins()[1],
        )

    def _numbers_held(self) -> int:
        m, n = self._oracle.program.shape
        return self._count * (m + 2 * len(self._questions.tiebreak)) + len(self._tickets) * n

    def _gap(self, rays: Scalars, shortfalls: Floats, along: Floats) -> float:
        is_short = shortfalls > 0
        if not is_short.any():
            return 0.0
        rates = np.einsum("kj,j->k", as_floats(rays), along)[is_short]
        is_bounded = rates.min() > self._questions.tolerance * np.abs(along[along != 0]).min()
        return float((shortfalls[is_short] / rates).max()) if is_bounded else np.inf

    def _use(self, pending: Pending, answers: Answers) -> None:
        queries, names, questions = pending.rays[answers.asked], pending.names[answers.asked], self._questions
        generators, unbounded = plain(answers.generators), ~answers.bounded
        cuts = is_short = answers.is_cut & questions.are_cuts(queries, generators) | unbounded
        if self._no_allowance is not None:
            is_short = questions._replace(allowance=self._no_allowance).are_cuts(queries, generators)
        shortfalls = np.where(is_short, -as_floats((queries * generators).sum(axis=1)), 0.0)
        shortfalls[unbounded] = np.inf
        self._enumerator.record(names, shortfalls, np.where(cuts, NONE, self._count + np.arange(len(names))))
        self._log(queries, answers)
        self._cut(answers, cuts, names)

    def _log(self, queries: Scalars, answers: Answers) -> None:
        self._answers.append((queries, plain(answers.generators), answers.bounded, answers.multipliers))
        self._count += len(queries)

    def _cut(self, answers: Answers, cuts: Bools, seeds: Ints) -> None:
        if not cuts.any():
            return
        generators = answers.generators[cuts]
        self._constraints.append(plain(generators))
        self._solutions.append(answers.solutions[cuts[answers.is_cut]])
        self._tickets = np.concatenate([self._tickets[:-1], answers.tickets[cuts], [NONE]])
        self._enumerator.cut(normalised(generators), seeds[cuts])
        zero, nonzero = self._enumerator.margins()
        if nonzero <= max(CLEAR_RATIO * zero, self._least_margin):
            raise Doubt
