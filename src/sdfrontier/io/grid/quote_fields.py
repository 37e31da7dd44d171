"""The names that vendors give to the fields of a quote."""

import re
import unicodedata
from enum import IntEnum

from sdfrontier.model.headings import plain_heading


class Field(IntEnum):
    """What a column holds. Of the closing prices, the lower number is the better."""

    ADJUSTED = 1
    CLOSE = 2
    LAST = 3
    PRICE = 4
    RETURN = 5
    BAR = 6  # The open, high, low or volume.
    OTHER = 7


_BAR = (
    "open|opening|high|low|vol|volume|volumen|wolumen|tickvol|tickvolume|eroffnung|eroffnungs|erster|hoch|tief"
    "|ouverture|ouv|plushaut|plusbas|apertura|abertura|maxim[oa]|minim[oa]|massimo|otwarcie|najwyzszy|najnizszy"
    "|开盘|最高|最低|成交量|始値|高値|安値|出来高"
)
_NAMES = {
    Field.ADJUSTED: r"adj(usted)?(close|closing|last)?|closeadj(usted)?|tot(al)?returnindex\w*|調整後終値",
    Field.CLOSE: "(official)?clos(e|ing)(last)?|schluss|cloture|cierre|chiusura|fechamento|zamkniecie"
    "|收盘|終値",
    Field.LAST: "last(traded?|sale)?|latest|ltp|settle(ment)?|zuletzt|letzter|dernier|ultimo",
    Field.PRICE: "price|prices|px|prc|dlyprc|mthprc|prccd|prccm|nav|kurs|cours|precio|preco|prezzo",
    Field.RETURN: "(total|daily|monthly|dly|mth)?(ret|returns?)|rendite|rendement",
    Field.BAR: _BAR,
    Field.OTHER: rf"adj(usted)?({_BAR})|(pct|net)?(change|chg)(pct|percent)?|(prev|previous)close|bid|ask|mid"
    r"|spread|per|openint(erest)?|oi|dividends?(amount)?|(stock)?splits?|capitalgains|vwap|turnover|trades"
    r"|marketcap|realvolume",
}
_PATTERNS = {field: re.compile(rf"(px)?({names})(price|kurs|价)?") for field, names in _NAMES.items()}


def quote_field(name: str) -> Field | None:
    """The field that a column of this name holds, in any spelling such as <CLOSE>, PX_LAST or 4. close."""
    letters = unicodedata.normalize("NFKD", re.sub(r"^\d\w?\. ", "", plain_heading(name)))
    letters = "".join(filter(str.isalnum, letters))
    return next((field for field, pattern in _PATTERNS.items() if pattern.fullmatch(letters)), None)
