"""Tables of the forecasts behind the recommended rate."""

from cropcopula.core.artifacts.definition import (
    FRACTION,
    REGION,
    SERIES,
    SERIES_UNIT,
    STATUS,
    TIME,
    Table,
    integer,
    number,
    numbers,
    text,
)
from cropcopula.core.config.study import Study
from cropcopula.core.config.study_series import predictor_names

PERCENTS = range(1, 100)
MEAN = number("mean", "Mean of the forecast", SERIES_UNIT)
QUANTILES = numbers("quantiles", "Its 99 quantiles, at 1% to 99%", SERIES_UNIT)


def is_recommended(study: Study) -> bool:
    return bool(study.contracts and study.recommended)


FORECASTS = Table(
    "forecasts",
    "The predictive distribution of each series that a contract is written on. Every recommended "
    "rate is priced from these.",
    (
        SERIES,
        REGION,
        text("time", "The year that is forecast, YYYY. In a monthly study, any month of it"),
        text("model", "`recommended`"),
        MEAN,
        number("sd", "Its standard deviation", SERIES_UNIT),
        QUANTILES,
        number("rating_year", "Year at whose level it is stated, as the other models are", "year"),
        integer("n", "Observations behind it"),
        text(
            "movement",
            "`steady` about one mean, `trend` for a trend that may bend, or `wandering` where it "
            "is mostly forecast from its last value",
        ),
        number(
            "borrowed",
            "Weight of other regions' errors in it. At 0 it rests on the region's own data alone",
            FRACTION,
        ),
        text("lenders", "`neighbours` or `other_regions`; null where nothing is borrowed"),
        number(
            "index_weight",
            "Weight, in its level, of the forecast that uses the index of all regions",
            FRACTION,
        ),
        STATUS,
    ),
    is_recommended,
)
PREDICTORS = Table(
    "predictors",
    "What each predictor did to each forecast. The shifts add up to the gap between the "
    "forecast's mean and `mean_without`.",
    (
        SERIES,
        REGION,
        text("predictor", "Name of the predictor's series"),
        text("time", "The year that is forecast, YYYY"),
        text("known_by", "The last day that its value rests on, YYYY-MM-DD"),
        number("value", "Its value for that year; null if it has none", "the predictor's unit"),
        number("usual", "Its mean, or its line where the series trends", "the predictor's unit"),
        integer("n", "Past years in which it stands beside a forecast error"),
        integer("n_as_far", "Those in which it was as far from its usual, on the same side"),
        number("probability", "That it has any effect, given those years", FRACTION),
        number("shift", "How far it moved the forecast's mean", SERIES_UNIT),
        number("lower", "The shift less 1.645 of its standard errors", SERIES_UNIT),
        number("upper", "The shift plus as many", SERIES_UNIT),
        number("mean_without", "Mean of the forecast without any predictor", SERIES_UNIT),
        number("sd_without", "Its standard deviation", SERIES_UNIT),
        text("status", "`ok`, or the reason why the forecast does without this predictor"),
    ),
    lambda study: is_recommended(study) and predictor_names(study),
)
FORECAST_HISTORY = Table(
    "forecast_history",
    "Each past value beside what the forecast's model expected of it. The errors between them "
    "give the forecast its spread and shape. The model's weights have seen every year, so this "
    "is no backtest.",
    (
        SERIES,
        REGION,
        TIME,
        number("observed", "The value", SERIES_UNIT),
        number("expected", "Expected from the years before; null in the first few", SERIES_UNIT),
        number("lower", "Lower end of the 90% band around that", SERIES_UNIT),
        number("upper", "Upper end of that band", SERIES_UNIT),
        number("restated", "The same error, at the forecast's level and spread", SERIES_UNIT),
    ),
    is_recommended,
)

TABLES = (FORECASTS, PREDICTORS, FORECAST_HISTORY)
