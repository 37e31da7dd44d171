"""Share ranges, as JSON keys and as a table for people."""

from typing import TYPE_CHECKING, Any

from sdfrontier.cli.common import format_table
from sdfrontier.runtime.wording import STOPS

if TYPE_CHECKING:
    from sdfrontier.model.portfolios import Portfolios


def share_summary(result: "Portfolios") -> dict[str, Any]:
    """The JSON keys that `ssd` and `tsd` share."""
    return {
        "complete": result.complete,
        "stop": str(result.stop),
        "assets": list(result.assets),
        "unit": result.scenarios.unit,
        "period": result.scenarios.period,
        "share_min": result.share_min.tolist(),
        "share_max": result.share_max.tolist(),
        "share_min_bound": result.share_min_bound.tolist(),
        "share_max_bound": result.share_max_bound.tolist(),
        "share_gap": result.share_gap,
        "never_held": list(result.never_held),
        "seconds": result.seconds,
    }


def exact_keys(result: "Portfolios") -> dict[str, Any]:
    """What --gap 0 adds: the ends as fractions, with None for one that is not known."""
    ends = [
        [None if end is None else str(end) for end in result.exact_shares(asset)] for asset in result.assets
    ]
    return {"share_min_exact": [least for least, _ in ends], "share_max_exact": [most for _, most in ends]}


def search_advice(result: "Portfolios", gap: float) -> str:
    """What would narrow the gaps of a search, given why it ended."""
    from sdfrontier.model.range_texts import is_frontier
    from sdfrontier.proof.sizes import is_provable

    if not is_frontier(result):
        return ""
    remedies = {
        "finished": "raise --samples",
        "time_limit": "allow more time with --time-limit",
        "memory_limit": "allow more memory with --memory-limit",
        "numerical_trouble": "try another --seed",
    }
    if result.share_gap <= gap or result.stop not in remedies:
        return ""
    if is_provable(result.scenarios):
        return f"For narrower gaps, {remedies[result.stop]}."
    return (
        f"The table is too large for a proof of narrower bounds. For wider ranges, {remedies[result.stop]}."
    )


def share_table(result: "Portfolios", exact: bool = False) -> str:
    """Each asset's least and greatest share, and what is proved of them if the list is incomplete."""
    from sdfrontier.model.range_texts import SOME_DOMINATING, bounds_text, is_frontier, range_texts

    rows = [("Asset", "Least", "Greatest", "")]
    for j, (asset, ends) in enumerate(zip(result.assets, range_texts(result), strict=True)):
        absent = "not held in any portfolio found" if result.share_min[j] == result.share_max[j] == 0 else ""
        known = result.exact_shares(asset) if exact else (None, None)
        fractions = "" if None in known else f"exactly {known[0]} to {known[1]}"
        proved = "never held" if result.complete else "never held (proved)"
        rows.append((asset, *ends, proved if asset in result.never_held else fractions or absent))
    table = format_table(rows, "<>><")
    if result.complete:
        return table
    if not is_frontier(result):
        return f"{table}\n\n{SOME_DOMINATING}"
    warning = f"{STOPS.get(result.stop, '')} Incomplete: not all efficient portfolios are listed."
    return f"{table}\n\n{warning.strip()}\n{bounds_text(result)}"
