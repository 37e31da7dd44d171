"""Can any portfolio beat a benchmark for every risk-averse investor, and which does so by most?"""

import warnings
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from sdfrontier.efficiency.improvement import efficient_dominator
from sdfrontier.efficiency.margins import margins
from sdfrontier.efficiency.portfolio import Verdict
from sdfrontier.efficiency.programs import MarginProgram, MeanProgram
from sdfrontier.efficiency.tolerances import DOMINANCE_ROUNDING, LEAST_MARGIN, SAFE_MARGIN
from sdfrontier.model.dominance import check_order
from sdfrontier.model.holdings import series_by_state
from sdfrontier.model.limits import Limits, resolve_limits
from sdfrontier.model.polytope import Polytope
from sdfrontier.model.risk import deviation
from sdfrontier.model.scenarios import Scenarios, as_scenarios, split_off
from sdfrontier.numerics.arrays import Floats, read_only
from sdfrontier.runtime.errors import SolverError
from sdfrontier.runtime.result import Drawable
from sdfrontier.runtime.run import Cancelled, Run
from sdfrontier.runtime.settings import Settings
from sdfrontier.scalarization.table import StandardTable, standardize

UNLIKE_SIZE = 20  # A benchmark that varies so many times more or less than any asset may have another unit.


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class BeatResult(Drawable):
    """What `beat` found. Returns, gains and margins are in the table's unit.

    Attributes:
        scenarios: The table, without the benchmark's column.
        benchmark: Its return in each state.
        order: 2 for SSD, 3 for TSD.
        dominates: Whether any allowed portfolio is at least as good as the benchmark for all investors.
        weights: An efficient portfolio: the one asked for or, if none dominates, the nearest to doing so.
        margin: What it could give up in every state and still dominate. If negative, what it lacks.
        widest_margin: The greatest margin of any allowed portfolio.
        seconds: How long it took.
    """

    _polytope: Polytope = field(kw_only=False)
    scenarios: Scenarios
    benchmark: Floats
    order: int
    dominates: bool
    weights: Floats
    margin: float
    widest_margin: float
    seconds: float

    def __repr__(self) -> str:
        answer = "dominates" if self.dominates else "does not dominate"
        return f"<BeatResult: {answer} at order {self.order}, mean gain {self.mean_gain:.3g}>"

    @property
    def assets(self) -> tuple[str, ...]:
        """The assets' names, in the order of `weights`."""
        return self.scenarios.assets

    @property
    def mean_gain(self) -> float:
        """The portfolio's mean less the benchmark's."""
        return float(self.scenarios.probabilities @ (self.scenarios.returns @ self.weights - self.benchmark))


def beat(
    returns: Any,
    benchmark: Any,
    limits: Limits | None = None,
    *,
    order: int = 2,
    widest: bool = False,
    settings: Settings | None = None,
) -> BeatResult:
    """The efficient portfolio of greatest mean among those that dominate a benchmark.

    This is the model of Dentcheva and Ruszczyński and of Kuosmanen at order 2, and that of Post and Kopa at
    order 3, here with dominance at every return level.

    Args:
        returns: `Scenarios`, or an (n, m) array or frame of equally likely states.
        benchmark: The name of a column, which then is no asset; or a return for each state, as a mapping or
            Series by label or as a list in the states' order.
        limits: The portfolios allowed. By default, all without short sales.
        order: 2 for all risk-averse investors, 3 for those who also prefer positive skew.
        widest: Maximise the margin instead of the mean.
        settings: Limits on time and memory. One that ends the work is a SolverError.
    """
    check_order(order)
    scenarios, order = as_scenarios(returns), int(order)
    if isinstance(benchmark, str):
        scenarios, series = split_off(scenarios, benchmark)
    else:
        series = series_by_state(benchmark, scenarios.states)
    polytope = resolve_limits(limits, scenarios.assets)
    with Run(settings) as run:
        try:
            table = standardize(scenarios, polytope, run.check)
            target = table.in_spreads(series[scenarios.probabilities > 0])
            _warn_of_another_unit(table, target)
            weights, margin, greatest = _solve(table, target, order, widest, run)
        except Cancelled:
            raise run.unanswered() from None
    return BeatResult(
        polytope,
        scenarios=scenarios,
        benchmark=read_only(series.copy()),
        order=order,
        dominates=greatest >= 0,
        weights=read_only(weights),
        margin=margin * table.spread,
        widest_margin=greatest * table.spread,
        seconds=run.seconds,
    )


def _solve(
    table: StandardTable, target: Floats, order: int, widest: bool, run: Run
) -> tuple[Floats, float, float]:
    """The portfolio, its margin as measured afresh, and the widest margin; in spreads."""
    program: MarginProgram | MeanProgram = MarginProgram(table, order, run.check)
    wanted = greatest = program.solve(target, SAFE_MARGIN / 10)
    if greatest >= -LEAST_MARGIN and not widest:
        program, wanted = MeanProgram(table, order, run.check), min(SAFE_MARGIN, greatest - SAFE_MARGIN / 5)
        program.solve(target + wanted, SAFE_MARGIN / 10)
    is_efficient = order == 2 and program.is_unique()
    weights = program.weights() if is_efficient else efficient_dominator(table, program.weights(), order, run)
    margin = float(margins(table.outcomes(weights)[None], target[None], table.probabilities, order)[0, 0])
    if margin < wanted - DOMINANCE_ROUNDING:
        raise SolverError("the portfolio that was found for the benchmark failed its test")
    if greatest < -LEAST_MARGIN:
        return weights, min(margin, greatest), min(margin, greatest)
    margin = margin if margin > 2 * SAFE_MARGIN else 0.0
    return weights, margin, max(greatest if greatest > 2 * SAFE_MARGIN else 0.0, margin)


def _warn_of_another_unit(table: StandardTable, target: Floats) -> None:
    """A smooth benchmark may be cash, so small returns are only suspect if they move like the assets'."""
    p = table.probabilities
    sizes, own = deviation(table.by_asset, p), deviation(target[None], p)[0]
    has_losses = target.min() * table.spread + table.centre < 0
    if own > UNLIKE_SIZE * sizes.max() > 0 or (has_losses and 0 < UNLIKE_SIZE * own < np.median(sizes)):
        warnings.warn(
            f"the benchmark's standard deviation is {own / (np.median(sizes) or sizes.max()):.3g} times the "
            "assets'. Is it in the same unit as they are?",
            stacklevel=3,
        )


def polytope_of_answer(answer: BeatResult | Verdict) -> Polytope:
    """The feasible weights, which the constructors take as their first argument."""
    return answer._polytope
