"""Share ranges in words, as commands and reports give them."""

from math import ceil

from sdfrontier.model.portfolios import Portfolios
from sdfrontier.model.walls import DEFAULT_GAP
from sdfrontier.runtime.wording import per_cent

SOME_DOMINATING = (
    "This is no frontier. These are only some efficient portfolios that dominate a benchmark, and the shares "
    "are those among them."
)


def is_frontier(result: Portfolios) -> bool:
    """Whether the portfolios stand for all efficient ones, and were not chosen to dominate a benchmark."""
    return getattr(result, "benchmark", None) is None


def range_texts(result: Portfolios) -> list[tuple[str, str]]:
    """Each asset's least and greatest share in per cent: a plain number, or with its bound if that is far."""

    def text(end: float, bound: float, sign: int) -> str:
        if abs(bound - end) <= DEFAULT_GAP or not is_frontier(result):
            return per_cent(end)
        low, high = sorted([end, sign * ceil(round(sign * bound * 10_000, 6)) / 10_000])
        return f"{per_cent(low).removesuffix(' %')} to {per_cent(high)}"

    columns = result.share_min, result.share_min_bound, result.share_max, result.share_max_bound
    return [(text(a, low, -1), text(b, high, 1)) for a, low, b, high in zip(*columns, strict=True)]


def bounds_text(result: Portfolios, *, below_table: bool = True) -> str:
    """What is proved of the ranges of an incomplete result, for those who see its `range_texts` or not."""
    if not result.share_gap:
        return "The ranges are proved exactly."
    within = f"{ceil(round(10_000 * result.share_gap, 6)) / 100 or 0.01:.2f} points"
    if result.share_gap <= DEFAULT_GAP or not below_table:
        return f"The ranges are proved to within {within}."
    return f"Of two numbers, the inner is attained and the outer is proved. The widest gap is {within}."
