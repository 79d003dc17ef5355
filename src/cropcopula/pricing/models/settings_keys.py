"""The settings that a rule must declare in order to price."""

from cropcopula.core.config.series_input import SeriesInput

PRICING_KEYS = (
    "contracts",
    "min_observations",
    "inference",
    "pseudo_observations",
    "copulas",
    "t_df",
    "select.copula",
    "recommended",
)
"""For rates from stored fits."""

SALE_KEYS = (*(f"series.{key}" for key in SeriesInput.model_fields), "policies.region_trigger")
"""For what `terms` holds of a sale, and for the date by which a predictor is known."""

REFIT_KEYS = (
    *PRICING_KEYS,
    "series.trend",
    "series.scaling",
    "series.margins",
    "series.zeros",
    "select.margin",
    "select.boundary_margins",
)
"""For rates from fresh fits."""
