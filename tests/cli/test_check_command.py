import pytest


@pytest.fixture
def check(cli, tmp_path):
    """3/8 of A and 5/8 of B return 2.5 in both states, and C returns 1."""
    (tmp_path / "table.csv").write_text("A,B,C\n0,4,1\n5,1,1\n")
    return lambda portfolio, *flags: cli("check", tmp_path / "table.csv", "--portfolio", portfolio, *flags)


@pytest.mark.parametrize("order", [2, 3])
def test_a_dominated_portfolio(check, order):
    answer = check("C", "--order", order, "--json").json
    assert answer["efficient"] is False and answer["utility"] is None
    assert answer["dominated_by"] == pytest.approx([3 / 8, 5 / 8, 0])
    assert answer["gain"]["mean"] == answer["gain"]["margin"] == pytest.approx(1.5)
    assert answer["gain"]["cvar"] == pytest.approx([1.5] * len(answer["gain"]["cvar_levels"]))
    text = check("C", "--order", order).out
    assert "62.5000 %" in text and "giving up 1.5 in every state" in text and "small" not in text
    assert "CVaR 5 % (loss)" in text


@pytest.mark.parametrize("order", [2, 3])
def test_an_efficient_portfolio(check, order):
    answer = check("A=3/8,B=62.5%", "--order", order, "--json").json
    assert answer["efficient"] is True and answer["dominated_by"] is None and answer["utility"]["levels"]
    text = check("A=3/8,B=62.5%", "--order", order).out
    assert "no allowed one is better for every" in text and "It is the best for the utility" in text


def test_a_holding_that_the_table_lacks(check, tmp_path):
    (tmp_path / "mine.csv").write_text("Symbol,Value\nA,900\nMoney,100\n")
    outcome = check(tmp_path / "mine.csv")
    assert outcome.status == 2 and "line 3" in outcome.err and "needs a column in the table" in outcome.err


def test_a_small_gain_is_called_small(cli, tmp_path):
    (tmp_path / "table.csv").write_text("A,B\n0,-1\n10,9\n")
    outcome = cli("check", tmp_path / "table.csv", "--portfolio", "A=0.99,B=0.001")
    assert "The gain is small" in outcome.out and "sum to 0.991" in outcome.err


def test_a_time_limit_leaves_it_undecided(check):
    outcome = check("C", "--time-limit", 1e-9)
    assert outcome.status == 0 and outcome.out.startswith("Undecided")


@pytest.mark.parametrize(
    "words", [("D=1",), ("A=2",), ("",), ("A", "--order", 4), ("A", "--max-weight", 0.5)]
)
def test_bad_input(check, words):
    outcome = check(*words)
    assert outcome.status == 2 and "error:" in outcome.err and not outcome.out
