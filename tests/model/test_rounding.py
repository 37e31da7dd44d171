"""Computed columns of cash and of mixes."""

import warnings
from fractions import Fraction

import numpy as np
import pytest
from support.markets import market_returns
from support.tables import read_noting

from sdfrontier import Scenarios, load, ssd_frontier
from sdfrontier.numerics.exact import independent
from sdfrontier.numerics.rational_lp import to_fmpq


def computed(n, m):
    """Returns as pct_change gives them."""
    prices = np.cumprod(1 + market_returns(n + 1, m, seed=n) / 100, axis=0).round(4)
    return prices[1:] / prices[:-1] - 1


def cash(n):
    prices = 100 * 1.004 ** np.arange(n + 1)
    return prices[1:] / prices[:-1] - 1


def exact(scenarios):
    return scenarios._exact_returns.fractions


@pytest.mark.parametrize("unit", [1, 100])
@pytest.mark.parametrize("digits", [15, 17])
def test_computed_cash_is_the_constant_that_it_stands_for(unit, digits):
    table = [
        [float(f"{a:.{digits}g}") for a in row] for row in unit * np.column_stack([computed(12, 3), cash(12)])
    ]
    with pytest.warns(UserWarning, match=f"'asset4' is the constant {0.004 * unit:g} .* keep_rounding"):
        scenarios = Scenarios(table)
    assert set(exact(scenarios)[:, 3]) == {Fraction(4 * unit, 1000)}
    assert scenarios.returns[:, :3].tolist() == [row[:3] for row in table]
    assert Scenarios(table, keep_rounding=True).returns.tolist() == table


@pytest.mark.parametrize(("n", "m"), [(30, 5), (10, 12)])
@pytest.mark.parametrize("typed", [False, True])
@pytest.mark.parametrize("shares", [("3/5", "2/5", "0"), ("1/3", "1/3", "1/3"), ("1/7", "0", "6/7")])
def test_a_computed_index_is_the_exact_mix_wherever_it_stands(n, m, typed, shares):
    returns, shares = market_returns(n, m, seed=1) if typed else computed(n, m), list(map(Fraction, shares))
    with pytest.warns(UserWarning, match="'asset1' is .* × asset2"):
        cells = exact(Scenarios(np.column_stack([returns[:, :3] @ np.array(shares, float), returns])))
    assert (cells[:, 0] == cells[:, 1:4] @ shares).all()
    assert (cells[:, 1:].astype(float) == returns).all()


def test_long_shares_of_a_mix_sum_to_one():
    returns = computed(20, 4)
    with pytest.warns(UserWarning, match="asset5"):
        scenarios = Scenarios(
            np.column_stack([returns, returns @ np.random.default_rng(0).dirichlet([9] * 4)])
        )
    shifted = Scenarios(exact(scenarios) + 1, keep_rounding=True)
    assert independent([list(map(to_fmpq, column)) for column in exact(shifted).T]) == [0, 1, 2, 3]


@pytest.mark.parametrize(
    "column",
    [
        [0.004, 0.00400000000001] * 6,
        ["0.004", "0.004000000000000000000001"] * 6,
        [Fraction(1, 300), Fraction(1, 300) + Fraction(1, 10**18)] * 6,
        [0.05 / 12] * 12,
        (computed(12, 3) @ [0.5, 0.3, 0.2]).round(10),
        cash(12) + 1e-12 * np.arange(12),
    ],
)
def test_what_was_typed_or_is_more_than_rounding_stays(column):
    table = [[*row, cell] for row, cell in zip(computed(12, 3).tolist(), column, strict=True)]
    with warnings.catch_warnings(action="error"):
        assert (exact(Scenarios(table)) == exact(Scenarios(table, keep_rounding=True))).all()


def test_any_column_of_a_wide_table_is_a_mix_and_stays():
    with warnings.catch_warnings(action="error"):
        assert (Scenarios(computed(6, 20)).returns == computed(6, 20)).all()


def test_computed_prices_of_cash_give_a_constant_return():
    text = "A,Cash\n" + "".join(f"{10 + t * 7 % 5},{100 * 1.004**t!r}\n" for t in range(12))
    scenarios, notes = read_noting(text, prices=True)
    assert set(exact(scenarios)[:, 1]) == {Fraction("0.004")} and "--keep-rounding" in notes
    kept, notes = read_noting(text, prices=True, keep_rounding=True)
    assert len(set(exact(kept)[:, 1])) > 1 and "--keep-rounding" not in notes


def test_a_saved_result_keeps_the_digits_that_it_was_made_with(tmp_path):
    table = Scenarios(np.column_stack([computed(4, 2), cash(4)]), keep_rounding=True)
    ssd_frontier(table).save(tmp_path / "saved.json")
    assert (load(tmp_path / "saved.json").scenarios.returns == table.returns).all()


def test_computed_cash_gives_the_frontier_of_typed_cash(shared, cli):
    typed, made = (
        cli("ssd", shared / f"cases/prices/{kind}_cash.csv", "--json") for kind in ("typed", "computed")
    )
    assert made.json | {"seconds": 0} == typed.json | {"seconds": 0} and made.json["complete"]
    assert "Cash" in made.err and "Cash" not in typed.err
