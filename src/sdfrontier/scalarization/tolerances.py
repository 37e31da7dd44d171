"""The tolerances of the weighted sums. Returns are in spreads: see `table.StandardTable`."""

# The most by which a solver's portfolio may miss a limit on its weights.
LIMIT_MISS = 1e-9
# A weight this near to a bound or to 0 is put there.
ON_BOUND = 1e-11
# Portfolios that agree to so many decimals are one.
DISTINCT_DECIMALS = 9
# The weight of the strictly concave criterion that every weighted sum includes, beside weights of about 1.
# It makes each optimum efficient.
AUGMENTATION = 1e-4
# For a user's own weights it falls through these values, so that it only breaks ties.
FALLING_AUGMENTATION = (AUGMENTATION, 1e-6, 1e-8)
# Of the CVaR simplex's bounds, in weight, and ties: far above rounding, far below the data's last digit.
TIE_PERTURBATION = 1e-11
# Blocks that approach more slowly than this, in spreads per unit of weight, run side by side.
LEAST_APPROACH = 1e-10
# Searched levels lie at least this far above the worst return, in spreads. Nearer ones differ by less.
LEAST_DEPTH = 1e-4
# A gradient below this share of its scale, the mean of u'·size + |u''|·size², is rounding.
STATIONARY = 2e-14
# Added to the Hessian's diagonal, as a share of it and of that scale, for the sake of flat directions.
ADDED_CURVATURE = 1e-13
# A line search ends when the slope has fallen to this share of its first value.
FLAT_ENOUGH = 1e-3
