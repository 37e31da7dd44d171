"""The proof that a listed frontier is the efficient set. docs/mathematics.md says why its steps suffice.

`proof` runs it. Kernels take the vertices that lie on just m planes, in `integers` of any length: `table`
holds the data, `vertex` solves a vertex, `edges` finds the change of the Lorenz curve along its edges,
`verdicts` says which sets of those are efficient, and `simple` compares that with the list. `cells` checks
the faces' lists of vertices. Whatever the kernels do not confirm goes to `rational`, to be proved or refuted.
"""
