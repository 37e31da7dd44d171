"""The methods. Each takes a `ScaledProblem` and returns an `Image`."""
