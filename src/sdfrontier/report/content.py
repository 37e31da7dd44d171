"""What is shown of a result, apart from how a page or a notebook shows it. All texts here are plain."""

from collections import Counter
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from sdfrontier.runtime.run import Stop
from sdfrontier.runtime.wording import STOPS

Figure = dict[str, Any]  # A plotly figure as plain data, with the keys "data" and "layout".

DOMINANCE = {2: "SSD", 3: "TSD"}


class Status(NamedTuple):
    """Whether the result called `label` is complete, and what it then holds."""

    label: str
    complete: bool
    text: str


class Table(NamedTuple):
    """The first `text_columns` columns hold words, and the others numbers. A `remark` stands below it."""

    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    text_columns: int = 1
    remark: str = ""


class Panel(NamedTuple):
    """Figures under one heading. Each is drawn on demand, and its key is the `kind` of `plot`.

    With a name for each in `selector`, they share one place on the page, where the `selected` one is shown.
    """

    title: str
    caption: str
    figures: dict[str, Callable[[], Figure]]
    selector: Sequence[str] = ()
    selected: str = ""


class Section(NamedTuple):
    """All about one result, or about several that are drawn together. A notebook shows the first table.

    It opens with the sentences of the `conclusion`, the statuses and the `lead` tables.
    """

    title: str
    subtitle: str
    statuses: Sequence[Status]
    panels: Sequence[Panel]
    tables: Sequence[Table]
    notes: Sequence[str] = ()
    conclusion: Sequence[str] = ()
    lead: Sequence[Table] = ()


def status(label: str, complete: bool, stop: Stop, text: str) -> Status:
    """A status that also names the limit which ended the run."""
    return Status(label, complete, f"{text} {STOPS.get(stop, '')}".strip())


def labels_of(orders: Sequence[int]) -> list[str]:
    """SSD or TSD for each result; a second SSD is "SSD 2"."""
    seen, labels = Counter[int](), []
    for order in orders:
        seen[order] += 1
        labels.append(DOMINANCE[order] + (f" {seen[order]}" if seen[order] > 1 else ""))
    return labels
