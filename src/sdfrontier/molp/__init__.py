"""Vector linear programs. This package knows nothing of portfolios."""

from typing import TYPE_CHECKING

from sdfrontier.runtime.lazy import lazy_names

if TYPE_CHECKING:
    from sdfrontier.molp.api import solve as solve
    from sdfrontier.molp.problem import Problem as Problem
    from sdfrontier.molp.solution import Solution as Solution

_HOMES = {
    "Problem": "problem",
    "Solution": "solution",
    "solve": "api",
}
__all__ = sorted(_HOMES)
__getattr__, __dir__ = lazy_names(__name__, _HOMES)
