"""Finding an asset or project by the name that a user typed."""

import unicodedata
from collections.abc import Sequence

from sdfrontier.runtime.errors import InputError

NAMES_SHOWN = 12
LONGEST_SHOWN = 80


def find_name(name: object, names: Sequence[str], noun: str = "asset") -> int:
    """The position of `name`, in any letter case. A misspelt name is an error with a suggestion."""
    typed = str(name).strip()
    if typed in names:
        return names.index(typed)
    folded, key = [fold(known) for known in names], fold(typed)
    matches = [j for j, known in enumerate(folded) if known == key]
    if len(matches) == 1:
        return matches[0]
    if matches:
        raise InputError(f"{typed!r} could be {' or '.join(repr(names[j]) for j in matches)}; mind the case")
    from difflib import get_close_matches

    close = get_close_matches(key[:LONGEST_SHOWN], folded, n=1)
    close = close or [known for known in folded if len(key) > 1 and known.startswith(key)]
    hint = f"Did you mean {names[folded.index(close[0])]!r}?" if close else f"There are: {shorten(names)}."
    raise InputError(f"there is no {noun} {typed[:LONGEST_SHOWN]!r}. {hint}")


def split_names(text: str, names: Sequence[str]) -> list[str]:
    """The entries of "A,B,C". A comma inside a known name does not part it; quotation marks go."""
    known = {fold(name) for name in names}
    longest = 1 + max((name.count(",") for name in names), default=0)
    parts, found = text.split(","), []
    while parts:
        joined = [",".join(parts[:count]).strip() for count in range(min(longest, len(parts)), 0, -1)]
        spellings = (spelling for entry in joined for spelling in (entry, entry.strip("\"'")))
        name = next((spelling for spelling in spellings if fold(spelling) in known), joined[-1])
        found.append(name)
        del parts[: 1 + name.count(",")]
    return [name for name in found if name]


def fold(name: str) -> str:
    """The name without differences of case, spacing and Unicode form."""
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())


def shorten(names: Sequence[str]) -> str:
    """The names with commas between them, cut short if they are many."""
    rest = len(names) - NAMES_SHOWN
    return ", ".join(names[:NAMES_SHOWN]) + (f" and {rest} more" if rest > 0 else "")
