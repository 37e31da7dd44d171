"""The sentences with which a page on a frontier opens, and its shortlist."""

from collections.abc import Sequence

import numpy as np

from sdfrontier.model.names import shorten
from sdfrontier.model.portfolios import Portfolios
from sdfrontier.numerics.arrays import Bools
from sdfrontier.preferences.shortlist import Shortlist
from sdfrontier.preferences.shortlist_text import cautious_text, loss_text, shortlist_rows, shortlist_title
from sdfrontier.projects.frontier import ProjectFrontier
from sdfrontier.report.content import Table
from sdfrontier.runtime.wording import INVESTORS


def share_conclusion(result: Portfolios) -> list[str]:
    """What is always held, never held and a matter of taste. What is not proved stands apart."""
    least, most = result.share_min, result.share_max
    is_always = (result.share_min_bound > 0) | (result.share_max_bound < 0)
    in_all_found, in_none_found = (least > 0) | (most < 0), (least == 0) & (most == 0)
    is_never = np.isin(result.assets, result.never_held)
    by_size = np.argsort(-np.maximum(most, -least), kind="stable")

    def ranges(chosen: Bools) -> list[str]:
        return [f"{result.assets[j]} ({_span(least[j], most[j])})" for j in by_size if chosen[j]]

    def names(chosen: Bools) -> list[str]:
        return [result.assets[j] for j in np.flatnonzero(chosen)]

    proved, found = ("", "") if result.complete else (", as is proved", ", with the shares found")
    return [
        f"What should a {INVESTORS[result.order]} hold?",
        _named(f"Always held{proved}", ranges(is_always), "" if in_all_found.any() else "nothing"),
        _named(f"Never held{proved}", names(is_never), "" if in_none_found.any() else "nothing"),
        _named(f"A matter of taste{found}", ranges(~in_all_found & ~in_none_found & ~is_never)),
        _named(
            "Held in all portfolios found, but not proved for the rest", ranges(in_all_found & ~is_always)
        ),
        _named("Held in none of those found, but not ruled out", names(in_none_found & ~is_never)),
    ]


def project_conclusion(result: ProjectFrontier) -> list[str]:
    """The same for projects."""
    shares, settled = result.core_index, {*result.in_all, *result.in_none}
    proved, nothing = ("", "nothing") if result.complete else (", as is proved", "")
    taste = sorted((name for name, share in shares.items() if 0 < share < 1), key=lambda name: -shares[name])
    unproved = [[n for n, share in shares.items() if share == end and n not in settled] for end in (1, 0)]
    return [
        f"What should a {INVESTORS[result.order].replace('investor', 'manager')} fund?",
        _named(f"Always{proved}", result.in_all, nothing),
        _named(f"Never{proved}", result.in_none, nothing),
        _named("A matter of taste" if result.proved.all() else "In some of the portfolios found", taste),
        _named("In all portfolios found, but not proved for the rest", unproved[0]),
        _named("In none of those found, but not ruled out", unproved[1]),
    ]


def shortlist_tables(listed: Shortlist | None) -> list[Table]:
    """The shortlist, if there is one."""
    if listed is None:
        return []
    header, *rows = shortlist_rows(listed)
    return [
        Table(
            shortlist_title(listed),
            header,
            rows,
            remark=f"{loss_text(listed)} {cautious_text(listed)}".strip(),
        )
    ]


def _span(least: float, most: float) -> str:
    low, high = (f"{round(100 * share, 1) or round(100 * share, 4):zg}" for share in (least, most))
    return f"{low} %" if low == high else f"{low} to {high} %" if least else f"up to {high} %"


def _named(heading: str, names: Sequence[str], otherwise: str = "") -> str:
    return f"{heading}: {shorten(names) or otherwise}." if names or otherwise else ""
