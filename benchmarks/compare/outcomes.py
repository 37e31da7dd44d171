"""What each solver did on a case, whether it was right, and how sdfrontier compares."""

from dataclasses import dataclass, field, replace
from itertools import combinations
from typing import Literal, NamedTuple

from benchmarks.compare.cases import Answer, Case

OURS = "sdfrontier"
Verdict = Literal[
    "right",  # As the reference, or, without one, as another program.
    "wrong",  # Unlike the reference, or unlike what the two other programs agree on.
    "wrong facets",  # Only the count of facets is wrong. Such a peer still competes.
    "unconfirmed",  # Nothing says whether it is right. Such a peer still competes.
    "timed out",
    "failed",
    "not supported",
]
SOLVED = ("right", "unconfirmed")
COMPETING = (*SOLVED, "wrong facets")


@dataclass(frozen=True)
class Outcome:
    """One solver on one case. After a timeout, the times and the memory are lower bounds.

    Attributes:
        seconds: The computation alone, in a warm process.
        command_seconds: The whole command. None, like `megabytes`, if it was not run.
    """

    solver: str
    verdict: Verdict
    seconds: float = 0.0
    command_seconds: float | None = None
    megabytes: float | None = None
    answer: Answer = field(default_factory=dict)

    @property
    def program(self) -> str:
        return self.solver.split("-")[0]


class Ratio(NamedTuple):
    """The best peer's time over ours. `relation` says how the true ratio stands to `value`."""

    relation: Literal["=", ">", "<"]
    value: float
    peer: Outcome


@dataclass(frozen=True)
class Row:
    """A case and its outcomes, ours first."""

    case: Case
    outcomes: list[Outcome]

    def ratio(self, *, whole_command: bool = False) -> Ratio | None:
        """None if we failed or were wrong, or if no peer's time bounds the ratio."""

        def time(outcome: Outcome) -> float:
            return (outcome.command_seconds or 0.0) if whole_command else outcome.seconds

        ours, *peers = self.outcomes
        late = ours.verdict == "timed out"
        rivals = [
            peer for peer in peers if peer.verdict in COMPETING or (peer.verdict == "timed out" and not late)
        ]
        if not (rivals and time(ours) and (late or ours.verdict in SOLVED)):
            return None
        best = min(rivals, key=time)
        return Ratio(
            "<" if late else ">" if best.verdict == "timed out" else "=", time(best) / time(ours), best
        )


def judged(case: Case, outcomes: list[Outcome]) -> list[Outcome]:
    """The outcomes with a verdict on each answer. Approximations differ, so their counts are not judged."""
    answered = [outcome for outcome in outcomes if outcome.answer]
    agreed = [
        first.answer | second.answer
        for first, second in combinations(answered, 2)
        if first.program != second.program and _agree(first.answer, second.answer)
    ]
    undisputed = agreed and all(_agree(agreed[0], other) for other in agreed)
    reference = case.known or (agreed[0] if undisputed and not case.epsilon else {})
    if not reference:
        return outcomes
    return [
        replace(each, verdict=_verdict(each.answer, reference)) if each.answer else each for each in outcomes
    ]


def _verdict(answer: Answer, reference: Answer) -> Verdict:
    if _agree(answer, reference):
        return "right"
    without_facets = {key: value for key, value in answer.items() if key != "n_facets"}
    return "wrong facets" if _agree(without_facets, reference) else "wrong"


def _agree(first: Answer, second: Answer) -> bool:
    common = first.keys() & second.keys()
    return bool(common) and all(first[key] == second[key] for key in common)
