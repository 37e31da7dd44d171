"""Incremental elicitation (the paper's sections 4 and 5.3): an incumbent meets a row of challengers."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from itertools import count, islice
from numbers import Integral

import numpy as np

from sdfrontier.model.dominance import check_order
from sdfrontier.model.portfolios import Portfolios
from sdfrontier.preferences.alternatives import Alternatives, alternatives_of
from sdfrontier.preferences.elicitation import ANSWERS, Answer, Elicitation, Step
from sdfrontier.preferences.lotteries import Lottery, Statement
from sdfrontier.preferences.parsing import parse_statement
from sdfrontier.preferences.screening import Screening
from sdfrontier.preferences.simulated import Valuation, answer_by, with_values
from sdfrontier.preferences.utilities import Preference
from sdfrontier.projects.frontier import ProjectFrontier
from sdfrontier.runtime.errors import InputError, expect
from sdfrontier.runtime.run import Cancelled, Run, Stop
from sdfrontier.runtime.settings import Settings

NO_TIME = 1e-9  # A time limit has to be positive.


class Dialogue:
    """Questions about a frontier, one at a time. `result` is its state, which can be saved at any point."""

    def __init__(
        self,
        source: Portfolios | ProjectFrontier | Elicitation,
        *,
        statements: Iterable[Statement | str] = (),
        order: int | None = None,
        max_portfolios: int | None = None,
        settings: Settings | None = None,
    ) -> None:
        """Start on a frontier, or resume an `Elicitation`.

        Args:
            source: What to choose from.
            statements: Preferences that are known beforehand, also as text such as "90 > 0@0.5, 200@0.5".
                If they contradict one another, an InputError names them.
            order: 2 for all concave utilities, 3 for those with convex marginal utility. By default the
                frontier's.
            max_portfolios: Of a larger frontier, a subset of this size is used. The default, from 500 to
                2,000 by the number of states, keeps the questions quick.
            settings: The time limit is for all computation together; waiting for answers does not count.
        """
        expect(settings, Settings, "the settings")
        self._settings, self._spent = settings or Settings(), 0.0
        stated = (statements,) if isinstance(statements, str | Statement) else tuple(statements)
        with self._run() as run:
            result = self._result = _opened(source, stated, order, max_portfolios, self._settings.seed)
            lotteries = [
                side for statement in result.statements for side in (statement.left, statement.right)
            ]
            self._screening = Screening(result.alternatives, lotteries, result.order)
            if not result.steps or result.current.stop is not Stop.FINISHED:
                self._advance(result.answers, result.steps[:-1], run)

    @property
    def result(self) -> Elicitation:
        """The dialogue so far."""
        return self._result

    @property
    def question(self) -> tuple[Lottery, Lottery] | None:
        """The distributions of the incumbent and the challenger; None at the end, or after a limit."""
        step, lottery = self._result.current, self._result.alternatives.lottery
        return None if step.challenger is None else (lottery(step.incumbent), lottery(step.challenger))

    def answer(self, answer: Answer) -> Step:
        """Say which is better, "incumbent" or "challenger", or "indifferent". Return the new state."""
        if answer not in ANSWERS:
            raise InputError(f"an answer is {', '.join(ANSWERS[:-1])} or {ANSWERS[-1]}, not {answer!r}")
        if self._result.current.challenger is None:
            raise InputError("there is no question to answer")
        with self._run() as run:
            self._advance((*self._result.answers, answer), self._result.steps, run)
        return self._result.current

    def undo(self) -> Step:
        """Take back the last answer. Return the state before it."""
        result = self._result
        if not result.answers:
            raise InputError("there is no answer to take back")
        self._result = replace(
            result, answers=result.answers[:-1], steps=result.steps[:-1], stop=Stop.FINISHED
        )
        return self._result.current

    def opportunity_cost(self, portfolio: int) -> float:
        """The most expected utility that this row can lose to other alternatives (18); 1 at a limit."""
        result, cost = self._result, 1.0
        if not (isinstance(portfolio, Integral) and 0 <= portfolio < len(result.alternatives.weights)):
            raise InputError(f"there is no portfolio {portfolio!r} among {len(result.alternatives.weights)}")
        with self._run() as run, suppress(Cancelled):
            utilities = self._screening.utilities(self._preferences(result.answers, result.steps), run)
            _, cost = self._screening.challenge(utilities, result.current.left, portfolio, {})
        return cost

    def _advance(self, answers: tuple[Answer, ...], asked: tuple[Step, ...], run: Run) -> None:
        """Compute the step after these answers to the questions of these steps."""
        result, preferences = self._result, self._preferences(answers, asked)
        incumbent = preferences[-1].left if answers else _median(result.alternatives)
        with suppress(Cancelled):
            if conflict := self._screening.utilities(preferences, run).conflict():
                raise self._contradiction(conflict, preferences)
        step = self._screening.step(preferences, incumbent, asked, run)
        seconds = result.seconds + run.seconds
        self._result = replace(
            result,
            alternatives=self._screening.alternatives,
            answers=answers,
            steps=(*asked, step),
            stop=run.stop,
            seconds=seconds,
        )

    def _preferences(self, answers: Sequence[Answer], asked: Sequence[Step]) -> list[Preference]:
        first = -2 * len(self._result.statements)
        preferences = [
            Preference(first + 2 * i, statement.relation, first + 2 * i + 1)
            for i, statement in enumerate(self._result.statements)
        ]
        for answer, step in zip(answers, asked, strict=False):
            assert step.challenger is not None
            pair = (
                (step.challenger, step.incumbent)
                if answer == "challenger"
                else (step.incumbent, step.challenger)
            )
            preferences.append(Preference(pair[0], "~" if answer == "indifferent" else ">", pair[1]))
        return preferences

    def _contradiction(self, conflict: list[int], preferences: list[Preference]) -> InputError:
        result = self._result
        rows, stated = result.alternatives.rows, len(result.statements)
        texts = [str(statement) for statement in result.statements] + [
            f"answer {number} (#{rows[left]} {relation} #{rows[right]})"
            for number, (left, relation, right) in enumerate(preferences[stated:], 1)
        ]
        kind = "increasing concave utility" + (" with convex marginal utility" if result.order == 3 else "")
        what = "these statements together" if len(conflict) > 1 else "this statement"
        return InputError(f"no {kind} agrees with {what}:" + "".join(f"\n  {texts[i]}" for i in conflict))

    @contextmanager
    def _run(self) -> Iterator[Run]:
        with Run(after(self._settings, self._spent)) as run:
            yield run
            self._spent += run.seconds


def elicit(
    source: Portfolios | ProjectFrontier | Elicitation,
    answers: Iterable[Answer] = (),
    *,
    valuation: Valuation | None = None,
    max_questions: int | None = None,
    statements: Iterable[Statement | str] = (),
    order: int | None = None,
    max_portfolios: int | None = None,
    settings: Settings | None = None,
) -> Elicitation:
    """Hold a `Dialogue` without a person: first with `answers`, then with those of a simulated `valuation`.

    A valuation gives each `Lottery` a number, such as its expected utility; see `exponential_utility`. With
    neither, the result shows what `statements` alone imply. The other arguments are those of `Dialogue`.
    """
    if max_questions is not None and not (isinstance(max_questions, Integral) and max_questions >= 0):
        raise InputError(f"the number of questions must be a whole number, 0 or more, not {max_questions!r}")
    dialogue = Dialogue(
        source, statements=statements, order=order, max_portfolios=max_portfolios, settings=settings
    )
    if isinstance(answers, str):
        raise InputError(f"the answers must be a sequence, such as [{answers!r}]")
    if not isinstance(answers, Iterable) or not (valuation is None or callable(valuation)):
        raise InputError(
            "give a list as the answers, and a function such as exponential_utility(0.02) as valuation="
        )
    given = iter(answers)
    for _ in islice(count(), max_questions):
        if dialogue.question is None or dialogue.result.stop is not Stop.FINISHED:
            break
        if (answer := next(given, None)) is not None:
            dialogue.answer(answer)
        elif valuation is not None:
            dialogue.answer(answer_by(valuation, *dialogue.question))
        else:
            break
    return with_values(dialogue.result, valuation)


def after(settings: Settings, seconds: float) -> Settings:
    """The settings with what is left of their time limit after `seconds`."""
    limit = settings.time_limit
    return replace(settings, time_limit=limit and max(NO_TIME, limit - seconds))


def _opened(
    source: Portfolios | ProjectFrontier | Elicitation,
    stated: tuple[Statement | str, ...],
    order: int | None,
    max_portfolios: int | None,
    seed: int,
) -> Elicitation:
    """A dialogue to resume, or one without steps on a frontier."""
    if isinstance(source, Elicitation):
        if stated or order not in (None, source.order) or max_portfolios is not None:
            raise InputError("a dialogue is resumed with its own statements, order and portfolios")
        return replace(source, stop=Stop.FINISHED, values=None)
    alternatives = alternatives_of(source, max_portfolios, seed)
    if order == 2 and source.order == 3:
        raise InputError("a TSD frontier lacks portfolios that order 2 needs; start from the SSD frontier")
    statements = tuple(s if isinstance(s, Statement) else parse_statement(s, source) for s in stated)
    order = source.order if order is None else order
    check_order(order)
    return Elicitation(
        alternatives=alternatives,
        order=int(order),
        statements=statements,
        answers=(),
        steps=(),
        stop=Stop.FINISHED,
        seconds=0.0,
    )


def _median(alternatives: Alternatives) -> int:
    """The portfolio with the median mean, which is the paper's first incumbent."""
    means = alternatives.outcomes @ alternatives.scenarios.probabilities
    return int(np.argsort(means, kind="stable")[len(means) // 2])
