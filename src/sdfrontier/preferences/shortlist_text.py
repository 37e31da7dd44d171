"""A shortlist in words, as commands and reports give it."""

import numpy as np

from sdfrontier.model.measures import portfolio_rows
from sdfrontier.model.portfolios import Portfolios
from sdfrontier.model.scenarios import units_of
from sdfrontier.model.units import Units
from sdfrontier.preferences.shortlist import Shortlist
from sdfrontier.runtime.wording import INVESTORS, counted


def shortlist_title(listed: Shortlist) -> str:
    """What the table holds, and in which unit."""
    if not isinstance(listed.frontier, Portfolios):
        return "Shortlist, from cautious to bold"
    return f"Shortlist, from cautious to bold, with returns in {_units(listed).words}"


def shortlist_rows(listed: Shortlist) -> list[list[str]]:
    """A header; then a column for each portfolio, and a row for each holding and each measure."""
    frontier, weights, figures = listed.frontier, listed.weights, listed.measures
    header = ["", *(str(k + 1) for k in range(len(weights)))]
    if isinstance(frontier, Portfolios):
        return [header, *portfolio_rows(listed.assets, weights, figures, _units(listed))]
    figures = {"cost": weights @ frontier.projects.costs} | figures
    return [header, *portfolio_rows(listed.assets, weights, figures, _units(listed), lambda _: "yes")]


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
    who = INVESTORS[frontier.order]
    who = who if isinstance(frontier, Portfolios) else who.replace("investor", "manager")
    return f"{choice}, no {who} gives up {amount} against {against}."


def cautious_text(listed: Shortlist) -> str:
    """Where worst cases differ far more than means, as from day to day, the whole list is cautious."""
    if not isinstance(listed.frontier, Portfolios) or len(listed.weights) < 2:
        return ""
    means, units = listed.frontier.mean(), _units(listed)
    least, greatest, boldest = means.min(), means.max(), listed.measures["mean"].max()
    if 2 * boldest >= least + greatest or units.number(boldest) == units.number(greatest):
        return ""
    return f"All of these are cautious: efficient means reach {units.amount(greatest)}."


def _units(listed: Shortlist) -> Units:
    if isinstance(listed.frontier, Portfolios):
        return units_of(listed.frontier.scenarios)
    return Units(None, None, float(np.abs(listed.measures["mean"]).max()))
