"""What was sold holds, whatever becomes of the record, the config and the table's file."""

import shutil
import tarfile

import numpy as np
import pandas as pd
import pytest
import yaml

from cropcopula.core import registry
from cropcopula.core.config import contract as contract_config
from cropcopula.core.errors import InputError
from cropcopula.pricing.contracts.payout import PayoutContract
from cropcopula.pricing.contracts.schedule import Schedule
from tests.support.in_process import run_settings
from tests.support.shared import shared

MONTHS = pd.period_range("1996-01", "2020-12", freq="M")
RAIN = {"file": "rain.csv", "regions_across": True, "unit": "mm", "aggregate": "sum"}
SERIES = {
    "z": RAIN | {"months": [12, 1, 2], "z_score": [1997, 2015]},
    "share": RAIN | {"months": [3, 4], "percent_of_normal": True, "lookup": "gauges.csv"},
    "peak": RAIN | {"months": [5, 6], "aggregate": "max", "trend": "linear"},
    "points": {"points": {"share": {"below": 110, "weight": 2}, "peak": {"above": 90}}}
    | {"trend": "linear", "scaling": "additive"},
}
STEPS = [{"trigger": 0.7, "payout": 0.4}, {"trigger": 0.05, "payout": 1}]
CONTRACTS = {
    "z": {"series": "z", "trigger": 0.5, "exit": -3},
    "points": {"series": "points", "peril": "excess", "trigger": 20, "exit": 400},
    "solved": {"series": "share", "exit": 10, "target_rate": 0.2, "target_model": "burn"},
    "steps": {"series": "share", "steps": STEPS, "quantiles": True},
}
STUDY = {
    "series": SERIES,
    "contracts": {n: c | {"type": "index", "sum_insured": 1000} for n, c in CONTRACTS.items()},
    "recommended": None,
}
SEASON = {"year": 2020, "sold": "sold.csv"}


def simulated_rain():
    rain = np.random.default_rng(8).gamma(6, 15, (len(MONTHS), 2)).round(1)
    rain = pd.DataFrame(rain, MONTHS.rename("time"), ["01", "02"])
    rain.loc["2019-12":"2020-04"] = 70.0
    return rain


def run(folder, rain, study=STUDY, gauges="01,02\n02,01\n", **keys):
    rain.to_csv(folder / "rain.csv")
    (folder / "gauges.csv").write_text("region,gauge\n" + gauges)
    return run_settings(study | keys, folder)


def of(tables, column="owed", table="settlement"):
    rows = tables[table].query("region == '01'").drop_duplicates("contract")
    return rows.set_index("contract")[column].to_dict()


def checks(tables):
    return tables["cautions"].drop_duplicates("check").set_index("check")["severity"].to_dict()


@pytest.fixture(scope="module")
def sale(tmp_path_factory):
    """The tables at sale, and what region 01 is owed, from the raw months."""
    rain = simulated_rain()
    tables = run(tmp_path_factory.mktemp("sale"), rain[:"2019-06"])
    own, lender = rain["01"], rain["02"]
    winters = [own[f"{year - 1}-12" : f"{year}-02"].sum() for year in range(1997, 2016)]
    z = (210 - np.mean(winters)) / np.std(winters, ddof=1)
    share = 100 * 140 / np.mean([lender[f"{y}-03" : f"{y}-04"].sum() for y in range(1996, 2020)])
    points = 2 * (110 - share) + max(own["2020-05":"2020-06"].max() - 90, 0)
    trigger = of(tables, "trigger", "terms")["solved"]
    owed = {
        "z": 1000 * (0.5 - z) / 3.5,
        "points": 1000 * (points - 20) / 380,
        "solved": 1000 * (trigger - share) / (trigger - 10),
        "steps": 400,
    }
    assert all(0 < amount < 1000 for amount in owed.values())
    return tables, owed


@pytest.fixture
def folder(sale, tmp_path):
    sale[0]["terms"].to_csv(tmp_path / "sold.csv", index=False)
    return tmp_path


def test_no_revision_and_no_edit_moves_what_is_owed(sale, folder):
    rain = simulated_rain()
    rain.loc[:"2008"] *= 1.15
    series = {
        "z": SERIES["z"] | {"months": [6, 7], "z_score": [2005, 2020]},
        "share": SERIES["share"] | {"percent_of_normal": False, "aggregate": "min"},
        "peak": SERIES["peak"] | {"lag": 1},
        "points": {"points": {"peak": {"below": 150}}},
    }
    contracts = {"z": STUDY["contracts"]["z"] | {"series": "peak", "trigger": 80}}
    edited = STUDY | {"series": series, "contracts": contracts, "years": [2000, 2020]}
    tables = run(folder, rain, edited, "01,01\n02,02\n", season=SEASON)
    assert of(tables) == pytest.approx(sale[1])
    assert checks(tables)["config_not_as_sold"] == "caution"
    assert not {"sold_on_another_index", "terms_not_sold"} & checks(tables).keys()
    restored = tables["season_series"].set_index("series")["restored"].to_dict()
    assert restored["peak"] == "`lag` was left out"


def test_the_day_before_each_expects_its_burn_rate(sale, folder):
    tables = run(folder, simulated_rain(), season=SEASON | {"as_of": "2019-11-30"})
    burn = of({"burn": sale[0]["premiums"].query("model == 'burn'")}, "pure_rate", "burn")
    assert of(tables, "expected") == pytest.approx({n: 1000 * rate for n, rate in burn.items()})


def test_what_cannot_be_measured_as_sold_is_blocked_with_the_cause(sale, folder):
    share = {key: value for key, value in SERIES["share"].items() if key != "lookup"}
    series = SERIES | {"z": SERIES["z"] | {"unit": "in"}, "share": share}
    tables = run(folder, simulated_rain(), series=series, season=SEASON)
    assert tables["settlement"][["owed", "expected"]].isna().all(axis=None)
    assert of(tables, "status")["z"].endswith("`series.z.unit` was mm")
    assert of(tables, "status")["points"].endswith("`series.share.lookup` is gone from the config")
    assert checks(tables)["sold_on_another_index"] == "blocker"
    assert tables["season_series"].empty


@pytest.mark.slow
def test_a_table_that_a_spreadsheet_has_saved_is_read(sale, folder):
    terms = sale[0]["terms"].assign(region=lambda rows: rows["region"].astype(int))
    terms["whole"] = terms["whole"].map({True: "VERDADEIRO", False: "FALSO"})
    saved = {"sep": ";", "decimal": ",", "float_format": "%.10g", "encoding": "cp1252"}
    terms[::-1].to_csv(folder / "sold.csv", index=False, **saved)
    assert of(run(folder, simulated_rain(), season=SEASON)) == pytest.approx(sale[1])

    terms.assign(settings=terms["settings"].str[:90]).to_csv(folder / "sold.csv", index=False)
    with pytest.raises(InputError, match=r"`settings` in .* is cut short"):
        run(folder, simulated_rain(), season=SEASON)


class BelowTheMedian(PayoutContract):
    """Its trigger comes from the history, and no column of `terms` states it."""

    share: float = 1.0

    def within(self, study):
        return self

    @property
    def roles(self):
        return [("rain", "index")]

    def schedule(self, outlooks):
        trigger = np.sort(outlooks[0].values)[12]

        def payout(rain):
            return self.share * np.maximum(1 - rain / trigger, 0.0)[..., None]

        return Schedule(np.nan, np.ones(1), payout, [[trigger]])


@pytest.mark.slow
def test_a_payout_that_no_column_states_is_held_too(tmp_path, monkeypatch):
    monkeypatch.setitem(registry.CONTRACTS, "own", "own")
    monkeypatch.setattr(contract_config, "load", {"own": BelowTheMedian}.get)
    rain, own = simulated_rain(), {"type": "own", "share": 0.5}
    study = STUDY | {"series": {"rain": RAIN | {"months": [3]}}, "contracts": {"c": own}}
    terms = run(tmp_path, rain[:"2019"], study)["terms"]
    terms.to_csv(tmp_path / "sold.csv", index=False)
    trigger = np.sort(rain["01"][MONTHS.month == 3][:"2019"])[12]
    rain.loc[:"2010"] *= 1.3
    edited = study | {"contracts": {"c": own | {"share": 0.9}}, "season": SEASON}
    assert trigger > 70
    assert of(run(tmp_path, rain, edited))["c"] == pytest.approx(0.5 * (1 - 70 / trigger))

    terms.drop(columns=["settings", "recorded"]).to_csv(tmp_path / "sold.csv", index=False)
    assert np.isnan(of(run(tmp_path, rain, edited))["c"])


@pytest.mark.slow
@pytest.mark.parametrize("sold", ["terms.parquet", "tables/terms.csv"])
def test_the_table_of_a_release_is_settled_with_a_caution(tmp_path, sold):
    with tarfile.open(shared("releases/c1cb0bc.tar.gz")) as archive:
        archive.extractall(tmp_path, filter="data")
    data, results = tmp_path / "data", tmp_path / "results/revenue"
    shutil.copy(results / sold, data / "sold")
    study = yaml.safe_load((tmp_path / "config.yaml").read_text("utf-8"))["studies"]["revenue"]
    yields, prices = (
        pd.read_csv(data / f, dtype={"region": str}) for f in ("yield.csv", "price.csv")
    )
    year = yields["time"].max() + 1
    for name, rows, value in (("yield", yields, 2000), ("price", prices, 50)):
        new = rows[rows["time"] == year - 1].assign(time=year, value=value)
        revised = rows.assign(value=rows["value"] * 1.1)
        pd.concat([revised, new]).to_csv(data / f"{name}.csv", index=False)
    tables = run_settings(study | {"season": {"year": year, "sold": "sold"}}, data)
    terms = pd.read_parquet(results / "terms.parquet")
    outcome = terms["contract"].map({"revenue": 1e5, "per_bag": 1e5 * 0.016667, "area": 2000})
    owed = terms["liability"] * np.maximum(1 - outcome / terms["trigger"], 0)
    assert owed.min() > 0 and np.allclose(tables["settlement"]["owed"], owed)
    assert checks(tables)["terms_not_sold"] == "caution"
