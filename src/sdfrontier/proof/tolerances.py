"""The thresholds of the proof. None can make a bound wrong: that rests on `Problem.rounding` alone."""

# A residual below this, with returns scaled to a deviation of 1, means that there is no direction.
LEAST_RESIDUAL = 1e-9
# A node is not split along a weight whose range is narrower than this.
LEAST_SPLIT = 1e-9
# A multiplier below this share of the largest is 0.
LEAST_MULTIPLIER = 1e-9
