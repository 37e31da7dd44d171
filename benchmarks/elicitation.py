"""The wait for the next question with 500 portfolios on 204 states, beside plain linear programs on HiGHS."""

import argparse
import time
from collections.abc import Iterator
from statistics import median

import numpy as np
from scipy.optimize import linprog

from benchmarks.compare.cases import french_window
from benchmarks.measuring import SHARED, duration, figure, machine, markdown_table
from sdfrontier import Scenarios, read_table, ssd_frontier
from sdfrontier.model.portfolios import Portfolios
from sdfrontier.preferences import Alternatives, Dialogue, elicit, exponential_utility
from sdfrontier.preferences.simulated import answer_by

PORTFOLIOS, STATES, ASSETS = 500, 204, 49
FRENCH = SHARED / "data" / "49_Industry_Portfolios.CSV"
RISK_AVERSIONS = (0.02, 0.1, 0.5)  # For returns in per cent.
PLAIN_PROGRAMS = 10
RISK_AVERSION_ON_FACES = 0.05


def returns() -> Scenarios:
    """French's 49 industries from 2005 to 2021, or one-factor returns of that size."""
    if FRENCH.exists():
        return read_table(FRENCH, table="value monthly", start=2005, end=2021)
    random = np.random.default_rng(1)
    market = random.normal(0.8, 4.5, (STATES, 1)) * random.uniform(0.5, 1.5, ASSETS)
    return Scenarios((market + random.normal(0, 4, (STATES, ASSETS))).round(2))


def plain_seconds(alternatives: Alternatives) -> float:
    """Estimates one round of (3) on HiGHS, with a portfolio's own outcomes as kinks, from some portfolios."""
    outcomes, seconds = alternatives.outcomes, 0.0
    for own in outcomes[:: len(outcomes) // PLAIN_PROGRAMS][:PLAIN_PROGRAMS]:
        levels = np.append(own, outcomes.max())
        gains = np.minimum(outcomes[..., None], levels).mean(axis=1) - np.minimum(own[:, None], levels).mean(
            axis=0
        )
        start = time.perf_counter()
        linprog(
            np.ones(len(levels)), gains, np.zeros(len(gains)), bounds=[(0, None)] * len(own) + [(1, None)]
        )
        seconds += time.perf_counter() - start
    return seconds * len(outcomes) / PLAIN_PROGRAMS


def dialogues(frontier: Portfolios, questions: int, plain: float) -> Iterator[list[str]]:
    for order in (2, 3):
        for aversion in RISK_AVERSIONS:
            dialogue = Dialogue(frontier, order=order, max_portfolios=PORTFOLIOS)
            waits, valuation = [dialogue.result.seconds], exponential_utility(aversion)
            while dialogue.question and len(waits) <= questions:
                dialogue.answer(answer_by(valuation, *dialogue.question))
                waits.append(dialogue.result.seconds - sum(waits))
            first, last = dialogue.result.steps[0], dialogue.result.current
            yield [
                f"Order {order}, risk aversion {aversion}",
                *map(duration, (waits[0], median(waits), max(waits))),
                figure(plain / max(waits)) if order == 2 else "",
                f"{len(first.left)} to {len(last.left)}",
                f"{figure(100 * last.opportunity_cost / first.opportunity_cost)} %",
            ]


def on_faces(first: int, last: int) -> Iterator[list[str]]:
    """Whole dialogues on an exact frontier, in processor time."""
    frontier = ssd_frontier(french_window(SHARED, 10, first, last), method="simplex")
    for order in (2, 3):
        start = time.process_time()
        result = elicit(frontier, valuation=exponential_utility(RISK_AVERSION_ON_FACES), order=order)
        seconds, steps = time.process_time() - start, result.steps
        tenth = steps[min(10, len(steps) - 1)]
        shares = [tenth.opportunity_cost, tenth.opportunity_cost_bound, steps[-1].opportunity_cost_bound]
        yield [
            f"{first}-{last}, order {order}",
            f"{frontier.n_vertices:,}",
            str(len(result.answers)),
            duration(seconds / len(steps)),
            *(f"{figure(100 * cost / steps[0].opportunity_cost)} %" for cost in shares),
        ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--questions", type=int, default=10, metavar="N")
    parser.add_argument("--faces", action="store_true", help="only whole dialogues on exact frontiers")
    options = parser.parse_args()
    if options.faces:
        if not FRENCH.exists():
            parser.error(f"--faces needs French's files in {FRENCH.parent}")
        header = ["Years", "Vertices", "Questions", "Mean wait", "Cost after 10", "Its bound", "Last bound"]
        print(markdown_table(header, [row for year in (2007, 2005, 2003) for row in on_faces(year, 2016)]))
        return
    frontier = ssd_frontier(returns(), method="search", samples=2 * PORTFOLIOS, gap=1)
    alternatives = Dialogue(
        frontier, max_portfolios=PORTFOLIOS
    ).result.alternatives  # Also loads the kernels.
    plain = plain_seconds(alternatives)
    print(
        f"{machine()}\n\n{len(alternatives.weights)} portfolios, {len(alternatives.scenarios.states)} states."
    )
    print(f"Baseline, (3) alone on HiGHS, estimated from {PLAIN_PROGRAMS} portfolios: {duration(plain)}\n")
    header = [
        "Dialogue",
        "First wait",
        "Median",
        "Longest",
        "Baseline / longest",
        "Portfolios left",
        "Cost left",
    ]
    print(markdown_table(header, dialogues(frontier, options.questions, plain)))


if __name__ == "__main__":
    main()
