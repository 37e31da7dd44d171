"""Potential optimality, challenger and opportunity cost, against plain programs and known utilities."""

from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support.preferences import PlainUtilities, choice_of
from support.projects import generated

from sdfrontier import InputError, Settings, project_frontier
from sdfrontier.preferences import Dialogue, Lottery, Statement, elicit, exponential_utility, utilities

ANSWERS = st.lists(st.sampled_from(["incumbent", "challenger", "indifferent"]), max_size=3)
SEEDS = st.integers(0, 10**6)
SURE_OR_RISKY = [[4, 4], [2, 8], [0, 11]]


def whole_outcomes(seed):
    """Portfolios that trade risk for mean, with ties."""
    random = np.random.default_rng(seed)
    n, risks = random.integers(2, 5), random.uniform(0, 1, (8, 1))
    outcomes = 8 + 2 * risks + risks * random.uniform(-9, 9, (8, n))
    masses = random.integers(1, 4, n)
    return choice_of(outcomes.round(), masses / masses.sum())


@pytest.fixture(scope="module")
def frontier():
    return project_frontier(*generated(36, 6, seed=3, unequal=True))


@given(SEEDS, ANSWERS)
def test_order_two_agrees_with_the_plain_programs(seed, answers):
    result = elicit(whole_outcomes(seed), answers)
    plain, step = PlainUtilities(result), result.current
    assert step.left.tolist() == [k for k in range(8) if plain.margin(k) > 1e-7]
    gains = [plain.greatest_gain(k, step.incumbent) for k in range(8)]
    assert step.opportunity_cost == pytest.approx(max(gains), abs=1e-7)
    assert result.complete or gains[step.challenger] == pytest.approx(max(gains), abs=1e-7)


@given(SEEDS, ANSWERS)
def test_order_three_agrees_with_the_plain_programs_on_a_fine_grid(seed, answers):
    result = elicit(whole_outcomes(seed), answers[:1], order=3)
    plain, step = PlainUtilities(result, parts=4), result.current
    assert all(k in step.left for k in range(8) if plain.margin(k) > 2e-3)
    assert all(plain.margin(k) > 1e-9 for k in step.left)
    cost = max(plain.greatest_gain(k, step.incumbent) for k in step.left)
    assert cost - 0.01 <= step.opportunity_cost <= cost + 1e-5


def expected_utility(utility):
    return lambda lottery: utility(lottery.outcomes) @ lottery.probabilities


VALUATIONS = {
    "neutral": (exponential_utility(0), 3),
    "mild": (exponential_utility(0.002), 3),
    "the paper's": (exponential_utility(0.018), 2),
    "the paper's, prudent": (exponential_utility(0.018), 3),
    "extreme": (exponential_utility(5), 2),
    "extreme, prudent": (exponential_utility(5), 3),
    "logarithmic": (expected_utility(lambda x: np.log(x - 900)), 3),
    "kinked": (expected_utility(lambda x: np.minimum(x, 1500 + (x - 1500) / 20)), 2),
}


@pytest.mark.parametrize(("valuation", "order"), VALUATIONS.values(), ids=VALUATIONS)
def test_a_simulated_utility_keeps_its_best_portfolio_and_ends_there(frontier, valuation, order):
    result = elicit(frontier, valuation=valuation, order=order)
    best = np.argmax([valuation(result.alternatives.lottery(k)) for k in range(len(frontier.selections))])
    assert all(best in step.left for step in result.steps)
    assert result.complete and result.current.incumbent == best
    assert len(result.current.left) < len(result.steps[0].left)
    for before, after in pairwise(result.steps):
        assert set(after.left) <= set(before.left)
        assert after.incumbent != before.incumbent or after.opportunity_cost <= before.opportunity_cost


def test_the_cost_computed_afresh_does_not_rise_and_bounds_the_true_loss(frontier):
    dialogue, outcomes = Dialogue(frontier), frontier.outcomes
    scaled = (outcomes - outcomes.min()) / np.ptp(outcomes)
    worth = np.expm1(-8 * scaled) / np.expm1(-8) @ frontier.projects.probabilities
    costs = []
    while dialogue.question:
        step = dialogue.result.current
        costs.append(dialogue.opportunity_cost(len(worth) - 1))
        assert step.opportunity_cost >= worth.max() - worth[step.incumbent]
        dialogue.answer("incumbent" if worth[step.incumbent] > worth[step.challenger] else "challenger")
    assert (np.diff(costs) <= 1e-9).all() and costs[0] > costs[-1] >= worth.max() - worth[-1] > 0


def test_the_first_question_by_hand():
    step = elicit(choice_of(SURE_OR_RISKY)).current
    assert (step.left.tolist(), step.incumbent, step.challenger) == ([0, 1, 2], 1, 0)
    assert step.opportunity_cost == pytest.approx(1 - (0.5 + 1) / 2)  # Under u = min(x / 4, 1).


def test_an_efficient_portfolio_need_not_be_potentially_optimal(frontier):
    assert 1 < len(elicit(frontier).current.left) < len(frontier.selections)


def test_a_challenger_that_every_utility_prefers_takes_over_unasked():
    result = elicit(choice_of(SURE_OR_RISKY), statements=["4 > 2, 8"])
    assert result.complete and not result.answers and result.current.incumbent == 0


def test_portfolios_with_one_distribution_stay_together():
    result = elicit(choice_of([[0.1 + 0.2, 0.9], [0.9, 0.3], [0.5, 0.5]]), valuation=exponential_utility(0.1))
    assert result.complete and result.current.left.tolist() == [0, 1]


def test_a_single_portfolio_needs_no_question():
    assert elicit(choice_of([[3, 3]])).complete


def test_undo_restores_the_state_and_allows_another_answer(frontier):
    dialogue = Dialogue(frontier)
    first = dialogue.result.current
    dialogue.answer("incumbent")
    assert dialogue.undo() is first
    assert (
        dialogue.answer("challenger").left.tolist() == elicit(frontier, ["challenger"]).current.left.tolist()
    )
    dialogue.undo()
    with pytest.raises(InputError, match="no answer to take back"):
        dialogue.undo()


def test_contradictory_statements_are_named_and_no_others():
    statements = ["5 > 1", "4 > 0, 10", "0@0.5, 10@0.5 > 4.5", "#1 >= #2"]
    with pytest.raises(InputError) as fault:
        Dialogue(choice_of(SURE_OR_RISKY), statements=statements)
    assert str(fault.value).splitlines()[1:] == ["  4 > 0, 10", "  0@0.5, 10@0.5 > 4.5"]


@pytest.mark.parametrize("statement", ["0, 10 > 5", "3 >= 4", "3 ~ 4", "#1 > #1", "0, 10 ~ 5.001"])
def test_a_statement_can_be_impossible_alone(statement):
    with pytest.raises(InputError, match="agrees with this statement"):
        Dialogue(choice_of(SURE_OR_RISKY), statements=statement)


def test_a_taste_for_downside_risk_contradicts_order_three_only():
    imprudent = Statement(Lottery([0, 2], [0.25, 0.75]), ">", Lottery([1, 3], [0.75, 0.25]))
    assert len(elicit(choice_of(SURE_OR_RISKY), statements=[imprudent]).current.left)
    with pytest.raises(InputError, match="convex marginal utility"):
        elicit(choice_of(SURE_OR_RISKY), statements=[imprudent], order=3)


@pytest.mark.parametrize(
    ("text", "left", "relation", "right"),
    [
        ("0@25%, 8@3/4 < 7", "7@1", ">", "0@0.25, 8@0.75"),
        ("#0 ≥ 1,5; 2", "4@0.5, 4@0.5", ">=", "1.5@0.5, 2@0.5"),
        ("project1 + project2 ~ 8", "6@0.5, 12@0.5", "~", "8@1"),
        ("project1=0.5,project3=0.5 > -1", "2@0.5, 7.5@0.5", ">", "-1@1"),
    ],
)
def test_statements_as_text(text, left, relation, right):
    (statement,) = elicit(choice_of(SURE_OR_RISKY), statements=[text]).statements
    assert (str(statement.left), statement.relation, str(statement.right)) == (left, relation, right)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"statements": ["1,000 > 5"]}, "a comma may be part of a number"),
        ({"statements": ["5 > 4 > 3"]}, "exactly one of"),
        ({"statements": ["5 > 1@0.5, 2"]}, "each outcome its probability"),
        ({"statements": ["5 > 1@0.5, 2@0.2"]}, "sum to 0.7"),
        ({"statements": ["#3 > 1"]}, "#0 to #2"),
        ({"statements": [(1, 2)]}, "Statement or text"),
        ({"answers": ["yes"]}, "incumbent, challenger or indifferent"),
        ({"order": 1}, "2 or 3"),
        ({"max_portfolios": 1}, "2 or more"),
        ({"max_questions": -1}, "0 or more"),
        ({"valuation": lambda _: np.nan}, "finite number"),
    ],
)
def test_bad_requests(arguments, message):
    with pytest.raises(InputError, match=message):
        elicit(choice_of(SURE_OR_RISKY), **arguments)


@given(st.lists(st.sampled_from([*'#@,;%/ ~<>=+-*"(', "0", "1", "0.5", "1e300", "project1"]), max_size=9))
def test_any_text_is_a_statement_or_our_error(pieces):
    try:
        assert len(elicit(choice_of(SURE_OR_RISKY), statements=["1 < " + "".join(pieces)]).current.left)
    except InputError as fault:
        assert "statement" in str(fault)


def test_a_subset_keeps_the_share_ranges_and_says_that_it_is_one(frontier):
    result = elicit(frontier, max_portfolios=20)
    alternatives = result.alternatives
    assert "a subset, 20 of the" in alternatives.scope
    assert (alternatives.weights == frontier.selections[alternatives.rows]).all()
    assert (alternatives.weights.max(axis=0) == frontier.selections.max(axis=0)).all()


def test_a_step_cut_short_eliminates_nothing_unshown_and_is_redone_on_resuming(frontier):
    cut = elicit(frontier, settings=Settings(time_limit=1e-9))
    assert (cut.stop, cut.complete, len(cut.current.left)) == ("time_limit", False, len(frontier.selections))
    assert elicit(cut).course() == elicit(frontier).course()


def test_a_portfolio_stays_if_the_solver_gives_up(frontier, monkeypatch):
    monkeypatch.setattr(utilities, "MOST_ROUNDS", 1)
    assert set(elicit(frontier).current.left) == set(range(len(frontier.selections)))


def test_quantiles_of_a_lottery():
    lottery = Lottery([-9, *range(10)], [0] + [0.1] * 10)
    assert [lottery.quantile(level) for level in (0, 0.1, 0.3, 0.8, 0.85, 1)] == [0, 0, 2, 7, 8, 9]
