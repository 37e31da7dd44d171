"""The multi-objective simplex on problem (10), in the space of the weights.

docs/mathematics.md gives the method and its proofs. `arrangement` holds the problem in integers, and `start`
finds the first basis. `driver` lists the others: the kernels `corner`, `edges`, `cone` and `step` expand a
basis in floating point with error bounds, and `exact` expands in rationals those that leave a doubt.
`graph` turns bases into vertices, `faces` adds the maximal faces, and `listing` runs all of it.

The walk descends in *merit*. That is the mean or, where the states are equally likely and all assets have
one mean, the area under the generalised Lorenz curve.
"""
