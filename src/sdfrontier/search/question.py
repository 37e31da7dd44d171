"""The best value of a linear function over a frontier that is not listed: attained, and bounded."""

from collections.abc import Sequence
from contextlib import suppress
from fractions import Fraction
from math import inf

import numpy as np

from sdfrontier.model.expressions import Condition
from sdfrontier.model.polytope import condition_range
from sdfrontier.model.portfolios import Portfolios, polytope_of, walls_of
from sdfrontier.model.walls import share_bounds
from sdfrontier.numerics.arrays import Floats
from sdfrontier.numerics.exact import to_fraction
from sdfrontier.proof.driver import Hint, Prover
from sdfrontier.proof.ends import End
from sdfrontier.proof.instance import Instance
from sdfrontier.proof.sizes import highest_order, is_provable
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
    middle = sorted(costs)[len(costs) // 2]
    costs, conditions = [cost - middle for cost in costs], list(map(_centred, conditions))
    run, polytope, form = workers.run, polytope_of(result), np.array(costs, np.float64)
    end = End(-1, 1, form, float(np.ptp(form)) or 1.0)
    end.offer(_meeting(result.weights, conditions))
    proved = share_bounds(polytope, walls_of(result), result.never_held)
    box = [tuple(map(to_fraction, pair)) for pair in zip(*proved, strict=True)]
    bound, instance = _over_box(costs, box), None
    with suppress(Cancelled):
        table = standardize(result.scenarios, polytope, run.check)
        climb = climber(Searcher(table, CvarSolver if result.order == 2 else SemivarianceSolver, workers))

        def climb_within(hints: list[Hint]) -> Floats:
            return _meeting(climb(hints), conditions)

        best = result.weights[np.argsort(-(result.weights * form).sum(axis=1))[: len(FIRST_STEPS)]]
        end.offer(climb_within([Hint(form / end.unit, w, step) for w in best for step in FIRST_STEPS]))
        if is_provable(result.scenarios):
            typical = result.weights.mean(axis=0)
            instance = Instance(result.scenarios, polytope, typical, run.check, costs, conditions)
            end.quantity = len(instance.forms) - 1
            for j, (least, most) in enumerate(box):
                instance.accept(j, -1, -least)
                instance.accept(j, 1, most)
            instance.accept(end.quantity, 1, bound)
            order = min(result.order, highest_order(*instance.returns.shape))
            Prover(instance.at_order(order), [end], gap, workers, climb_within).prove(inf)
    bound = bound if instance is None else min(bound, instance.bound(end.quantity, 1))
    if end.best is not None:
        return end.best, bound + middle
    wanted = " and ".join(dict.fromkeys(condition.text for condition in conditions))
    if instance is not None and bound < -instance.bound(end.quantity, -1):
        raise InputError(f"no efficient portfolio meets {wanted}")
    if run.stop is Stop.INTERRUPTED:
        raise KeyboardInterrupt
    raise SolverError(f"no efficient portfolio that meets {wanted} was found")


def _centred(condition: Condition) -> Condition:
    """The weights sum to 1, and a row narrows a box only as far as its coefficients differ."""
    middle = sorted(condition.coefficients)[len(condition.coefficients) // 2]
    coefficients = tuple(a - middle for a in condition.coefficients)
    return condition._replace(coefficients=coefficients, bound=condition.bound - middle)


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
