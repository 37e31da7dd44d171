"""Numbers as programs write them: rounded, or huge for no limit."""

from fractions import Fraction

import numpy as np
import pytest
from support.images import METHODS

from sdfrontier import load
from sdfrontier.molp import Problem, solve
from sdfrontier.molp.problem import exact_data_of
from sdfrontier.molp.rounding import intended
from sdfrontier.runtime.run import Run

MARGINS = [[1, 1, 0, 0], [0, 0, 1, 1], [1, 0, 1, 0], [0, 1, 0, 1]]
COSTS = [[1, 2, 3, 1], [4, 1, 1, 5]]


def transport(first, second, loose=False):
    amounts = [first, second, 0.5, 0.5]
    lower, upper = ([None, None, 0.5, 0.5], [first, second, None, None]) if loose else (amounts, amounts)
    return Problem(COSTS, MARGINS, row_lower=lower, row_upper=upper, lower=0, upper=1e9)


@pytest.mark.parametrize(
    ("written", "meant"),
    [
        (1 / 3, "1/3"),
        (0.333333333333, "1/3"),
        (-0.142857142857143, "-1/7"),
        (0.1 + 0.2, "3/10"),
        (2e-9 / 3, "2/3000000000"),
        (1234567 / 3, "1234567/3"),
        (0.333333, "0.333333"),
        (0.499999999999, "0.499999999999"),
        (np.pi, repr(np.pi)),
        (Fraction(10**20 + 1, 3 * 10**20 + 1), f"{10**20 + 1}/{3 * 10**20 + 1}"),
    ],
)
def test_what_a_number_stands_for(written, meant):
    with Run() as run:
        model = intended(Problem([[written]]), run)
    assert exact_data_of(model.problem).objectives.fractions[0, 0] == Fraction(meant)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("loose", [False, True], ids=["equations", "inequalities"])
@pytest.mark.parametrize("second", [0.681690113816, 0.681690113817], ids=["short", "over"])
def test_supplies_that_miss_the_demand_by_rounding_meet_it(method, loose, second):
    solution = solve(
        transport(0.318309886184 - (second < 0.6816901138165) * 1e-12, second, loose), method=method
    )
    assert solution.vertices == pytest.approx(solve(transport(0.31830989, 0.68169011)).vertices)
    assert max(solution.residuals().values()) < 1e-10


def test_notes_name_the_dropped_row_and_are_saved(tmp_path):
    solve(transport(1 / 3, 2 / 3)).save(tmp_path / "thirds.npz")
    first, second = load(tmp_path / "thirds.npz").notes
    assert "1/3 for 0.3333333333333333" in first
    assert second.endswith("row 2.")


def test_exact_takes_the_numbers_as_spelt_and_blames_the_rounding():
    solution = solve(transport(1 / 3, 2 / 3), exact=True)
    assert solution.status == "infeasible"
    assert "Only rounding makes rows 1, 2, 3, 4 conflict" in solution.notes[0]


@pytest.mark.parametrize("exact", [False, True])
@pytest.mark.parametrize("amounts", [(0.333333, 0.666666), (1 / 3, 0.6666666), (1 / 3, 0.6)])
def test_a_real_shortfall_is_infeasible(amounts, exact):
    solution = solve(transport(*amounts), exact=exact)
    assert solution.status == "infeasible"
    assert not any("row" in note for note in solution.notes)


@pytest.mark.parametrize("method", METHODS)
def test_a_bound_counts_however_large_up_to_1e20(method):
    held, free = (solve(Problem([[2], [-1]], lower=0, upper=top), method=method) for top in (1e19, 1e20))
    assert held.vertices.tolist() == [[0, 0], [2e19, -1e19]]
    assert (free.vertices.tolist(), free.directions.tolist()) == ([[0, 0]], [[0, 1], [1, -0.5]])


def test_fractions_of_any_length_are_saved(tmp_path):
    rate = Fraction(10**900 + 1, 10**900)
    chain = np.eye(6, dtype=int).astype(object) - np.eye(6, k=-1, dtype=int).astype(object) * rate
    start = [1, 0, 0, 0, 0, 0]
    solve(Problem([start[::-1]], chain, row_lower=start, row_upper=start), exact=True).save(
        tmp_path / "long.json"
    )
    assert load(tmp_path / "long.json").exact.vertices[0, 0] == rate**5
