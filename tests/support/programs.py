"""Vector programs for the tests of their files: strategies, comparisons and damage."""

import warnings
from fractions import Fraction
from pathlib import Path

import numpy as np
from hypothesis import strategies as st

from sdfrontier import read_problem
from sdfrontier.molp import Problem
from sdfrontier.molp.problem import exact_data_of

EXAMPLES = Path(__file__).resolve().parents[2] / "docs" / "examples"
DECIMALS = st.one_of(
    st.integers(-3, 3),
    st.floats(-1e20, 1e20),
    st.builds(
        lambda digits, places: Fraction(digits, 10**places),
        st.integers(-(10**25), 10**25),
        st.integers(0, 30),
    ),
)
ODD_WORDS = [
    *("0", "-1", "1.5", "9" * 25, "9" * 5000, "1e999", "1e-999", "1e99999999", "nan", "inf", "-inf", "1e30"),
    *(
        "1/0",
        "1/3",
        "1_0",
        "1,5",
        "²",
        "٣",
        "é",
        "\0",
        "$",
        "*",
        "#",
        "c",
        "e",
        "p",
        "k",
        "d",
        "f",
        "s",
        "cone",
    ),
    *(
        "N",
        "E",
        "UP",
        "MI",
        "FX",
        "RHS",
        "RANGES",
        "BOUNDS",
        "ROWS",
        "OBJSENSE",
        "ENDATA",
        "'MARKER'",
        "profit",
    ),
]


def contents(problem):
    """All that defines a problem, exactly and in a form that compares."""
    objectives, constants, matrix, bounds, finite, ordering, _ = exact_data_of(problem)
    shape, rows, columns, values = matrix
    arrays = (objectives, constants, values, bounds, *ordering[:3])
    places = (rows.tolist(), columns.tolist(), finite.tolist())
    return problem.maximize, shape, places, [array.fractions.tolist() for array in arrays]


def read(folder, text, name="case.vlp"):
    """The problem in a file with this text."""
    (folder / name).write_bytes(text if isinstance(text, bytes) else text.encode())
    return read_problem(folder / name)


def read_quietly(folder, text, name):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)
        return read(folder, text, name)


@st.composite
def arguments(draw, numbers=DECIMALS):
    """Keyword arguments of `Problem`, as lists."""
    q, m, n = draw(st.integers(1, 3)), draw(st.integers(0, 3)), draw(st.integers(1, 3))

    def some(size, elements=numbers):
        return draw(st.lists(elements, min_size=size, max_size=size))

    sizes = {"row_lower": m, "row_upper": m, "lower": n, "upper": n}
    return {name: some(size, st.none() | numbers) for name, size in sizes.items()} | {
        "objectives": [some(n) for _ in range(q)],
        "matrix": [some(n) for _ in range(m)],
        "maximize": draw(st.booleans()),
    }


@st.composite
def damaged(draw, text):
    """The text with a few words or lines replaced, removed, repeated or moved."""
    lines = text.splitlines()
    for _ in range(draw(st.integers(1, 4))):
        place, other = draw(st.integers(0, len(lines) - 1)), draw(st.integers(0, len(lines) - 1))
        words = lines[place].split()
        start = draw(st.integers(0, len(words)))
        words[start : start + draw(st.integers(0, 1))] = draw(
            st.lists(st.sampled_from(ODD_WORDS), max_size=1)
        )
        edited = " " * lines[place].startswith(" ") + " ".join(words)
        lines[place : place + 1] = draw(
            st.sampled_from([[edited], [edited], [""], [lines[other], lines[place]]])
        )
    return "\n".join(lines)


def slanted_problem(maximize=False):
    """Three objectives, a cone of four generators, and a direction that is not the cone's."""
    return Problem(
        np.eye(3),
        [[1, 1, 1], [2, 1, 3], [1, 3, 1], [3, 1, 1]],
        **({"row_upper": [-2, -5, -3, -2]} if maximize else {"row_lower": [2, 5, 3, 2]}),
        **({"upper": [None, 0, 0]} if maximize else {"lower": [None, 0, 0]}),
        maximize=maximize,
        cone=[[1, 0, 0], [0, 1, 0], [0, 0, 1], [2, 2, -1]],
        duality_parameter=[1, 2, 1],
    )
