"""The loop of `sdfrontier elicit`: show a question, take an answer, save."""

import os
import shlex
import sys
import time
from collections import deque
from dataclasses import dataclass, replace
from itertools import count
from math import inf
from typing import TextIO, cast

from sdfrontier.cli import elicit_text
from sdfrontier.cli.common import note
from sdfrontier.cli.outputs import write_elsewhere
from sdfrontier.io.answers import understand
from sdfrontier.preferences.dialogue import Dialogue
from sdfrontier.preferences.elicitation import Answer, Elicitation
from sdfrontier.preferences.simulated import Valuation, answer_by, with_values
from sdfrontier.runtime.errors import InputError, WriteError
from sdfrontier.runtime.interrupts import interruptible
from sdfrontier.runtime.run import Stop
from sdfrontier.runtime.wording import counted

PROMPT = "a, b, = (indifferent), u (undo) or q (stop)? "
LAST_PROMPT = "No question is left. u (undo) or q (stop)? "
SAVING_SHARE = 0.05  # Of the time, for saving answers that nobody typed. The last one is always saved.
_SHOWN = {"incumbent": "A", "challenger": "B"}


@dataclass
class Interview:
    """A dialogue with its sources of answers: a list first, then a simulated utility, or else the keyboard.

    Attributes:
        path: The file that is written after each typed answer, and from time to time after others.
        screen: Where the questions go; None if nobody is to read them.
    """

    dialogue: Dialogue
    listed: deque[str] | None
    valuation: Valuation | None
    path: str | None
    screen: TextIO | None
    _next_save: float = -inf

    @property
    def is_live(self) -> bool:
        return self.listed is None and self.valuation is None

    def hold(self, max_questions: int | None) -> Elicitation:
        """Ask until no question or no answer is left, or a limit or Ctrl-C is met."""
        dialogue, start = self.dialogue, len(self.dialogue.result.answers)
        try:
            self._show(elicit_text.introduction(dialogue.result))
            self._show(elicit_text.state(dialogue.result, self.valuation))
            while (
                dialogue.result.stop is Stop.FINISHED
                and len(dialogue.result.answers) - start != max_questions
            ):
                if (reply := self._reply()) == "stop":
                    break
                self._apply(reply)
            result = dialogue.result
        except KeyboardInterrupt:
            result = replace(dialogue.result, stop=Stop.INTERRUPTED)
        if self.listed and result.complete:
            note(f"Note: no question was left for the last {counted(len(self.listed), 'answer')}.")
        if self.path and result.answers and not result.complete and not self.path.lower().endswith(".csv"):
            note(f"To go on: sdfrontier elicit {shlex.quote(self.path)}")
        return with_values(result, self.valuation)

    def _reply(self) -> str:
        question = self.dialogue.question
        if question:
            self._show(elicit_text.question(self.dialogue.result))
        if self.is_live:
            may_undo = self.dialogue.result.answers and sys.stdin and sys.stdin.isatty()
            return self._typed(PROMPT if question else LAST_PROMPT) if question or may_undo else "stop"
        if self.listed and (question or self.listed[0] == "undo"):
            reply = self.listed.popleft()
        elif question and self.valuation:
            reply = answer_by(self.valuation, *question)
        else:
            return "stop"
        self._show(f"Answer: {_SHOWN.get(reply, reply)}")
        return reply

    def _typed(self, prompt: str) -> str:
        """Nobody can answer a question that could not be shown."""
        while True:
            self._show(prompt, end="")
            line = _read_line() if self.screen else ""
            if not line or not sys.stdin.isatty():
                self._show(line.strip(), end="\n")
            if reply := understand(line) if line else "stop":
                return reply
            note("Type a if A is better, b if B is better, = if they are equally good, u or q.")

    def _apply(self, reply: str) -> None:
        try:
            if reply == "undo":
                self.dialogue.undo()
            else:
                self.dialogue.answer(cast(Answer, reply))
        except InputError as fault:
            if not self.is_live:
                raise
            note(f"Not taken: {fault}")
            return
        self.path = self.path or (_unused_name() if self.is_live else None)
        if self.is_live or time.monotonic() >= self._next_save:
            started = time.monotonic()
            self._save()
            self._next_save = started + (time.monotonic() - started) / SAVING_SHARE
        self._show(elicit_text.state(self.dialogue.result, self.valuation))

    def _save(self) -> None:
        """If the file can no longer be written, the answers go to another one from now on."""
        try:
            if self.path:
                self.dialogue.result.save(self.path)
        except WriteError as fault:
            note(f"sdfrontier: warning: {fault}")
            self.path = write_elsewhere({str(self.path): self.dialogue.result.save}) or self.path

    def _show(self, text: str, end: str = "\n\n") -> None:
        try:
            if self.screen:
                print(text, end=end, file=self.screen, flush=True)
        except OSError:
            self.screen = None


def _read_line() -> str:
    """A line of standard input; "" at its end."""
    try:
        with interruptible():
            return sys.stdin.readline() if sys.stdin else ""
    except OSError:  # The terminal went away.
        return ""
    except UnicodeDecodeError:
        raise InputError("standard input is not text; give a file of answers with --answers") from None


def _unused_name() -> str:
    """A person's answers are kept even if no file was asked for."""
    names = (f"elicitation{f'-{number}' if number > 1 else ''}.json" for number in count(1))
    name = next(name for name in names if not os.path.lexists(name))
    note(f"Saving the answers in {name}; -o chooses another file.")
    return name
