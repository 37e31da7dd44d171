"""The multi-objective simplex on problem (10), in the space of the weights. docs/mathematics.md proves it.

`listing` runs it all. The table goes one way: into integers (`arrangement`), then into floats (`table`), then
to the kernel `expand`, which `driver` calls from the first basis (`start`) on. For each basis, `inverse` and
`basis` solve it, `edges` lists its edges, `cone` tests them for efficiency and `step` follows them, all in
floating point with error bounds. `exact` and `exact_cone` do the same in rationals where those leave a sign
undecided. `graph` turns bases into vertices, and `faces` adds the maximal faces.

The walk descends in the mean. Where the states are equally likely and all assets have one mean, the area
under the generalised Lorenz curve takes its place, here and wherever this package says "mean" of an edge.
"""
