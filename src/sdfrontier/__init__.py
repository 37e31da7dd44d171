"""Exact stochastic-dominance frontiers and a vector linear programming engine.

The names below, and those of `sdfrontier.molp` and `sdfrontier.preferences`, are the public interface.
"""

from typing import TYPE_CHECKING

from sdfrontier.runtime.lazy import lazy_names

if TYPE_CHECKING:
    from sdfrontier.efficiency.beating import beat as beat
    from sdfrontier.efficiency.portfolio import check_portfolio as check_portfolio
    from sdfrontier.io.problems import read_problem as read_problem
    from sdfrontier.io.problems import write_vlp as write_vlp
    from sdfrontier.io.project_tables import read_projects as read_projects
    from sdfrontier.io.saved import load as load
    from sdfrontier.io.tables import read_table as read_table
    from sdfrontier.io.weights.limits import read_limits as read_limits
    from sdfrontier.io.weights.portfolio import read_portfolio as read_portfolio
    from sdfrontier.model.dominance import dominates as dominates
    from sdfrontier.model.dominance import series_dominates as series_dominates
    from sdfrontier.model.limits import Limits as Limits
    from sdfrontier.model.scenarios import Scenarios as Scenarios
    from sdfrontier.preferences.shortlist import shortlist as shortlist
    from sdfrontier.projects.frontier import ProjectFrontier as ProjectFrontier
    from sdfrontier.projects.rules import ProjectRules as ProjectRules
    from sdfrontier.projects.solve import project_frontier as project_frontier
    from sdfrontier.projects.sweep import BudgetSweep as BudgetSweep
    from sdfrontier.projects.sweep import budget_sweep as budget_sweep
    from sdfrontier.projects.table import Projects as Projects
    from sdfrontier.projects.verdict import PlanVerdict as PlanVerdict
    from sdfrontier.projects.verdict import check_plan as check_plan
    from sdfrontier.runtime.errors import InputError as InputError
    from sdfrontier.runtime.errors import SdfrontierError as SdfrontierError
    from sdfrontier.runtime.errors import SolverError as SolverError
    from sdfrontier.runtime.settings import Settings as Settings
    from sdfrontier.scalarization.cvar.optimum import minimize_cvar as minimize_cvar
    from sdfrontier.scalarization.semivariance.optimum import minimize_semivariance as minimize_semivariance
    from sdfrontier.search.benchmark import dominate_benchmark as dominate_benchmark
    from sdfrontier.search.hypervolume import hypervolume as hypervolume
    from sdfrontier.search.sampled import SampledFrontier as SampledFrontier
    from sdfrontier.ssd.api import ssd_frontier as ssd_frontier
    from sdfrontier.ssd.frontier import Frontier as Frontier
    from sdfrontier.ssd.programs import ssd_problem as ssd_problem
    from sdfrontier.tsd.frontier import tsd_frontier as tsd_frontier

__version__ = "0.1.0"

_HOMES = {
    "BudgetSweep": "projects.sweep",
    "Frontier": "ssd.frontier",
    "InputError": "runtime.errors",
    "Limits": "model.limits",
    "PlanVerdict": "projects.verdict",
    "ProjectFrontier": "projects.frontier",
    "ProjectRules": "projects.rules",
    "Projects": "projects.table",
    "SampledFrontier": "search.sampled",
    "Scenarios": "model.scenarios",
    "SdfrontierError": "runtime.errors",
    "Settings": "runtime.settings",
    "SolverError": "runtime.errors",
    "beat": "efficiency.beating",
    "budget_sweep": "projects.sweep",
    "check_plan": "projects.verdict",
    "check_portfolio": "efficiency.portfolio",
    "dominate_benchmark": "search.benchmark",
    "dominates": "model.dominance",
    "hypervolume": "search.hypervolume",
    "load": "io.saved",
    "minimize_cvar": "scalarization.cvar.optimum",
    "minimize_semivariance": "scalarization.semivariance.optimum",
    "project_frontier": "projects.solve",
    "read_limits": "io.weights.limits",
    "read_portfolio": "io.weights.portfolio",
    "read_problem": "io.problems",
    "read_projects": "io.project_tables",
    "read_table": "io.tables",
    "series_dominates": "model.dominance",
    "shortlist": "preferences.shortlist",
    "ssd_frontier": "ssd.api",
    "ssd_problem": "ssd.programs",
    "tsd_frontier": "tsd.frontier",
    "write_vlp": "io.problems",
}
__all__ = sorted(_HOMES)
__getattr__, __dir__ = lazy_names(__name__, _HOMES)
