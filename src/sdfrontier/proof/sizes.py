"""The tables for which trees are grown: one node must take well under a second."""

from collections.abc import Callable, Iterable

from sdfrontier.model.scenarios import Scenarios

MAX_STATES, MAX_ASSETS = 1300, 300
MAX_WORK = 100_000_000  # States squared times assets.
LEAST_PROBABILITY = 1e-100  # Products with a smaller one could underflow.
NODE_WORK = 250_000_000  # A node whose search of a direction takes longer is divided without one.
LEAST_STEPS_PER_ASSET = 5  # If a node cannot take so many steps at order 3, only order 2 is proved.
LEVELS = 36  # At which a rule is tested.
MANY_STATES, MANY_ASSETS, LEAST_STATES = 300, 13, 4  # With fewer of both, directions beat rules.
LEAST_ASCENT_STEPS = 60  # That a node must afford.

Test = Callable[[int, int], bool]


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


def affords_directions(states: int, assets: int) -> bool:
    """They need the order of all pairs of states."""
    return states <= MAX_STATES and assets <= MAX_ASSETS and states * states * assets <= MAX_WORK


def affords_rules(states: int, assets: int) -> bool:
    """And whether they are worth a try."""
    is_large = states >= MANY_STATES or (assets >= MANY_ASSETS and states >= LEAST_STATES)
    return is_large and assets <= MAX_ASSETS and LEAST_ASCENT_STEPS * ascent_work(states, assets) <= NODE_WORK


def is_provable(scenarios: Scenarios, tests: Iterable[Test] = (affords_directions, affords_rules)) -> bool:
    """Whether a table affords one of the tests."""
    chances = scenarios.probabilities[scenarios.probabilities > 0]
    return chances.min() > LEAST_PROBABILITY and any(
        test(len(chances), len(scenarios.assets)) for test in tests
    )
