"""Section 5 of Liesiö, Kallio and Argyris (2023): the paper's figures beside ours, and its pictures."""

import argparse
import sys
from pathlib import Path

import numpy as np

import sdfrontier
from sdfrontier.preferences import Dialogue

PORTFOLIOS_IN_DIALOGUE = 500
CHALLENGER_WINS = (2, 3, 5, 7)  # The answers of the paper's figure 9.


def row(what, paper, ours):
    print(f"| {what} | {paper} | {ours} |", flush=True)


def most(result, asset):
    return f"{100 * result.share_range(asset).greatest:.2f} %"


def held(result):
    return int(np.count_nonzero(result.share_max))


def alone(result):
    return ", ".join(np.array(result.assets)[result.share_max == 1])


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
    ssd, tsd = sdfrontier.ssd_frontier(table, method="search"), sdfrontier.tsd_frontier(table)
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


def costs_after(dialogue, questions):
    """The opportunity cost at the end of every sequence of answers."""
    if not questions or dialogue.result.complete:
        yield dialogue.result.current.opportunity_cost
        return
    for answer in ("incumbent", "challenger"):
        dialogue.answer(answer)
        yield from costs_after(dialogue, questions - 1)
        dialogue.undo()


def preferences(ssd, output):
    dialogue = Dialogue(ssd, max_portfolios=PORTFOLIOS_IN_DIALOGUE)
    falls = 1 - np.array(list(costs_after(dialogue, 3))) / dialogue.result.current.opportunity_cost
    span = f"{100 * falls.min():.0f} % to {100 * falls.max():.0f} %"
    row("5.3 Fall of the opportunity cost after any 3 answers", "over 90 %", span)
    for question in range(1, 11):
        if not dialogue.result.complete:
            dialogue.answer("challenger" if question in CHALLENGER_WINS else "incumbent")
    sixth = dialogue.result.steps[:7][-1]
    row("5.3 Industries left out after 6 answers of figure 9", "31", np.count_nonzero(sixth.share_max == 0))
    dialogue.result.write_report(output / "preferences.html")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the folder with French's 10- and 49-industry CSV files")
    parser.add_argument("--output", type=Path, default=Path("build/paper"), help="default: build/paper")
    options = parser.parse_args()
    options.output.mkdir(parents=True, exist_ok=True)
    row("Section", "The paper", "sdfrontier")
    row("---", "---", "---")
    try:
        ten_industries(options.data, options.output)
        preferences(forty_nine_industries(options.data, options.output), options.output)
    except sdfrontier.SdfrontierError as fault:
        sys.exit(str(fault))


if __name__ == "__main__":
    main()
