"""The complete method for project portfolios, beside Tchebycheff on HiGHS given the same time and longer.

With --growth, how it grows on tables in which all projects move with one economy.
"""

import argparse
from collections.abc import Iterator

import numpy as np

from benchmarks.measuring import SHARED, duration, figure, machine, markdown_table, peak_megabytes
from sdfrontier import Projects, Settings, project_frontier, read_projects

PAPER_SIZE = SHARED / "cases" / "projects" / "projects_50.csv"
GROWTH_SIZES = (30, 40, 50, 60, 70, 80, 100)
GROWTH_SEEDS = (101, 102, 103)


def generated(m: int, n: int, trade_off: bool = False) -> Projects:
    """Projects worth about 1.6 times their cost. With `trade_off`, a better mean comes with shared risk."""
    random = np.random.default_rng(1)
    costs = random.integers(20, 121, m)
    if trade_off:
        exposure = random.uniform(0, 1, (m, 1))
        ratios = 1.2 + exposure * (0.6 + np.linspace(-1.5, 1.5, n)) + random.normal(0, 0.2, (m, n))
    else:
        ratios = random.normal(1.6, 0.25, (m, 1)) + random.normal(0, 0.55, (m, n))
    return Projects((costs[:, None] * ratios).round(), costs)


def correlated(m: int, seed: int, n: int = 8) -> Projects:
    """Projects with a random exposure to one economy. The more exposed pay more on average."""
    random = np.random.default_rng(seed)
    costs, exposure = random.integers(10, 100, m), random.uniform(0, 1, (m, 1))
    ratios = 1.18 + exposure * (0.3 + np.linspace(-1, 1, n)) + random.normal(0, 0.145, (m, n))
    return Projects((costs[:, None] * ratios).round(), costs)


def paper_case() -> tuple[str, Projects]:
    if PAPER_SIZE.exists():
        return "projects_50", read_projects(PAPER_SIZE)
    return "generated, 50 by 8", generated(50, 8)


def budget(projects: Projects) -> int:
    """A third of the total cost, as in the paper."""
    return int(projects.costs.sum()) // 3


def comparison(projects: Projects, longer: float, workers: int | None) -> Iterator[list[str]]:
    """Fails if Tchebycheff calls a portfolio efficient that the complete set lacks."""
    for order in (2, 3):
        complete = project_frontier(
            projects, budget(projects), order=order, settings=Settings(workers=workers)
        )
        everything, count = set(map(tuple, complete.portfolios)), str(len(complete.portfolios))
        yield [f"Order {order}, complete", duration(complete.seconds), "1", count, count, count]
        for limit in (complete.seconds, longer):
            settings = Settings(time_limit=limit, workers=workers)
            found = project_frontier(
                projects, budget(projects), order=order, method="tchebycheff", settings=settings
            )
            is_efficient = np.array([tuple(names) in everything for names in found.portfolios], dtype=bool)
            if (found.proved & ~is_efficient).any():
                raise SystemExit(f"order {order}: a portfolio proved efficient is not in the complete set")
            counts = len(found.proved), found.proved.sum(), is_efficient.sum()
            times = duration(found.seconds), figure(found.seconds / complete.seconds)
            yield [f"Order {order}, Tchebycheff", *times, *map(str, counts)]


def reach(limit: float, workers: int | None) -> Iterator[list[str]]:
    sizes = (80, 8, False), (100, 8, False), (60, 20, False), (30, 100, False), (40, 8, True), (50, 8, True)
    for m, n, trade_off in sizes:
        projects = generated(m, n, trade_off)
        result = project_frontier(
            projects, budget(projects), settings=Settings(time_limit=limit, workers=workers)
        )
        name = f"{m} by {n}{', risk against mean' if trade_off else ''}"
        yield [
            name,
            duration(result.seconds),
            str(len(result.selections)),
            "yes" if result.complete else "no",
        ]


def growth(limit: float, workers: int | None) -> Iterator[list[str]]:
    """A row for each size, with a figure for each seed, and one for each reference table."""
    groups = {str(m): [correlated(m, seed) for seed in GROWTH_SEEDS] for m in GROWTH_SIZES}
    groups |= {path.stem: [read_projects(path)] for path in sorted(PAPER_SIZE.parent.glob("factor_*.csv"))}
    settings, first = Settings(time_limit=limit, workers=workers), 0.0
    for name, tables in groups.items():
        results = [project_frontier(projects, budget(projects), settings=settings) for projects in tables]
        median = float(np.median([result.seconds if result.complete else np.inf for result in results]))
        first = first or median
        yield [
            name,
            "; ".join(duration(result.seconds) if result.complete else "unfinished" for result in results),
            figure(median / first) if median < np.inf else "",
            "; ".join(f"{len(result.selections):,}" for result in results),
            "; ".join("all" if result.complete else f"{result.proved.sum():,}" for result in results),
            "; ".join(str(len(result.in_all + result.in_none)) for result in results),
        ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--longer", type=float, default=30, metavar="SECONDS", help="Tchebycheff's second run"
    )
    parser.add_argument(
        "--reach", type=float, metavar="SECONDS", help="also try harder tables, this long each"
    )
    parser.add_argument("--growth", type=float, metavar="SECONDS", help="only the growth, this long a table")
    parser.add_argument("--workers", type=int, metavar="N")
    options = parser.parse_args()
    project_frontier(generated(70, 2), 100)  # Loads the kernels.
    print(machine(), end="\n\n")
    if options.growth:
        header = [
            "Projects",
            "Time",
            "Median, times the first",
            "SSD portfolios",
            "Proved",
            "Proved in all or none",
        ]
        print(markdown_table(header, growth(options.growth, options.workers)))
        return
    name, projects = paper_case()
    header = [name, "Time", "Times the complete", "Found", "Proved efficient", "In the complete set"]
    print(markdown_table(header, comparison(projects, options.longer, options.workers)))
    print(f"\nPeak memory: {figure(peak_megabytes())} MB")
    if options.reach:
        header = ["Projects by scenarios", "Time", "SSD portfolios", "Complete"]
        print(f"\n{markdown_table(header, reach(options.reach, options.workers))}")


if __name__ == "__main__":
    main()
