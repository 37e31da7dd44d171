"""One small result of each kind, with names that a page or a spreadsheet could take for code."""

from functools import cache

import numpy as np

import sdfrontier
from sdfrontier import molp, preferences

NAMES = ["</script><script>document.title='run'</script>", "=1+1", "<b>$a$</b> &amp;", "7203"]
RETURNS = [[8, 9, 19, 4], [5, 27, 3, 18], [3, -12, 14, -2], [-1, 2, -11, 12], [6, 3, 11, 1]]


def table():
    return sdfrontier.Scenarios(RETURNS, assets=NAMES, states=["<img src=x>", *"abcd"])


def image(q, **keywords):
    """The least x >= 0 with 2 x_k plus the other entries at least 2, for each k."""
    return molp.solve(molp.Problem(np.eye(q), np.eye(q) + 1, row_lower=2, lower=0, **keywords))


def _project_table():
    return sdfrontier.Projects([[9, 0, 4], [3, 3, 3], [0, 8, 4], [1, 2, 12]], [1] * 4, names=NAMES)


def _elicit(kind):
    return preferences.elicit(result(kind), valuation=preferences.exponential_utility(0.2))


_MAKERS = {
    "ssd": lambda: sdfrontier.ssd_frontier(table(), sdfrontier.Limits(constraints=["'=1+1' <= 0.9"])),
    "tsd": lambda: sdfrontier.tsd_frontier(table(), samples=20),
    "shortlist": lambda: sdfrontier.shortlist(result("ssd"), 2),
    "check": lambda: sdfrontier.check_portfolio(table(), "equal"),
    "beat": lambda: sdfrontier.beat(table(), "7203", order=3),
    "projects": lambda: sdfrontier.project_frontier(_project_table(), 2),
    "budgets": lambda: sdfrontier.budget_sweep(_project_table(), [1, 2, 3]),
    "elicited shares": lambda: _elicit("ssd"),
    "elicited projects": lambda: _elicit("projects"),
    "polygon": lambda: image(2),
    "surface": lambda: image(3),
}
DRAWN = list(_MAKERS)
KINDS = [kind for kind in DRAWN if kind not in ("shortlist", "check", "beat")]  # Those that can be saved.


@cache
def result(kind):
    return _MAKERS[kind]()
