"""The tolerances of the efficiency test. Returns are in spreads: see `scalarization.table.StandardTable`."""

# A margin up to this counts as none.
LEAST_MARGIN = 1e-9
# So does a gain in the certainty equivalent, by order. Where curved constraints touch, as at order 3, a
# rounding error allows a gain of its square root.
LEAST_EQUIVALENT_GAIN = {2: 1e-8, 3: 1e-5}
# A price of at least this, out of 1 in all, is taken to fix the shortfalls below its level.
FIRM_PRICE = 1e-3
# A singular value below this, in spreads, is 0.
LEAST_SINGULAR_VALUE = 1e-9
# By how much, in spreads, rounding may keep an answer from dominating.
DOMINANCE_ROUNDING = 1e-7
# By how much, in spreads, a solution may violate a cut.
CUT_TOLERANCE = 1e-12
# The same when rounding stalls the method.
LOOSEST_CUT_TOLERANCE = 1e-9
# With every multiplier above this, the solution is the only one.
CLEAR_MULTIPLIER = 1e-7
# The size of the random costs of the weights that keep the method from cycling.
COST_PERTURBATION = 1e-11
# A pivot is at least this share of the largest entry of its row.
LEAST_CUT_PIVOT = 1e-10
# For the sake of a larger pivot, a multiplier may take the wrong sign by this much.
MULTIPLIER_SLACK = 1e-14
# A weight may pass its bound by the tolerance of the cuts, but by no more than this.
BOUND_SLACK = 1e-10
# The margin of a given series at order 3 is found once a step changes it by less, as a share of the range.
MARGIN_STEP = 1e-14
# The portfolio of greatest mean keeps this margin over a benchmark, if it can, so that it dominates exactly.
SAFE_MARGIN = 1e-9
