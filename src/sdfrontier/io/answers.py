"""Answers as people type them, and files of them."""

import re
from typing import Any

from sdfrontier.io.grid.sources import open_source
from sdfrontier.model.headings import plain_heading
from sdfrontier.runtime.errors import InputError

_SPELLINGS = {
    "incumbent": ("a", "incumbent"),
    "challenger": ("b", "challenger"),
    "indifferent": ("=", "~", "i", "indifferent", "same", "equal"),
    "undo": ("u", "undo", "back"),
    "stop": ("q", "quit", "s", "stop", "exit"),
}
_MEANINGS = {spelling: meaning for meaning, spellings in _SPELLINGS.items() for spelling in spellings}


def understand(word: str) -> str | None:
    """One of the three answers, "undo" or "stop"; None if the word is none of these."""
    return _MEANINGS.get(word.strip().strip("'\".").casefold())


def read_answers(path: Any, encoding: str | None = None) -> list[str]:
    """The meanings of a file's words, or of its column `answer` if it has one. After # comes a comment."""
    source, readers = open_source(path, encoding)
    sheet = next(iter(readers.values()))()
    rows = [(line, _without_comment(row)) for line, row in zip(sheet.lines, sheet.rows, strict=True)]
    for heading in ("answer", "answers"):
        for at, (_, row) in enumerate(rows):
            if heading in (names := list(map(plain_heading, row))):
                j = names.index(heading)
                return _meanings(source, [(line, row[j : j + 1]) for line, row in rows[at + 1 :]])
    return _meanings(source, rows)


def _without_comment(row: Any) -> list[str]:
    """A lone # may head a column of numbers, so it starts no comment before another cell."""
    cells: list[str] = []
    for cell in row:
        if cell.strip() == "#" and any(plain_heading(name) == "answer" for name in row):
            cell = ""
        text, mark, _ = cell.partition("#")
        cells.append(text)
        if mark:
            break
    return cells


def _meanings(source: str, rows: list[tuple[int, list[str]]]) -> list[str]:
    meanings = []
    for line, row in rows:
        for word in re.findall(r"[^\s,;]+", " ".join(row)):
            if (meaning := understand(word)) is None:
                raise InputError(
                    f"{source}, line {line}: {word[:40]!r} is not an answer. Write a, b, = or undo, "
                    "and start a title or a note with #."
                )
            meanings.append(meaning)
    return meanings
