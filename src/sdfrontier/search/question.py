"""The best value of a linear function over a frontier that is not listed: attained, and bounded."""

from collections.abc import Sequence
from contextlib import suppress
from fractions import Fraction
from math import inf

import numpy as np

from sdfrontier.model.expressions import Condition
from sdfrontier.model.polytope import condition_range
from sdfrontier.model.portfolios import Portfolios, polytope_of
from sdfrontier.numerics.arrays import Floats
from sdfrontier.numerics.exact import to_fraction
from sdfrontier.proof.driver import Hint, Prover
from sdfrontier.proof.ends import End
from sdfrontier.proof.instance import Instance
from sdfrontier.proof.sizes import is_provable
from sdfrontier.runtime.errors import InputError, SolverError
from sdfrontier.runtime.run import Cancelled, Stop
from sdfrontier.runtime.workers import Workers
from sdfrontier.scalarization.cvar.solver import CvarSolver
from sdfrontier.scalarization.semivariance.solver import SemivarianceSolver
from sdfrontier.scalarization.table import standardize
from sdfrontier.search.bounding import climber
from sdfrontier.search.tasks import Searcher
from sdfrontier.search.tolerances import CONDITION_MISS

FIRST_STEPS = 0.003, 0.01, 0.03, 0.1  # Of the climbs from the best portfolios at hand, in `unit`.


def greatest(
    result: Portfolios,
    costs: Sequence[Fraction],
    conditions: Sequence[Condition],
    gap: float,
    workers: Workers,
) -> tuple[Floats, Fraction]:
    """An efficient portfolio that meets the conditions, and a bound on costs·weights for all such."""
    run, polytope, form = workers.run, polytope_of(result), np.array(costs, np.float64)
    end = End(-1, 1, form, float(np.ptp(form)) or 1.0)
    end.offer(_meeting(result.weights, conditions))
    box = [
        tuple(map(to_fraction, pair))
        for pair in zip(result.share_min_bound, result.share_max_bound, strict=True)
    ]
    bound, instance = _over_box(costs, box), None
    with suppress(Cancelled):
        table = standardize(result.scenarios, polytope, run.check)
        climb = climber(Searcher(table, CvarSolver if result.order == 2 else SemivarianceSolver, workers))
        best = result.weights[np.argsort(-(result.weights * form).sum(axis=1))[: len(FIRST_STEPS)]]
        end.offer(
            _meeting(climb([Hint(form / end.unit, w, s) for w in best for s in FIRST_STEPS]), conditions)
        )
        if is_provable(result.scenarios):
            instance = Instance(
                result.scenarios, polytope, result.weights.mean(axis=0), run.check, costs, conditions
            )
            end.quantity = len(instance.forms) - 1
            for j, (least, most) in enumerate(box):
                instance.accept(j, -1, -least - _ROUNDED)
                instance.accept(j, 1, most + _ROUNDED)
            instance.accept(end.quantity, 1, bound)
            prover = Prover(
                instance.at_order(result.order),
                [end],
                gap,
                workers,
                lambda hints: _meeting(climb(hints), conditions),
            )
            prover.prove(inf)
    bound = bound if instance is None else min(bound, instance.bound(end.quantity, 1))
    if end.best is not None:
        return end.best, bound
    wanted = " and ".join(dict.fromkeys(condition.text for condition in conditions))
    if instance is not None and bound < -instance.bound(end.quantity, -1):
        raise InputError(f"no efficient portfolio meets {wanted}")
    raise (
        SolverError(f"no efficient portfolio that meets {wanted} was found")
        if run.stop is not Stop.INTERRUPTED
        else KeyboardInterrupt
    )


_ROUNDED = Fraction(1, 10**15)  # An exact end is kept as its nearest float.


def _over_box(costs: Sequence[Fraction], box: Sequence[tuple[Fraction, ...]]) -> Fraction:
    """The greatest value over the bounds on the shares and the budget."""
    left = 1 - sum(least for least, _ in box)
    total = sum((cost * least for cost, (least, _) in zip(costs, box, strict=True)), Fraction())
    for cost, (least, most) in sorted(zip(costs, box, strict=True), reverse=True):
        taken = min(left, most - least)
        total, left = total + cost * taken, left - taken
    return total


def _meeting(portfolios: Floats, conditions: Sequence[Condition]) -> Floats:
    for condition in conditions:
        row, (lower, upper) = np.array(condition.coefficients, np.float64), condition_range(condition)
        values, miss = portfolios @ row, CONDITION_MISS * np.abs(row).max()
        least, most = -inf if lower is None else float(lower), inf if upper is None else float(upper)
        portfolios = portfolios[(values >= least - miss) & (values <= most + miss)]
    return portfolios
