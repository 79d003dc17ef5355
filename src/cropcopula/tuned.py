"""Constants that were chosen by tuning, each with its reason and the data it was tuned on."""

# The recommended rate. Chosen by backtests on county corn in ten US states.
FITTED_SHARE, EMPIRICAL_SHARE, HEAVY_TAILED_SHARE = 0.6, 0.2, 0.2
# The other components already load the tail: with all of the widening, past rates were too high.
WIDENING_POWER = 0.5
# A fit with less Akaike weight than this is not worth integrating.
LEAST_AKAIKE_WEIGHT = 0.02
# A few regions say little about how alike they are, so the estimate is kept within these years.
HALF_WEIGHT_BOUNDS = (1.0, 60.0)

# What `auto` chooses. Levels of the tests, chosen on simulated records with known trends.
TREND_LEVEL, SPREAD_LEVEL = 0.05, 0.05
# A spline costs more than it gains unless the bend is plain. Chosen on the twelve yield panels.
BEND_LEVEL, FEWEST_YEARS_TO_BEND = 0.005, 25
