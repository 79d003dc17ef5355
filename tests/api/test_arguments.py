"""A mask, an index and a margin's own data are honoured by every public function."""

import numpy as np
import pandas as pd
import pytest

import cropcopula as cc

YEARS = np.arange(1981, 2021)
U, V = cc.Copula.from_tau("frank", -0.6).sample(40, np.random.default_rng(1))
YIELDS, PRICES = pd.Series(2 + U, YEARS), pd.Series(40 + 30 * V, YEARS)
LOST = np.isin(YEARS, [1985, 2003])
MASKED = np.ma.masked_array(np.where(LOST, -999.0, YIELDS), LOST)


def tau(x, y, **options):
    return cc.fit_copula(x, y, "frank", **options).tau


def test_masked_values_are_left_out():
    kept, prices = YIELDS.to_numpy()[~LOST], PRICES.to_numpy()
    assert cc.fit_margin(MASKED).parameters == pytest.approx(
        {"mean": kept.mean(), "sd": kept.std()}
    )
    assert tau(MASKED, prices) == tau(kept, prices[~LOST])
    tests = (
        cc.goodness_of_fit(*pair, "frank", replicates=100)
        for pair in ((MASKED, prices), (kept, prices[~LOST]))
    )
    assert len(set(tests)) == 1
    restated = cc.detrend(YEARS, MASKED)
    assert restated.mask.tolist() == LOST.tolist()
    np.testing.assert_allclose(restated.compressed(), cc.detrend(YEARS[~LOST], kept))
    assert tau(restated, PRICES[::-1]) == tau(restated.compressed(), prices[~LOST])


def test_a_distribution_gives_nan_under_a_mask():
    margin, u = cc.fit_margin(YIELDS, "gamma"), np.ma.masked_array(U, LOST)
    copula = cc.Copula("gumbel", 2)
    found = (
        margin.cdf(MASKED),
        margin.pdf(MASKED),
        margin.ppf(u),
        copula.cdf(u, V),
        copula.pdf(V, u),
    )
    assert all(np.isnan(each).tolist() == LOST.tolist() for each in found)


@pytest.mark.parametrize(
    "index",
    [YEARS, YEARS.astype(str), pd.to_datetime([f"{year}-10-01" for year in YEARS])],
    ids=["years", "text", "dates"],
)
def test_series_pair_by_their_times(index):
    prices = PRICES.set_axis(index)
    assert tau(YIELDS, prices[::-1]) == tau(U, V)
    assert tau(YIELDS.iloc[1:], prices.iloc[:-1]) == tau(U[1:-1], V[1:-1])
    restated = cc.detrend(YEARS[1:], YIELDS.iloc[:0:-1])
    np.testing.assert_allclose(restated, cc.detrend(YEARS[1:], 2 + U[1:]))
    assert tau(restated, prices.iloc[:-1]) == tau(restated[:-1], V[1:-1])


def test_columns_of_different_tables_pair_by_position():
    assert tau(YIELDS.set_axis(range(40, 80)), pd.Series(V)) == tau(U, V)
    assert tau(cc.detrend(YEARS, YIELDS, "none"), pd.Series(V)) == tau(U, V)


def test_what_is_computed_from_a_restated_series_is_plain():
    restated = cc.detrend(YEARS, YIELDS)
    assert (type(restated.mean()), type(2 * restated)) == (np.float64, np.ndarray)
    assert tau(restated[::-1], PRICES[::-1]) == pytest.approx(tau(restated, PRICES))


def test_a_margin_may_have_more_years_than_the_pair():
    margins = [cc.fit_margin(YIELDS), cc.fit_margin(PRICES)]
    assert tau(YIELDS.iloc[5:], PRICES, margins=margins) == pytest.approx(-0.6, abs=0.15)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: tau(pd.Series(U), pd.Series(V).sort_values()), "row numbers"),
        (lambda: tau(YIELDS, PRICES.set_axis(YEARS + 38)), "2 labels in common"),
        (lambda: tau(YIELDS, pd.concat([PRICES, PRICES])), "repeats a label"),
        (lambda: cc.detrend(YEARS + 1, YIELDS), "not the years in the index"),
        (lambda: cc.Copula("frank", 2).cdf(pd.Series(U), pd.Series(V)[::-1]), "different indexes"),
        (lambda: tau(U, V, margins=[cc.fit_margin(V), cc.fit_margin(U)]), "in the order of"),
        (lambda: tau(U, V, margins=[cc.fit_margin(U), cc.fit_margin(PRICES)]), "`y` was fitted"),
        (lambda: tau(U, V, margins=["normal", "normal"]), "what `fit_margin` returned"),
        (lambda: cc.price({"type": "yield"}, YIELDS), "what `fit_margin` returned"),
        (lambda: cc.price({"type": "revenue"}, [cc.fit_margin(U)] * 2, "frank"), "one `Copula`"),
    ],
)
def test_what_cannot_be_paired_is_refused(call, message):
    with pytest.raises(cc.InputError, match=message):
        call()
