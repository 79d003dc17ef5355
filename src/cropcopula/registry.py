"""Every margin, copula family, weather index, contract type and file format by name.

Entries are import paths, so that a config can be checked without loading the numerical code.
"""

from importlib import import_module
from typing import Any

MARGINS = {
    "normal": "margins.families.normal:Normal",
    "lognormal": "margins.families.lognormal:Lognormal",
    "gamma": "margins.families.gamma:Gamma",
    "weibull": "margins.families.weibull:Weibull",
    "beta": "margins.families.beta:Beta",
    "skew_normal": "margins.families.skew_normal:SkewNormal",
    "olln": "margins.families.olln:OddLogLogisticNormal",
    "skew_t": "margins.families.skew_t:SkewT",
    "empirical": "margins.families.empirical:Empirical",
}

COPULAS = {
    "independence": "copulas.families.independence:Independence",
    "gaussian": "copulas.families.gaussian:Gaussian",
    "t": "copulas.families.student:Student",
    "clayton": "copulas.families.clayton:Clayton",
    "frank": "copulas.families.frank:Frank",
    "gumbel": "copulas.families.gumbel:Gumbel",
    "joe": "copulas.families.joe:Joe",
    "amh": "copulas.families.amh:AliMikhailHaq",
}
ASYMMETRIC_COPULAS = ("clayton", "gumbel", "joe", "amh")
ROTATED_COPULAS = {
    f"{family}_{degrees}": (family, degrees)
    for family in ASYMMETRIC_COPULAS
    for degrees in (90, 180, 270)
}

CONTRACTS = {
    "yield": "contracts.yield_cover:YieldCover",
    "revenue": "contracts.revenue:RevenueCover",
    "area_yield": "contracts.area_plans:AreaYieldPlan",
    "area_revenue": "contracts.area_plans:AreaRevenuePlan",
    "index": "contracts.index:IndexCover",
    "combined": "contracts.combined:CombinedCover",
    "quartile_bands": "contracts.quartile_bands:QuartileBands",
}

INDICES = {
    "mean": "series.indices:MEAN",
    "sum": "series.indices:SUM",
    "max": "series.indices:MAX",
    "min": "series.indices:MIN",
    "count": "series.indices:COUNT",
    "longest_run": "series.indices:LONGEST_RUN",
    "degree_days": "series.indices:DEGREE_DAYS",
}
THRESHOLD_INDICES = ("count", "longest_run", "degree_days")

# A file gets the first format that recognises it.
FORMATS = {
    "sidra": "formats.agencies.sidra:FORMAT",
    "sidra_api": "formats.agencies.sidra_api:FORMAT",
    "ipeadata": "formats.agencies.ipeadata:FORMAT",
    "cepea": "formats.agencies.cepea:FORMAT",
    "bcb_sgs": "formats.agencies.bcb_sgs:FORMAT",
    "quickstats": "formats.agencies.quickstats:FORMAT",
    "nclimdiv": "formats.agencies.nclimdiv:FORMAT",
    "climate_at_a_glance": "formats.agencies.climate_at_a_glance:FORMAT",
    "ghcn": "formats.agencies.ghcn:FORMAT",
    "ghcn_archive": "formats.agencies.ghcn_archive:FORMAT",
    "nasa_power": "formats.agencies.nasa_power:FORMAT",
    "faostat": "formats.agencies.faostat:FORMAT",
    "bmkg": "formats.agencies.bmkg:FORMAT",
    "bps": "formats.agencies.bps:FORMAT",
    "statcan": "formats.agencies.statcan:FORMAT",
    "fred": "formats.agencies.fred:FORMAT",
    "table": "formats.table:FORMAT",
}

SERVICES = {
    "sidra": "retrieve.services.sidra:fetch",
    "ipeadata": "retrieve.services.ipeadata:fetch",
    "noaa_county_precipitation": "retrieve.services.county_precipitation:fetch",
    "census_adjacency": "retrieve.services.census_adjacency:fetch",
    "quickstats": "retrieve.services.quickstats:fetch",
    "nasa_power": "retrieve.services.nasa_power:fetch",
    "ghcn_daily": "retrieve.services.ghcn_daily:fetch",
    "url": "retrieve.services.checked_url:fetch",
}


def load(entry: str) -> Any:
    """The class that a registry entry names."""
    module, name = entry.split(":")
    return getattr(import_module(f"cropcopula.{module}"), name)
