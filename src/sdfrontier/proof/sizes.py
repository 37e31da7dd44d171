"""The tables for which trees are grown: one node must take well under a second."""

from sdfrontier.model.scenarios import Scenarios

MAX_STATES, MAX_ASSETS = 1300, 300
MAX_WORK = 100_000_000  # States squared times assets.
LEAST_PROBABILITY = 1e-100  # Products with a smaller one could underflow.


def is_provable(scenarios: Scenarios) -> bool:
    """Whether a table is within these limits."""
    chances = scenarios.probabilities[scenarios.probabilities > 0]
    n, m = len(chances), len(scenarios.assets)
    return n <= MAX_STATES and m <= MAX_ASSETS and n * n * m <= MAX_WORK and chances.min() > LEAST_PROBABILITY
