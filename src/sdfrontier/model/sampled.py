"""The result of a search."""

from dataclasses import dataclass

from sdfrontier.model.portfolios import Portfolios


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class SampledFrontier(Portfolios):
    """Some of the efficient portfolios. The true share ranges are at least as wide as theirs.

    An asset whose greatest share is 0 was not held in any portfolio found. Only those in `never_held` are
    proved to be in no efficient portfolio.
    """

    complete: bool = False
