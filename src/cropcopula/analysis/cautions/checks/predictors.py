"""Checks of the series that move a forecast."""

from collections.abc import Iterator

from cropcopula.analysis.cautions.check import Finding, check
from cropcopula.analysis.cautions.evidence import Evidence
from cropcopula.analysis.cautions.tables import BLOCKER, CAUTION
from cropcopula.core.config.predictors import known_by
from cropcopula.core.status import OK
from cropcopula.fitting.forecasts.predictors import IS_THE_OUTCOME

# With fewer past years as extreme as this one, the effect there rests on the shape of the curve.
FEWEST_AS_FAR = 3
# A shift of under this many of the forecast's standard deviations hardly moves a rate.
SMALL_SHIFT = 0.25


@check("A predictor that is the outcome", BLOCKER, "predictors")
def predictor_is_outcome(evidence: Evidence) -> Iterator[Finding]:
    rows = evidence["predictors"]
    for (name, predictor), own in rows[rows["status"] == IS_THE_OUTCOME].groupby(
        ["series", "predictor"]
    ):
        yield Finding(
            f"“{predictor}” follows “{name}” too closely to be known before it"
            f"{evidence.where(list(own['region']), str(name))}. It is the outcome under another "
            "name, and would take the rate to nearly nothing, so the forecast does without it.",
            f"Remove it from `series.{name}.predictors`, or give it a `lag`.",
            own,
            [f"{predictor}: left out"] * len(own),
        )


@check("A predictor that is known too late", CAUTION, "predictors")
def late_predictor(evidence: Evidence) -> Iterator[Finding]:
    rows = evidence["predictors"]
    for (name, predictor), own in rows[rows["status"] == OK].groupby(["series", "predictor"]):
        known, year = own["known_by"].iloc[0], int(own["time"].iloc[0])
        settled = known_by(evidence.study, str(name), year).isoformat()
        if known >= settled:
            yield Finding(
                f"“{predictor}” is complete only on {known}, and “{name}” by {settled}. The rate "
                "and the backtest take it as known beforehand.",
                f"Give `series.{predictor}` the `months`, `dates` or `lag` of what is known at "
                "sale. For a yearly value that is known early, `accept: [late_predictor]`.",
                own,
                [f"{predictor}: known by {known}"] * len(own),
            )


@check("A predictor at the edge of its record", CAUTION, "predictors")
def extreme_predictor(evidence: Evidence) -> Iterator[Finding]:
    rows = evidence["predictors"]
    moves = rows["shift"].abs() > SMALL_SHIFT * rows["sd_without"]
    rows = rows[(rows["status"] == OK) & moves & (rows["n_as_far"] < FEWEST_AS_FAR)]
    for (name, predictor), own in rows.groupby(["series", "predictor"]):
        yield Finding(
            f"“{predictor}” moves the forecast of “{name}” from a value that fewer than "
            f"{FEWEST_AS_FAR} past years have reached"
            f"{evidence.where(list(own['region']), str(name))}. What it does there is hardly "
            "known, and may be wrong by more than the interval shows.",
            "Check that value, and compare the forecast with `mean_without` in the table "
            "`predictors`. If you trust the shift, `accept: [extreme_predictor]`.",
            own,
            [
                f"{predictor}: reached in {row.n_as_far} of {row.n} years"
                for row in own.itertuples()
            ],
        )


@check("A predictor that could not be used", CAUTION, "predictors")
def unused_predictor(evidence: Evidence) -> Iterator[Finding]:
    rows = evidence["predictors"].dropna(subset="time")
    rows = rows[~rows["status"].isin([OK, IS_THE_OUTCOME])]
    for (name, predictor, reason), own in rows.groupby(["series", "predictor", "status"]):
        yield Finding(
            f"The forecast of “{name}” does without “{predictor}”"
            f"{evidence.where(list(own['region']), str(name))}: {reason}.",
            f"Check the file, season and `lag` of `series.{predictor}`, and write "
            "`rating_year: next` to rate all regions for one year.",
            own,
            [f"{predictor}: {reason}"] * len(own),
        )
