"""The paper's tables of dependence: correlations, copulas, their tests and their selection."""

from collections.abc import Iterator
from dataclasses import replace

import pandas as pd

from cropcopula.core.artifacts.definition import FRACTION, flag, integer, number, text
from cropcopula.core.status import FITTED
from cropcopula.core.words import criterion_name, listing, model_name, spoken
from cropcopula.fitting.copulas.vuong import CORRECTIONS, INDISTINGUISHABLE
from cropcopula.reporting.paper.sheets import (
    REJECTED,
    Shown,
    are_many,
    failures,
    rejected,
    sheet_of,
    side_by_side,
    spread_columns,
    spread_of,
)
from cropcopula.reporting.results import StudyResults
from cropcopula.reporting.sheet import Sheet
from cropcopula.reporting.summaries import distance_summary

PAIR, MODEL = ["region_x", "region_y"], ["inference", "family"]
SELECTED, RIVAL, NEITHER = "selected", "rival", "neither"
PARAMETER = "Dependence parameter, which is the correlation in a Gaussian or t copula"
SECOND_PARAMETER = "Second parameter, in a family that has one"
NEGLIGIBLE_TAIL = 5e-5
"""It is printed as zero, and not with an exponent."""
COMPARED_WITH = text("compared_with", "")
STATISTICS = {
    "cvm": "Cramér-von Mises statistic of the empirical copula, beside its p-value",
    "kendall": "Cramér-von Mises statistic of Kendall's process, beside its p-value",
    "kernel": "Mean squared gap between kernel-smoothed distributions; it has no p-value",
}


def copula_sheets(results: StudyResults) -> Iterator[Sheet]:
    pairs, copulas = results["pairs"], results["copulas"]
    if are_many(pairs):
        yield _correlations_over_pairs(results, pairs)
    else:
        shown: Shown = ["place n kendall kendall_p_value spearman spearman_p_value"]
        yield sheet_of(results, "correlations", "Rank correlations.", pairs, "pairs", shown)
    if are_many(copulas):
        yield from _copulas_over_pairs(results, copulas)
        return
    shown = ["place inference family", number("parameter", PARAMETER), "std_error"]
    shown += [number("delta", SECOND_PARAMETER), "delta_std_error df tau lower_tail upper_tail"]
    caption = "Copula estimates with their standard errors, and the dependence that they imply."
    tails = copulas[["lower_tail", "upper_tail"]]
    rows = _by_pair(copulas.assign(**tails.mask(tails < NEGLIGIBLE_TAIL, 0)))
    yield sheet_of(results, "copulas", caption, rows, "copulas", shown)


def _by_pair(rows: pd.DataFrame) -> pd.DataFrame:
    """Pairs in their own order, and within each the fits of one inference together."""
    order = rows.groupby([*PAIR, "inference"], sort=False, dropna=False).ngroup()
    return rows.iloc[order.to_numpy().argsort(kind="stable")]


def _correlations_over_pairs(results: StudyResults, pairs: pd.DataFrame) -> Sheet:
    rows = [
        {"measure": measure, "pairs": pairs[name].count(), "note": failures(pairs["status"])}
        | spread_of(pairs[name])
        | {"rejected": rejected(pairs[f"{name}_p_value"])}
        for name, measure in {"kendall": "Kendall’s τ", "spearman": "Spearman’s ρ"}.items()
    ]
    shown: Shown = [text("measure", ""), integer("pairs", ""), *spread_columns(), REJECTED]
    caption = "Rank correlations over the pairs, and tests of no association."
    return sheet_of(results, "correlations", caption, pd.DataFrame(rows), "pairs", shown)


def _copulas_over_pairs(results: StudyResults, copulas: pd.DataFrame) -> Iterator[Sheet]:
    fitted = copulas["status"].isin(FITTED)
    numbers = copulas.select_dtypes("number").columns
    groups = copulas.assign(fitted=fitted, **copulas[numbers].where(fitted)).groupby(
        MODEL, sort=False, dropna=False
    )
    rows = groups.agg(
        pairs=("fitted", "sum"),
        note=("status", failures),
        **{f"{name}_mean": (name, "mean") for name in numbers},
        **{f"{name}_sd": (name, "std") for name in numbers},
        **{f"{name}_median": (name, "median") for name in numbers},
        chosen=("selected", lambda flags: flags.eq(True).sum()),
    ).reset_index()
    pairs = integer("pairs", "Those with a fit")
    estimates: Shown = [
        *("inference family", pairs),
        number("parameter_mean", PARAMETER),
        number("parameter_sd", "Its standard deviation over the pairs"),
        number("std_error_median", "Of one pair's estimate, allowing for estimated margins"),
        number("delta_mean", SECOND_PARAMETER),
        number("delta_std_error_median", ""),
        number("df_median", "Degrees of freedom"),
        number("aic_mean", ""),
        integer("chosen", "Pairs for which it was selected"),
    ]
    caption = "Copula estimates and their standard errors, over the pairs."
    yield sheet_of(results, "copulas", caption, rows, "copulas", estimates)
    tails: Shown = [
        *("inference family", pairs),
        number("tau_mean", "Kendall's tau of the fitted copula"),
        number("tau_sd", ""),
        number("lower_tail_mean", "Lower tail dependence coefficient"),
        number("lower_tail_sd", ""),
        number("upper_tail_mean", "Upper tail dependence coefficient"),
        number("upper_tail_sd", ""),
    ]
    caption = (
        "The dependence that the fitted copulas imply: mean and standard deviation over pairs."
    )
    yield sheet_of(results, "tail_dependence", caption, rows.drop(columns="note"), "copulas", tails)


def selection_sheets(results: StudyResults) -> Iterator[Sheet]:
    is_summary = are_many(results["copulas"])
    if not is_summary:
        yield _fits(results)
    elif "gof" in results:
        yield _tests_over_pairs(results)
    if is_summary and "rank_shares" in results:
        yield _rank_shares(results)
    if "vuong" in results and len(compared := _against_selected(results)):
        yield (_vuong_over_pairs if is_summary else _vuong)(results, compared)
    if not is_summary:
        yield _selection(results)


def _fits(results: StudyResults) -> Sheet:
    rows, sources = results["copulas"].drop(columns="note"), "copulas"
    tests = []
    if "gof" in results:
        gof, keys = results["gof"], [*PAIR, *MODEL]
        wide = side_by_side(gof.assign(test=gof["test"] + "_test"), keys, ["statistic", "p_value"])
        rows = rows.merge(wide.rename(columns={"status": "note"}), how="left", on=keys)
        rows["note"] = rows["note"].mask(rows["note"].isin(FITTED))
        sources += " gof"
        for test in gof["test"].dropna().unique():
            tests.append(number(f"{test}_test_statistic", STATISTICS.get(test, "")))
            tests.append(number(f"{test}_test_p_value", ""))
    has_sn = any(column.name == "cvm_test_statistic" for column in tests)
    rmse = number("rmse", "Root mean square gap between the empirical and the fitted copula")
    shown: Shown = ["place inference family loglik aic bic", rmse, "" if has_sn else "sn", *tests]
    caption = "The copulas' information criteria and goodness of fit."
    return sheet_of(
        results, "goodness_of_fit", caption, _by_pair(rows), sources, [*shown, "selected"]
    )


def _tests_over_pairs(results: StudyResults) -> Sheet:
    gof = results["gof"]
    gof = gof.assign(test=gof["test"].map(criterion_name, na_action="ignore"))
    rows = gof.groupby(["test", *MODEL], sort=False, dropna=False).agg(
        tested=("statistic", "count"),
        median_statistic=("statistic", "median"),
        median_p_value=("p_value", "median"),
        rejected=("p_value", rejected),
        note=("status", failures),
    )
    shown: Shown = [
        "test inference family",
        integer("tested", "Pairs with a result"),
        number("median_statistic", "Distance between the data and the model; lower is better"),
        number("median_p_value", ""),
        REJECTED,
    ]
    rows = rows.reset_index().sort_values("test", kind="stable")
    caption = "Goodness-of-fit tests of the copulas, over the pairs."
    return sheet_of(results, "goodness_of_fit", caption, rows, "gof", shown)


def _rank_shares(results: StudyResults) -> Sheet:
    study, shares = results.study, results["rank_shares"]
    shares = shares[
        shares["criterion"].isin([study.select.copula, *(study.gof.tests if study.gof else ())])
    ]
    shares = shares.assign(criterion=shares["criterion"].map(criterion_name))
    keys = ["inference", "criterion", "family"]
    wide = shares.pivot(index=keys, columns="rank", values="share").add_prefix("rank_")
    rows = shares[keys].drop_duplicates().merge(wide.reset_index())
    shown: Shown = [*keys, *(number(name, "", FRACTION) for name in wide)]
    caption = "Share of the pairs in which each family has each rank. Rank 1 is the best fit, and "
    caption += "a failed fit comes last."
    return sheet_of(results, "ranks", caption, rows, "rank_shares", shown)


def _against_selected(results: StudyResults) -> pd.DataFrame:
    """Vuong's comparisons of each pair's selected model, turned so that it is the first."""
    vuong, criterion = results["vuong"], results.study.select.copula
    vuong = vuong[vuong["correction"] == (criterion if criterion in CORRECTIONS else "none")]
    sides = []
    for own, other, sign in ((1, 2, 1), (2, 1, -1)):
        rows = vuong.rename(columns={f"{name}_{own}": name for name in MODEL})
        rows = rows.merge(results["selection"][[*PAIR, *MODEL]])
        ends = (rows["lower"], rows["upper"]) if sign > 0 else (-rows["upper"], -rows["lower"])
        verdicts = {f"model_{own}": SELECTED, f"model_{other}": RIVAL, INDISTINGUISHABLE: NEITHER}
        sides.append(
            rows.assign(z=sign * rows["z"], lower=ends[0], upper=ends[1])
            .assign(favours=rows["verdict"].map(verdicts))
            .assign(**{name: rows[f"{name}_{other}"] for name in MODEL})
        )
    order = _by_pair(results["copulas"])[[*PAIR, *MODEL]]
    compared = order.merge(pd.concat(sides))
    names = map(model_name, compared["family"], compared["inference"])
    return compared.assign(compared_with=list(names))


def _vuong(results: StudyResults, compared: pd.DataFrame) -> Sheet:
    shown: Shown = [
        "place",
        COMPARED_WITH,
        number("z", "Test statistic; positive favours the selected model"),
        "p_value lower upper",
        text("favours", ""),
        flag("nested", "One model contains the other, so the normal limit does not hold"),
    ]
    caption = "Vuong’s comparison of the selected copula with each other one."
    return sheet_of(results, "vuong", caption, compared, "vuong selection", shown)


def _vuong_over_pairs(results: StudyResults, compared: pd.DataFrame) -> Sheet:
    verdicts = {SELECTED: "the selected model", NEITHER: "neither", RIVAL: "this one"}
    flags = {f"favours_{verdict}": compared["favours"] == verdict for verdict in verdicts}
    flags["nested"] = compared["nested"].eq(True)
    groups = compared.assign(**flags).groupby([*MODEL, "compared_with"])
    rows = groups.agg(pairs=("favours", "size"), **{name: (name, "mean") for name in flags})
    order = results["copulas"][MODEL].drop_duplicates()
    shown: Shown = [
        COMPARED_WITH,
        integer("pairs", "Those in which it has a fit and was not selected"),
        *(
            number(f"favours_{verdict}", f"Share in which the 95% interval favours {who}", FRACTION)
            for verdict, who in verdicts.items()
        ),
        number("nested", "Share in which one contains the other, so the limit fails", FRACTION),
    ]
    caption = "Vuong’s comparison of each pair’s selected copula with the others, over the pairs."
    return sheet_of(
        results, "vuong", caption, order.merge(rows.reset_index()), "vuong selection", shown
    )


def _selection(results: StudyResults) -> Sheet:
    rows = results["selection"].rename(columns={"reason": "why"})
    rivals = rows["rivals"].fillna("").str.split(", ")
    rows["rivals"] = [listing(map(spoken, names), most=None) for names in rivals]
    rows["selected_model"] = [
        model_name(family, inference) if isinstance(family, str) else None
        for family, inference in rows[["family", "inference"]].to_numpy()
    ]
    shown: Shown = ["place", text("selected_model", ""), text("why", ""), "rivals"]
    caption = (
        "The selected copulas, and the rival families that Vuong’s test cannot tell from them."
    )
    return sheet_of(results, "selection", caption, rows, "selection", shown)


def vine_sheets(results: StudyResults) -> Iterator[Sheet]:
    if "vines" in results and not are_many(results["vines"]):
        shown = "contract region inference series_1 series_2 given family rotation parameter df "
        caption = "The pair copulas that were fitted for a contract’s own series."
        yield sheet_of(results, "vines", caption, results["vines"], "vines", [shown, "delta tau"])


def distance_sheets(results: StudyResults) -> Iterator[Sheet]:
    summary = distance_summary(results)
    columns = [column for column in summary.columns if column.name != "status"]
    sheet = sheet_of(results, "distance", summary.caption, summary.rows, "distance_bands", columns)
    yield replace(sheet, intervals=summary.intervals)
