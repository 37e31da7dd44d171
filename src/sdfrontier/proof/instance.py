"""A table prepared for proofs: its exact data beside the floats, and the root of each tree."""

from collections.abc import Sequence
from copy import copy
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from sdfrontier.model.expressions import Condition
from sdfrontier.model.polytope import Polytope, condition_range
from sdfrontier.model.scenarios import Scenarios, exact_probabilities_of, exact_returns_of
from sdfrontier.numerics.arrays import Floats, Objects
from sdfrontier.numerics.rational_lp import RationalProgram
from sdfrontier.proof.boxes import SLACK, TIGHT, UNDECIDED
from sdfrontier.proof.certificate import Circuit, Scaling
from sdfrontier.proof.interior import describe, highest_mean_face
from sdfrontier.proof.problem import Form, make_problem, scale_of
from sdfrontier.proof.sizes import affords_directions, affords_rules
from sdfrontier.proof.symmetry import find_symmetries, outward_moves
from sdfrontier.proof.tolerances import LEAST_SPLIT
from sdfrontier.proof.tree import Exemptions, Nodes
from sdfrontier.runtime.blocks import in_blocks
from sdfrontier.runtime.run import Poll


class Claim(NamedTuple):
    """sign·quantity <= value in every efficient portfolio. No plane but its own is nearer to a `vertex` than
    `radius`, and no efficient edge leads from it beyond the value."""

    quantity: int
    sign: int
    value: Fraction
    vertex: tuple[Fraction, ...] | None = None
    radius: float = 0.0


class Root(NamedTuple):
    """The nodes to clear: all that lies beyond the value if it `is_slab`, or else only the wall at it."""

    nodes: Nodes
    exemptions: Exemptions
    moves: list[Circuit | Scaling]  # For each row of blockers.
    is_slab: bool


class Instance:
    """The quantities are the weights, the polytope's rows, the `conditions`, and last any `objective`.

    Attributes:
        states: The table's possible states, about from the worst up, which speeds the transport problems.
        typical: An efficient portfolio, or a mix of them.
        forms: The exact coefficients of each quantity.
        ranges: What is known of each quantity in the efficient portfolios that meet the conditions.
    """

    def __init__(
        self,
        scenarios: Scenarios,
        polytope: Polytope,
        typical: Floats,
        poll: Poll,
        objective: Form | None = None,
        conditions: Sequence[Condition] = (),
    ) -> None:
        possible, m = np.flatnonzero(scenarios.probabilities > 0), len(scenarios.assets)
        self.states = possible[np.argsort((scenarios.returns[possible] * typical).sum(axis=1), kind="stable")]
        self.polytope, self.conditions, self.interior = polytope, conditions, describe(polytope, poll)
        self.typical = typical
        blocks = in_blocks(range(len(possible)), m, poll)
        table = exact_returns_of(scenarios)
        self.returns: Objects = np.vstack([table[self.states[b.start : b.stop]].fractions for b in blocks])
        self.probabilities: Objects = exact_probabilities_of(scenarios).fractions[self.states]
        blocks = in_blocks(range(m), len(possible), poll)
        self.means = [self.probabilities @ self.returns[:, k] for block in blocks for k in block]
        further = [c.coefficients for c in conditions] + ([] if objective is None else [objective])
        self.forms: Objects = np.array([*np.eye(m, dtype=int).tolist(), *polytope.rows, *further], object)
        self.scales = [Fraction(1)] * m + [scale_of(row) for row in self.forms[m:]]
        program = polytope.program()
        self.ranges = [*self.interior.ranges, *(_range(program, form, poll) for form in further)]
        for q, condition in enumerate(conditions, len(self.interior.ranges)):
            (least, greatest), (lower, upper) = self.ranges[q], condition_range(condition)
            self.ranges[q] = (
                least if lower is None else max(least, lower),
                greatest if upper is None else min(greatest, upper),
            )
        has_one_mean = len(set(_range(program, self.means, poll))) == 1
        floats = scenarios.returns[self.states], scenarios.probabilities[self.states]
        self.problem = make_problem(*floats, self.forms, self.interior, has_one_mean)
        self.return_scale = scale_of(floats[0])
        equations = self.forms[list(self.interior.equations)]
        self.symmetries = (
            []
            if conditions
            else find_symmetries(self.returns, floats[0], equations, self.forms[m:], self.interior)
        )

    def at_order(self, order: int) -> Self:
        """The same with the tests for this order. The two share their `ranges`."""
        other = copy(self)
        other.problem = self.problem._replace(order=order)
        return other

    def tests(self) -> list[bool]:
        """For each tree worth growing, whether it is by rules. If all means are equal, no rule gains."""
        by_rules = affords_rules(*self.returns.shape) and not self.problem.has_one_mean
        return [True] * by_rules + [False] * affords_directions(*self.returns.shape)

    def bound(self, quantity: int, sign: int) -> Fraction:
        """The known upper bound on sign·quantity."""
        return sign * self.ranges[quantity][sign > 0]

    def accept(self, quantity: int, sign: int, value: Fraction) -> None:
        """Take a proved bound on sign·quantity into `ranges`."""
        least, greatest = self.ranges[quantity]
        self.ranges[quantity] = (least, min(greatest, value)) if sign > 0 else (max(least, -value), greatest)

    def confine(self, nodes: Nodes) -> Nodes:
        """The nodes within the present `ranges`."""
        least, greatest = np.array(
            [[s * a, s * b] for s, (a, b) in zip(self.scales, self.ranges, strict=True)], np.float64
        ).T
        return Nodes(np.maximum(nodes.lower, least), np.minimum(nodes.upper, greatest), nodes.status)

    def root(self, claim: Claim, poll: Poll, least_split: float = LEAST_SPLIT) -> Root:
        """The efficient set is connected, so a wall is enough if one efficient portfolio is surely inside."""
        q, sign, value = claim[:3]
        form, m = sign * self.forms[q], len(self.means)
        is_slab = bool(self.conditions) or self._top.maximize(list(form), poll).value > value
        lower, upper = np.full((1, len(self.forms)), -np.inf), np.full((1, len(self.forms)), np.inf)
        for ends, side in ((lower, 1), (upper, -1)):
            ends[0, q] = float(sign * value * self.scales[q]) if side == sign or not is_slab else ends[0, q]
        status = [
            SLACK if (c.quantity, c.sign) == (q, sign) and sign * c.bound <= value
            else TIGHT if set(self.ranges[c.quantity]) == {c.bound} else UNDECIDED
            for c in self.interior.inequalities
        ]  # fmt: skip
        moves, blockers = outward_moves(self.symmetries, form, value, self.forms, self.interior)
        centre = np.array(claim.vertex, np.float64) if claim.vertex else np.full(m, np.inf)
        exemptions = Exemptions(blockers, centre - claim.radius, centre + claim.radius, least_split)
        nodes = Nodes(lower, upper, np.array([status], np.int64))
        return Root(self.confine(nodes), exemptions, moves, is_slab)

    @cached_property
    def _top(self) -> RationalProgram:
        return highest_mean_face(self.polytope, self.means)

    def __getstate__(self) -> dict[str, object]:
        return {key: value for key, value in vars(self).items() if key != "_top"}


def _range(program: RationalProgram, form: Form, poll: Poll) -> tuple[Fraction, Fraction]:
    return -program.maximize([-a for a in form], poll).value, program.maximize(form, poll).value
