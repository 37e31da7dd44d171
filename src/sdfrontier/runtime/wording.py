"""Phrases that commands and reports share."""

LEAST_SHOWN_WEIGHT = 5e-5  # A weight below this would be shown as 0.00 %.
INVESTORS = {2: "risk-averse investor", 3: "risk-averse investor who prefers positive skew"}
STOPS = {
    "time_limit": "The time limit ended the run.",
    "memory_limit": "The memory limit ended the run.",
    "interrupted": "The run was interrupted.",
    "numerical_trouble": "Numerical trouble ended the run.",
}


def counted(number: int, noun: str, plural: str = "") -> str:
    """The number with its noun: 1 edge, 1,200 edges."""
    return f"{number:,} {noun if number == 1 else plural or noun + 's'}"


def per_cent(share: float) -> str:
    """0.3913 as 39.13 %."""
    return f"{100 * share:z.2f} %"
