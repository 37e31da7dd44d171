"""A utility function under which an efficient portfolio is the best."""

import numpy as np

from sdfrontier.efficiency.improvement import Support
from sdfrontier.model.utility import Utility
from sdfrontier.numerics.arrays import Floats, read_only
from sdfrontier.scalarization.semivariance.solver import semivariance_terms
from sdfrontier.scalarization.table import StandardTable
from sdfrontier.scalarization.tails import rank, tail_value


def supporting_utility(table: StandardTable, weights: Floats, order: int, support: Support) -> Utility:
    """The utility given by the multipliers which show that `weights` cannot be improved.

    No portfolio has more of the priced tail values and the certainty equivalent. Each of these is at least a
    sum of shortfalls below fixed levels, with equality for `weights`, so none has more of that sum either.
    """
    x, p, ((levels, prices), bliss) = table.outcomes(weights), table.probabilities, support
    if order == 2:
        ranked = rank(x, p)
        t = np.concatenate([[tail_value(ranked, 2, level)[1] for level in levels], x, [np.inf]])
        shares = np.concatenate([prices / levels, p, [0.5]])
    else:
        t, shares = semivariance_terms(x, p, levels, prices)
        if bliss is not None:
            t, shares = np.append(t, bliss), np.append(shares, (p @ (bliss - x) ** 2) ** -0.5)
    finite = np.isfinite(t)
    slope, (t, same) = shares[~finite].sum(), np.unique(t[finite], return_inverse=True)
    shares = np.bincount(same, shares[finite])
    marginals = [p @ (x < level) if order == 2 else p @ np.maximum(level - x, 0) for level in t]
    scale = slope + shares @ marginals
    return Utility(
        order=order,
        slope=float(slope / scale),
        levels=read_only(table.centre + table.spread * t),
        weights=read_only(shares / scale / (1 if order == 2 else 2 * table.spread)),
    )
