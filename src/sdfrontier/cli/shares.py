"""Share ranges, as JSON keys and as a table for people."""

from typing import TYPE_CHECKING, Any

from sdfrontier.cli.common import format_table
from sdfrontier.runtime.wording import STOPS, per_cent

if TYPE_CHECKING:
    from sdfrontier.model.portfolios import Portfolios


def share_summary(result: "Portfolios") -> dict[str, Any]:
    """The JSON keys that `ssd` and `tsd` share."""
    return {
        "complete": result.complete,
        "stop": str(result.stop),
        "assets": list(result.assets),
        "share_min": result.share_min.tolist(),
        "share_max": result.share_max.tolist(),
        "never_held": list(result.never_held),
        "seconds": result.seconds,
    }


def search_advice(result: "Portfolios") -> str:
    """What would widen the ranges of a search, given why it ended."""
    remedies = {
        "finished": "raise --samples",
        "time_limit": "allow more time with --time-limit",
        "memory_limit": "allow more memory with --memory-limit",
        "numerical_trouble": "try another --seed",
    }
    return f"For wider ranges, {remedies[result.stop]}." if result.stop in remedies else ""


def share_table(result: "Portfolios") -> str:
    """Each asset's least and greatest share, and a plain warning if the ranges may be too narrow."""
    rows = [("Asset", "Least", "Greatest", "")]
    for asset, least, greatest in zip(result.assets, result.share_min, result.share_max, strict=True):
        absent = "not held in any portfolio found" if least == greatest == 0 else ""
        proved = "never held" if result.complete else "never held (proved)"
        remark = proved if asset in result.never_held else absent
        rows.append((asset, per_cent(least), per_cent(greatest), remark))
    table = format_table(rows, "<>><")
    if result.complete:
        return table
    warning = f"{STOPS.get(result.stop, '')} Incomplete: the true ranges are at least this wide."
    return f"{table}\n\n{warning.strip()}"
