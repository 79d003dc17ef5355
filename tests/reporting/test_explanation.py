"""A region's explanation, held against values worked out from the series themselves."""

import numpy as np
import pytest

from cropcopula.core.config.series import Series
from cropcopula.reporting.contract_words import series_in_words
from cropcopula.reporting.explanation.blocks import Plot, TextTable
from cropcopula.reporting.explanation.explanation import explanation, explanations
from cropcopula.reporting.explanation.region_rows import RegionRows
from cropcopula.reporting.explanation.terminal import explanation_lines
from cropcopula.reporting.number_format import amounts
from tests.support.priced import CONTRACTS, NAMES, priced_results, simulated_series

SERIES = simulated_series()


@pytest.fixture(scope="module")
def rows(priced):
    return RegionRows(priced)


def text_of(account, full=False):
    return " ".join(" ".join(explanation_lines(account, 100, full)).split())


def blocks(account, key, kind):
    (section,) = (section for section in account.sections if section.key == key)
    return [block for block in section.blocks if isinstance(block, kind)]


def by_heading(grid):
    return dict(zip(grid.headings, grid.columns, strict=True))


def test_the_driving_years_are_the_driest_each_with_its_row_and_harvest(rows):
    rain = SERIES["rain", "r1"]
    driest = np.argsort(rain)[:8]
    drivers, every = map(by_heading, blocks(explanation(rows, "r1", "=dry"), "years", TextTable))
    assert drivers["year"] == [str(1980 + at) for at in driest]
    assert drivers["payout"] == [f"{(90 - rain[at]) / 90:.1%}" for at in driest]
    assert drivers["raw file and rows"] == [f"rain.csv row {32 + at}" for at in driest]
    harvests = np.array(every["yield (kg/ha)"], dtype=float)
    assert harvests == pytest.approx(SERIES["yield", "r1"], abs=0.05)


def test_a_lower_coverage_level_has_its_own_rate_and_years(rows, priced):
    rate = priced["premiums"].query("contract == 'area' and region == 'r0' and coverage == 0.8")
    words = text_of(explanation(rows, "r0", "area", 0.8))
    selected, burn = rate.loc[rate["selected"], "pure_rate"].item(), rate["pure_rate"].iloc[-1]
    assert f"Pure rate at 80% {selected:.2%}" in words
    assert f"is the burn rate, {burn:.2%}" in words


def test_the_schedule_jumps_at_the_exit_where_the_rate_for_each_unit_falls_short(rows):
    sowing, _, heat = blocks(explanation(rows, "r0", "kharif"), "terms", Plot)
    corners = [list(zip(p.marks[0].x, p.marks[0].y, strict=True))[1:-1] for p in (sowing, heat)]
    assert corners[0] == [("60", "1,500"), ("60", "350"), ("95", "0")]
    assert corners[1] == [("4", "0"), ("4", "270"), ("6", "270"), ("6", "900")]


def test_a_blocker_stands_before_the_rate_that_it_touches_and_no_other(rows):
    words = text_of(explanation(rows, "r1", "yield"))
    assert words.index("BLOCKER: Tenfold slips") < words.index("Pure rate")
    assert "Here: row 40. Once cured, the rate here is 0.25 times" in words
    assert "Cure: List it under `missing`." in words
    for region, contract in (("r0", "yield"), ("r1", "=dry")):
        assert "BLOCKER" not in text_of(explanation(rows, region, contract))


def test_a_region_without_a_rate_says_why(rows):
    assert "There is no rate here: yield: too few years." in text_of(
        explanation(rows, "r2", "area")
    )


def test_a_copula_is_named_with_its_tails_and_the_margins_that_price_it(tmp_path):
    results = priced_results(tmp_path, copulas=["t"], contracts={"revenue": CONTRACTS["revenue"]})
    words = text_of(explanations(RegionRows(results), "r0")[0], full=True)
    tail = results["copulas"].set_index("region_x").loc["r0", "lower_tail"]
    assert f"tail dependence of {tail:.2f} below and {tail:.2f} above" in words
    assert "priced with each series' own record" in words


@pytest.mark.parametrize("region", NAMES)
def test_every_kind_of_contract_is_explained_without_a_null_or_a_mismatch(rows, region):
    accounts = explanations(rows, region)
    assert [(account.contract, account.coverage) for account in accounts] == [
        (name, coverage)
        for name, terms in CONTRACTS.items()
        for coverage in (["80%", "95%"] if "coverage" in terms else [""])
    ]
    for account in accounts:
        words = text_of(account, full=True)
        assert not {"nan", "nan%", "None", "inf"} & set(words.replace(",", " ").split())
        assert "do not give" not in words


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({}, ""),
        ({"months": [11, 12, 1], "aggregate": "sum"}, "the total from November to January"),
        ({"months": [3, 5]}, "the mean in March and May"),
        (
            {"dates": ["07-01", "08-31"], "aggregate": "longest_run", "below": 2.5, "unit": "mm"},
            "the longest run of days below 2.5 mm from 1 July to 31 August",
        ),
    ],
)
def test_a_series_in_words(keys, words):
    assert series_in_words(Series.model_validate(keys)) == words


def test_amounts_share_their_decimals_and_invent_none():
    assert amounts([2309, 2467.4, np.nan]) == ["2,309", "2,467", ""]
    assert amounts([8.6, 52.2, 0]) == ["8.6", "52.2", "0.0"]
    assert amounts([-1.23456, 1.1]) == ["−1.235", "1.100"]
