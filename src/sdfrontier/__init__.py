"""Exact stochastic-dominance frontiers and a vector linear programming engine.

The names below, and those of `sdfrontier.molp` and `sdfrontier.preferences`, are the public interface.
They load on first use, which keeps start-up short.
"""

from importlib import import_module
from typing import Any

__version__ = "0.1.0"

_HOMES = {
    "Frontier": "ssd.frontier",
    "ssd_frontier": "ssd.api",
    "ssd_problem": "ssd.programs",
    "InputError": "runtime.errors",
    "Limits": "model.limits",
    "SampledFrontier": "model.sampled",
    "Scenarios": "model.scenarios",
    "SdfrontierError": "runtime.errors",
    "Settings": "runtime.settings",
    "SolverError": "runtime.errors",
    "load": "io.saved",
    "ProjectFrontier": "projects.frontier",
    "ProjectRules": "projects.rules",
    "Projects": "projects.table",
    "project_frontier": "projects.solve",
    "read_projects": "io.project_tables",
    "tsd_frontier": "tsd.frontier",
    "minimize_semivariance": "tsd.optimum",
    "minimize_cvar": "ssd.search.optimum",
    "hypervolume": "model.hypervolume",
    "series_dominates": "model.dominance",
    "dominates": "model.dominance",
    "dominate_benchmark": "preferences.check.benchmark",
    "check_portfolio": "preferences.check.portfolio",
    "read_problem": "io.problems",
    "write_vlp": "io.vlp",
    "read_table": "io.tables",
}
__all__ = sorted(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'sdfrontier' has no attribute {name!r}")
    return getattr(import_module(f"sdfrontier.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return list(__all__)
