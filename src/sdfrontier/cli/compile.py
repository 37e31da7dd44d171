"""`sdfrontier compile`: fill the cache of kernels, so that no later run interprets or compiles one.

numba learns a kernel's types from a call, so this solves small problems that reach every kernel.
"""

import argparse
from typing import Any

import sdfrontier


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """The command has no flags."""


def run(options: argparse.Namespace) -> int:
    """Compile what the cache lacks."""
    compile_parts(*PARTS)
    print("All kernels are compiled.")
    return 0


def compile_parts(*names: str) -> None:
    """Parts share hardly a kernel, so several processes may each take some."""
    from sdfrontier.runtime.jit import compiling_ahead

    with compiling_ahead():
        for name in names:
            PARTS[name]()


def _returns(states: int, assets: int) -> Any:
    import numpy as np

    return np.random.default_rng(0).normal(8, 15, (states, assets)).round(2)


def _walk() -> None:
    from sdfrontier.model.limits import resolve_limits
    from sdfrontier.runtime.run import Run
    from sdfrontier.ssd.walk.listing import Listing
    from sdfrontier.ssd.walk.size import takes_over

    table = sdfrontier.Scenarios(_returns(14, 7))  # So many vertices that the store grows and threads start.
    frontier = sdfrontier.ssd_frontier(table, method="simplex", faces=True, certify=True)
    with Run() as run:
        listing = Listing(table, resolve_limits(None, table.assets), run)
        takes_over(listing.context, frontier.weights[::20], 60.0, run)


def _search() -> None:
    from sdfrontier.proof.sizes import MANY_ASSETS

    returns, narrow = _returns(10, 4), sdfrontier.Limits(max_weight=0.26)
    sdfrontier.ssd_frontier(returns, method="search", samples=6).minimize("mean")
    sdfrontier.ssd_frontier(_returns(4, MANY_ASSETS), method="search", samples=6, gap=0.5)
    sdfrontier.hypervolume(third := sdfrontier.tsd_frontier(returns, narrow, samples=6), draws=100)
    sdfrontier.shortlist(third)
    for order in (2, 3):
        sdfrontier.check_portfolio(returns, [0.25] * 4, order=order)
        sdfrontier.beat(returns, "asset1", order=order)


def _vector_programs() -> None:
    import numpy as np

    from sdfrontier.molp import Problem, solve
    from sdfrontier.molp.attempts import MANY_OBJECTIVES
    from sdfrontier.molp.enumerators.incremental import LARGE_CUT, IncrementalEnumerator
    from sdfrontier.molp.enumerators.interface import NONE
    from sdfrontier.molp.lp.compiled import CompiledOracle
    from sdfrontier.molp.lp.interior import InteriorOracle
    from sdfrontier.molp.lp.oracle import Subproblems
    from sdfrontier.molp.standard import standard_form
    from sdfrontier.numerics.arrays import DoubleDouble
    from sdfrontier.runtime.run import Run

    for method in ("benson", "dual-benson", "simplex"):
        solve(sdfrontier.ssd_problem(_returns(4, 3)), method=method)
    solve(Problem(np.eye(2), [[2, 1], [3, 0]], row_lower=1, lower=0))  # With a row that is a bound.
    solve(Problem(np.eye(2) / 3, lower=0))  # With rounded numbers.
    solve(Problem(np.eye(MANY_OBJECTIVES), np.ones((1, MANY_OBJECTIVES)), row_lower=1, lower=0))
    program = standard_form(Problem(np.eye(2), [[2, 1]], row_lower=1, lower=0), exact=False).program
    with Run() as run:
        InteriorOracle(CompiledOracle(program, run)).solve(Subproblems(np.ones((1, 3)), np.ones(3), 0.0))
    d = LARGE_CUT.bit_length()  # The cone over a cube, of whose corners the last cut leaves few.
    axes = np.eye(d, d + 1)
    cuts = np.vstack([axes, np.eye(d + 1)[d] - axes, [-1] * d + [1.5]]).astype(DoubleDouble)
    with Run() as run:
        IncrementalEnumerator(cuts[:-1], 1e-9, run).cut(cuts[-1:], np.array([NONE]))


def _projects() -> None:
    from sdfrontier.preferences import elicit, exponential_utility
    from sdfrontier.projects.complete import LARGE

    large = sdfrontier.Projects(_returns(LARGE + 1, 2), costs=[1] * (LARGE + 1))  # Swaps are for such tables.
    sdfrontier.project_frontier(large, budget=1)
    projects = sdfrontier.Projects(_returns(10, 4), costs=[1] * 10)
    elicit(sdfrontier.project_frontier(projects, budget=4), valuation=exponential_utility(0.02))


PARTS = {"walk": _walk, "vector programs": _vector_programs, "search": _search, "projects": _projects}
