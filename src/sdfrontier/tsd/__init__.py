"""The frontier under third-order stochastic dominance."""
