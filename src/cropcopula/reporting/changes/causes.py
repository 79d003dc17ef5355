"""Why a rate moved, as far as the two runs' records show it.

Whatever changed and can bear on a rate is a candidate. A sole candidate is the cause. Of several,
the records cannot tell which mattered, and with none the cause is not known.
"""

import math
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any

import pandas as pd

from cropcopula.core.config.contract import ContractTerms
from cropcopula.core.config.study import Study
from cropcopula.core.plugins.record import names_in
from cropcopula.core.words import listing
from cropcopula.pricing.rating.tables import RECOMMENDED
from cropcopula.reporting.changes.differences import ChangedSetting, changed_rows, changed_settings
from cropcopula.reporting.changes.finished_run import NO_REGION, PLUGIN, TwoRuns

BORROWS = "only because it borrows from other regions"
UNKNOWN = "cause not known"
# Keys that cannot move a pure rate, or only through a table that is compared here.
_NOT_IN_A_RATE = {
    *("simulated", "figures", "shards", "accept", "replicates_paper"),
    *("uncertainty", "backtest", "basis_risk", "portfolio", "distance", "design", "policies"),
    *("regions", "years", "season", "neighbours", "boundaries", "farms", "ljung_box_lag"),
}
_ONLY_IN_A_JOINT_RATE = {"copulas", "t_df", "inference", "pseudo_observations", "gof"}
_NOT_IN_A_SERIES = {"file", "source"}
_NOT_IN_A_CONTRACTS_RATE = {"coverage", "subsidy", "farmer_rate_cap", "currency"}
# A solved rate misses its target by less than this share.
_AT_TARGET = 1e-3
_FARM_RISK = ["spread", "level", "approved_share", "stress", "other_causes", "factor"]


class Causes:
    """What changed in one study. `values` are its changed observations; None if not known."""

    def __init__(
        self,
        study: str,
        runs: TwoRuns,
        settings: Sequence[ChangedSetting],
        values: pd.DataFrame | None,
    ) -> None:
        self._name, self._runs, self._values = study, runs, values
        old_seed, new_seed = (run.settings["seed"] for run in runs)
        self._settings = [*settings, *changed_settings(old_seed, new_seed, ("seed",))]

    def of(self, rate: Any) -> str:
        """The cause of a row of `moved_rates`."""
        study, contract, region = self._study, rate.contract, rate.region
        if study is None or self._values is None:
            return UNKNOWN
        if rate.measure == "commercial":
            loads = any(key[:3] == ("contracts", contract, "loads") for key, _, _ in self._settings)
            return _named([*(["its loads"] if loads else []), *self._software])
        terms = study.contracts[contract].within(study)
        if terms.target and all(
            math.isclose(each, terms.target.rate, rel_tol=_AT_TARGET)
            for each in (rate.old, rate.new)
        ):
            return "held at its target, so its terms move instead"
        series = [
            name
            for priced in terms.variables
            for name in (priced, *(study.series[priced].predictors or ()))
        ]
        candidates = [
            *self._data(series, region),
            *self._years(terms.variables, region),
            *self._terms(contract, terms, region),
            *self._keys(contract, terms, series),
            *self._plugins(contract, terms.variables),
            *self._software,
        ]
        others = [
            name for name in series if self._regions_of.get(name, set()) - {region, NO_REGION}
        ]
        borrows = study.recommended is None or study.recommended.half_weight_years != 0
        borrows &= rate.basis == RECOMMENDED or terms.expects_forecast
        if borrows and region in self._with_other_neighbours:
            candidates.append("its neighbours")
        if borrows and others:
            if not candidates:
                return BORROWS
            candidates += [f"other regions' {name}" for name in others]
        else:
            # `auto` and an estimated exponent go by all regions, even where nothing is borrowed.
            pooled = (name for name in others if (name, region) in self._other_trends)
            candidates += [f"its trend of {name}, which other regions help fit" for name in pooled]
        return _named(candidates)

    def _data(self, series: Sequence[str], region: str) -> Iterator[str]:
        for name in series:
            changed = self._regions_of.get(name, set())
            if region and region in changed:
                yield f"its own {name}"
            elif NO_REGION in changed:
                yield name

    def _years(self, priced: Sequence[str], region: str) -> Iterator[str]:
        for name in priced:
            for key in ((name, region), (name, NO_REGION)):
                if key in self._rating_years and not self._is_set("rating_year"):
                    yield "the rating year ({:g} → {:g})".format(*self._rating_years[key])

    def _terms(self, contract: str, terms: ContractTerms, region: str) -> Iterator[str]:
        for place in (region, NO_REGION):
            for term in self._stated.get((contract, place), ()):
                yield f"its stated {term.replace('_', ' ')}"
        if terms.insures == "farm" and region in self._with_other_farm_risk:
            yield "the risk of its farms"

    def _keys(self, contract: str, terms: ContractTerms, series: Sequence[str]) -> Iterator[str]:
        for key, _, _ in self._settings:
            if key[0] == "contracts":
                bears = key[1] == contract and _NOT_IN_A_CONTRACTS_RATE.isdisjoint(key[2:3])
                if key[2:3] == ("loads",):
                    bears &= bool(terms.target and terms.target.is_commercial)
            elif key[0] == "series":
                bears = key[1] in series and _NOT_IN_A_SERIES.isdisjoint(key[2:3])
            elif key[0] in _ONLY_IN_A_JOINT_RATE:
                bears = len(terms.variables) > 1
            else:
                bears = key[0] not in _NOT_IN_A_RATE
            if bears and key[-1] != "title":
                yield ".".join(key)

    def _is_set(self, key: str) -> bool:
        return any(setting.key == (key,) for setting in self._settings)

    def _changed(self, table: str, keys: list[str], columns: list[str]) -> pd.DataFrame:
        if both := self._runs.rows(self._name, table):
            return changed_rows(*both, keys, columns)
        return pd.DataFrame(columns=[*keys, *columns, *(f"{name}_old" for name in columns)])

    @cached_property
    def _study(self) -> Study | None:
        config = self._runs.new.config
        return config.studies[self._name] if config else None

    @cached_property
    def _regions_of(self) -> dict[str, set[str]]:
        """By series, the regions with a changed value."""
        assert self._values is not None
        return {name: set(rows["region"]) for name, rows in self._values.groupby("series")}

    @cached_property
    def _rating_years(self) -> dict[tuple[str, str], tuple[float, float]]:
        rows = self._changed("trends", ["series", "region"], ["rating_year"])
        rows = rows.dropna(subset=["rating_year", "rating_year_old"])
        return {(r.series, r.region): (r.rating_year_old, r.rating_year) for r in rows.itertuples()}

    @cached_property
    def _other_trends(self) -> set[tuple[str, str]]:
        rows = self._changed("trends", ["series", "region"], ["trend", "exponent"])
        return set(zip(rows["series"], rows["region"], strict=True))

    @cached_property
    def _stated(self) -> dict[tuple[str, str], list[str]]:
        keys = ["contract", "region", "term", "series", "time"]
        rows = self._changed("stated_terms", keys, ["value", "unit"])
        return {key: list(own["term"]) for key, own in rows.groupby(keys[:2])}

    @cached_property
    def _with_other_farm_risk(self) -> set[str]:
        return set(self._changed("farm_risk", ["region"], _FARM_RISK)["region"])

    @cached_property
    def _with_other_neighbours(self) -> set[str]:
        rows = self._changed("neighbours", ["region_a", "region_b"], [])
        return {*rows["region_a"], *rows["region_b"]}

    @cached_property
    def _changed_code(self) -> list[str]:
        return self._runs.changed_code(self._name, behind="premiums")

    @cached_property
    def _software(self) -> list[str]:
        old, new = (run.manifest.packages for run in self._runs)
        found = ["the code" for name in self._changed_code if not name.startswith(PLUGIN)]
        return [*found, "the packages"] if old != new else found

    def _plugins(self, contract: str, series: Sequence[str]) -> list[str]:
        """The edited plug-ins among the models of this contract. An index acts through values."""
        study = self._runs.new.settings["studies"][self._name]
        own = {
            "series": {name: {"margins": study["series"][name]["margins"]} for name in series},
            "contracts": {contract: study["contracts"][contract]},
            "copulas": study["copulas"] if len(series) > 1 else [],
        }
        used = {f"{PLUGIN}{name}" for name in names_in(own)}
        return [name for name in self._changed_code if name in used]


def _named(candidates: Sequence[str]) -> str:
    if len(set(candidates)) > 1:
        return f"one or more of {listing(candidates)}"
    return candidates[0] if candidates else UNKNOWN
