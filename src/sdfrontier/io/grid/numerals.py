"""Numbers as spreadsheets and people write them: 1,234.5 and 1.234,5 and (3.2) and −8 % and $1.2M."""

import re
import unicodedata
from collections.abc import Iterable
from itertools import islice

CELLS_THAT_VOTE = 500
LONGEST_NUMBER = 400

_MISSING = frozenset(
    {"", ".", "..", "-", "--", "–", "—", "?", "na", "n/a", "n.a.", "<na>", "nan", "nat", "null", "none"}
    | {"#n/a", "#n/a n/a", "#na", "#nv", "#div/0!", "#value!", "#ref!", "#num!", "#name?", "#null!"}
)
_PLAIN = re.compile(r"[+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d{1,3})?", re.ASCII)
_TIDY = str.maketrans("−–—‐‑‒’", "------'", "$€£¥₹")
_SHAPE = re.compile(r"([+-]?) ?([\d.,](?:[\d.,' ]*[\d.,])?)(?:[eE]([+-]?\d{1,3}))? ?(%?)(-?)", re.ASCII)
_RATIO = re.compile(r"[+-]?\d+/[1-9]\d*", re.ASCII)
_DIGITS = {
    mark: re.compile(rf"(\d*|[1-9]\d{{0,2}}([{other}' ])(?:\d{{2,3}}\2)*\d{{3}})(?:[{mark}](\d*))?", re.ASCII)
    for mark, other in (".,", ",.")
}
_POWERS = {
    word: power
    for power, words in {
        3: "k tsd thousand",
        6: "m mm mn mln mio mill million millions millionen",
        9: "b bn bln md mds mrd mld billion billions",
    }.items()
    for word in words.split()
}
_CURRENCY = (
    r"(?:(?:us|[acrs]|hk|nz)?\$|[€£¥₹]|usd|eur|euros?|gbp|chf|jpy|cad|aud|cny|inr|sek|nok|dkk|pln|kr\.?|zł)"
)
_AMOUNT = re.compile(
    rf"([-+−(]?) ?{_CURRENCY}? ?([-−(]?[\d.,][\d.,'’ ]*?) ?(?:({'|'.join(_POWERS)})\.?)? ?{_CURRENCY}?(\)?)"
)


def is_missing(cell: str) -> bool:
    """Whether the cell is empty, a spreadsheet's error or a word for "no value"."""
    return cell.casefold() in _MISSING


def is_number(cell: str) -> bool:
    """Whether the cell is a number with one decimal mark or the other."""
    if len(cell) <= LONGEST_NUMBER and _PLAIN.fullmatch(cell):
        return True
    return spell(cell, ".") is not None or spell(cell, ",") is not None


def spell(cell: str, mark: str) -> str | None:
    """The cell as a plain decimal or p/q if `mark` is the decimal mark, or None if it is then no number."""
    if len(cell) > LONGEST_NUMBER:
        return None
    if (mark == "." and _PLAIN.fullmatch(cell)) or _RATIO.fullmatch(cell):
        return cell
    text = unicodedata.normalize("NFKC", cell).translate(_TIDY).strip()
    if text.startswith("(") and text.rstrip(" %").endswith(")"):
        text = "-" + text[1:].replace(")", "", 1).strip()
    shape = _SHAPE.fullmatch(text)
    digits = shape and _DIGITS[mark].fullmatch(shape[2])
    if not shape or not digits or not (digits[1] or digits[3]) or (shape[1] and shape[5]):
        return None
    whole = digits[1].replace(digits[2], "") if digits[2] else digits[1]
    exponent = int(shape[3] or 0) - (2 if shape[4] else 0)
    return f"{shape[1] or shape[5]}{whole or 0}.{digits[3] or 0}e{exponent}"


def plain_amount(cell: str) -> str:
    """Money without its currency and with an exponent for its scale: €1,2 Mio. is 1,2e6. Other text stays."""
    if len(cell) > LONGEST_NUMBER or not any(map(str.isalpha, cell)):
        return cell
    parts = _AMOUNT.fullmatch(unicodedata.normalize("NFKC", cell).strip().lower())
    plain = parts and f"{parts[1]}{parts[2]}{f'e{_POWERS[parts[3]]}' if parts[3] else ''}{parts[4]}"
    return plain if plain and is_number(plain) else cell


def marks_in_use(cells: Iterable[str]) -> set[str]:
    """The decimal marks that are shown by cells which can be read in one way only."""
    readable = (
        [mark for mark in ".," if spell(cell, mark) is not None]
        for cell in cells
        if "." in cell or "," in cell
    )
    return set(islice((marks[0] for marks in readable if len(marks) == 1), CELLS_THAT_VOTE))
