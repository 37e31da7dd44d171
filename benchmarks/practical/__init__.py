"""How often solvers are wrong on models as modelling tools write them."""
