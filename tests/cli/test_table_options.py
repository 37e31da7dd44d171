"""The flags of the commands that read a return table."""

from fractions import Fraction

import pytest

from sdfrontier import InputError
from sdfrontier.cli.main import _parser
from sdfrontier.cli.table_options import limits_from, read_scenarios


def options(*words):
    return _parser("ssd").parse_args(["ssd", *map(str, words)])


def test_one_line_says_what_was_read(tmp_path, capsys):
    (path := tmp_path / "prices.csv").write_text("year,A,B\n2021,4,1\n2020,2,2\n2019,1,4\n")
    read_scenarios(options(path, "--prices", "--drop-missing", "ROWS"))
    assert capsys.readouterr() == ("", "Read 2 states (2020 to 2021) of 2 assets, as returns from prices.\n")


def test_values_may_start_with_a_minus():
    limits = limits_from(
        options("-", "--min-weight", "-10%", "--max-weight", "0,4", "--constraint", "-A+B<=0"), "AB"
    )
    assert (limits.min_weight, limits.max_weight) == (Fraction(-1, 10), Fraction(2, 5))
    assert limits.constraints == ("-A+B<=0",)
    assert limits_from(options("-", "--min-weight", "None"), "AB").min_weight is None


def test_a_weight_that_is_no_number_names_its_flag():
    with pytest.raises(InputError, match="--max-weight: 'half' is not a number"):
        limits_from(options("-", "--max-weight", "half"), "AB")
