"""Every margin, copula family, weather index, contract type and file format by name.

Entries are import paths, so that a config can be checked without loading the numerical code. A
plug-in's entry, which `core/plugins` adds, is a function that gives what such a path would name.
"""

from collections.abc import Callable
from importlib import import_module
from typing import Any, TypeVar

from cropcopula.core.errors import InputError, suggestion

Entry = str | Callable[[], Any]
Cached = TypeVar("Cached")

MARGINS: dict[str, Entry] = {
    "normal": "fitting.margins.families.normal:Normal",
    "lognormal": "fitting.margins.families.lognormal:Lognormal",
    "gamma": "fitting.margins.families.gamma:Gamma",
    "weibull": "fitting.margins.families.weibull:Weibull",
    "beta": "fitting.margins.families.beta:Beta",
    "skew_normal": "fitting.margins.families.skew_normal:SkewNormal",
    "olln": "fitting.margins.families.olln:OddLogLogisticNormal",
    "skew_t": "fitting.margins.families.skew_t:SkewT",
    "normal_mixture": "fitting.margins.families.normal_mixture:NormalMixture",
    "kernel": "fitting.margins.families.kernel:Kernel",
    "empirical": "fitting.margins.families.empirical:Empirical",
}
SCIPY_PREFIX = "scipy:"

COPULAS: dict[str, Entry] = {
    "independence": "fitting.copulas.families.independence:Independence",
    "gaussian": "fitting.copulas.families.gaussian:Gaussian",
    "t": "fitting.copulas.families.student:Student",
    "clayton": "fitting.copulas.families.clayton:Clayton",
    "frank": "fitting.copulas.families.frank:Frank",
    "gumbel": "fitting.copulas.families.gumbel:Gumbel",
    "joe": "fitting.copulas.families.joe:Joe",
    "amh": "fitting.copulas.families.amh:AliMikhailHaq",
    "bb1": "fitting.copulas.families.bb:BB1",
    "bb7": "fitting.copulas.families.bb:BB7",
}
ASYMMETRIC_COPULAS = ("clayton", "gumbel", "joe", "amh", "bb1", "bb7")


def rotations_of(*families: str) -> dict[str, tuple[str, int]]:
    return {f"{name}_{degrees}": (name, degrees) for name in families for degrees in (90, 180, 270)}


ROTATED_COPULAS = rotations_of(*ASYMMETRIC_COPULAS)

CONTRACTS: dict[str, Entry] = {
    "yield": "pricing.contracts.yield_cover:YieldCover",
    "revenue": "pricing.contracts.revenue:RevenueCover",
    "area_yield": "pricing.contracts.area_plans:AreaYieldPlan",
    "area_revenue": "pricing.contracts.area_plans:AreaRevenuePlan",
    "index": "pricing.contracts.index:IndexCover",
    "combined": "pricing.contracts.index:CombinedCover",
    "quartile_bands": "pricing.contracts.quartile_bands:QuartileBands",
}

INDICES: dict[str, Entry] = {
    "mean": "ingest.series.indices:MEAN",
    "sum": "ingest.series.indices:SUM",
    "max": "ingest.series.indices:MAX",
    "min": "ingest.series.indices:MIN",
    "count": "ingest.series.indices:COUNT",
    "longest_run": "ingest.series.indices:LONGEST_RUN",
    "degree_days": "ingest.series.indices:DEGREE_DAYS",
}
THRESHOLD_INDICES = ("count", "longest_run", "degree_days")

# A file gets the first format that recognises it.
FORMATS = {
    "sidra": "ingest.formats.agencies.sidra:FORMAT",
    "sidra_api": "ingest.formats.agencies.sidra_api:FORMAT",
    "ipeadata": "ingest.formats.agencies.ipeadata:FORMAT",
    "cepea": "ingest.formats.agencies.cepea:FORMAT",
    "bcb_sgs": "ingest.formats.agencies.bcb_sgs:FORMAT",
    "quickstats": "ingest.formats.agencies.quickstats:FORMAT",
    "nclimdiv": "ingest.formats.agencies.nclimdiv:FORMAT",
    "climate_at_a_glance": "ingest.formats.agencies.climate_at_a_glance:FORMAT",
    "gsod": "ingest.formats.agencies.gsod:FORMAT",
    "ghcn": "ingest.formats.agencies.ghcn:FORMAT",
    "ghcn_archive": "ingest.formats.agencies.ghcn_archive:FORMAT",
    "nasa_power": "ingest.formats.agencies.nasa_power:FORMAT",
    "faostat": "ingest.formats.agencies.faostat:FORMAT",
    "bmkg": "ingest.formats.agencies.bmkg:FORMAT",
    "bps": "ingest.formats.agencies.bps:FORMAT",
    "statcan": "ingest.formats.agencies.statcan:FORMAT",
    "fred": "ingest.formats.agencies.fred:FORMAT",
    "table": "ingest.formats.table:FORMAT",
}

SERVICES = {
    "sidra": "ingest.retrieve.services.sidra:fetch",
    "ipeadata": "ingest.retrieve.services.ipeadata:fetch",
    "noaa_county_precipitation": "ingest.retrieve.services.county_precipitation:fetch",
    "census_adjacency": "ingest.retrieve.services.census_adjacency:fetch",
    "quickstats": "ingest.retrieve.services.quickstats:fetch",
    "nasa_power": "ingest.retrieve.services.nasa_power:fetch",
    "ghcn_daily": "ingest.retrieve.services.ghcn_daily:fetch",
    "url": "ingest.retrieve.services.checked_url:fetch",
}


def is_margin(name: str) -> bool:
    return name in MARGINS or name.startswith(SCIPY_PREFIX)


def scipy_distribution(margin: str) -> Any:
    """The distribution of `scipy.stats` that a margin such as `scipy:gumbel_l` names."""
    from scipy import stats

    name = margin.removeprefix(SCIPY_PREFIX)
    found = vars(stats).get(name)
    if isinstance(found, stats.rv_continuous):
        return found
    if isinstance(found, stats.rv_discrete):
        raise InputError(
            f"{margin!r} is a discrete distribution, and a margin must be continuous. "
            "For counts, use `empirical`."
        )
    known = [key for key, each in vars(stats).items() if isinstance(each, stats.rv_continuous)]
    raise InputError(f"SciPy has no continuous distribution {name!r}. {suggestion(name, known)}")


_CACHES: list[Any] = []


def by_family_name(cached: Cached) -> Cached:
    """Marks a cache that goes by the names of families. A plug-in may give one a new meaning."""
    _CACHES.append(cached)
    return cached


def forget_families() -> None:
    for cached in _CACHES:
        cached.cache_clear()


def load(entry: Entry) -> Any:
    """The class that a registry entry names."""
    if not isinstance(entry, str):
        return entry()
    module, name = entry.split(":")
    return getattr(import_module(f"cropcopula.{module}"), name)
