"""One region's terms as they are quoted, which every sentence and table of its sheet shares."""

import math

from cropcopula.core.status import OK
from cropcopula.pricing.rating.tables import RECOMMENDED
from cropcopula.reporting.clauses import wording_of
from cropcopula.reporting.explanation.region_rows import Columns, Row, Subject


class QuotedTerms:
    """The table `terms` has a guarantee as the burn rate expects it, and the quoted rate may expect
    another outcome. A guarantee is a share of that, so here it is multiplied by `scale`. Past
    outcomes that are multiplied by the same then pay the shares that `payouts` has.
    """

    def __init__(self, subject: Subject) -> None:
        assert subject.contract is not None
        self.subject, self.contract = subject, subject.contract
        self.quote = next(iter(subject.at_coverage("headline_rates")), None)
        self.expected = _quoted_expectation(subject)
        self.stored = [r for r in subject.at_coverage("terms") if r.status == OK and r.series]
        """The rows of `terms` that pay: one for a guarantee, or one for each part or step."""
        self.lines, self.scale = self.stored, 1.0
        self.has_triggers = bool(self.stored) and not math.isnan(self.stored[0].trigger)
        is_guarantee = (
            self.has_triggers and self.contract.expectation_rule and len(self.stored) == 1
        )
        if is_guarantee and self.expected > 0:
            (line,) = self.stored
            self.lines = [self._as_quoted(line)]
            self.scale = self.lines[0].trigger / line.trigger
        first = self.lines[0] if self.lines else self.quote
        self.wording = wording_of(self.contract, first, subject.results)
        self.money = self.wording.money

    def _as_quoted(self, line: Row) -> Row:
        assert self.quote
        ratio, growth = self.expected / line.expected, self.quote.liability / line.liability
        # A contract may round its trigger.
        trigger = self.subject.description.trigger(line.coverage, self.expected)
        trigger, end = line.trigger * ratio if math.isnan(trigger) else trigger, line.exit * ratio
        changes = {
            "expected": self.expected,
            "trigger": trigger,
            "exit": end,
            "per_unit": line.per_unit * growth * (line.trigger - line.exit) / (trigger - end),
            "limit": line.limit * growth,
            "liability": self.quote.liability,
        }
        return Row(**vars(line) | changes)

    def at_coverage(self, table: str, **keys: str) -> Columns:
        """The subject's rows of `payouts` or `schedule_samples`."""
        subject = self.subject
        rows = subject.study_rows.columns(
            table, contract=subject.name, region=subject.region, **keys
        )
        if subject.coverage is None or not rows:
            return rows
        return {name: values[rows["coverage"] == subject.coverage] for name, values in rows.items()}


def _quoted_expectation(subject: Subject) -> float:
    priced = [row for row in subject.at_coverage("premiums") if not math.isnan(row.pure_rate)]
    quoted = [row for row in priced if row.model == RECOMMENDED] or [
        row for row in priced if row.selected
    ]
    return quoted[0].expected if quoted else math.nan
