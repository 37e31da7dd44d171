"""The result of a search."""

from dataclasses import dataclass
from numbers import Integral

from sdfrontier.model.portfolios import Portfolios
from sdfrontier.runtime.errors import InputError

MAX_SAMPLES = 100_000_000


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class SampledFrontier(Portfolios):
    """Some of the efficient portfolios. The true share ranges are at least as wide as theirs.

    An asset whose greatest share is 0 was not held in any portfolio found. Only those in `never_held` are
    proved to be in no efficient portfolio.
    """

    complete: bool = False


def check_samples(samples: int | None) -> None:
    """Refuse a number of samples that is not a whole number in range."""
    if samples is not None and not (isinstance(samples, Integral) and 1 <= samples <= MAX_SAMPLES):
        raise InputError(f"samples must be a whole number from 1 to {MAX_SAMPLES:,}, not {samples!r}")
