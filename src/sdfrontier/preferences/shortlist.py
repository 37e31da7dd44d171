"""A few efficient portfolios from which no risk-averse investor loses much."""

from dataclasses import dataclass
from functools import cached_property
from numbers import Integral
from typing import Any

import numpy as np

from sdfrontier.model.measures import measures
from sdfrontier.model.portfolios import Portfolios
from sdfrontier.model.range_texts import is_frontier
from sdfrontier.numerics.arrays import Floats, read_only
from sdfrontier.preferences.shortlist_choice import choose
from sdfrontier.preferences.shortlist_loss import Covered, greatest_loss
from sdfrontier.preferences.tolerances import LOSS_ALLOWANCE, SAME_OUTCOME
from sdfrontier.projects.frontier import ProjectFrontier
from sdfrontier.runtime.errors import InputError
from sdfrontier.runtime.extras import require
from sdfrontier.runtime.result import Drawable
from sdfrontier.runtime.run import Run
from sdfrontier.runtime.settings import Settings
from sdfrontier.runtime.wording import counted
from sdfrontier.ssd.frontier import Frontier, faces_within, skeleton_of

DEFAULT_SIZE, LONGEST = 3, 200
UNASKED_CELLS = 100_000_000  # Portfolios times states. A larger frontier gets a shortlist only on request.


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Shortlist(Drawable):
    """Efficient portfolios by rising mean, from cautious to bold. Amounts are in the table's unit.

    Attributes:
        frontier: What they were chosen from.
        weights: A row for each portfolio. For projects, 1 where one is included and 0 elsewhere.
        loss: For each portfolio covered, a listed one dominates it, at the frontier's order, once this is
            added to it in every state.
        covers: "frontier" for every efficient portfolio, also inside faces; "vertices" for all vertices of a
            frontier whose faces are not known; "found" for the portfolios of an incomplete result.
    """

    frontier: Portfolios | ProjectFrontier
    weights: Floats
    loss: float
    covers: str

    def __repr__(self) -> str:
        return f"<Shortlist: {counted(len(self.weights), 'portfolio')}, loss {self.loss:.3g} ({self.covers})>"

    @property
    def assets(self) -> tuple[str, ...]:
        """The names of the assets or projects, in the order of the columns of `weights`."""
        return _table_of(self.frontier)[0]

    @cached_property
    def measures(self) -> dict[str, Floats]:
        """Each portfolio's `mean`, `deviation`, `worst` return and one CVaR, such as `cvar5` at 5 %."""
        return measures(self.weights, *_table_of(self.frontier)[1:])

    def to_frame(self) -> Any:
        """The weights and the `measures` as a pandas DataFrame."""
        pandas = require("pandas", "pandas", "to_frame()")
        values = np.column_stack([self.weights, *self.measures.values()])
        return pandas.DataFrame(values, columns=[*self.assets, *self.measures])


def shortlist(
    frontier: Portfolios | ProjectFrontier,
    size: int = DEFAULT_SIZE,
    *,
    faces: bool = True,
    settings: Settings | None = None,
) -> Shortlist:
    """Choose a few efficient portfolios so that the `loss` is small. It need not be the least possible.

    Args:
        frontier: A result of `ssd_frontier`, `tsd_frontier` or `project_frontier`.
        size: How many, up to 200. There are fewer only if more would be of no use.
        faces: Whether to compute the faces of a listed frontier that has none yet, so as to cover them.
        settings: Limits on computing the faces and on tightening the loss over them.
    """
    if not isinstance(frontier, Portfolios | ProjectFrontier):
        raise InputError(f"a shortlist is chosen from a frontier, not from {type(frontier).__name__}")
    check_size(size)
    _, returns, p = _table_of(frontier)
    weights: Any = frontier.weights if isinstance(frontier, Portfolios) else frontier.selections
    eligible = np.ones(len(weights), dtype=np.bool_) if isinstance(frontier, Portfolios) else frontier.proved
    if not eligible.any():
        raise InputError("no portfolio is proved efficient, so there is none to list")
    covers, lists, edges = "frontier" if frontier.complete else "found", None, None
    with Run(settings) as run:
        if isinstance(frontier, Frontier) and frontier.complete:
            lists = faces_within(frontier, run) if faces else skeleton_of(frontier).faces
            edges, covers = frontier.edges, covers if lists or not frontier.n_edges else "vertices"
        covered = Covered(weights, returns[p > 0], p[p > 0], frontier.order, lists)
        listed = choose(covered, eligible, edges, int(size)).astype(np.float64)
        loss = greatest_loss(covered, listed, run)
    scale = float(np.abs(returns).max() * np.abs(listed).sum(axis=1).max())
    return Shortlist(
        frontier=frontier,
        weights=read_only(listed[np.argsort(listed @ (p @ returns), kind="stable")]),
        loss=loss + LOSS_ALLOWANCE * scale if loss > SAME_OUTCOME * scale else 0.0,
        covers=covers,
    )


def default_shortlist(
    frontier: Portfolios | ProjectFrontier, settings: Settings | None = None
) -> Shortlist | None:
    """The one that is shown unasked, if there is one and it is quickly had."""
    count = len(frontier.weights) if isinstance(frontier, Portfolios) else frontier.proved.sum()
    is_wanted = not isinstance(frontier, Portfolios) or is_frontier(frontier)
    if not (is_wanted and 0 < count * len(_table_of(frontier)[2]) <= UNASKED_CELLS):
        return None
    return shortlist(frontier, faces=False, settings=settings)


def check_size(size: int) -> None:
    """Refuse what is no length of a shortlist."""
    if not (isinstance(size, Integral) and 1 <= size <= LONGEST):
        raise InputError(f"a shortlist has a whole number of portfolios from 1 to {LONGEST}, not {size!r}")


def _table_of(frontier: Portfolios | ProjectFrontier) -> tuple[tuple[str, ...], Floats, Floats]:
    """The names, the (n, m) returns or values, and the probabilities."""
    if isinstance(frontier, Portfolios):
        return frontier.assets, frontier.scenarios.returns, frontier.scenarios.probabilities
    return frontier.projects.names, frontier.projects.values.T, frontier.projects.probabilities
