"""When a float can stand for the decimal that a file spells."""

from decimal import Decimal
from math import inf

from sdfrontier.numerics.exact import SAFE_DIGITS

SMALLEST = 1e-300  # Below this, a decimal of SAFE_DIGITS digits need not be the shortest of its float.


def spells_float(word: str, value: float) -> bool:
    """Whether the word is the number that the shortest decimal of this finite float is."""
    if not SMALLEST <= abs(value) < inf:
        return value == 0 and not word.lower().partition("e")[0].strip("+-.0")
    if "/" in word:
        return False
    return len(word) <= SAFE_DIGITS or word == repr(value) or Decimal(word) == Decimal(repr(value))
