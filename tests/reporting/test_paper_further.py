"""The paper's section on the optional stages, from tables written by hand."""

import pandas as pd

from cropcopula.reporting.paper.further import further_sheets, further_text
from cropcopula.reporting.typeset.prose import plain
from tests.support.presented import results_of, sound_tables

HOUSEHOLDS = {"farms": {"yields": "farms.csv"}}


def with_households(folder, regions, **basis_risk):
    summary = pd.DataFrame({"region": [None, *(f"r{number}" for number in range(regions))]})
    summary = summary.assign(households=9, left_out=2, mean_gain=3.5, sizing="as sold", status="ok")
    tables = sound_tables(["A", "B"]) | {"household_summary": summary}
    return results_of(folder, tables, basis_risk={"contract": "cover"} | basis_risk, **HOUSEHOLDS)


def test_households_have_their_own_method_and_not_the_regions(tmp_path):
    results = with_households(tmp_path, 2, premium=10.92, is_loss=True, other_income=0)
    (text,) = map(plain, further_text(results))
    assert "under “cover”, at a premium of 10.92 a season" in text
    assert "less than 80% of the whole" in text
    assert "2 households could not be judged" in text
    assert "for regions" not in text and "Other income" not in text
    (sheet,) = further_sheets(results)
    assert len(sheet.rows) == 3


def test_many_regions_leave_the_row_of_all_households(tmp_path):
    (sheet,) = further_sheets(with_households(tmp_path, 13))
    assert sheet.rows[["region", "mean_gain"]].to_numpy().tolist() == [["all", 3.5]]


def test_the_scores_against_claims_are_printed(tmp_path):
    scores = pd.DataFrame({"model": ["recommended", "burn"], "loss_ratio": [0.9, 1.2]})
    results = results_of(tmp_path, sound_tables(["A", "B"]) | {"claims_scores": scores})
    (sheet,) = further_sheets(results)
    assert sheet.rows["loss_ratio"].tolist() == [0.9, 1.2]
    assert "the claims that were paid" in plain(next(further_text(results)))
