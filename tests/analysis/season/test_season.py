"""A weather cover's season, against figures worked out from the raw days."""

import shutil

import numpy as np
import pandas as pd
import pytest

from cropcopula.core.errors import InputError
from tests.support.in_process import run_settings
from tests.support.shared import shared

RAIN = {"file": "rain.csv", "regions_across": True, "unit": "mm", "aggregate": "sum"}
WINTER = {"dates": ["12-10", "03-20"]}
ONSET = {"between": ["01-01", "02-10"], "total": 25, "over_days": 2, "days": [1, 30]}
SERIES = {
    "winter": RAIN | WINTER | {"max_missing": 0.05, "trend": "linear"},
    "spell": RAIN | WINTER | {"aggregate": "longest_run", "below": 1},
    "storm": RAIN | WINTER | {"aggregate": "max", "rolling_days": 4},
    "sowing": RAIN | {"onset": ONSET},
    "months": RAIN | {"months": [1, 2, 3], "percent_of_normal": True},
}
LOW, HIGH = {"trigger": 0.6, "exit": 0.02}, {"peril": "excess", "trigger": 0.4, "exit": 0.98}
PARTS = {
    name: (HIGH if name in ("spell", "storm") else LOW) | {"series": name, "quantiles": True}
    for name in SERIES
}


def simulated_rain():
    days, rng = pd.date_range("1995-01-01", "2016-12-31"), np.random.default_rng(3)
    rain = (rng.gamma(0.8, 12, (len(days), 2)) * (rng.random((len(days), 2)) < 0.3)).round(1)
    return pd.DataFrame(rain, days.rename("date"), ["A", "B"])


def run(folder, rain, names, season, **keys):
    rain.to_csv(folder / "rain.csv")
    contracts = {n: PARTS[n] | {"type": "index", "sum_insured": 100} for n in names}
    study = {"series": {name: SERIES[name] for name in names}, "contracts": contracts}
    study |= {
        "recommended": None,
        "season": None if season is None else {"year": 2016} | season,
    } | keys
    return run_settings(study, folder)


def rows(tables, name="settlement"):
    return tables[name].set_index(["contract", "region"])


def test_the_day_before_is_the_burn_rate_and_the_day_after_the_settlement(tmp_path):
    rain = simulated_rain()
    before = run(tmp_path, rain, SERIES, {"as_of": "2015-12-09"})
    burn = rows(before, "premiums").query("model == 'burn'")["pure_rate"]
    assert set(before["settlement"]["state"]) == {"not started"} and (burn > 0.1).all()
    assert np.allclose(rows(before)["expected"], 100 * burn)

    after = run(tmp_path, rain, SERIES, {"as_of": "2016-04-01"})["settlement"]
    assert set(after["state"]) == {"closed"} and after["owed"].sum() > 0
    assert all(
        np.allclose(after[column], after["owed"]) for column in ("expected", "lower", "upper")
    )
    total = after.query("contract == 'winter'")["index"]
    assert np.allclose(total, rain["2015-12-10":"2016-03-20"].sum())


def longest_dry_spell(days):
    return max(map(len, "".join("d" if day < 1 else " " for day in days).split()))


def from_onset(days):
    wet = days["2016-01-01":"2016-02-10"].rolling(2).sum().round(9) >= 25
    return days[wet.idxmax() if wet.any() else wet.index[-1] :].iloc[:30].sum()


@pytest.mark.slow
@pytest.mark.parametrize("as_of", ["2016-01-06", "2016-03-02"])
def test_spells_totals_and_onsets_carry_across_the_join(tmp_path, as_of):
    rain, winter = simulated_rain(), slice("2015-12-10", "2016-03-20")
    rain.loc["2015-12-28":"2016-01-06", "A"] = 0
    by_hand = {
        "spell": lambda days: longest_dry_spell(days[winter]),
        "storm": lambda days: days[winter].rolling(4).sum().max(),
        "sowing": from_onset,
    }
    tables = run(tmp_path, rain, by_hand, {"as_of": as_of})
    ahead = pd.date_range(as_of, "2016-04-30")[1:]
    for (name, region), terms in rows(tables, "terms").iterrows():
        paid = []
        for year in range(1995 if name == "sowing" else 1996, 2016):
            lent = rain.loc[[day - pd.DateOffset(years=2016 - year) for day in ahead], region]
            index = by_hand[name](pd.concat([rain.loc[:as_of, region], lent.set_axis(ahead)]))
            paid.append(100 * np.clip((index - terms.trigger) / (terms.exit - terms.trigger), 0, 1))
        assert rows(tables).loc[(name, region), "expected"] == pytest.approx(np.mean(paid))
    so_far = longest_dry_spell(rain.loc["2015-12-10":as_of, "A"])
    assert rows(tables).loc[("spell", "A"), "index"] == so_far

    # Nothing that comes later has any bearing.
    rain.loc[ahead[0] :] = 77.0
    again = run(tmp_path, rain, by_hand, {"as_of": as_of})
    pd.testing.assert_frame_equal(again["settlement"], tables["settlement"])


def test_parts_and_regions_share_the_past_year(tmp_path):
    rain = simulated_rain().assign(B=lambda days: days["A"])
    wet = PARTS["months"] | HIGH | {"trigger": 0.6}
    parts = {"dry": PARTS["months"] | {"trigger": 0.4}, "wet": wet}
    contract = {"type": "combined", "sum_insured": 100, "parts": parts}
    tables = run(tmp_path, rain, ["months"], {"as_of": "2016-01-03"}, contracts={"c": contract})
    own = tables["settlement"].query("region == 'A'").set_index("part")
    # No year is both dry and wet, so the sum insured never binds.
    assert own.loc["total", "expected"] == pytest.approx(own["expected"][["dry", "wet"]].sum())
    amounts = ["expected", "lower", "upper"]
    assert np.allclose(tables["reserve"][amounts], 2 * own.loc["total", amounts].astype(float))
    normal = rain["A"][rain.index.month <= 3][:"2015"].sum() / 21
    assert own.loc["dry", "index"] == pytest.approx(
        100 * rain["A"]["2016":"2016-01-03"].sum() / normal
    )


def test_a_gap_is_filled_and_named_but_never_a_day_to_come(tmp_path):
    rain = simulated_rain()
    rain.loc["2016-01-15", "A"] = np.nan
    rain.loc["2016-01-10":"2016-01-20", "B"] = np.nan
    # The two days that are left would be within `max_missing`.
    for given, as_of, status in (
        (rain, "2016-03-18", "ok"),
        (rain[:"2016-03-18"], "2016-06-01", "winter: the file ends on 2016-03-18"),
    ):
        tables = run(tmp_path, given, ["winter"], {"as_of": as_of})
        own, filled = rows(tables).loc["winter"], tables["season_filled_days"]
        assert list(own.loc["A", ["state", "filled_days", "status"]]) == ["open", 1, status]
        assert list(filled["date"]) == ["2016-01-15"]
        measured = rain.loc["2015-12-10":"2016-03-18", "A"].sum()
        assert own.loc["A", "index"] == pytest.approx(measured + filled["value"].sum())
        traced = tables["season_raw_rows"].iloc[0]
        assert list(traced[["first", "last", "n"]]) == ["2015-12-10", "2016-03-18", 99]
        assert np.isnan(own.loc["B", "expected"]) and "max_missing" in own.loc["B", "status"]
        assert list(tables["reserve"].loc[0, ["policies", "left_out"]]) == [1, 1]
    closed = rows(run(tmp_path, rain, ["winter"], {})).loc["winter"]
    assert list(closed["state"]) == ["closed"] * 2 and list(closed["owed"].isna()) == [False, True]


def test_no_revision_or_edit_moves_the_triggers_or_the_normal(tmp_path):
    rain = simulated_rain()
    rain.loc["2016"] *= 0.8
    run(tmp_path, rain[:"2015"], ["months"], None)["terms"].to_csv(tmp_path / "t.csv", index=False)
    honest = run(tmp_path, rain, ["months"], {})
    assert honest["settlement"]["owed"].between(1, 99).any()
    assert "terms_not_sold" in set(honest["cautions"]["check"])
    rain.loc[:"2005"] *= 1.2
    edited = {"months": {"type": "index", "trigger": 50, "exit": 0, "sum_insured": 7}}
    revised = run(tmp_path, rain, ["months"], {"sold": "t.csv"}, contracts=edited)
    assert np.allclose(revised["settlement"]["owed"], honest["settlement"]["owed"])
    assert "terms_moved" in set(revised["cautions"]["check"])


@pytest.mark.parametrize(
    ("sold", "cause"),
    [("rain.csv", "has no column 'contract'"), ("results/s/terms.parquet", "Copy the file")],
)
def test_what_is_not_a_copy_of_the_terms_is_refused(tmp_path, sold, cause):
    with pytest.raises(InputError, match=cause):
        run(tmp_path, simulated_rain(), ["storm"], {"sold": sold})


def test_a_composite_that_spans_the_end_closes_the_season():
    ndvi = {"file": "ndvi_8day.csv", "dates": ["03-01", "09-30"], "z_score": [2001, 2010]}
    study = {
        "regions": ["BUBISA"],
        "min_observations": 8,
        "recommended": None,
        "series": {"ndvi": ndvi},
        "contracts": {"c": {"type": "index", "trigger": -0.8, "exit": -2.3}},
    }
    folder = shared("data/marsabit")
    recorded = run_settings(study, folder)["observations"].set_index("time")["value"]
    settled = run_settings(study | {"season": {"year": 2011, "as_of": "2011-10-10"}}, folder)
    assert settled["settlement"].loc[0, "index"] == pytest.approx(recorded["2011"])


@pytest.mark.slow
def test_karare_in_2017(tmp_path):
    shutil.copy(shared("data/marsabit/rain_daily.csv.gz"), tmp_path)
    rain = RAIN | {"file": "rain_daily.csv.gz"}
    terms = {"trigger": 0.3, "exit": 0.03, "quantiles": True, "limit": 5000}
    dates = {"early": ["03-15", "04-15"], "late": ["04-16", "05-31"]}
    study = {
        "regions": ["KARARE"],
        "series": {name: rain | {"dates": own} for name, own in dates.items()},
        "contracts": {
            "c": {"type": "combined", "parts": {n: terms | {"series": n} for n in dates}}
        },
        "recommended": None,
    }

    run_settings(study | {"years": [1981, 2016]}, tmp_path)["terms"].to_csv(tmp_path / "sold.csv")

    def settled(as_of):
        season = {"year": 2017, "as_of": as_of, "sold": "sold.csv"}
        tables = run_settings(study | {"season": season}, tmp_path)
        return tables["settlement"].set_index("part")

    april = settled("2017-04-20")
    assert list(april["state"]) == ["closed", "open", "open"]
    assert list(april["index"][:2].round(2)) == [28.27, 37.94]
    assert round(april.loc["early", "trigger"], 2) == 56.41
    assert list(april["owed"].round()) == [3801, 0, 3801]
    assert list(april["expected"][:2].round()) == [3801, 354]
    # The record is then cut short, which would move the triggers.
    study["years"] = [1995, 2017]
    assert list(settled("2017-06-01")["expected"].round()) == [3801, 0, 3801]
