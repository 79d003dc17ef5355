import numpy as np
import pandas as pd
import pytest

from cropcopula.reporting.answer import answer_sheets, findings
from cropcopula.reporting.cells import print_sheet
from cropcopula.reporting.headline_rates import headline_rates
from cropcopula.reporting.report.atlas import atlas
from cropcopula.reporting.report.cards import cards_of
from tests.support.presented import SETTINGS, results_of, sound_tables
from tests.support.priced import BLOCKER

NAMES = ["Ames", "Boone", "Clay"]


def test_the_answer_is_the_recommended_rate_with_its_interval(tmp_path):
    results = results_of(tmp_path, sound_tables(NAMES))
    (grid,) = answer_sheets(results)
    first, *_ = print_sheet(grid, results).rows(9)
    assert first == ("Ames", "4.00%\n(3.00 to 5.00%)", "8.00%\n(6.00 to 10.00%)")
    assert grid.caption.endswith("the 80% interval.")
    assert findings(results)[0] == (
        "The recommended pure rate of “cover” at 90% coverage runs from 8.00% in Ames to 10.00% "
        "in Clay; the selected model alone gives 7.20% to 9.00%."
    )


def test_a_region_without_a_recommended_rate_says_what_it_has_instead(tmp_path):
    tables = sound_tables(NAMES)
    premiums = tables["premiums"]
    fails = (premiums["region"] == "r2") | premiums.eval("region == 'r1' & model == 'recommended'")
    premiums.loc[fails, ["pure_rate", "status"]] = np.nan, "too few years"
    rates = headline_rates(results_of(tmp_path, tables)).query("coverage == 0.9")
    assert rates["basis"].fillna("").tolist() == ["recommended", "selected model", ""]
    assert rates["pure_rate"].tolist() == pytest.approx([0.08, 0.081, np.nan], nan_ok=True)
    assert rates["status"].tolist() == ["ok", "ok", "too few years"]


def test_without_contracts_the_answer_is_the_selected_copulas(tmp_path):
    tables = sound_tables(NAMES)
    del tables["premiums"]
    results = results_of(tmp_path, tables, contracts={})
    assert answer_sheets(results)[0].rows[["family", "share"]].values.tolist() == [["gaussian", 1]]
    assert "Gaussian in all 2 pairs" in findings(results)[-1]


@pytest.mark.parametrize(
    ("region", "said"),
    [("r2", "Only regions that have no rate are blocked."), ("r1", "Nothing blocks 1 of 2")],
)
def test_a_card_under_a_blocker_says_which_rates_it_bears_on(tmp_path, region, said):
    tables = sound_tables(NAMES)
    premiums = tables["premiums"]
    premiums.loc[premiums["region"] == "r2", ["pure_rate", "status"]] = np.nan, "too few years"
    tables["cautions"] = pd.DataFrame([BLOCKER | {"contract": None, "region": region}])
    assert cards_of(results_of(tmp_path, tables))[0].status.startswith(said)


def test_equal_rates_have_no_lowest_and_no_highest(tmp_path):
    tables = sound_tables(NAMES)
    premiums = tables["premiums"]
    premiums.loc[premiums["region"] != "r2", "pure_rate"] = 0.01
    spread = cards_of(results_of(tmp_path / "tied", tables))[0].spread
    assert spread == "of the liability: lowest in 2 regions, highest in Clay."
    premiums["pure_rate"] = 0.01 + 1e-9 * premiums.index
    results = results_of(tmp_path / "equal", tables)
    assert cards_of(results)[0].spread == "of the liability, in each of 3 regions."
    assert "is 1.00% in all 3 regions" in findings(results)[0]


@pytest.mark.parametrize(
    ("first", "rate", "opening"),
    [("yield", 0.1, "first"), ("yield", 0.0, "cover"), ("quartile_bands", 0.1, "cover")],
)
def test_the_report_opens_on_a_contract_that_pays(tmp_path, first, rate, opening):
    tables = sound_tables(NAMES)
    premiums = tables["premiums"]
    tables["premiums"] = pd.concat([premiums.assign(contract="first", pure_rate=rate), premiums])
    cover = SETTINGS["contracts"]["cover"]
    contracts = {"first": cover if first == "yield" else {"type": first}, "cover": cover}
    results = results_of(tmp_path, tables, contracts=contracts)
    assert atlas(results, list(results.names), cards_of(results), {})["opening"] == opening
