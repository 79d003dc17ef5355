"""Checks of how months become a season."""

from collections.abc import Iterator
from itertools import pairwise

from cropcopula.cautions.check import Finding, check, one_case
from cropcopula.cautions.evidence import Evidence
from cropcopula.cautions.tables import BLOCKER


@check("Months that split a season", BLOCKER, "observations")
def split_season(evidence: Evidence) -> Iterator[Finding]:
    if evidence.study.frequency != "annual":
        return
    for name, series in evidence.study.series.items():
        listed = {f"series.{name}.months": series.months}
        if series.relative_to:
            listed[f"series.{name}.relative_to.months"] = series.relative_to.months
        for key, months in listed.items():
            if months and (meant := _unbroken(months)) and meant[-1] != months[-1]:
                yield Finding(
                    f"`months: {list(months)}` of “{name}” ends in the middle of a run of months, "
                    "so each value joins the end of one season to the start of the next.",
                    f"Write them in the order of the season: `{key}: {meant}`.",
                    one_case(series=name),
                    [f"{name}: months {list(months)}"],
                )


def _unbroken(months: list[int]) -> list[int] | None:
    """The months in the order that starts after their longest gap; None if no gap stands out."""
    ordered = sorted(months)
    gaps = [later - earlier for earlier, later in pairwise([ordered[-1] - 12, *ordered])]
    if gaps.count(max(gaps)) > 1:
        return None
    start = gaps.index(max(gaps))
    return ordered[start:] + ordered[:start]
