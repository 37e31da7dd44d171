"""The tables for which trees are grown: one node must take well under a second."""

from sdfrontier.model.scenarios import Scenarios

MAX_STATES, MAX_ASSETS = 1300, 300
MAX_WORK = 100_000_000  # States squared times assets.
LEAST_PROBABILITY = 1e-100  # Products with a smaller one could underflow.
NODE_WORK = 250_000_000  # A node whose search of a direction takes longer is divided without one.
LEAST_STEPS_PER_ASSET = 5  # If a node cannot take so many steps at order 3, only order 2 is proved.
LEVELS = 36  # At which a rule is tested.
# Rules are tried beside directions in a table of at least this shape.
LEAST_STATES_FOR_RULES, LEAST_ASSETS_FOR_RULES = 4, 13


def step_work(states: int, assets: int, order: int) -> int:
    """The nanoseconds of one step toward a direction, roughly."""
    sums = states * states * (assets + 30) // 8 if order == 3 else 0
    return 300 + 20 * states + assets * (states + assets) // 2 + sums


def ascent_work(states: int, assets: int) -> int:
    """The nanoseconds of one step toward a rule, roughly."""
    return (assets + min(LEVELS, states)) * (states * (assets + 24) // 14 + 200)


def highest_order(states: int, assets: int) -> int:
    """The highest order whose test is affordable."""
    return 3 if LEAST_STEPS_PER_ASSET * assets * step_work(states, assets, 3) <= NODE_WORK else 2


def is_provable(scenarios: Scenarios) -> bool:
    """Whether a table is within these limits."""
    chances = scenarios.probabilities[scenarios.probabilities > 0]
    n, m = len(chances), len(scenarios.assets)
    return n <= MAX_STATES and m <= MAX_ASSETS and n * n * m <= MAX_WORK and chances.min() > LEAST_PROBABILITY
