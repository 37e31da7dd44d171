"""Answers as people type them, and files of them."""

import re
from collections.abc import Sequence
from itertools import pairwise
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
_COMMENT = re.compile(r"#(?!N/A|[A-Z/0]+[!?]).*", re.DOTALL)  # A spreadsheet's error value is no comment.
_MEANINGS = {spelling: meaning for meaning, spellings in _SPELLINGS.items() for spelling in spellings}


def understand(word: str) -> str | None:
    """One of the three answers, "undo" or "stop"; None if the word is none of these."""
    return _MEANINGS.get(word.strip().strip("'\".").casefold())


def read_answers(path: Any, encoding: str | None = None) -> list[str]:
    """The meanings of a file's words, or of its column `answer` if it has one. After # comes a comment."""
    source, readers = open_source(path, encoding)
    sheet = next(iter(readers.values()))()
    rows = [(line, row) for line, row in zip(sheet.lines, sheet.rows, strict=True) if "".join(row).strip()]
    meanings = []
    for line, text in _answer_column(source, rows) or [(line, " ".join(row)) for line, row in rows]:
        for word in re.findall(r"[^\s,;]+", _COMMENT.sub("", text)):
            if (meaning := understand(word)) is None:
                raise InputError(
                    f"{source}, line {line}: {word[:40]!r} is not an answer. Write a, b, = or undo, "
                    "and start a title or a note with #."
                )
            meanings.append(meaning)
    if not meanings:
        raise InputError(f"{source}: there is no answer in it")
    return meanings


def _answer_column(source: str, rows: list[tuple[int, Sequence[str]]]) -> list[tuple[int, str]]:
    """The lines and cells under the heading. A gap would shift all later answers to other questions."""
    for heading in ("answer", "answers"):
        for at, (_, header) in enumerate(rows):
            if heading in (names := list(map(plain_heading, header))):
                j = names.index(heading)
                body = [(line, row) for line, row in rows[at + 1 :] if not row[0].startswith("# ")]
                cells = [(line, "".join(row[j : j + 1]).strip()) for line, row in body]
                is_counted_from_zero = bool(body) and body[0][1][0].strip() == "0"
                for (line, cell), (_, following) in pairwise(cells[is_counted_from_zero:]):
                    if following and not cell:
                        raise InputError(f"{source}, line {line}: the answer is missing")
                return cells or [(0, "")]
    return []
