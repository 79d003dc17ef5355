"""A missing interval, a caution that moves the rate and the backtest stand beside the rate."""

import pandas as pd
import pytest

from cropcopula.reporting.bearings import backtest_words
from cropcopula.reporting.explanation.explanation import explanation
from cropcopula.reporting.explanation.region_rows import RegionRows
from cropcopula.reporting.terminal import study_lines
from tests.support.presented import results_of, sound_tables
from tests.support.priced import sheet_text

FINDING = {
    "check": "guarantee_off_forecast",
    "severity": "caution",
    "contract": "cover",
    "coverage": 0.9,
    "caution": "Far from the forecast",
    "message": "It expects up to 31% less than the forecast in Ayr and Bute.",
    "cure": "Write `expected: forecast`.",
    "evidence": "forecasts.parquet",
}
CASES = [
    FINDING | {"region": "r0", "effect": 1.7, "detail": "12% less than the forecast"},
    FINDING | {"region": "r1", "effect": 1.01, "detail": "31% less than the forecast"},
]
SCORE = {"contract": "cover", "years": 10, "policies": 20, "loss_ratio": 0.95}
SCORE |= {"loss_ratio_lower": 0.3, "loss_ratio_upper": 2.13, "verdict": "consistent"}
ERRORS = {(0.9, "recommended"): 5, (0.9, "burn"): 4, (0.9, "selected"): 6}
ERRORS |= {(0.7, "recommended"): 1, (0.7, "burn"): 2, (0.7, "selected"): 2}


def results_with(folder, score=SCORE, **settings):
    tables = sound_tables(["Ayr", "Bute"])
    scores = [
        score | {"coverage": c, "model": m, "squared_error": e} for (c, m), e in ERRORS.items()
    ]
    tables |= {"cautions": pd.DataFrame(CASES), "backtest_scores": pd.DataFrame(scores)}
    tables["premiums"] = tables["premiums"].drop(columns=["lower", "upper"])
    tables |= {name: pd.DataFrame() for name in ("terms", "payouts")}
    return results_of(folder, tables, **settings)


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    return results_with(tmp_path_factory.mktemp("bearings"), uncertainty=None)


def test_the_sheet_has_each_before_the_terms_and_nothing_of_another_region(results):
    rows = RegionRows(results)
    beside = sheet_text(explanation(rows, "r0", "cover")).partition("The terms")[0]
    assert "12% less than the forecast. Once cured, the rate here is 1.7 times" in beside
    assert "the one given: 13.60%" in beside
    assert "No interval was computed. Write `uncertainty: {}`" in beside
    assert "(90% interval 0.30 to 2.13)" in beside
    assert not any(other in beside for other in ("Bute", "31%"))
    lower = sheet_text(explanation(rows, "r0", "cover", 0.7))
    assert "the rate here at 90% coverage is 1.7 times the one given." in lower
    assert "about as it is" in sheet_text(explanation(rows, "r1", "cover"))


def test_the_terminal_has_the_caution_s_size_and_the_backtest(results):
    said = " ".join(" ".join(study_lines(results)).split())
    assert "the rate at 90% coverage is 1.7 times the one given, in 1 region." in said
    assert "(90% interval 0.30 to 2.13)" in said


def test_the_backtest_claims_no_more_than_its_interval_and_names_who_won(results, tmp_path):
    words = backtest_words(results, "cover", 0.9, "recommended")
    assert "consistent" not in words
    assert "from 70% below this one to 113% above" in words
    assert "beaten by the burn rate, with 20% less squared error; another model won 1 of 2" in words
    assert "beaten" not in backtest_words(results, "cover", 0.7, "recommended")
    unfair = results_with(tmp_path, SCORE | {"loss_ratio_lower": 1.1})
    assert "the rates were too low" in backtest_words(unfair, "cover", 0.9, "recommended")


def test_a_contract_that_uncertainty_leaves_out_is_told_its_key(tmp_path):
    contracts = {name: {"type": "yield", "coverage": [0.7, 0.9]} for name in ("cover", "other")}
    results = results_with(tmp_path, contracts=contracts, uncertainty={"contracts": ["other"]})
    words = sheet_text(explanation(RegionRows(results), "r0", "cover"))
    assert "Add `cover` to `uncertainty.contracts`" in words
