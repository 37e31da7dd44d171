"""The bounds for whole faces, against the best of all allowed portfolios for known utilities."""

from itertools import pairwise

import numpy as np
import pytest
from scipy.optimize import linprog, minimize
from support.frontiers import market

from sdfrontier import Limits, Scenarios, Settings, load, ssd_frontier
from sdfrontier.model.portfolios import polytope_of
from sdfrontier.preferences import Dialogue, bounds, elicit

SLACK = 1e-5  # Of the convex solver, in the weights.
UNEQUAL = np.array([1, 4, 2, 7, 3, 0, 3]) / 20
TABLES = {
    "plain": (market(6, 4, seed=4), None),
    "unequal, capped": (Scenarios(market(7, 4, seed=2), UNEQUAL), Limits(max_weight=0.6)),
    "short, constrained": (
        market(5, 3, seed=4),
        Limits(min_weight=-0.3, constraints=["asset1 + asset2 <= 0.8"]),
    ),
    "cash": (np.column_stack([market(5, 3, seed=4), np.ones(5)]), None),
}


@pytest.fixture(scope="module", params=TABLES)
def frontier(request):
    return ssd_frontier(*TABLES[request.param], method="simplex")


@pytest.fixture(autouse=True)
def little_work(monkeypatch):
    monkeypatch.setattr(bounds, "WORK", 300_000)


class Truth:
    """A utility on the outcomes scaled to [0, 1], with its best portfolio: exponential, or with two kinks."""

    def __init__(self, frontier, aversion=None, kinks=None):
        self.chances = frontier.scenarios.probabilities
        outcomes = (frontier.weights @ frontier.scenarios.returns.T)[:, self.chances > 0]
        self.least, self.span, self.aversion, self.kinks = outcomes.min(), np.ptp(outcomes), aversion, kinks
        self.returns = (frontier.scenarios.returns - self.least) / self.span
        limits = polytope_of(frontier).floats()
        rows, sides = np.vstack([limits.rows, -limits.rows]), np.append(limits.row_upper, -limits.row_lower)
        is_inequality = np.isfinite(sides) & np.tile(limits.row_lower < limits.row_upper, 2)
        solve = self._smooth_best if aversion else self._kinked_best
        self.best = solve(
            rows[is_inequality], sides[is_inequality], list(zip(limits.lower, limits.upper, strict=True))
        )

    def utility(self, x):
        if self.aversion:
            return np.expm1(-self.aversion * x) / np.expm1(-self.aversion)
        return (x + sum(4 * np.minimum(x, t) for t in self.kinks)) / (1 + 4 * sum(self.kinks))

    def worth(self, weights):
        return self.chances @ self.utility(self.returns @ weights)

    def __call__(self, lottery):
        return lottery.probabilities @ self.utility((lottery.outcomes - self.least) / self.span)

    def _smooth_best(self, rows, sides, box):
        def gradient(weights):
            slopes = (
                self.aversion * np.exp(-self.aversion * self.returns @ weights) / np.expm1(-self.aversion)
            )
            return (self.chances * slopes) @ self.returns

        limits = [
            {"type": "eq", "fun": lambda w: w.sum() - 1},
            {"type": "ineq", "fun": lambda w: sides - rows @ w},
        ]
        start = np.full(len(box), 1 / len(box))
        found = minimize(
            lambda w: -self.worth(w), start, jac=gradient, bounds=box, constraints=limits, tol=1e-14
        )
        assert found.success
        return found.x

    def _kinked_best(self, rows, sides, box):
        (n, m), more = self.returns.shape, len(self.kinks) * len(self.returns)
        below = np.hstack([-np.tile(self.returns, (len(self.kinks), 1)), np.eye(more)])
        found = linprog(
            -np.append(self.chances @ self.returns, np.tile(4 * self.chances, len(self.kinks))),
            np.vstack([below, np.pad(rows, ((0, 0), (0, more)))]),
            np.append(np.zeros(more), sides),
            [[1] * m + [0] * more],
            [1],
            box + [(None, t) for t in self.kinks for _ in range(n)],
        )
        return found.x[:m]

    def assert_within(self, result):
        for step in result.steps:
            assert (step.share_min_bound - SLACK <= self.best).all()
            assert (self.best <= step.share_max_bound + SLACK).all()
            loss = self.worth(self.best) - self.worth(result.alternatives.weights[step.incumbent])
            assert loss <= step.opportunity_cost_bound + 1e-9


@pytest.mark.parametrize(
    ("utility", "order"), [({"aversion": 2}, 2), ({"aversion": 6}, 3), ({"kinks": (0.31, 0.52)}, 2)]
)
def test_the_true_optimum_stays_within_bounds_that_narrow(frontier, utility, order):
    truth = Truth(frontier, **utility)
    result = elicit(frontier, valuation=truth, order=order, max_questions=10)
    truth.assert_within(result)
    first, last = result.steps[0], result.current
    assert last.opportunity_cost_bound < first.opportunity_cost_bound / 2
    for before, after in pairwise(result.steps):
        assert after.opportunity_cost_bound <= before.opportunity_cost_bound + 1e-9


def test_challengers_lead_inside_a_face_where_no_vertex_is_near():
    frontier = ssd_frontier([[2, -10], [2, 20]])
    truth = Truth(frontier, aversion=2)
    result = elicit(frontier, valuation=truth)
    step = result.current
    truth.assert_within(result)
    assert frontier.n_vertices == 2 and 0.2 < truth.best[1] < 0.8
    assert result.complete and result.alternatives.rows[step.incumbent] >= 2
    assert step.opportunity_cost_bound < 1e-3 and (step.share_max_bound - step.share_min_bound).max() < 0.1
    assert all(frontier.contains(weights) for weights in result.alternatives.weights)


@pytest.mark.parametrize("most_vertices", [bounds.MOST_VERTICES, 2])
def test_the_bounds_hold_from_a_subset_and_without_the_faces(frontier, most_vertices, monkeypatch):
    monkeypatch.setattr(bounds, "MOST_VERTICES", most_vertices)
    truth = Truth(frontier, aversion=4)
    truth.assert_within(elicit(frontier, valuation=truth, max_portfolios=2, max_questions=3))


def test_the_bounds_outlast_undoing_saving_and_a_time_limit(tmp_path):
    frontier = ssd_frontier(*TABLES["unequal, capped"])
    truth, dialogue = Truth(frontier, aversion=4), Dialogue(frontier)
    for answer in ("incumbent", "challenger"):
        dialogue.answer(answer)
        dialogue.undo()
    begun = elicit(dialogue.result, valuation=truth, max_questions=5)
    begun.save(tmp_path / "talk.json")
    assert load(tmp_path / "talk.json").course() == begun.course()
    truth.assert_within(elicit(load(tmp_path / "talk.json"), valuation=truth, max_questions=2))
    cut = elicit(frontier, settings=Settings(time_limit=1e-9))
    assert cut.stop == "time_limit"
    truth.assert_within(cut)


def test_a_sample_claims_no_bounds():
    step = elicit(ssd_frontier(TABLES["plain"][0], method="search", samples=5, gap=1)).current
    assert step.opportunity_cost_bound is step.share_min_bound is None
