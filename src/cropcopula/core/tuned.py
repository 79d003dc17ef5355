"""Constants that were chosen by tuning, each with its reason and the data it was tuned on.

With them stand the limits that were set by judgement as part of the same methods. Numerical
settings, and thresholds that only decide a message, stand beside their code.
"""

# Forecasts. Chosen by rating the last 20 years of Iowa and Missouri corn, Gujarat groundnut, Kansas
# wheat, Delta soybeans, Indian rice, Argentine maize and FAO maize, with Iowa soybeans and corn in
# four more states as a check. Halving or doubling one moves the error's cut by under a point.
# Variances of a level's yearly step, over the weather's: six speeds. 0 counts twice.
LEVEL_STEPS = (0.0, 0.0, 0.01, 0.03, 0.1, 0.3, 1.0)
# A shortfall beyond this many mean errors is a drought, and does not move the level. It is judged
# against a level with this step. Chosen on the same panels, and on revenue in Iowa and Paraná.
DROUGHT_ERRORS, DROUGHT_STEP = 2.0, 0.03
# Steps of a wanderer's level beneath its noise. Chosen on Paraná's soybean price.
WANDERING_STEPS = (0.1, 0.3, 1.0)
# No model is true, so the full likelihood would settle on one too soon.
LIKELIHOOD_POWER = 0.5
# Errors grow as this power of the level. At 1, past rates came out a third too high.
SPREAD_POWER = 2 / 3
# Years after which an error counts half in the spread of a series that moves.
SPREAD_HALF_LIFE = 25
# Of Student's t in the shape, and of the kernel in standard deviations.
HEAVY_TAILED_SHARE, BANDWIDTH = 0.2, 0.35
# By judgement: below this share of its mean, a level says nothing of the size of its errors.
LOWEST_LEVEL = 0.25
# By judgement: years, without which a level is not followed, and the test that finds persistence.
FEWEST_TO_FOLLOW, LJUNG_BOX_LEVEL = 10, 0.05
# The next five were chosen on simulated records with known rates.
# Between a steady series and a random walk.
PERSISTENCES = (0.5, 0.8)
# Prior standard deviation of the Box-Cox power that makes errors symmetric.
POWER_PRIOR_SD = 0.25
# A region whose log spread is this many deviations from its collective's begins to borrow less.
UNLIKE_DEVIATIONS = 2
# However much it borrows, its log spread moves by no more than this.
MOST_BORROWED_SCALE = 0.15
# What a replicate adds to the record: so many years, with this spread in standard deviations.
UNSEEN_YEARS, UNSEEN_SPREAD = 2, 2.5
# A simulated year's shock to all regions has the variance of the past years' means, times this
# over the years on record. Chosen among 10, 25, 50, 100 and 200 by the quantile score of the book's
# 1 in 100, on the same eight panels. Their earlier years, and nine US panels, would have more.
SHOCK_YEARS = 50
# Each region's own noise, in its standard deviations. Chosen to keep those panels' spread.
OWN_NOISE = 0.15
# By judgement: two yields, or two prices, have this correlation if they share no year, and the
# measured one from so many shared years on.
LIKE_FIELDS_CORRELATION, ENOUGH_SHARED_YEARS = 0.5, 10
# A fit with less Akaike weight than this is not worth integrating.
LEAST_AKAIKE_WEIGHT = 0.02
# A few regions say little about how alike they are, so Bühlmann's k is kept within these years.
CREDIBILITY_K_BOUNDS = (1.0, 60.0)

# Farm risk from claims. Chosen by rating 2005 to 2019 in six books: corn in Iowa, Illinois and
# Minnesota, and soybeans in Iowa, Illinois and Missouri.
# Years of a usual region's expected claims at which a region's own count as much as the model's.
CLAIMS_HALF_WEIGHT_YEARS = 12
# The log of farms' spread grows by the first times the year's shortfall, and falls by the second
# times the log of the region's usual yield. Fitted to each book, they rated later years worse.
FARM_STRESS, FARM_SPREAD_POWER = 0.5, 1.5
# By rule: a US approved yield is the mean of up to ten recorded years.
APPROVED_YEARS = 10
# By judgement: the plain form is taken where its deviance is below this share of the other's.
PLAIN_FARMS_DEVIANCE = 0.9

# Predictors. The chance that one does anything, and its slope's sd of 0.3, come from a trial of
# El Niño's index on the eleven panels of benchmarks/predictors.py. Under a plain normal prior,
# Gujarat's rates lost 8%. The rest is by judgement.
EFFECT_PRIOR = 0.2
# Prior sds of a slope, with their weights. The wider keeps a strong predictor from being shrunk.
SLOPE_PRIORS = {0.3: 0.8, 1.0: 0.2}
# An effect bends within this many sds of the usual. A square that ends so did better than a kink
# at the usual, on simulated records in which both extremes, or only one, do harm.
BEND_ENDS = 2.0
# Where regions' slopes differ, it is by one of these sds.
REGIONAL_EFFECT_SDS = (0.15, 0.3, 0.6)
# Nothing that is known beforehand follows an outcome this closely.
SAME_SERIES_CORRELATION = 0.98
# A copy's ratio to the outcome changes by less than this share of the outcome's changes, in
# variance. By judgement: above it, production cannot be told from a strong predictor.
STEADY_RATIO = 0.2

# What `auto` chooses. Levels of the tests, chosen on simulated records with known trends.
TREND_LEVEL, SPREAD_LEVEL = 0.05, 0.05
# A spline costs more than it gains unless the bend is plain. Chosen on the twelve yield panels.
BEND_LEVEL, FEWEST_YEARS_TO_BEND = 0.005, 25

# Designed weather cover. Chosen on corn and soybeans in 39 counties of Illinois and Iowa.
# With standardised indices, this penalty halves the weight of one that stands alone.
DESIGN_RIDGE = 1.0
# More parts gained nothing in unseen years, and are harder to read.
DESIGN_MOST_PARTS = 5
# Rain and cold do harm only beyond this quantile of their seasons.
DESIGN_EXTREME = 0.9
# A premium of 2% is best spent on the worst 15% of years.
DESIGN_PAYING_YEARS_PER_PREMIUM = 7.5
# A cover pays in full beyond this quantile of its index: in one year of fifty.
DESIGN_EXIT = 0.98

# Suspect raw values. Set on the simulated records of benchmarks/suspect_rows.py, and on real rain,
# temperature and prices of Iowa, Illinois, Wisconsin, Paraná, Gujarat and Java.
# Most steps of a price or a temperature are smaller than this ratio; most of rain's are not.
STEADY_STEP = 1.35
# A tenfold slip of a value that was also two fifths off its neighbours is still caught.
SLIP_RATIO = 6.0
# Values this far off their neighbours show that a series swings widely by itself.
UNUSUAL_RATIO = 2.5
# A cold front moves a day's temperature by several usual steps, but not by this many.
SPIKE_STEPS = 8.0
# The wettest day at an Illinois gauge was over three times the next wettest in thirty summers.
BEYOND_THE_RECORD = 4.0
# A month whose driest year had this share of its median is not one that is ever without rain.
NEVER_DRY_SHARE = 0.35
# A season of zeros is an outage where other years bring this many bursts of rain. A run of months
# needs more, as a record has more of them to be dry by chance. Set by that reasoning, not by a fit.
OUTAGE_SEASON, OUTAGE_MONTHS = 11.0, 18.0

# Cautions. Chosen on the simulated studies of benchmarks/false_blockers.py, with seed 1.
# A study meets about five tests that can block, and fewer than 2% of clean ones may be blocked.
BLOCKING_LEVEL, WARNING_LEVEL = 0.004, 0.025
# From so many regions on, a study is large. Their pooled tests have power to spare, so its half a
# dozen tests can each warn at a level that keeps false cautions rare in the study as a whole.
LARGE_STUDY, LARGE_STUDY_WARNING_LEVEL = 10, 0.01
# A level this many standard deviations off moves a rate at a fixed trigger by half or more.
MATERIAL_SHIFT = 0.25
# A spread this many times too wide or narrow does the same.
MATERIAL_SPREAD = 1.12
# Two rates differ if one is this many times the other, and they are this far apart.
MATERIAL_RATIO, MATERIAL_RATE = 1.4, 0.001
