"""The result of a search."""

import warnings
from collections.abc import Sequence
from concurrent.futures import Executor
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from math import inf
from numbers import Real
from typing import Any, NamedTuple

from sdfrontier.model.objectives import read_question
from sdfrontier.model.portfolios import Portfolios, polytope_of, walls_of
from sdfrontier.model.walls import DEFAULT_GAP
from sdfrontier.numerics.arrays import Floats, read_only
from sdfrontier.numerics.exact import outward
from sdfrontier.runtime.errors import InputError
from sdfrontier.runtime.run import Cancelled, Run, Stop
from sdfrontier.runtime.settings import Settings
from sdfrontier.runtime.wording import counted
from sdfrontier.runtime.workers import Workers

DEFAULT_SECONDS = 55.0


class BoundedOptimum(NamedTuple):
    """An efficient portfolio and its value. It is proved that none has a value beyond `bound`."""

    weights: Floats
    value: float
    bound: float


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class SampledFrontier(Portfolios):
    """Some of the efficient portfolios, with proved bounds on the shares of all.

    An asset whose greatest share is 0 was not held in any portfolio found. Only those in `never_held` are
    proved to be in no efficient portfolio.

    Attributes:
        certified: Whether the run that made this result also checked its bounds as `certify` does.
        benchmark: None for a frontier. Otherwise these portfolios are no frontier: they are only some that
            dominate these returns. The bounds, `maximize` and `minimize` still concern all efficient ones.
    """

    complete: bool = False
    certified: bool = False
    benchmark: Floats | None = None

    def __repr__(self) -> str:
        if self.benchmark is None:
            return super().__repr__()
        return f"<{counted(len(self.weights), 'portfolio')} dominating a benchmark at order {self.order}>"

    def maximize(
        self,
        objective: Any,
        *,
        subject_to: str | Sequence[str] = (),
        gap: float = DEFAULT_GAP,
        executor: Executor | None = None,
        settings: Settings | None = None,
    ) -> BoundedOptimum:
        """The greatest value of a linear function over all efficient portfolios that meet `subject_to`.

        The function and the conditions are those of `Frontier.maximize`. The search and the proof go on until
        value and bound are within `gap` times the range of the coefficients, or for the time limit, which is
        55 seconds if there is none. With a CVaR, one linear program gives both, and `gap` has no effect.
        """
        return self._optimize(objective, 1, subject_to, gap, executor, settings)

    def minimize(
        self,
        objective: Any,
        *,
        subject_to: str | Sequence[str] = (),
        gap: float = DEFAULT_GAP,
        executor: Executor | None = None,
        settings: Settings | None = None,
    ) -> BoundedOptimum:
        """The least value; otherwise as `maximize`."""
        return self._optimize(objective, -1, subject_to, gap, executor, settings)

    def certify(self, *, settings: Settings | None = None) -> bool:
        """Check the proof of the bounds with separate code, in rational arithmetic.

        Returns True, or False if a limit of `settings` ended the check. A wrong bound raises SolverError.
        """
        with Run(settings) as run:
            proved = certify_within(self, run)
        if run.stop is Stop.INTERRUPTED:
            raise KeyboardInterrupt
        return proved

    def _optimize(
        self,
        objective: Any,
        sign: int,
        subject_to: Any,
        gap: float,
        executor: Executor | None,
        settings: Settings | None,
    ) -> BoundedOptimum:
        check_gap(gap)
        if self.benchmark is not None:
            warnings.warn(
                "the answer is efficient, but need not dominate the benchmark; see beat", stacklevel=3
            )
        question = read_question(self.scenarios, objective, subject_to).times(sign)
        with Run(settings) as run:
            if question.levels:
                from sdfrontier.search.cvar_question import greatest_with_cvars

                best, attained, bound = greatest_with_cvars(self, question, run)
                value = attained + float(question.constant)
            else:
                from sdfrontier.search.question import greatest

                with run.phase(inf if run.settings.time_limit else DEFAULT_SECONDS):
                    best, bound = greatest(
                        self, question.costs, question.conditions, gap, Workers(run, executor)
                    )
                terms = map(Fraction.__mul__, question.costs, map(Fraction, best.tolist()))
                value = float(sum(terms, question.constant))
        proved = max(outward(bound + question.constant, 1), value)
        return BoundedOptimum(read_only(best.copy()), sign * value + 0.0, sign * proved + 0.0)


def check_gap(gap: float) -> None:
    """Refuse a gap that is no share."""
    if not (isinstance(gap, Real) and 0 <= gap <= 1):
        raise InputError(f"the gap must be a share from 0 to 1, such as 0.001 for 0.1 point, not {gap!r}")


def certify_within(result: SampledFrontier, run: Run) -> bool:
    """`SampledFrontier.certify` in a run."""
    from sdfrontier.proof.recording import certify_walls

    with suppress(Cancelled):
        certify_walls(result.scenarios, polytope_of(result), result, walls_of(result), run)
        return True
    return False
