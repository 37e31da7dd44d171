"""Arrays and frames as scenarios."""

from fractions import Fraction

import numpy as np
import pytest

from sdfrontier import InputError, Scenarios
from sdfrontier.model.scenarios import as_scenarios

pandas, polars = map(pytest.importorskip, ("pandas", "polars"))

COLUMNS = {"year": [2019, 2020], "A": [0.1, -0.2], "Probability": [0.25, 0.75], "B": [3, 4]}


@pytest.mark.parametrize(
    "make",
    [
        dict,
        pandas.DataFrame,
        lambda columns: pandas.DataFrame(columns).set_index("year"),
        lambda columns: pandas.DataFrame(columns).convert_dtypes(),
        lambda columns: pandas.DataFrame(columns).astype({"A": "float32"}),
        polars.DataFrame,
        polars.LazyFrame,
    ],
)
def test_frames_give_names_labels_and_probabilities(make):
    scenarios = Scenarios(make(COLUMNS))
    assert (scenarios.assets, scenarios.states) == (("A", "B"), ("2019", "2020"))
    assert scenarios._exact_returns.fractions.tolist() == [[Fraction(1, 10), 3], [Fraction(-1, 5), 4]]
    assert scenarios.probabilities.tolist() == [0.25, 0.75]


def test_tickers_that_spell_a_role_stay_assets():
    columns = {"DAY": [0.1, -0.2], "TIME": [0.3, 0.5]}
    assert Scenarios(pandas.DataFrame(columns)).assets == tuple(columns)


def test_probabilities_are_matched_by_label():
    returns = pandas.DataFrame({"A": [1, 2]}, index=["up", "down"])
    for given in (pandas.Series({"down": 0.75, "up": 0.25}), {"down": "75%", "up": "25%"}, [25, 75]):
        assert Scenarios(returns, given).probabilities.tolist() == [0.25, 0.75]


def test_the_input_is_copied_and_locked():
    given = np.ones((2, 2))
    scenarios = Scenarios(given)
    given[0, 0] = 5
    assert scenarios.returns[0, 0] == 1
    assert not scenarios.returns.flags.writeable


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((pandas.DataFrame({"A": [1, None]}, index=["up", "down"]),), "'A' in state 'down'"),
        ((polars.DataFrame({"A": [1.5, None]}),), "'A' in state 'state2'"),
        ((np.ma.masked_equal([[1.0, 2.0]], 2),), "'asset2'"),
        ((pandas.DataFrame([[1, 2]], columns=["A", "A"]),), "more than one asset is named 'A'"),
        (([1, 2],), "states by assets"),
        (([[1, 2], [3]],), "states by assets"),
        (("returns.csv",), "read_table"),
        (([[1], [2]], [0.5, 0.4]), r"sum to 0\.9"),
        (([[1], [2]], [1]), "1 probabilities for 2 states"),
        (([[1], [2]], [2, -1]), "negative"),
    ],
)
def test_faults(arguments, message):
    with pytest.raises(InputError, match=message):
        Scenarios(*arguments)


def test_prices_draw_a_warning():
    with pytest.warns(UserWarning, match="look like prices"):
        as_scenarios([[310], [322], [305], [340]])
