"""The course of a dialogue that narrows a frontier down."""

from dataclasses import dataclass, replace
from typing import Any, Literal, get_args

import numpy as np

from sdfrontier.numerics.arrays import Floats, Ints, read_only
from sdfrontier.preferences.alternatives import Alternatives
from sdfrontier.preferences.lotteries import Statement
from sdfrontier.runtime.extras import require
from sdfrontier.runtime.result import Result
from sdfrontier.runtime.run import Stop

Answer = Literal["incumbent", "challenger", "indifferent"]
ANSWERS: tuple[Answer, ...] = get_args(Answer)


@dataclass(frozen=True, eq=False, kw_only=True)
class Step:
    """Where a dialogue stands after some answers. Portfolios are row numbers of `Alternatives.weights`.

    Attributes:
        left: The portfolios that are still potentially optimal (3).
        share_min: Each asset's least share among them; for a project, 1 if it is in all.
        share_max: Each asset's greatest share among them; for a project, 0 if it is in none.
        share_mean: Each asset's mean share among them; for a project, the share that include it.
        incumbent: The best portfolio so far.
        challenger: The portfolio to compare it with next (17). None if no question is left.
        opportunity_cost: The most expected utility that choosing the incumbent can lose (18), where the
            worst outcome has utility 0 and the best has 1.
        stop: If not FINISHED, a limit cut this step short: `left` and the cost may be too large.
        share_min_bound, share_max_bound: The best of all allowed portfolios has shares between these, for
            every utility that is left. None for a sample or a subset, which say nothing of the others.
        opportunity_cost_bound: Against none of them can the incumbent lose more. None likewise.
    """

    left: Ints
    share_min: Floats
    share_max: Floats
    share_mean: Floats
    incumbent: int
    challenger: int | None
    opportunity_cost: float
    stop: Stop
    share_min_bound: Floats | None = None
    share_max_bound: Floats | None = None
    opportunity_cost_bound: float | None = None


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Elicitation(Result):
    """A dialogue so far.

    Attributes:
        alternatives: The portfolios to choose from. Its `scope` says what the results hold for.
        order: 2 for all concave utilities, 3 for those with convex marginal utility.
        statements: The preferences that were stated before the first question.
        answers: Answer i is to the question of `steps[i]`.
        steps: The state before the first answer, and after each answer.
        stop: Why the last computation ended.
        seconds: How long all steps took to compute.
        values: If the decision maker was simulated, what each alternative is worth to them.
    """

    alternatives: Alternatives
    order: int
    statements: tuple[Statement, ...]
    answers: tuple[Answer, ...]
    steps: tuple[Step, ...]
    stop: Stop
    seconds: float
    values: Floats | None = None

    def __repr__(self) -> str:
        return f"<Elicitation: {len(self.answers)} answers, {len(self.current.left)} portfolios left>"

    @property
    def current(self) -> Step:
        """The last step."""
        return self.steps[-1]

    @property
    def complete(self) -> bool:
        """Whether no question is left: no known portfolio can gain notably over the incumbent."""
        return self.current.challenger is None and self.current.stop is Stop.FINISHED

    def course(self) -> list[dict[str, Any]]:
        """For each step, the answer that led to it, the portfolios left and the opportunity cost.

        Here portfolios are numbered as in the frontier.
        """
        rows = self.alternatives.rows.tolist()
        return [
            {
                "answers": number,
                "answer": answer,
                "portfolios_left": len(step.left),
                "incumbent": rows[step.incumbent],
                "challenger": None if step.challenger is None else rows[step.challenger],
                "opportunity_cost": step.opportunity_cost,
            }
            | (
                {}
                if self.alternatives.polytope is None
                else {"opportunity_cost_bound": step.opportunity_cost_bound}
            )
            for number, (answer, step) in enumerate(zip((None, *self.answers), self.steps, strict=True))
        ]

    def to_frame(self) -> Any:
        """`course()` as a pandas DataFrame."""
        return require("pandas", "pandas", "to_frame()").DataFrame(self.course())


def share_ranges(step: Step) -> Floats:
    """(2, m): the least and greatest shares to show. Bounds are rounded outward, to hundredths of a point."""
    if step.share_min_bound is None or step.share_max_bound is None:
        return np.array([step.share_min, step.share_max])
    least, greatest = np.round(10_000 * np.array([step.share_min_bound, step.share_max_bound]), 6)
    return np.asarray(np.array([np.floor(least), np.ceil(greatest)]) / 10_000)


def make_step(
    alternatives: Alternatives, left: Ints, incumbent: int, challenger: int | None, cost: float, stop: Stop
) -> Step:
    """A step, with the shares of the portfolios that are left."""
    weights = alternatives.weights[left]
    step = Step(
        left=read_only(left),
        share_min=read_only(weights.min(axis=0)),
        share_max=read_only(weights.max(axis=0)),
        share_mean=read_only(weights.mean(axis=0)),
        incumbent=incumbent,
        challenger=challenger,
        opportunity_cost=float(cost),
        stop=stop,
    )
    has_faces = alternatives.kind == "vertices" and alternatives.available > 1
    are_all = (
        alternatives.frontier_complete and not has_faces and len(alternatives.rows) == alternatives.available
    )
    return with_bounds(step, step.share_min, step.share_max, cost) if are_all else step


def with_bounds(step: Step, least: Floats, greatest: Floats, cost: float) -> Step:
    """The step with these bounds, widened to hold its own figures."""
    return replace(
        step,
        share_min_bound=read_only(np.minimum(least, step.share_min) + 0.0),
        share_max_bound=read_only(np.maximum(greatest, step.share_max)),
        opportunity_cost_bound=max(float(cost), step.opportunity_cost),
    )
