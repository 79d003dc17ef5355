"""Designs on simulated weather whose effect on the yield is known, and on the corn belt."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import yaml

from cropcopula.analysis.design.indices import menu_of
from cropcopula.analysis.design.judging import Brief, chance_of_cut
from cropcopula.analysis.design.seasons import read_seasons
from cropcopula.analysis.design.stage import design_study, judge
from cropcopula.core.config.run import parse_config
from cropcopula.core.errors import InputError
from cropcopula.ingest.series.stage import ingest_study
from tests.support.shared import shared
from tests.support.workflow import cropcopula, write_config

YEARS = np.arange(1990, 2015)
REGIONS = [f"0{number}" for number in range(1, 7)]
SETTINGS = {
    "series": {"yield": {"file": "yield.csv", "trend": "linear"}},
    "design": {
        "protects": "yield",
        "weather": {"rain": "rain.csv", "tmax": "tmax.csv"},
        "season": ["06-01", "08-31"],
        "premium": 0.02,
    },
}


def study_of(settings=SETTINGS, **design):
    settings = settings | {"design": settings["design"] | design}
    return parse_config({"studies": {"s": settings}}).studies["s"]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """Each degree day above 30 in July costs 0.3% of the harvest; nothing else matters."""
    folder, rng = tmp_path_factory.mktemp("weather"), np.random.default_rng(3)
    days = np.concatenate([pd.date_range(f"{y}-06-01", f"{y}-08-31") for y in YEARS])
    daily = pd.MultiIndex.from_product([REGIONS, days], names=["region", "time"]).to_frame(False)
    months = daily["time"].dt.to_period("M").factorize()[0]
    tmax = (28 + rng.normal(0, 2, months.max() + 1)[months] + rng.normal(0, 3, len(daily))).round(1)
    daily.assign(value=tmax).to_csv(folder / "tmax.csv", index=False)
    daily.assign(value=tmax * 1.8 + 32).to_csv(folder / "fahrenheit.csv", index=False)
    rain = rng.gamma(0.4, 9, len(daily)).round(1)
    daily.assign(value=rain).to_csv(folder / "rain.csv", index=False)
    heat = daily.assign(value=np.maximum(tmax - 30, 0) * (daily["time"].dt.month == 7))
    heat = heat.groupby(["region", heat["time"].dt.year])["value"].sum().reset_index()
    level = 5000 + 60 * (heat["time"] - 1990)
    yields = level * (1 - 0.003 * heat["value"] + rng.normal(0, 0.03, len(heat)))
    heat.assign(value=yields.round()).to_csv(folder / "yield.csv", index=False)
    return folder


@pytest.fixture(scope="module")
def outcome(folder):
    return design_study(study_of(), folder, seed=0)


@pytest.fixture(scope="module")
def brief(folder):
    study = study_of()
    menu = menu_of(study.design)
    seasons = read_seasons(study, study.design, menu, folder)
    return Brief(menu, seasons, study.series["yield"], 0.02, 15)


def test_it_finds_the_weather_that_matters(outcome):
    parts = outcome.tables["design_parts"].set_index("part")
    assert parts["share"].idxmax() == "hot_jul"
    assert parts.loc["hot_jul", "chosen"] == 1
    designed, plain = outcome.tables["design_scores"].itertuples()
    assert designed.proposed
    assert designed.held_out_cut > 0.4 > 0.1 > plain.held_out_cut


@pytest.mark.slow
def test_a_run_ends_with_the_verdict_and_the_place_of_the_proposal(folder, tmp_path):
    write_config(tmp_path, {"data_dir": str(folder), "studies": {"s": SETTINGS}})
    said = " ".join(cropcopula("run", tmp_path).split())
    assert "written out in design.yaml" in said
    assert "written out in design.yaml" in (tmp_path / "results/report.html").read_text("utf-8")
    assert (tmp_path / "results/s/design.yaml").is_file()


def test_the_scores_follow_from_the_payouts(outcome):
    scores = outcome.tables["design_scores"].set_index("design")
    for name, rows in outcome.tables["design_payouts"].groupby("design"):
        insured = rows["harvest"] + rows["payout"] - rows["charged"]
        before, after = ((1 - x).clip(lower=0).pow(2).mean() for x in (rows["harvest"], insured))
        assert scores.loc[name, "held_out_cut"] == pytest.approx(1 - after / before)
        assert rows.groupby("region")["in_sample_payout"].mean().to_numpy() == pytest.approx(0.02)


def test_cover_that_pays_more_than_its_premium_is_charged_the_excess(outcome):
    rows = outcome.tables["design_payouts"].query("design == 'designed'")
    assert rows["payout"].sum() > 1.01 * rows["premium"].sum()
    assert rows["charged"].sum() == pytest.approx(rows["payout"].sum())
    assert "charged the excess" in outcome.tables["design_scores"]["verdict"][0]


@pytest.mark.parametrize("trend", ["linear", "auto"])
def test_a_years_yield_cannot_change_that_years_payout(brief, trend):
    brief = replace(brief, series=brief.series.model_copy(update={"trend": trend}))
    before = judge(brief, 0)[0]["design_payouts"]
    year = before.groupby("time")["payout"].sum().idxmax()
    yields = brief.seasons.yields * np.where(brief.seasons.years == int(year), 1.8, 1)
    changed = replace(brief, seasons=replace(brief.seasons, yields=yields))
    after, own = judge(changed, 0)[0]["design_payouts"], before["time"] == year
    assert after["payout"][own].tolist() == before["payout"][own].tolist()
    assert not np.allclose(after["payout"][~own], before["payout"][~own])


def test_the_proposal_can_be_pasted_and_pays_what_was_judged(outcome, folder):
    proposal = yaml.safe_load(outcome.proposal)
    study = study_of(SETTINGS | proposal | {"series": SETTINGS["series"] | proposal["series"]})
    survey, terms = ingest_study(study, folder), study.contracts["designed"]
    points = survey.observations.query("series == 'weather_points'").groupby("region")["value"]
    trigger, end = (points.transform("quantile", q) for q in (terms.trigger, terms.exit))
    paid = ((points.obj - trigger) / (end - trigger)).clip(0, 1)
    judged = outcome.tables["design_payouts"].query("design == 'designed'")
    insured = judged["region"].map(outcome.tables["design_regions"].set_index("region").sum_insured)
    np.testing.assert_allclose(paid * insured.to_numpy(), judged["in_sample_payout"], atol=1e-12)
    assert "tmax.csv" in set(survey.raw_rows.query("series == 'weather_points'")["file"])


def test_nothing_is_proposed_for_a_yield_that_ignores_the_weather(brief):
    for seed in range(3):
        noise = np.random.default_rng(seed).normal(5000, 600, brief.seasons.yields.shape)
        tables, parts = judge(replace(brief, seasons=replace(brief.seasons, yields=noise)), 0)
        assert not parts and tables["design_parts"].empty
        assert "none is proposed" in tables["design_scores"]["verdict"][0]


def test_the_shuffle_holds_its_level_when_regions_share_their_years():
    rng = np.random.default_rng(0)

    def p_value():
        harvest, weather = rng.normal(size=(2, 1, 25)) + 0.5 * rng.normal(size=(2, 10, 25))
        return chance_of_cut(1 + 0.1 * harvest, 0.2 * (weather > 1) - 0.03, rng)

    assert 0.02 <= np.mean([p_value() < 0.05 for _ in range(300)]) <= 0.085


def test_a_region_with_little_weather_keeps_its_row(brief):
    weather = brief.seasons.weather.copy()
    weather[:, 0, 5:] = np.nan
    tables, _ = judge(replace(brief, seasons=replace(brief.seasons, weather=weather)), 0)
    first = tables["design_regions"].iloc[0]
    assert (first["region"], first["n"], first["left_out"]) == ("01", 0, 20)
    assert "only 5 years" in first["status"]


def test_months_before_new_year_belong_to_the_season_that_they_start():
    indices = menu_of(study_of(season=["10-20", "02-10"]).design).indices
    assert [(i.keys["dates"], i.keys.get("lag", 0)) for i in indices if i.peril == "dry"] == [
        (["10-20", "11-30"], 1),
        (["12-01", "12-31"], 1),
        (["01-01", "02-10"], 0),
        (["10-20", "02-10"], 0),
    ]


@pytest.mark.parametrize(
    ("design", "words"),
    [
        ({"protects": "yeild"}, "Did you mean 'yield'"),
        ({"weather": {"rain": {"file": "rain.csv", "months": [6]}}}, "weather.rain.months"),
        ({"weather": {"rain": "yield.csv"}}, r"design\.weather\.rain"),
        ({"weather": {"rain": "rain.csv", "tmax": "fahrenheit.csv"}}, "file_unit: °F"),
        ({"season": ["03-01", "08-31"]}, "Narrow `design.season`"),
    ],
)
def test_bad_input_names_its_key(folder, design, words):
    with pytest.raises(InputError, match=words):
        design_study(study_of(**design), folder, 0)


def real_scores(folder, file, season, **weather):
    settings = SETTINGS | {"series": {"yield": {"file": file, "trend": "linear"}}}
    study = study_of(settings, season=season, weather={"rain": "rain_daily.csv.gz"} | weather)
    return design_study(study, shared(f"data/{folder}"), 0).tables["design_scores"].itertuples()


@pytest.mark.slow
@pytest.mark.parametrize("crop", ["corn", "soy"])
def test_it_beats_plain_rain_cover_in_the_corn_belt(crop):
    designed, plain = real_scores(
        "cornbelt", f"{crop}_yield.csv", ["05-01", "09-30"], tmax="tmax_daily.csv.gz"
    )
    assert designed.held_out_cut >= 1.25 * plain.held_out_cut > 0
    assert 0.8 <= designed.loss_ratio <= 1.3


@pytest.mark.slow
def test_no_index_protects_telanganas_cotton():
    designed, _ = real_scores("telangana", "cotton_yield.csv", ["06-01", "10-31"])
    assert designed.verdict.startswith("No index protects")


def test_a_payout_beyond_the_premium_is_no_gain(brief, monkeypatch):
    """The same sum in every year protects nobody, though at twice its premium it is a gift."""

    def gift(brief, judged):
        return dict.fromkeys(("designed", "plain"), np.full(judged.shape, 2 * brief.premium)), [{}]

    monkeypatch.setattr("cropcopula.analysis.design.stage.held_out", gift)
    tables, parts = judge(brief, 0)
    assert list(tables["design_scores"]["loss_ratio"]) == pytest.approx([2, 2])
    for table in ("design_scores", "design_regions"):
        assert tables[table]["held_out_cut"].to_numpy() == pytest.approx(0, abs=1e-12)
    assert not parts and "2.00 times its premium" in tables["design_scores"]["verdict"][0]


def test_it_says_that_no_index_is_worse_in_the_bad_years(brief):
    calm = replace(brief.seasons, weather=np.ones_like(brief.seasons.weather))
    verdict = judge(replace(brief, seasons=calm), 0)[0]["design_scores"]["verdict"][0]
    assert "none of the candidate indices is worse" in verdict
