"""Finding an asset or project by the name that a user typed."""

from collections.abc import Sequence

from sdfrontier.runtime.errors import InputError

NAMES_SHOWN = 12


def find_name(name: object, names: Sequence[str], noun: str = "asset") -> int:
    """The position of `name`, in any letter case. A misspelt name is an error with a suggestion."""
    typed = str(name).strip()
    if typed in names:
        return names.index(typed)
    folded = [known.casefold() for known in names]
    if folded.count(typed.casefold()) == 1:
        return folded.index(typed.casefold())
    from difflib import get_close_matches

    close = get_close_matches(typed.casefold(), folded, n=1)
    hint = f"Did you mean {names[folded.index(close[0])]!r}?" if close else f"There are: {shorten(names)}."
    raise InputError(f"there is no {noun} {typed!r}. {hint}")


def shorten(names: Sequence[str]) -> str:
    """The names with commas between them, cut short if they are many."""
    rest = len(names) - NAMES_SHOWN
    return ", ".join(names[:NAMES_SHOWN]) + (f" and {rest} more" if rest > 0 else "")
