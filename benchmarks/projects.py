"""The complete method for project portfolios, beside Tchebycheff on HiGHS given the same time and longer."""

import argparse
from collections.abc import Iterator

import numpy as np

from benchmarks.measuring import SHARED, duration, figure, machine, markdown_table, peak_megabytes
from sdfrontier import Projects, Settings, project_frontier, read_projects

PAPER_SIZE = SHARED / "cases" / "projects" / "projects_50.csv"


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


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--longer", type=float, default=30, metavar="SECONDS", help="Tchebycheff's second run"
    )
    parser.add_argument(
        "--reach", type=float, metavar="SECONDS", help="also try harder tables, this long each"
    )
    parser.add_argument("--workers", type=int, metavar="N")
    options = parser.parse_args()
    project_frontier(generated(6, 3), 100)  # Loads the kernels.
    name, projects = paper_case()
    header = [name, "Time", "Times the complete", "Found", "Proved efficient", "In the complete set"]
    print(machine(), end="\n\n")
    print(markdown_table(header, comparison(projects, options.longer, options.workers)))
    print(f"\nPeak memory: {figure(peak_megabytes())} MB")
    if options.reach:
        header = ["Projects by scenarios", "Time", "SSD portfolios", "Complete"]
        print(f"\n{markdown_table(header, reach(options.reach, options.workers))}")


if __name__ == "__main__":
    main()
