"""A season is settled by the plug-ins' code that was sold, or not at all. Data are SIMULATED."""

import numpy as np
import pandas as pd
import pytest

import cropcopula as cc
from tests.support.in_process import run_settings
from tests.support.plugins import HEADER

SOURCE = """
class Wettest(cc.IndexPlugin):
    name = "wettest"

    def value(self, days):
        # Of the weeks, so it fails on the first days of a season.
        return np.lib.stride_tricks.sliding_window_view(days, 7).mean(axis=1).max()

class Share(cc.ContractPlugin):
    name, roles = "share", ("index",)
    whole_at: float

    def payout(self, rain):
        return np.clip(rain / self.whole_at, 0, 1)
"""
DAYS = pd.date_range("2001-01-01", "2020-12-31", name="time")
RAIN = pd.Series(np.random.default_rng(3).exponential(9, len(DAYS)).round(1), DAYS, name="value")


def run(folder, source, whole_at=100, **keys):
    (folder / "mine.py").write_text(HEADER + source)
    cc.add_plugins(folder / "mine.py")
    study = {
        "series": {"rain": {"file": "rain.csv", "months": [6], "aggregate": "wettest"}},
        "contracts": {"flood": {"type": "share", "whole_at": whole_at, "sum_insured": 1000}},
        "recommended": None,
    }
    return run_settings(study | keys, folder)


@pytest.mark.parametrize(
    ("old", "new", "refused"),
    [("", "", None), ("0, 1)", "0, 0.9)", "share"), ("max()", "min()", "wettest")],
)
def test_only_the_code_and_the_keys_of_the_sale_give_an_amount(tmp_path, old, new, refused):
    RAIN[RAIN.index.month == 6].to_csv(tmp_path / "rain.csv")
    run(tmp_path, SOURCE, years=[2001, 2019])["terms"].to_csv(tmp_path / "sold.csv", index=False)
    season = {"year": 2020, "sold": "sold.csv"}
    tables = run(tmp_path, SOURCE.replace(old, new), whole_at=50, season=season)
    (row,) = tables["settlement"].itertuples()
    if refused:
        assert f"the plug-in {refused} is not the code that was sold" in row.status
        assert np.isnan(row.owed)
    else:
        assert row.owed == pytest.approx(1000 * RAIN["2020-06"].rolling(7).mean().max() / 100)
