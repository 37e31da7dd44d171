"""Generated returns for tests and benchmarks."""

import numpy as np


def market_returns(n, m, seed):
    """Monthly returns in per cent, with one common factor and fat tails."""
    random = np.random.default_rng(seed)
    common = random.standard_t(5, (n, 1)) * 3.5 * random.uniform(0.5, 1.5, m)
    return (0.8 + common + random.standard_t(5, (n, m)) * random.uniform(2, 6, m)).round(2)
