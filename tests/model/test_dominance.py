from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from sdfrontier import InputError, Scenarios, dominates, series_dominates
from sdfrontier.model import dominance

STATES = st.lists(st.tuples(st.integers(0, 6), st.integers(0, 6), st.integers(1, 4)), min_size=1, max_size=5)


def by_definition(y, z, p, order):
    """Compare E(t − x)₊ or its square at each return, where the first ones cross, and far away."""

    def excess(t, power):
        return sum(
            q * (max(t - a, 0) ** power - max(t - b, 0) ** power) for a, b, q in zip(y, z, p, strict=True)
        )

    steps = [(t, excess(t, 1), excess(t + 1, 1)) for t in range(7)]
    peaks = [t + here / (here - there) for t, here, there in steps if here * there < 0]
    return all(excess(t, order - 1) <= 0 for t in [*range(7), *peaks, 10**6])


@settings(max_examples=5 * settings().max_examples)
@given(STATES, st.sampled_from([2, 3]))
def test_agrees_with_the_definition(states, order):
    y, z, masses = zip(*states, strict=True)
    p = [Fraction(mass, sum(masses)) for mass in masses]
    forward, backward = by_definition(y, z, p, order), by_definition(z, y, p, order)
    assert series_dominates(y, z, p, order=order, strict=False) == forward
    assert series_dominates(y, z, p, order=order) == (forward and not backward)


def test_positive_skew_wins_at_order_3_only():
    assert series_dominates([1, 1, 4], [0, 3, 3], order=3)
    assert not series_dominates([1, 1, 4], [0, 3, 3])


def test_a_violation_between_the_returns_is_seen():
    y, z = [3, 4, 5, 11], [2, 5, 7, 7]
    worse = [
        t
        for t in range(13)
        if sum(max(t - a, 0) ** 2 - max(t - b, 0) ** 2 for a, b in zip(y, z, strict=True)) > 0
    ]
    assert worse == [8, 9, 10] and sum(y) > sum(z)
    assert not series_dominates(y, z, order=3)


def test_a_lower_mean_loses_beyond_the_returns():
    assert not series_dominates([4.999, 4.999], [0, 10], order=3)
    assert series_dominates([5, 5], [0, 10], order=3)


def test_decimals_are_exact():
    returns = Scenarios([[0.1, 0.2, 0.15], [0.2, 0.1, 0.15]], assets=["A", "B", "C"])
    assert dominates(returns, "C", "A=0.5,B=0.5", strict=False)
    assert not dominates(returns, "A=0.5,B=0.5", {"C": 1})
    assert dominates(returns, [0, 0, 1], "A")


def test_the_tolerance_forgives_rounding():
    assert not series_dominates([1 - 1e-12, 3], [1, 2])
    assert series_dominates([1 - 1e-12, 3], [1, 2], tolerance=1e-9)


@pytest.mark.parametrize(
    ("second", "options"), [([1], {}), ([1, 2], {"order": 1}), ([1, 2], {"tolerance": -1}), ([1, None], {})]
)
def test_bad_input(second, options):
    with pytest.raises(InputError):
        series_dominates([1, 2], second, **options)


@pytest.mark.parametrize("order", [2, 3])
def test_long_ratios_need_no_common_denominator(order, monkeypatch):
    series = np.array([Fraction(k % 17 - 8, 10**12 + k) for k in range(300)])
    common, denominators = dominance.to_integers, []
    monkeypatch.setattr(dominance, "to_integers", lambda x: denominators.append(common(x)[1]) or common(x))
    assert series_dominates(series + Fraction(1, 10**13), series, order=order)
    assert not series_dominates(2 * series - Fraction(1, 10**13), series, order=order)
    assert series_dominates(series, series[::-1], order=order, strict=False)
    nudged = np.append(series[:-1], series[-1] + Fraction(1, 10**40))
    assert series_dominates(nudged, series, order=order) and not series_dominates(series, nudged, order=order)
    assert max(denominators) < 10**60
