"""`beat` as an estimator of skfolio and scikit-learn. It needs the `skfolio` extra."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from sdfrontier.efficiency.beating import beat
from sdfrontier.model.limits import Limits
from sdfrontier.model.scenarios import Scenarios
from sdfrontier.runtime.extras import require

if not TYPE_CHECKING:
    require("skfolio", "skfolio", "sdfrontier.estimators")

from skfolio.optimization import BaseOptimization
from sklearn.utils.validation import column_or_1d, validate_data

__all__ = ["BeatBenchmark"]


class BeatBenchmark(BaseOptimization):  # type: ignore[misc]
    """The efficient portfolio of greatest mean that dominates a benchmark in the rows it is fitted to.

    If none dominates, it is the nearest one, and `dominates_` is false.

    Args:
        order: 2 for SSD, 3 for TSD.
        widest: Maximise the margin instead of the mean.
        min_weights: One bound for all assets, a mapping by name, or one for each. None is no bound.
        max_weights: Likewise. An asset that a mapping leaves out has the bounds 0 and 1.
        linear_constraints: Limits by asset name, such as "A + 2*B <= 0.5".
        portfolio_params: As for every optimiser of skfolio, like the three that follow.
        fallback: What to use if `fit` fails.
        previous_weights: The holdings before, for costs and for the fallback.
        raise_on_failure: If false, a failed `fit` predicts a `FailedPortfolio`.

    Attributes:
        weights_: The portfolio.
        dominates_: Whether it dominates the benchmark in those rows.
        mean_gain_: Its mean less the benchmark's.
        margin_: What it could give up in every row and still dominate. If negative, what it lacks.
    """

    def __init__(
        self,
        order: int = 2,
        widest: bool = False,
        min_weights: Any = 0.0,
        max_weights: Any = 1.0,
        linear_constraints: Sequence[str] | None = None,
        portfolio_params: dict[str, Any] | None = None,
        fallback: Any = None,
        previous_weights: Any = None,
        raise_on_failure: bool = True,
    ) -> None:
        super().__init__(
            portfolio_params=portfolio_params,
            fallback=fallback,
            previous_weights=previous_weights,
            raise_on_failure=raise_on_failure,
        )
        self.order, self.widest = order, widest
        self.min_weights, self.max_weights = min_weights, max_weights
        self.linear_constraints = linear_constraints

    def fit(self, X: Any, y: Any = None) -> Self:
        """Fit to returns with a row for each period. `y` is the benchmark's; by default, equal weights."""
        returns = validate_data(self, X, dtype=np.float64)
        names = getattr(self, "feature_names_in_", None)
        table = Scenarios(returns, assets=None if names is None else list(names), keep_rounding=True)
        most = self.max_weights
        limits = Limits(
            min_weight=self.min_weights,
            max_weight=dict.fromkeys(table.assets, 1) | dict(most) if isinstance(most, Mapping) else most,
            constraints=() if self.linear_constraints is None else self.linear_constraints,
        )
        benchmark = returns.mean(axis=1) if y is None else column_or_1d(y)
        found = beat(table, benchmark, limits, order=self.order, widest=self.widest)
        self.weights_, self.dominates_ = found.weights.copy(), found.dominates
        self.mean_gain_, self.margin_ = found.mean_gain, found.margin
        return self
