"""From the studies' quotes to the covers that are simulated."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.sparse import csr_array

from cropcopula.analysis.portfolio.covers import NO_FARM, RegionCover, on_rungs
from cropcopula.analysis.portfolio.simulated_years import RatedContract
from cropcopula.core.arrays import Floats
from cropcopula.core.config.study import Study
from cropcopula.core.progress import tracked
from cropcopula.core.status import OK, Failure
from cropcopula.fitting.forecasts.borrowing import neighbours_of
from cropcopula.ingest.geography.region_ids import id_key
from cropcopula.pricing.contracts.guarantee import takes_stated_terms
from cropcopula.pricing.contracts.payout import has_payout
from cropcopula.pricing.contracts.schedule import Schedule
from cropcopula.pricing.models.stored import StoredFits
from cropcopula.pricing.policies.quotes import quoted_price
from cropcopula.pricing.policies.rates import PolicyRates
from cropcopula.pricing.policies.tables import FOR_LIABILITY
from cropcopula.pricing.rating.recommended import recommended_candidates

# With no more kinds of terms than this in a cover, each is a rung, and nothing is approximated.
MOST_EXACT_RUNGS = 12
# Otherwise rungs are this far apart in coverage, and ladders in the log of the expected yield and
# of the farm's spread. All are multiples of the steps on which quotes are priced.
COVERAGE_STEP, YIELD_STEP, SPREAD_STEP = 0.05, 0.08, 0.4
NO_PAYOUT = "its contract's rate is a formula, so it has no loss to simulate"
LADDER = ["is_stated", "ratio", "widening"]


class QuotedStudy(NamedTuple):
    """A study with the terms that were read or solved for it, and its tables by name."""

    study: Study
    tables: Mapping[str, pd.DataFrame]


def listed_policies(studies: Mapping[str, QuotedStudy]) -> pd.DataFrame:
    """Every row of the studies' `quotes`. Its `status` is `ok` if it can be simulated, and its
    `farm_id` is shared by the rows with one region and `farm`, in any study."""
    lists = []
    for name, (study, tables) in studies.items():
        quotes = tables["quotes"]
        status = quotes["status"].where(quotes["pure_premium"].isna(), OK)
        formulas = [key for key, terms in study.contracts.items() if not has_payout(terms)]
        status = status.mask((status == OK) & quotes["contract"].isin(formulas), NO_PAYOUT)
        lists.append(quotes.assign(study=name, status=status))
    rows = pd.concat(lists, ignore_index=True)
    farms = rows["farm"].astype(object)
    keys = {
        "region": rows["region"],
        "farm": farms.map({farm: id_key(farm) for farm in farms.dropna().unique()}),
        "farms": rows["farms"].fillna(1),
        "row": np.where(farms.isna(), rows.index, -1),
    }
    ids = pd.DataFrame(keys).groupby(list(keys), sort=False, dropna=False).ngroup()
    return rows.assign(farm_id=ids, farms=keys["farms"])


def covers_of(
    name: str, quoted: QuotedStudy, policies: pd.DataFrame, seed: int
) -> Iterator[tuple[RegionCover, pd.Index]]:
    """A cover for each contract and region of one study's policies, and the rows that it holds."""
    study, tables = quoted
    fits = StoredFits.read(tables.__contains__, tables.__getitem__)
    neighbours = neighbours_of(tables["neighbours"])
    for key, sold in policies.groupby("contract"):
        contract = study.contracts[str(key)].within(study)
        assert has_payout(contract)
        models = fits.models(study, contract, seed, neighbours)
        recommended = recommended_candidates(study, contract, models, seed)
        for given, rows in tracked(list(sold.groupby("region", dropna=False)), f"rating {key}"):
            region = str(given) if given in models else None
            model = models[region]
            priced = quoted_price(contract, model, recommended.pop(region, None))
            schedule = priced.required().schedule
            assert schedule and not isinstance(model, Failure)
            rated = RatedContract(name, region, contract, model, priced.candidate, schedule)
            if takes_stated_terms(contract):
                yield _guarantees(rated, PolicyRates(contract, model, priced), rows), rows.index
            else:
                yield as_listed(rated, rows), rows.index


def as_listed(rated: RatedContract, rows: pd.DataFrame) -> RegionCover:
    """A cover whose policies each have the contract's terms at one of its coverage levels."""
    levels = np.array([level or 0.0 for level in rated.contract.coverages])
    rungs = abs(rows["coverage"].fillna(0).to_numpy()[:, None] - levels).argmin(axis=1)
    discounted = rows["liability"].to_numpy() * rated.contract.discount
    liabilities = on_rungs(rungs, discounted, len(levels))
    return RegionCover(rated, [rated.schedule], liabilities, *_farms(rated, rows))


def _farms(rated: RatedContract, rows: pd.DataFrame) -> tuple[np.ndarray, Floats]:
    ids = np.where(rated.contract.insures_farms, rows["farm_id"], NO_FARM)
    return ids, rows["farms"].to_numpy(float)


def _guarantees(rated: RatedContract, rates: PolicyRates, rows: pd.DataFrame) -> RegionCover:
    """A cover whose policies have their own coverage, expected yield and farm spread."""
    terms = _terms(rates, rows)

    def schedule(levels: Floats, is_stated: bool, ratio: float, widening: float) -> Schedule:
        expected = ratio * rates.expected_yield if is_stated else None
        return rates.widened(widening).schedule(levels, expected)

    def own_schedule(at: int) -> Schedule:
        return schedule(terms["coverage"].to_numpy()[[at]], *terms[LADDER].iloc[at])

    placed = terms.copy()
    if terms["is_stated"].any() and (terms["ratio"] != 1).any() and rates.follows_trigger_alone:
        placed["coverage"], placed["ratio"] = terms["coverage"] * terms["ratio"], 1.0
    is_exact = len(placed.drop_duplicates()) <= MOST_EXACT_RUNGS
    if not is_exact:
        for column, step in (("ratio", YIELD_STEP), ("widening", SPREAD_STEP)):
            placed[column] = np.exp(step * np.round(np.log(placed[column]) / step))
    discounted = rows["liability"].to_numpy() * rated.contract.discount
    quoted_rates, coverage = rows["pure_rate"].to_numpy(), placed["coverage"].to_numpy()
    ladders, entries, first = [], [], 0
    for at in placed.groupby(LADDER).indices.values():
        ladder = tuple(placed[LADDER].iloc[at[0]])
        if is_exact:
            levels, rungs = np.unique(coverage[at], return_inverse=True)
            entries.append((discounted[at], at, first + rungs))
        else:
            levels, shares, rungs = _between_rungs(rates, ladder, coverage[at], quoted_rates[at])
            entries += [
                (discounted[at] * s, at, first + r) for s, r in zip(shares, rungs, strict=True)
            ]
        ladders.append(schedule(levels, *ladder))
        first += len(levels)
    amounts, policies, rungs = map(np.concatenate, zip(*entries, strict=True))
    liabilities = csr_array((amounts, (policies, rungs)), shape=(len(rows), first))
    return RegionCover(rated, ladders, liabilities, *_farms(rated, rows), own_schedule)


def _terms(rates: PolicyRates, rows: pd.DataFrame) -> pd.DataFrame:
    """The arguments of `PolicyRates.pure` that gave these quotes."""
    source, risk = rows["expected_from"].to_numpy(), rates.model.farms
    ratio = rows["expected_yield"] / rates.expected_yield / rows["farm_level"].fillna(1.0)
    ratio = np.where(source == FOR_LIABILITY, 1.0, ratio.round(12))
    return pd.DataFrame(
        {
            "coverage": rows["coverage"].to_numpy(),
            "is_stated": rates.contract.states_expected_yield | (source == "policy") | (ratio != 1),
            "ratio": ratio,
            "widening": rows["farm_spread"].to_numpy() / risk.spread if risk else 1.0,
        }
    )


def _between_rungs(
    rates: PolicyRates, ladder: tuple, coverage: Floats, quoted: Floats
) -> tuple[Floats, Floats, np.ndarray]:
    """A ladder's levels; then for each policy the shares of its liability on two neighbouring
    rungs, and those rungs. The shares are such that it keeps its `quoted` rate."""
    is_stated, ratio, widening = ladder

    def rates_at(levels: Floats) -> Floats:
        ones = np.ones(len(levels))
        return rates.pure(levels, ratio * ones, widening * ones, bool(is_stated))

    steps = np.round(coverage / COVERAGE_STEP, 9)
    levels = np.round(COVERAGE_STEP * np.union1d(np.floor(steps), np.ceil(steps)), 9)
    levels = np.unique(
        np.where(rates.takes(levels), levels, levels.clip(coverage.min(), coverage.max()))
    )
    known = rates_at(levels)
    # A policy whose spread or expected yield was rounded may need a rung beyond its own level.
    while known[-1] < quoted.max() * (1 - 1e-6) and levels[-1] < 2 * coverage.max():
        if not rates.takes(levels[-1:] + COVERAGE_STEP)[0]:
            break
        levels = np.append(levels, levels[-1] + COVERAGE_STEP)
        known = np.append(known, rates_at(levels[-1:]))
    while (
        known[0] > quoted.min() * (1 + 1e-6)
        and levels[0] > rates.listed.exit_share + 1.5 * COVERAGE_STEP
    ):
        if not rates.takes(levels[:1] - COVERAGE_STEP)[0]:
            break
        levels = np.append(levels[0] - COVERAGE_STEP, levels)
        known = np.append(rates_at(levels[:1]), known)
    known = np.maximum.accumulate(known)
    places = np.interp(quoted, known, np.arange(len(levels))).round(6)
    below = np.floor(places).astype(int)
    shares = np.array([1 - (places - below), places - below])
    # Beyond the last rung that there can be, the liability is scaled instead.
    reached = np.interp(places, np.arange(len(levels)), known)
    shares *= np.divide(quoted, reached, out=np.ones(len(quoted)), where=reached > 0)
    used, rungs = np.unique([below, np.ceil(places).astype(int)], return_inverse=True)
    return levels[used], shares, rungs.reshape(2, -1)
