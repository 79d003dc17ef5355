"""A fault is found however its series or trigger is used, and following the cure ends it."""

import numpy as np
import pandas as pd
import pytest

from cropcopula.analysis.cautions.cures import advised_settings
from cropcopula.analysis.cautions.stage import (
    caution_study,
    tables_before_fitting,
)
from cropcopula.core.config.solved import with_solved_triggers
from cropcopula.ingest.series.stage import ingest_study
from cropcopula.pricing.models.stored import StoredFits
from cropcopula.pricing.rating.target import solve_study
from cropcopula.pricing.rating.term_sheet import term_tables

DAYS = pd.date_range("2001-01-01", "2020-12-31")
YEARS = pd.Index(range(2001, 2021))
RANDOM = np.random.default_rng(5)
RAIN = pd.Series(((RANDOM.random(len(DAYS)) < 0.5) * RANDOM.gamma(1, 9, len(DAYS))).round(1), DAYS)
HEAT = pd.Series(RANDOM.normal(28, 3, len(DAYS)).round(1), DAYS)
HARVEST = pd.Series(RANDOM.normal(1, 0.1, 20), YEARS)
GAPS = RANDOM.random(len(DAYS)) < 0.1
SUMMER = {"dates": ["06-01", "08-31"], "unit": "mm", "aggregate": "sum"}
OUT = DAYS.year.isin([2004, 2011]) & DAYS.month.isin([6, 7, 8])


def follow(cure, settings):
    """Writes in each `key: value` that the cure spells out."""
    for path, value in advised_settings(cure).items():
        *parents, key = path.split(".")
        place = settings
        for parent in parents:
            place = place[parent]
        assert place.get(key) != value
        place[key] = value
    return settings


def on_points(parts, **rule):
    series = parts | {"all": {"points": dict.fromkeys(parts, rule)}}
    cover = {"type": "index", "series": "all", "peril": "excess", "trigger": 50, "exit": 150}
    return {"series": series, "contracts": {"c": cover}}


def test_points_over_new_year_are_blocked_until_they_are_of_one_season(file, found, ingest):
    rain = SUMMER | {"file": file(RAIN)}
    parts = {
        "sow": rain | {"dates": ["11-01", "12-15"]},
        "fill": rain | {"dates": ["01-01", "02-15"]},
    }
    finding = found(settings := on_points(parts, below=200))["parts_of_two_seasons"]
    assert (finding.severity, finding.contract) == ("blocker", "c")
    assert "parts_of_two_seasons" not in found(follow(finding.cure, settings))
    points = ingest(**settings).observations.query("series == 'all'").set_index("time")["value"]
    for year in range(2002, 2021):
        totals = RAIN[f"{year - 1}-11-01" : f"{year - 1}-12-15"], RAIN[f"{year}" : f"{year}-02-15"]
        assert points[str(year)] == pytest.approx(sum(max(200 - t.sum(), 0) for t in totals))


@pytest.mark.slow
@pytest.mark.parametrize("wrong", [15, 9000])
def test_a_threshold_of_points_in_another_unit_is_blocked(file, study, tmp_path, wrong):
    def checks(**rule):
        settings = on_points(
            dict.fromkeys(["rain", "other"], SUMMER | {"file": file(RAIN)}), below=400
        )
        settings["series"]["all"]["points"]["rain"] = rule
        checked = study(**settings)
        cautions = caution_study(
            checked, tables_before_fitting(checked, ingest_study(checked, tmp_path))
        )
        return cautions[cautions["cure"].str.contains("points.rain.below")]["severity"].tolist()

    assert checks(below=wrong) == ["blocker"]
    assert checks(below=380) == []


@pytest.mark.slow
@pytest.mark.parametrize("use", ["sum", "count", "one month", "monthly file", "points", "design"])
def test_zeros_at_a_wet_gauge_are_found_in_any_use(file, found, use):
    def settings(rain):
        is_monthly = use == "monthly file"
        rain = rain.groupby(rain.index.to_period("M")).sum().round(1) if is_monthly else rain
        series = SUMMER | {"file": file(rain)}
        if use == "points":
            return on_points({"rain": series}, below=400)
        if use == "design":
            design = {"protects": "y", "season": SUMMER["dates"], "premium": 0.02}
            weather = {"weather": {"rain": {"file": series["file"]}}}
            return {"series": {"y": {"file": file(HARVEST, "y.csv")}}, "design": design | weather}
        count = {} if is_monthly or use == "sum" else {"aggregate": "count", "below": 1}
        return {"series": {"rain": series | count}}

    wet = (RAIN + np.roll(RAIN, 99)).round(1) if use == "one month" else RAIN
    assert not found(settings(wet))
    is_out = DAYS.strftime("%Y-%m") == "2004-07" if use == "one month" else OUT
    finding = found(faulty := settings(wet.mask(is_out, 0)))["zero_seasons"]
    assert finding.severity == "blocker" and "2004-0" in finding.message
    assert "zero_seasons" not in found(follow(finding.cure, faulty))


def test_a_dry_season_at_a_dry_gauge_is_no_outage(file, found):
    desert = RAIN.where(np.random.default_rng(1).random(len(DAYS)) < 0.05, 0).mask(OUT, 0)
    assert "zero_seasons" not in found({"series": {"rain": SUMMER | {"file": file(desert)}}})


@pytest.mark.parametrize("scale", [25.4, 1])
def test_a_back_up_without_a_unit_is_read_in_the_one_that_agrees(file, ingest, scale):
    gauge = {"file": file(RAIN.mask(GAPS) / 25.4), "file_unit": "in", "max_missing": 0.3}
    survey = ingest(series={"rain": SUMMER | gauge | {"backup": file(RAIN / scale, "b.csv")}})
    summers = RAIN[DAYS.month.isin([6, 7, 8])]
    assert np.allclose(survey.observations["value"], summers.groupby(summers.index.year).sum())


@pytest.mark.slow
@pytest.mark.parametrize(
    ("record", "unit", "backup", "true_unit"),
    [
        (RAIN, "mm", RAIN / 25.4, "in"),
        (RAIN, "mm", RAIN[GAPS] * 10, "0.1 mm"),
        (HEAT, "°C", HEAT * 1.8 + 32, "°F"),
    ],
)
def test_a_back_up_far_off_its_gauge_is_blocked(file, found, record, unit, backup, true_unit):
    gauge = SUMMER | {"file": file(record.mask(GAPS)), "unit": unit, "aggregate": "max"}
    gauge |= {"max_missing": 0.3, "backup": {"file": file(backup, "b.csv")}}
    finding = found({"series": {"x": gauge}})["backup_off_gauge"]
    assert finding.severity == "blocker" and "series.x.backup.file_unit" in finding.cure
    gauge["backup"]["file_unit"] = true_unit
    assert not found({"series": {"x": gauge}})


@pytest.mark.slow
def test_a_back_up_that_is_a_day_off_is_a_caution(file, found):
    gauge = SUMMER | {"file": file(RAIN.mask(GAPS)), "max_missing": 0.3}
    late = {"backup": file(RAIN.shift(), "b.csv")}
    assert list(found({"series": {"x": gauge | late}})) == ["unlike_backup"]
    assert not found({"series": {"x": gauge}})


@pytest.mark.slow
@pytest.mark.parametrize(
    ("years", "checks"),
    [
        ([1972, 2001], ["thin_normal"]),
        ([1983, 2012], ["short_normal"]),
        ([2001, 2015], []),
        (True, []),
    ],
)
def test_a_normal_needs_most_of_its_seasons(file, found, years, checks):
    rain = SUMMER | {"file": file(RAIN), "percent_of_normal": years}
    findings = found(settings := {"series": {"x": rain}})
    assert list(findings) == checks
    assert not any(found(follow(finding.cure, settings)) for finding in findings.values())


def test_a_thin_span_of_z_scores_is_cured_by_its_own_key(file, found):
    rain = SUMMER | {"file": file(RAIN), "z_score": [1980, 2005]}
    cure = found({"series": {"x": rain}})["thin_normal"].cure
    assert "`series.x.z_score`" in cure and "percent_of_normal" not in cure


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "values", "keys", "true_unit"),
    [
        ("rain", RAIN * 40, SUMMER, "0.025 mm"),
        ("rain", RAIN * 40, SUMMER | {"aggregate": "count", "below": 1}, "0.025 mm"),
        ("rain", HARVEST * 900, {"unit": "in"}, "mm"),
        ("heat", HEAT + 273.15, SUMMER | {"unit": "°C", "aggregate": "mean"}, "K"),
        ("heat", HARVEST * 80, {"unit": "°C"}, "°F"),
        ("yield", HARVEST * 3000, {"unit": "t/ha"}, "kg/ha"),
        ("wheat", HARVEST * 800, {"unit": "t/ha"}, "kg/ha"),
        ("wheat", HARVEST * 3, {"unit": "kg/ha"}, "t/ha"),
    ],
)
def test_what_no_place_has_is_blocked(file, found, name, values, keys, true_unit):
    series = keys | {"file": file(values)}
    assert found({"series": {name: series}})["beyond_world_records"].severity == "blocker"
    assert not found({"series": {name: series | {"file_unit": true_unit}}})


@pytest.mark.parametrize(
    ("name", "values", "keys"),
    [
        ("rain", HARVEST * 12000, {"unit": "mm"}),
        ("rain", RAIN * 20, SUMMER),
        ("rain", HARVEST * 900, {"unit": "kg m-2"}),
        ("gdd", HARVEST * 1500, {"unit": "°C"}),
        ("warmth", HARVEST - 1, {"unit": "K"}),
        ("cane", HARVEST * 150, {"unit": "t/ha"}),
        ("corn_silage", HARVEST * 60, {"unit": "t/ha"}),
        ("yield", HARVEST * 90, {"unit": "kg/m2"}),
        ("corn", HARVEST * 300, {"unit": "bu/acre"}),
    ],
)
def test_the_extremes_of_the_earth_pass(file, found, name, values, keys):
    assert "beyond_world_records" not in found({"series": {name: keys | {"file": file(values)}}})


@pytest.mark.parametrize(("target", "is_blocked"), [(0.2, True), (0.03, False)])
def test_a_solved_trigger_is_checked_as_a_typed_one(file, study, tmp_path, target, is_blocked):
    frost = pd.Series([0] * 20, YEARS).mask(YEARS % 5 == 0, YEARS % 7 + 2)
    cover = {"type": "index", "peril": "excess", "trigger": 2, "exit": 10, "target_model": "burn"}
    frosty = study(
        series={"frost": {"file": file(frost)}}, contracts={"c": cover | {"target_rate": target}}
    )
    tables = tables_before_fitting(frosty, ingest_study(frosty, tmp_path))
    fits = StoredFits.read(tables.__contains__, tables.__getitem__)
    solved = with_solved_triggers(frosty, solve_study(frosty, fits, {}, 1))
    tables |= term_tables(solved, tables["trends"], tables["detrended"])
    assert (tables["terms"]["trigger"].item() < 0) == is_blocked
    cures = caution_study(frosty, tables).query("check == 'trigger_beyond_record'")["cure"]
    assert [cure.startswith("Lower `contracts.c.target_rate`") for cure in cures] == [
        True
    ] * is_blocked


@pytest.mark.slow
@pytest.mark.parametrize(
    ("keys", "of_study"),
    [
        ({"dates": ["11-01", "03-31"]}, {}),
        ({"dates": None}, {"frequency": "monthly"}),
        ({"percent_of_normal": [2001, 2020]}, {"years": [2008, 2020]}),
    ],
)
def test_a_year_of_zeros_is_found_in_half_a_season_a_month_or_a_normal(file, found, keys, of_study):
    rain = SUMMER | keys | {"file": file(RAIN.mask(DAYS.year == 2004, 0))}
    settings = {"series": {"rain": rain}} | of_study
    assert "zero_seasons" not in found(follow(found(settings)["zero_seasons"].cure, settings))
