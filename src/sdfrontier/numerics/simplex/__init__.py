"""A compiled primal simplex in revised form, for many objectives in turn over one polyhedron."""
