"""What a column's name says about its role."""

import re

_TIMES = (
    "date dates datetime timestamp time year years yr fy quarter month months week day period yyyymm "
    "yyyymmdd caldt dlycaldt mthcaldt datadate tradedate datum jahr monat "
    "année annee mois fecha año mes anno data vuosi år 日期 日付"
)
_CLOCKS = "date open close gmt utc local unix"
_STATES = "state states scenario scenarios szenario label labels"
_COUNTERS = "index id # no no. nr nr. obs row name project"
_PROBABILITIES = "probability probabilities prob prob. wahrscheinlichkeit probabilité probabilidad"
_TICKERS = (
    "ticker tickers tic symbol sym asset security stock fund instrument isin cusip sedol ric permno gvkey "
    "secid code id name company series variable wkn"
)
_UNIT = re.compile(
    r"[-–—:=_%#$€£¥]+|[(\[].*[)\]]|(in )?(%|per ?cent|pct|bps?|[km]?(usd|eur|gbp|chf|jpy|[$€£]))( p\.a\.)?",
    re.IGNORECASE,
)
_ENCLOSED = re.compile(r"<([^<>]+)>|\[([^\[\]]+)\]")


def is_unit_or_mark(cell: str) -> bool:
    """Whether the cell holds no name, but a unit, a rule or the sign that starts a comment."""
    return bool(_UNIT.fullmatch(cell))


def plain_heading(name: str) -> str:
    """The name in lower case, without brackets round it, a unit in brackets or a per cent sign."""
    name = name[1:-1] if _ENCLOSED.fullmatch(name) else name
    return re.split(r"[(\[%]", name.casefold().lstrip("%"), maxsplit=1)[0].strip()


def names_time(name: str) -> bool:
    """Whether a column of this name holds dates."""
    words = re.split(r"[ _-]+", plain_heading(name))
    is_clock = words[1:] in (["time"], ["timestamp"]) and words[0] in _CLOCKS.split()
    return (
        is_clock
        or words[-1] == "date"
        or (words[0] in _TIMES.split() and words[1:] in ([], ["end"], ["ending"]))
    )


def names_labels(name: str) -> bool:
    """Whether a column of this name labels the states, whatever it holds."""
    return names_time(name) or plain_heading(name) in _STATES.split() or name.startswith("Unnamed: ")


def may_name_labels(name: str) -> bool:
    """Whether a first column of this name labels the states if it holds distinct whole numbers."""
    is_blank = not name or ("%" in name and is_unit_or_mark(name))
    return is_blank or names_labels(name) or plain_heading(name) in _COUNTERS.split()


def names_ticker(name: str) -> bool:
    """Whether a column of this name may tell which asset a row is about."""
    words = re.split(r"[ _.-]+", plain_heading(name))
    return words[-1] in _TICKERS.split() and len(words) <= 2


def names_probability(name: str) -> bool:
    """Whether a column of this name holds the states' probabilities."""
    return plain_heading(name) in _PROBABILITIES.split()
