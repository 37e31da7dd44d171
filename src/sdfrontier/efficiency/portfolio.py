"""Is this portfolio efficient?"""

from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from sdfrontier.efficiency.improvement import Improvement, improve
from sdfrontier.efficiency.utility import supporting_utility
from sdfrontier.model import risk
from sdfrontier.model.dominance import check_order
from sdfrontier.model.holdings import allowed_weights, exact_weights
from sdfrontier.model.limits import Limits, resolve_limits
from sdfrontier.model.polytope import Polytope
from sdfrontier.model.scenarios import Scenarios, as_scenarios
from sdfrontier.model.utility import Utility
from sdfrontier.numerics.arrays import Floats, read_only
from sdfrontier.runtime.result import Drawable
from sdfrontier.runtime.run import Cancelled, Run, Stop
from sdfrontier.runtime.settings import Settings
from sdfrontier.scalarization.table import standardize


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Verdict(Drawable):
    """What `check_portfolio` found. Returns and gains are in the table's unit.

    Attributes:
        scenarios: The table.
        weights: The portfolio that was checked.
        order: 2 for SSD, 3 for TSD.
        efficient: None if a limit or Ctrl-C came before the answer.
        utility: If it is efficient, a utility function for which it is the best.
        dominated_by: If it is not, an efficient portfolio that dominates it.
        margin: What `dominated_by` could give up in every state and still dominate. No portfolio has more.
        stop: Why the computation ended.
        seconds: How long it took.
    """

    _polytope: Polytope = field(kw_only=False)
    scenarios: Scenarios
    weights: Floats
    order: int
    efficient: bool | None = None
    utility: Utility | None = None
    dominated_by: Floats | None = None
    margin: float = 0.0
    stop: Stop
    seconds: float

    def __repr__(self) -> str:
        answer = {True: "efficient", False: "dominated", None: "undecided"}[self.efficient]
        return f"<Verdict: {answer} at order {self.order}>"

    @property
    def mean_gain(self) -> float:
        """By how much the mean of `dominated_by` is higher; 0 without one."""
        return float(self.cvar_gain(1.0)[0])

    def cvar_gain(self, levels: Any) -> Floats:
        """By how much the CVaR of `dominated_by` is lower at each level. At order 3 some may be negative."""
        pair = np.array([self.weights, self.weights if self.dominated_by is None else self.dominated_by])
        own, better = risk.cvar(pair @ self.scenarios.returns.T, self.scenarios.probabilities, levels)
        return np.asarray(own - better)


def check_portfolio(
    returns: Any,
    portfolio: Any,
    limits: Limits | None = None,
    *,
    order: int = 2,
    settings: Settings | None = None,
) -> Verdict:
    """Test whether any allowed portfolio dominates this one, up to rounding.

    Args:
        returns: `Scenarios`, or an (n, m) array or frame of equally likely states.
        portfolio: A text such as "A=0.5,B=50%", a mapping or Series by asset, or a list in the assets' order.
            Weights whose sum is within 2 % of 1 are rescaled.
        limits: The portfolios allowed. By default, all without short sales.
        order: 2 for all risk-averse investors, 3 for those who also prefer positive skew.
        settings: Limits on time and memory.
    """
    check_order(order)
    scenarios = as_scenarios(returns)
    polytope = resolve_limits(limits, scenarios.assets)
    weights = read_only(allowed_weights(exact_weights(portfolio, scenarios.assets), polytope))
    findings: dict[str, Any] = {}
    with Run(settings) as run, suppress(Cancelled):
        table = standardize(scenarios, polytope, run.check)
        found = improve(table, weights, int(order), run)
        if isinstance(found, Improvement):
            margin = found.margin * table.spread
            findings = {"efficient": False, "dominated_by": read_only(found.weights), "margin": margin}
        else:
            findings = {"efficient": True, "utility": supporting_utility(table, weights, order, found)}
    return Verdict(
        polytope,
        scenarios=scenarios,
        weights=weights,
        order=order,
        stop=run.stop,
        seconds=run.seconds,
        **findings,
    )
