"""Columns that a program computed as a constant, or as a mix of other columns, and then rounded.

Taken as spelt, the last digits of such a column would decide which portfolios are efficient.
"""

from collections.abc import Iterator, Sequence
from fractions import Fraction

import numpy as np

from sdfrontier.model.tolerances import CELL_ROUNDING, LEAST_CELL_SPREAD, LEAST_MIX_SHARE
from sdfrontier.numerics.arrays import Bools, Floats, Ints
from sdfrontier.numerics.exact import ExactArray, to_fraction

TYPED_DIGITS = 13  # A column whose cells all have at most so many significant digits is typed.
SPARE_STATES = 3  # A mix must hold in so many more states than it has terms, or it may be a coincidence.
CELLS_LOOKED_AT = 200
MAX_CELLS, MAX_PURSUIT_WORK = 200_000, 50_000_000  # Beyond these, only constant columns are looked for.
CHEAP_PURSUIT_WORK = 30_000
LARGEST_DENOMINATOR = 1000
TERMS_SHOWN = 4


def without_rounding(
    returns: ExactArray, assets: Sequence[str], prices: Floats | None = None
) -> tuple[ExactArray, list[str]]:
    """The returns with each such column replaced by what it stands for, and a note for each.

    If the returns are ratios of `prices`, it is those that tell a computed column from a typed one.
    """
    x = returns.floats
    lowest, highest = x.min(axis=0), x.max(axis=0)
    rounding = CELL_ROUNDING * max(highest.max(), -lowest.min(), 1.0)
    if len(x) < 2 or highest.max() - lowest.min() < LEAST_CELL_SPREAD * rounding:
        return returns, []
    if not (free := _has_long_cells(x if prices is None else prices)).any():
        return returns, []
    is_level = highest - lowest <= 2 * rounding
    relations = [np.array([j]) for j in np.flatnonzero(is_level)]
    varying = np.flatnonzero(~is_level)
    relations += [varying[members] for members in _dependent_sets(x[:, varying], free[varying], rounding)]
    notes = []
    for members in relations:
        if free[members].any() and (found := _exact_mix(x, members, free, rounding)):
            target, constant, shares = found
            free[members], given = False, returns[:, target].fractions
            mix = returns[:, list(shares)].fractions @ np.array(list(shares.values()), object)
            if len(set(given - mix)) > 1 and (prices is not None or all(map(_is_decimal, given))):
                returns = returns.with_column(target, mix + constant)
                notes.append(_note(assets, target, constant, shares))
    return returns, notes


def _has_long_cells(x: Floats) -> Bools:
    """By column, whether one of some hundred cells has more digits than anyone types."""
    cells = x[:: len(x) // CELLS_LOOKED_AT + 1]
    if (cells.round(TYPED_DIGITS - len(f"{np.abs(cells).max():.0f}")) == cells).all():
        return np.zeros(x.shape[1], np.bool_)
    return np.array([any(float(f"{a:.{TYPED_DIGITS}g}") != a for a in column) for column in cells.T.tolist()])


def _is_decimal(value: Fraction) -> bool:
    return not pow(10, value.denominator.bit_length(), value.denominator)


def _dependent_sets(x: Floats, computed: Bools, rounding: float) -> Iterator[Ints]:
    """Sets of columns that seem to have a constant combination."""
    n, m = x.shape
    if not computed.any() or m < 2 or x.size > MAX_CELLS:
        return
    rows = x[:: max(1, n // (2 * (m + SPARE_STATES)))]
    rows = rows - rows.mean(axis=0)
    reach = 4 * rounding * len(rows) ** 0.5
    if n < m + SPARE_STATES:
        yield from _pursue(rows, np.flatnonzero(computed), reach)
        return
    order = np.argsort(computed, kind="stable")
    is_dependent = np.abs(np.diagonal(np.linalg.qr(rows[:, order], mode="r"))) <= reach
    if (is_dependent & computed[order]).any():
        basis, targets = order[~is_dependent], order[is_dependent & computed[order]]
        for target, shares in zip(
            targets, np.linalg.lstsq(rows[:, basis], rows[:, targets])[0].T, strict=True
        ):
            yield np.append(basis[np.abs(shares) > LEAST_MIX_SHARE], target)


def _pursue(x: Floats, targets: Ints, reach: float) -> Iterator[Ints]:
    """With many assets any column is a mix of many others. Forward selection looks for a mix of few.

    On small tables it also starts from the second best column, the third, and so on.
    """
    (n, m), work = x.shape, len(targets) * x.size
    steps = min(n - SPARE_STATES, MAX_PURSUIT_WORK // work)
    if steps < 1:
        return
    starts = min(max(CHEAP_PURSUIT_WORK // (steps * work), 1), m - 1)
    targets, rank = np.repeat(targets, starts), np.tile(np.arange(starts), len(targets))
    each, left, chosen = (
        np.arange(len(targets)),
        np.tile(x.T, (len(targets), 1, 1)),
        np.eye(m, dtype=bool)[targets],
    )
    explained = set()
    for step in range(steps):
        lengths = np.sqrt(np.einsum("tji,tji->tj", left, left))
        lengths[chosen | (lengths <= reach)] = np.inf
        fit = np.abs(np.einsum("tji,ti->tj", left, left[each, targets])) / lengths
        best = fit.argmax(axis=1) if step else np.argsort(-fit, axis=1)[each, rank]
        unit = left[each, best] / lengths[each, best, None]
        left -= np.einsum("tji,ti->tj", left, unit)[:, :, None] * unit[:, None]
        chosen[each, best] = True
        for t in np.flatnonzero(np.abs(left[each, targets]).max(axis=1) <= reach):
            if targets[t] not in explained:
                explained.add(targets[t])
                others = np.setdiff1d(np.flatnonzero(chosen[t]), targets[t])
                shares = np.linalg.lstsq(x[:, others], x[:, targets[t]])[0]
                yield np.append(others[np.abs(shares) > LEAST_MIX_SHARE], targets[t])


def _exact_mix(
    x: Floats, members: Ints, free: Bools, rounding: float
) -> tuple[int, Fraction, dict[int, Fraction]] | None:
    """One of the free members as a constant and simple shares of the others, if that holds in every state.

    That member is the index, whose shares are positive, or else the last. A sum of shares near 1 becomes 1.
    """
    centred = x[:, members] - x[:, members].mean(axis=0)
    signs = np.linalg.svd(centred, full_matrices=False)[2][-1] > 0
    target = max(members[free[members]].tolist(), key=lambda j: (-(signs == signs[members == j]).sum(), j))
    others = members[members != target]
    fitted = np.linalg.lstsq(centred[:, members != target], centred[:, members == target][:, 0])[0].tolist()
    simple = [Fraction(share).limit_denominator(LARGEST_DENOMINATOR) for share in fitted]
    decimals = ([to_fraction(round(share, digits)) for share in fitted] for digits in range(4, 18))
    for shares in (shares for tried in ([simple], decimals) for shares in tried):
        if abs(sum(fitted) - 1) < LEAST_MIX_SHARE:
            shares[int(np.argmax(fitted))] += 1 - sum(shares)
        rest = x[:, target] - x[:, others] @ np.array(shares, dtype=np.float64)
        for constant in (0.0, *(round(float(rest.mean()), digits) for digits in range(18))):
            if np.abs(rest - constant).max() <= rounding:
                return target, to_fraction(constant), dict(zip(others.tolist(), shares, strict=True))
    return None


def _note(assets: Sequence[str], target: int, constant: Fraction, shares: dict[int, Fraction]) -> str:
    terms = [f"{float(share):.6g} × {assets[j]}" for j, share in shares.items()]
    terms = terms[: TERMS_SHOWN - 1] + (["…"] if len(terms) > TERMS_SHOWN else terms[TERMS_SHOWN - 1 :])
    terms += [f"{float(constant):.13g}"] * (constant != 0 or not terms)
    meaning = " + ".join(terms).replace("+ -", "- ") if shares else f"the constant {terms[0]}"
    return (
        f"{assets[target]!r} is {meaning} but for rounding in its last digits, and was taken as exactly that."
    )
