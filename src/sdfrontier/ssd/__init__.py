"""The frontier under second-order stochastic dominance."""
