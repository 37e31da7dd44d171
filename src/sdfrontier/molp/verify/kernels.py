"""The verifier's loops. Each error is relative to the terms of the sum that it is found in."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sdfrontier.molp.tolerances import CANCELLED, NOISE_FLOOR, VERIFIED
from sdfrontier.numerics.arrays import Floats, Numbers
from sdfrontier.runtime.jit import kernel, subkernel


class Data(NamedTuple):
    """A problem in plain floats. The matrix's entries come column by column."""

    objectives: Floats
    constants: Floats
    sign: float  # -1 when maximising.
    starts: NDArray[np.uint64]  # Unsigned, so that numba adds no test for negative indices.
    rows: NDArray[np.uint64]
    values: Floats
    dense: Floats  # The matrix again if it is dense, and otherwise no rows.
    bounds: Floats  # Shape (2, n + m): variables before rows, infinite where there is none.


@subkernel
def _relative(error: float, terms: float) -> float:
    if error <= 0.0:
        return 0.0
    return error / max(terms, error) if np.isfinite(error) else np.inf


@subkernel
def _excess(data: Data, k: int, value: float, terms: float, is_point: bool) -> float:
    """How far variable or row k is beyond its bounds, which for a direction are 0."""
    lower, upper = data.bounds[0, k], data.bounds[1, k]
    if not is_point:
        lower, upper = 0.0 if np.isfinite(lower) else lower, 0.0 if np.isfinite(upper) else upper
    return _relative(lower - value if value < lower else value - upper, terms)


@kernel
def primal_errors(data: Data, preimages: Floats, images: Floats, is_point: bool, terms: Floats) -> Floats:
    """For each x, how far it is from being feasible and giving its image. Writes the terms of P x."""
    (q, n), m = data.objectives.shape, data.bounds.shape[1] - data.objectives.shape[1]
    errors, levels, sizes = np.zeros(len(preimages)), np.zeros(m), np.zeros(m)
    used = np.zeros(n, np.int64)
    for p in range(len(preimages)):
        x, worst, count = preimages[p], 0.0, 0
        for j in range(n):
            worst = max(worst, _excess(data, j, x[j], abs(x[j]), is_point))
            if x[j] != 0.0:
                used[count], count = j, count + 1
                for e in range(data.starts[j], data.starts[j + 1]):
                    levels[data.rows[e]] += data.values[e] * x[j]
                    sizes[data.rows[e]] += abs(data.values[e] * x[j])
        for i in range(m):
            worst = max(worst, _excess(data, n + i, levels[i], sizes[i], is_point))
            levels[i] = sizes[i] = 0.0
        for k in range(q):
            value = data.constants[k] if is_point else 0.0
            size = abs(value)
            for j in used[:count]:
                value += data.objectives[k, j] * x[j]
                size += abs(data.objectives[k, j] * x[j])
            terms[p, k] = size
            worst = max(worst, _relative(abs(value - images[p, k]), size))
        errors[p] = worst
    return errors


@subkernel
def _price(data: Data, w: Floats, u: Floats, prices: Floats) -> None:
    """The reduced costs w·P - u·B, and then u."""
    n = data.objectives.shape[1]
    for j in range(n):
        prices[j] = 0.0
    for k in range(len(data.objectives)):
        for j in range(n if w[k] else 0):
            prices[j] += w[k] * data.objectives[k, j]
    for i in range(len(data.dense)):
        for j in range(n if u[i] else 0):
            prices[j] -= u[i] * data.dense[i, j]
    for j in range(0 if len(data.dense) else n):
        for e in range(data.starts[j], data.starts[j + 1]):
            prices[j] -= u[data.rows[e]] * data.values[e]
    for i in range(len(u)):
        prices[n + i] = u[i]


@subkernel
def _terms(data: Data, w: Floats, u: Floats, j: int) -> float:
    """Those of a reduced cost."""
    size = 0.0
    for k in range(len(data.objectives)):
        size += abs(w[k] * data.objectives[k, j])
    for e in range(data.starts[j], data.starts[j + 1]):
        size += abs(u[data.rows[e]] * data.values[e])
    return size


@subkernel
def _dual_error(
    data: Data, facet: Floats, u: Floats, prices: Floats, span: float, noise: Floats, zero: float
) -> float:
    """Weak duality: each price is charged against the bound that it leans on.

    A reduced cost counts as 0, and as an error of its own, if there is no such bound or if it is below
    `zero` of its terms: a bound of 1e12 would blow its rounding error up.
    """
    n, (lower, upper) = data.objectives.shape[1], (data.bounds[0], data.bounds[1])
    short, size, worst = data.sign * facet[-1], abs(facet[-1]) + NOISE_FLOOR * span, 0.0
    for k in range(len(data.constants)):
        short -= data.sign * facet[k] * data.constants[k]
        size += abs(facet[k] * data.constants[k])
    for k in range(len(prices)):
        price = data.sign * prices[k]
        bound = lower[k] if price > 0.0 else upper[k]
        if bound == 0.0 or price == 0.0:
            continue
        terms = _terms(data, facet, u, k) + span * noise[k] if k < n else abs(price)
        if np.isfinite(bound) and abs(price) > zero * terms:
            short, size = short - price * bound, size + terms * abs(bound)
        else:
            worst = max(worst, _relative(abs(price), terms))
    return max(worst, _relative(short, size))


@kernel
def dual_errors(data: Data, facets: Floats, duals: Floats, spans: Floats, noise: Floats) -> Floats:
    """For each facet, how far its multipliers are from proving it.

    `spans` has w·y for a typical y. Times that, `noise` is added to the terms of each reduced cost. Any
    multipliers may serve as proof, so those that are noise, or lean on no bound, are left out.
    """
    n = data.objectives.shape[1]
    errors, prices, u = np.zeros(len(facets)), np.zeros(len(noise)), np.zeros(len(noise) - n)
    for f in range(len(facets)):
        for i in range(len(u)):
            bound = data.bounds[0 if data.sign * duals[f, i] > 0.0 else 1, n + i]
            is_noise = (
                abs(duals[f, i]) <= VERIFIED * spans[f] * noise[n + i]
                and abs(duals[f, i] * bound) > CANCELLED * spans[f]
            )
            u[i] = 0.0 if is_noise or np.isinf(bound) else duals[f, i]
        _price(data, facets[f], u, prices)
        errors[f] = _dual_error(data, facets[f], u, prices, spans[f], noise, CANCELLED)
        if errors[f] > CANCELLED:
            errors[f] = min(errors[f], _dual_error(data, facets[f], u, prices, spans[f], noise, VERIFIED))
    return errors


@kernel
def incidence_error(
    faces: Numbers, members: Numbers, halfspaces: Floats, generators: Floats, terms: Floats
) -> float:
    """The largest relative size of halfspaces[faces[k]]·generators[members[k]]."""
    worst = 0.0
    for k in range(len(faces)):
        f, g, total, size = faces[k], members[k], 0.0, 0.0
        for j in range(halfspaces.shape[1]):
            total += halfspaces[f, j] * generators[g, j]
            size += abs(halfspaces[f, j]) * terms[g, j]
        worst = max(worst, _relative(abs(total), size))
    return worst
