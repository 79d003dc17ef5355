"""What policies with terms of their own are owed, and expected to pay, in one region's season."""

from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import ndtri

from cropcopula.analysis.season.outcomes import Endings
from cropcopula.analysis.season.settlement import RegionSeason
from cropcopula.core.arrays import Booleans, Floats, Integers
from cropcopula.pricing.contracts.farm_payout import FarmPayout, farms_of
from cropcopula.pricing.policies.lattice import interpolated_if_cheaper
from cropcopula.pricing.policies.rates import STEPS

# A schedule pays each outcome at each of its levels, so policies are paid this many at a time.
AT_ONCE = 256
# The lattice's step in a farm's harvest, as a share of its expected yield.
HARVEST_STEP = 0.02
# One farm's interval comes from this many of its outcomes.
FARM_OUTCOMES = 4000


class OwnTerms(NamedTuple):
    """An entry for each policy of one contract in one region."""

    coverage: Floats
    ratio: Floats
    """The yield that its trigger is a share of, over the contract's."""
    level: Floats
    """Its farm's mean yield over other farms'."""
    spread: Floats
    """Its farm's; NaN for the region's."""
    farm_yield: Floats
    """In the season; NaN where it is not known."""
    is_stated: Booleans
    """False where its expected yield is an estimate of ours."""
    is_one_farm: Booleans
    """False for a row that stands for several."""

    def rows(self, at: Integers) -> "OwnTerms":
        return self._replace(**{name: column[at] for name, column in self._asdict().items()})


def owed_under(terms: OwnTerms, season: RegionSeason) -> Floats:
    """Each policy's share of its liability. Either all of the farms' yields are known, or none."""
    cover, first, *others = season.cover, *season.series
    is_reported = not np.isnan(terms.farm_yield[0])
    if not all(each.is_known for each in (others if is_reported else season.series)):
        return np.full(len(terms.ratio), 0.0 if is_reported else season.owed(cover.schedule)[0])
    harvest = terms.farm_yield if is_reported else np.full(len(terms.ratio), first.value)
    ratios = terms.ratio
    if cover.is_proportional:
        harvest, ratios = harvest / ratios, np.ones(len(ratios))
    owed = np.empty(len(ratios))
    for ratio, alike in pd.Series(ratios).groupby(ratios).indices.items():
        for at in np.array_split(alike, -(-len(alike) // AT_ONCE)):
            levels, own = np.unique(terms.coverage[at], return_inverse=True)
            values = [harvest[at], *(np.full(len(at), each.value) for each in others)]
            owed[at] = cover.for_policies(levels, ratio).payout(*values)[np.arange(len(at)), own]
    return owed


def outlook_of(terms: OwnTerms, season: RegionSeason) -> tuple[Floats, pd.Index]:
    """A row for each policy, in shares of its liability: what is expected, the two ends of its
    interval, and what it pays in each of the past years that are given too."""
    cover, endings = season.cover, season.endings
    is_reported = not np.isnan(terms.farm_yield[0])
    ratio, widening, harvest = terms.ratio, np.ones(len(terms.ratio)), np.zeros(len(terms.ratio))
    if is_reported:
        harvest = terms.farm_yield / (ratio * cover.expected_yield)
        ratio = np.ones(len(ratio)) if cover.is_proportional else ratio
    elif cover.contract.insures_farms:
        # A farm at 1.1 times the level of others is one of them with less guaranteed.
        ratio = ratio / terms.level if cover.is_as_configured else ratio
        widening = np.nan_to_num(terms.spread / season.farm_risk.spread, nan=1.0)

    def amounts(is_stated: bool, is_one_farm: bool, point: Floats) -> Floats:
        coverage, (ratio, widening) = point[:1], np.exp(point[1:3])
        schedule, values = cover.for_policies(coverage, ratio), list(endings.values)
        if is_reported:
            values[0] = np.full_like(values[0], max(point[3], 0.0) * ratio * cover.expected_yield)
        elif cover.contract.insures_farms:
            schedule = season.over_farms(schedule, is_stated, widening)
        paid = schedule.payout(*values)[..., 0]
        mean, *ends = endings.prospect(paid, season.level)
        if is_one_farm and (farms := farms_of(schedule)):
            ends = _ends_for_one_farm(farms, endings, season.level)
        return np.r_[mean, ends, endings.by_year(paid)]

    years = endings.by_year(endings.weights).index
    points = np.column_stack([np.nan_to_num(terms.coverage), np.log([ratio, widening]).T, harvest])
    shares = np.empty((len(points), 3 + len(years)))
    kinds = np.column_stack([terms.is_stated, terms.is_one_farm])
    for kind in np.unique(kinds, axis=0):
        own, at_point = (kinds == kind).all(axis=1), partial(amounts, *kind)
        shares[own] = interpolated_if_cheaper(at_point, points[own], (*STEPS, HARVEST_STEP))
    return np.maximum(shares, 0.0), years


def _ends_for_one_farm(farms: FarmPayout, endings: Endings, level: float) -> list[float]:
    """The interval of what a single farm is paid, which is far wider than that of farms' mean."""
    steps = np.arange(FARM_OUTCOMES) + 0.5
    at = np.searchsorted(endings.weights.cumsum(), steps / FARM_OUTCOMES)
    # Multiples of irrational numbers spread the farm's own luck evenly over the endings.
    noise, chance = ndtri(steps * np.sqrt(2) % 1), steps * np.sqrt(3) % 1
    paid = farms.to_farms(noise, chance, *(values[at] for values in endings.values))[:, 0]
    return np.quantile(paid, [(1 - level) / 2, (1 + level) / 2]).tolist()
