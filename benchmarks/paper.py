"""Sections 4 and 5 of Liesiö, Kallio and Argyris (2023): its figures beside ours, and its pictures."""

import argparse
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np

import sdfrontier
from benchmarks import answer_tree
from benchmarks.projects import budget, generated
from sdfrontier.preferences import Dialogue, Lottery, Statement, elicit

PORTFOLIOS_IN_DIALOGUE = 500
CHALLENGER_WINS = (2, 3, 5, 7)  # The answers of the paper's figure 9.
DEPTH = 10
DRAWS = 10
WEIGHTED_SUMS = 2000
TOTAL_LOSS = -100
RISK_AVERSION = 0.018  # Of the paper's figure 2.


def row(what, paper, ours):
    print(f"| {what} | {paper} | {ours} |", flush=True)


def most(result, asset):
    return f"{100 * result.share_range(asset).greatest:.2f} %"


def held(result):
    return int(np.count_nonzero(result.share_max))


def alone(result):
    return ", ".join(np.array(result.assets)[np.isclose(result.share_max, 1, rtol=1e-12)])


def ten_industries(data, output):
    table = sdfrontier.read_table(
        data / "10_Industry_Portfolios.CSV", table="value annual", start=2007, end=2016
    )
    ssd, tsd = sdfrontier.ssd_frontier(table, faces=True, certify=True), sdfrontier.tsd_frontier(table)
    counts = f"{ssd.n_vertices} vertices, {ssd.n_edges} edges, {ssd.n_maximal_faces} maximal faces"
    row("5.1 SSD frontier", "a union of polyhedra", counts + ", certified" * ssd.certified)
    row("5.1 Never held", "Durbl, Manuf, Other", ", ".join(ssd.never_held))
    row("5.1 Efficient alone, TSD", "NoDur, HiTec, Hlth", alone(tsd))
    row("5.1 Most Shops, SSD", "39 %", most(ssd, "Shops"))
    row("5.1 Most Utils, TSD", "2 %", f"at least {most(tsd, 'Utils')}")
    ssd.write_report(output / "industries10.html", tsd)


def forty_nine_industries(data, output):
    file = data / "49_Industry_Portfolios.CSV"
    table = sdfrontier.read_table(file, table="value monthly", start=2000, end=2016)
    ssd, tsd = sdfrontier.ssd_frontier(table, method="search", gap=1), sdfrontier.tsd_frontier(table, gap=1)
    for name, result, paper in (("SSD", ssd, "40,000 in 2.9 h"), ("TSD", tsd, "1,500 in 2.1 h")):
        row(f"5.2 Portfolios, {name}", paper, f"{len(result.weights):,} in {result.seconds:.0f} s")
    row("5.2 Efficient alone, SSD", "Smoke", alone(ssd))
    row("5.2 Industries held, SSD", "under half of 49", f"at least {held(ssd)}")
    row("5.2 Industries held, TSD", "15", f"at least {held(tsd)}")
    row("5.2 Least Smoke, TSD", "over 5 %", f"at most {100 * tsd.share_range('Smoke').least:.2f} %")
    row(
        "5.2 Hypervolume of 500, SSD",
        "almost 99.8 %",
        f"{100 * sdfrontier.hypervolume(ssd).curve[499]:.2f} %",
    )
    row("5.2 Hypervolume of 4, TSD", "over 99.99 %", f"{100 * sdfrontier.hypervolume(tsd).curve[3]:.2f} %")
    ssd.write_report(output / "industries49.html", tsd)
    return ssd


def projects(output):
    """Figure 2, on a generated table. Its third panel has expected utilities in per cent of the best."""
    table = generated(50, 8)
    frontier = sdfrontier.project_frontier(table, budget(table))

    def utility(outcomes):
        return -np.expm1(-RISK_AVERSION * (outcomes - frontier.outcomes.min())) @ table.probabilities

    best = utility(frontier.outcomes).max()
    result = elicit(frontier, valuation=lambda lottery: 100 * utility(lottery.outcomes) / best)
    third, costs = result.steps[2], np.array([step.opportunity_cost for step in result.steps])
    row("4 Answers until one portfolio is left", "19", len(result.answers))
    row("4 Least expected utility left after 2", "over 99 %", f"{result.values[third.left].min():.1f} %")
    row("4 Answers until the cost is down by 90 %", "6", np.argmax(costs <= costs[0] / 10))
    result.write_report(output / "projects.html")


def weighted_sums(ssd, concentration):
    """A sample without climbing, as the paper's is. The weights of the CVaRs are from a Dirichlet law."""
    shape = np.full(len(ssd.scenarios.states), concentration)
    drawn = np.random.default_rng(0).dirichlet(shape, WEIGHTED_SUMS) + 1e-9
    optima = [sdfrontier.minimize_cvar(ssd.scenarios, weights).weights for weights in drawn]
    return replace(ssd, weights=np.array(optima))


def dialogue_on(sample, seed, zero):
    """On random portfolios. A statement that all utilities meet moves their 0 to the return `zero`."""
    rows = np.random.default_rng(seed).choice(len(sample.weights), PORTFOLIOS_IN_DIALOGUE, replace=False)
    ends = [] if zero is None else [Statement(Lottery(sample.scenarios.returns.max()), ">", Lottery(zero))]
    return Dialogue(replace(sample, weights=sample.weights[rows]), statements=ends)


def least_fall(dialogue):
    """Of the opportunity cost after any three answers, in per cent."""
    tree = list(answer_tree.courses(dialogue, answer_tree.draw_paths(3, 8)))
    return 100 - answer_tree.relative_costs(tree)[:, 3].max()


def figure_9(dialogue):
    for question in range(1, DEPTH + 1):
        if dialogue.question:
            dialogue.answer("challenger" if question in CHALLENGER_WINS else "incumbent")
    return dialogue.result


def spread(figures, digits, unit=""):
    least, median, greatest = np.percentile(figures, [0, 50, 100])
    return f"{least:.{digits}f} to {greatest:.{digits}f}{unit}, median {median:.{digits}f}"


def preferences(ssd, options):
    sums, worst, output = (
        weighted_sums(ssd, options.concentration),
        ssd.scenarios.returns.min(),
        options.output,
    )
    for what, sample, zero in (
        ("our search, our scale", ssd, None),
        ("weighted sums, our scale", sums, None),
        ("weighted sums, 0 at the worst return", sums, worst),
        ("weighted sums, 0 at a total loss", sums, TOTAL_LOSS),
    ):
        falls = [least_fall(dialogue_on(sample, seed, zero)) for seed in range(DRAWS)]
        row(f"5.3 Least fall of the cost after 3 answers: {what}", "over 90 %", spread(falls, 1, " %"))
    results = [figure_9(dialogue_on(sums, seed, worst)) for seed in range(DRAWS)]
    sixths = [result.steps[:7][-1] for result in results]
    left_out = [np.count_nonzero(step.share_max == 0) for step in sixths]
    row("5.3 Industries left out after 6 answers of figure 9", "31", spread(left_out, 0))
    row("5.3 Widest range then", "0.4475", spread([max(s.share_max - s.share_min) for s in sixths], 2))
    results[0].write_report(output / "preferences.html")
    tree = list(
        answer_tree.courses(dialogue_on(sums, 0, worst), answer_tree.draw_paths(DEPTH, options.paths))
    )
    widths, costs = answer_tree.widths(tree), answer_tree.relative_costs(tree)
    row("5.3 Sequences of 10 answers", "1,024", f"{len(tree):,}")
    row("5.3 Greatest median width", "0", f"{np.median(widths, axis=(0, 2)).max():.2g}")
    row("5.3 Ranges of width 0 after 9 answers", "80 %", f"{100 * np.mean(widths[:, 9] == 0):.0f} %")
    row("5.3 Cost left after 10 answers", "", spread(costs[:, DEPTH], 1, " %"))
    answer_tree.draw(tree, output / "answers.png")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the folder with French's 10- and 49-industry CSV files")
    parser.add_argument("--output", type=Path, default=Path("build/paper"), help="default: build/paper")
    parser.add_argument(
        "--paths", type=int, default=2**DEPTH, metavar="N", help="sequences of answers; default: all 1,024"
    )
    parser.add_argument(
        "--concentration", type=float, default=0.01, help="of the weighted sums' random weights (0.01)"
    )
    options = parser.parse_args()
    if options.paths < 1 or not options.concentration > 0:
        parser.error("--paths and --concentration must be positive")
    options.output.mkdir(parents=True, exist_ok=True)
    row("Section", "The paper", "sdfrontier")
    row("---", "---", "---")
    try:
        projects(options.output)
        ten_industries(options.data, options.output)
        preferences(forty_nine_industries(options.data, options.output), options)
    except sdfrontier.SdfrontierError as fault:
        sys.exit(str(fault))


if __name__ == "__main__":
    main()
