"""The settings that a rule must declare in order to price."""

PRICING_KEYS = (
    "contracts",
    "series.relative_to",
    "min_observations",
    "pairs.x",
    "pairs.y",
    "inference",
    "pseudo_observations",
)
"""For rates from stored fits."""

REFIT_KEYS = (
    *PRICING_KEYS,
    "series.trend",
    "series.scaling",
    "series.margins",
    "series.zeros",
    "copulas",
    "t_df",
    "select",
)
"""For rates from fresh fits."""
