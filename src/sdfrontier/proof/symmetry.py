"""Moves that keep a portfolio efficient: along a circuit, which changes no return, and away from cash.

An end of a range is attained where no such move leads further out, so some inequality that blocks the move is
tight there. The efficient portfolios of that kind are connected too. That takes a dimension off the trees,
and keeps them away from the cash vertex, where all states tie.
"""

from fractions import Fraction

import numpy as np
from flint import fmpz_mat

from sdfrontier.numerics.arrays import Bools, Floats, Objects
from sdfrontier.numerics.exact import to_integers
from sdfrontier.proof.certificate import Circuit, Scaling
from sdfrontier.proof.interior import Interior
from sdfrontier.proof.tolerances import NEARLY_SINGULAR


def find_symmetries(
    returns: Objects, floats: Floats, equations: Objects, rows: Objects, interior: Interior
) -> list[Circuit | Scaling]:
    """Circuits if there are any, and otherwise the cash, if it may be the whole portfolio."""
    matrix, m = np.vstack([equations, returns]), returns.shape[1]
    if m > len(matrix):
        return list(_twins(matrix))
    cash = [
        k for k in np.flatnonzero(np.ptp(floats, axis=0) == 0).tolist()
        if len(set(returns[:, k])) == 1 and _is_allowed([*np.eye(m, dtype=int)[k], *rows[:, k]], interior)
    ]  # fmt: skip
    sizes = np.linalg.svd(np.vstack([equations.astype(np.float64), floats]), compute_uv=False)
    if not cash and sizes[-1] > NEARLY_SINGULAR * sizes[0]:
        return []
    space, count = fmpz_mat([to_integers(list(map(Fraction, row)))[0] for row in matrix]).nullspace()
    circuits = [Circuit(tuple(Fraction(int(a)) for a in row)) for row in space.transpose().tolist()[:count]]
    return [*circuits] or [Scaling(k) for k in cash]


def outward_moves(
    symmetries: list[Circuit | Scaling], form: Objects, value: Fraction, forms: Objects, interior: Interior
) -> tuple[list[Circuit | Scaling], Bools]:
    """The moves that do not lower form·weights where that exceeds `value`, and the blockers of each.

    A circuit along which it is constant is turned so as to sell its last asset.
    """
    moves: list[Circuit | Scaling] = []
    blockers = []
    for move in symmetries:
        if isinstance(move, Circuit):
            z = np.array(move.direction, object)
            z *= 1 if (form @ z or -z[np.flatnonzero(z)[-1]]) > 0 else -1
            moves.append(Circuit(tuple(z)))
            held = np.flatnonzero(z)
            blockers.append([c.sign * (forms[c.quantity, held] @ z[held]) < 0 for c in interior.inequalities])
        elif form[move.cash] <= value:
            moves.append(move)
            blockers.append([forms[c.quantity, move.cash] != c.bound for c in interior.inequalities])
    return moves, np.array(blockers, np.bool_).reshape(len(moves), len(interior.inequalities))


def _is_allowed(values: list[Fraction], interior: Interior) -> bool:
    return all(
        least <= value <= greatest for value, (least, greatest) in zip(values, interior.ranges, strict=False)
    )


def _twins(matrix: Objects) -> list[Circuit]:
    firsts: dict[tuple[Fraction, ...], int] = {}
    pairs = [(firsts.setdefault(tuple(column), k), k) for k, column in enumerate(matrix.T)]
    assets = range(len(pairs))
    return [Circuit(tuple(Fraction((j == a) - (j == b)) for j in assets)) for a, b in pairs if a != b]
