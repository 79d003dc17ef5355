"""A list's quotes, summed up."""

from collections.abc import Iterator
from dataclasses import replace

from cropcopula.core.artifacts.definition import CONTRACT, FRACTION, integer, number, text
from cropcopula.core.status import OK
from cropcopula.core.words import counted, percent
from cropcopula.pricing.policies.tables import MONEY
from cropcopula.reporting.bearings import moving_cautions, of_policies
from cropcopula.reporting.blockers import blocked_by
from cropcopula.reporting.number_format import money
from cropcopula.reporting.results import StudyResults
from cropcopula.reporting.sheet import Sheet

SUMMED = ["liability", "pure_premium", "commercial_premium", "subsidy", "farmer_premium"]
# A workbook's cells are slow to write: 100,000 quotes take longer than all the rest of a run.
LONG_LIST = 20_000


def for_workbook(quotes: Sheet) -> Sheet:
    """Of a long list, only the rows that need work. Some of the others would pass for them all."""
    if len(quotes.rows) <= LONG_LIST:
        return quotes
    caption = (
        f"The list has {len(quotes.rows):,} rows, and all their quotes are in tables/quotes.csv. "
        "Their totals are in the tab quote_totals. Here are only the rows without a full quote."
    )
    return replace(quotes, rows=quotes.rows[quotes.rows["status"] != OK], caption=caption)


def quote_totals(results: StudyResults) -> Sheet:
    quotes = results["quotes"]
    priced = quotes.dropna(subset="pure_premium")
    groups = priced.groupby("contract", sort=False)
    # A total over some of the rows would be set against a liability over all of them.
    amounts = [*SUMMED, "charged_premium"]
    totals = groups[amounts].sum().where(groups[amounts].count().eq(groups.size(), axis=0))
    rates = totals[["pure_premium", "commercial_premium", "charged_premium"]]
    rates = rates.div(totals["liability"], axis=0).rename(
        columns=lambda c: c.replace("premium", "rate")
    )
    rows = totals.join(rates).assign(
        policies=groups.size(),
        not_priced=quotes.groupby("contract").size() - groups.size(),
        currency=groups["currency"].first(),
    )
    columns = (
        CONTRACT,
        integer("policies", "Rows of the list that are priced"),
        integer("not_priced", "Its other rows"),
        text("currency", "What the money is counted in"),
        *(number(name, "The total, where every priced row has one", MONEY) for name in SUMMED),
        *(number(name, "That premium's total over the liability's", FRACTION) for name in rates),
    )
    caption = "The priced policies under each contract, and what the list says they were charged."
    return Sheet("quote_totals", caption, columns, rows.reset_index(), ("quotes",))


def quote_findings(results: StudyResults) -> Iterator[str]:
    quotes = results["quotes"]
    priced = quotes.dropna(subset="pure_premium")
    yield f"Of {counted(len(quotes), 'row')} in the list, {len(priced):,} have a premium."
    for row in quote_totals(results).rows.itertuples():
        currency = f"{row.currency} " if isinstance(row.currency, str) else ""
        title = results.contract_titles[row.contract]
        charged = (
            f" The list was charged {percent(row.charged_rate)}." if row.charged_rate > 0 else ""
        )
        yield (
            f"Under “{title}”, a liability of {currency}{money(row.liability)} costs "
            f"{currency}{money(row.commercial_premium)} with the loads, or "
            f"{percent(row.commercial_rate)}.{charged}"
        )
        cautions = of_policies(results.cautions, priced[priced["contract"] == row.contract])
        yield from (f"Caution. {text}" for text in moving_cautions(cautions))
    titles = blocked_by(results.blockers)
    places = priced[["contract", "region"]].fillna("").value_counts()
    if blocked := sum(count for place, count in places.items() if titles(*place)):
        yield f"A blocker stands on the rate of {blocked:,} of them; see “blocked by”."
