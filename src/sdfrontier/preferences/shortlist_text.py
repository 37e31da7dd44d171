"""A shortlist in words, as commands and reports give it."""

import numpy as np

from sdfrontier.model.measures import measure_heading
from sdfrontier.model.portfolios import Portfolios
from sdfrontier.model.scenarios import units_of
from sdfrontier.model.units import Units
from sdfrontier.preferences.shortlist import Shortlist
from sdfrontier.runtime.wording import INVESTORS, LEAST_SHOWN_WEIGHT, counted, per_cent


def shortlist_title(listed: Shortlist) -> str:
    """What the table holds, and in which unit."""
    if not isinstance(listed.frontier, Portfolios):
        return "Shortlist, from cautious to bold"
    return f"Shortlist, from cautious to bold, with returns in {_units(listed).words}"


def shortlist_rows(listed: Shortlist) -> list[list[str]]:
    """A header; then a column for each portfolio, and a row for each holding and each measure."""
    units, weights = _units(listed), listed.weights
    write = per_cent if isinstance(listed.frontier, Portfolios) else lambda _: "yes"
    is_held = np.abs(weights) >= LEAST_SHOWN_WEIGHT
    rows = [["", *(str(k + 1) for k in range(len(weights)))]]
    for j in np.flatnonzero(is_held.any(axis=0)):
        cells = zip(weights[:, j], is_held[:, j], strict=True)
        rows.append([listed.assets[j], *(write(weight) if held else "-" for weight, held in cells)])
    return rows + [[measure_heading(name), *map(units.number, v)] for name, v in listed.measures.items()]


def loss_text(listed: Shortlist) -> str:
    """What the loss means, and what it covers."""
    frontier, count = listed.frontier, len(listed.weights)
    found = len(frontier.weights if isinstance(frontier, Portfolios) else frontier.selections)
    against = {
        "frontier": "any efficient portfolio",
        "vertices": f"any of the {found:,} vertices; the faces between them are not covered",
        "found": f"the {counted(found, 'portfolio')} found; others are not covered",
    }[listed.covers]
    amount = f"more than {_units(listed).amount(listed.loss, round_up=True)}" if listed.loss else "anything"
    choice = "With this one" if count == 1 else f"Choosing among these {count}"
    return f"{choice}, no {INVESTORS[frontier.order]} gives up {amount} against {against}."


def _units(listed: Shortlist) -> Units:
    if isinstance(listed.frontier, Portfolios):
        return units_of(listed.frontier.scenarios)
    return Units(None, None, float(np.abs(listed.measures["mean"]).max()))
