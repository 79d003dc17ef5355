"""The cautions that touch one region and contract: in brief for its sheet, and in full."""

import math
import re
from dataclasses import dataclass
from itertools import groupby

from cropcopula.analysis.cautions.tables import BLOCKER, SEVERITIES
from cropcopula.core.words import level, percent
from cropcopula.reporting.bearings import moves_the_rate, multiples
from cropcopula.reporting.explanation.blocks import Alert
from cropcopula.reporting.explanation.region_rows import NULL, Row, Subject

MOST_DETAILS = 6
# A contract on one series rests on no copula.
OF_COPULAS = ("copulas.parquet", "selection.parquet", "gof.parquet")
_NAME = re.compile(r"`[^`]*`|(?<=“)[^”]+(?=”)|\b\w+_\w+\b(?!\.\w)")


@dataclass(frozen=True)
class RegionFinding:
    """A finding, by those of its cases that touch the subject."""

    subject: Subject
    cases: list[Row]

    @property
    def severity(self) -> str:
        return self.cases[0].severity

    @property
    def moves_the_rate(self) -> bool:
        return any(moves_the_rate(case.effect) for case in self.cases)

    @property
    def tells_of_others(self) -> bool:
        """Whether its message may hold the name or a figure of another region."""
        return self.cases[0].message in self.subject.study_rows.messages_of_several_regions

    def in_full(self) -> Alert:
        case = self.cases[0]
        return Alert(case.severity, case.caution, self._said(case.message), case.cure)

    def in_brief(self) -> Alert:
        """Of this region alone, with titles for names. Only a blocker keeps its cure."""
        case = self.cases[0]
        said = self._with_titles(self._said("" if self.tells_of_others else case.message))
        return Alert(
            case.severity, case.caution, said, case.cure if self.severity == BLOCKER else ""
        )

    def _said(self, message: str) -> str:
        details = [case.detail.rstrip(".") for case in self.cases if case.region and case.detail]
        details = [
            each for each in dict.fromkeys(details) if each.split(": ", 1)[-1] not in message
        ]
        here = f"Here: {'; '.join(details[:MOST_DETAILS])}." if details else ""
        return " ".join(filter(None, [message, here, self._effect()]))

    def _effect(self) -> str:
        known = [case for case in self.cases if not math.isnan(case.effect)]
        if not known:
            return ""
        if not self.moves_the_rate:
            return "The cure leaves the rate here about as it is."
        effects, at = [case.effect for case in known], known[0].coverage
        size = f"{multiples(min(effects), max(effects))} the one given"
        if at > 0 and at != self.subject.coverage:
            return f"Once cured, the rate here at {level(at)} coverage is {size}."
        quotes = self.subject.at_coverage("headline_rates")
        rate = f": {percent(effects[0] * quotes[0].pure_rate)}" if len(set(effects)) == 1 else ""
        return f"Once cured, the rate here is {size}{rate}."

    def _with_titles(self, text: str) -> str:
        """A bare name without `_` may be an ordinary word, and one between backticks is a key."""
        results = self.subject.results
        titles = results.contract_titles | results.series_titles
        return _NAME.sub(lambda name: titles.get(name[0], name[0]), text)


def findings_on(subject: Subject) -> list[RegionFinding]:
    """The gravest first, and of equals those that would move the rate."""
    rows, region = subject.study_rows, subject.region
    cases = rows.rows("cautions", region=NULL)
    if region:
        cases += rows.rows("cautions", region=region) + rows.rows("cautions", region_y=region)
    own = [
        case
        for case in cases
        if case.contract == subject.name
        or (
            not case.contract
            and (case.severity == BLOCKER or case.series in (NULL, *subject.series))
        )
    ]
    if subject.contract and len(subject.series) == 1:
        own = [case for case in own if case.contract or case.evidence not in OF_COPULAS]

    def shared(case: Row) -> tuple[str, ...]:
        return case.severity, case.caution, case.message, case.cure

    found = [RegionFinding(subject, list(g)) for _, g in groupby(sorted(own, key=shared), shared)]
    return sorted(
        found, key=lambda each: (SEVERITIES.index(each.severity), not each.moves_the_rate)
    )
