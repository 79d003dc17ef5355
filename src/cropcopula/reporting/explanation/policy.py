"""One policy's quote, from its row in the list to its premium."""

import math
from collections.abc import Iterator
from dataclasses import replace

from cropcopula.core.errors import InputError, suggestion
from cropcopula.core.status import OK
from cropcopula.core.words import counted, level, percent
from cropcopula.ingest.geography.region_ids import id_key
from cropcopula.pricing.policies.tables import FOR_LIABILITY
from cropcopula.reporting.explanation.blocks import Block, Explanation, Facts, Headline, Passage
from cropcopula.reporting.explanation.explanation import explanation
from cropcopula.reporting.explanation.region_rows import RegionRows, Row, Subject
from cropcopula.reporting.number_format import amount
from cropcopula.reporting.results import SIMULATED_NOTICE

BESIDE_A_QUOTE = ("blockers", "sureness")
WHOSE_YIELD = {
    "policy": "as the list states it. It sets the guarantee, and not the forecast",
    FOR_LIABILITY: "as the list states it. It sets the liability; the trigger is the region's",
    "farm": "from the farm's own record",
    "contract": "as the contract has it for the region",
}


def policy_explanations(rows: RegionRows, policy: str) -> list[Explanation]:
    """One for each row of the list with this id."""
    results = rows.results
    if "quotes" not in results:
        raise InputError(f"The study {results.name} has no quotes. Give it `policies`, and run it.")
    ids = results["quotes"]["policy"]
    spellings = (
        [policy]
        if (ids == policy).any()
        else [i for i in ids.unique() if id_key(i) == id_key(policy)]
    )
    if not spellings:
        raise InputError(
            f"The list has no policy {policy!r}. {suggestion(policy, ids.unique()[:1000])}"
        )
    return [
        _explanation(rows, quote) for own in spellings for quote in rows.rows("quotes", policy=own)
    ]


def _explanation(rows: RegionRows, quote: Row) -> Explanation:
    """The policy, and then its region's rate at the nearest coverage level of the config."""
    results, contract = rows.results, rows.contracts.get(quote.contract)
    own = Passage("policy", "", list(_policy_blocks(rows, quote)))
    title = f"Policy {quote.policy}"
    if not contract or (results.names and quote.region not in results.names):
        return Explanation("", title, results.title, [SIMULATED_NOTICE] * results.simulated, [own])
    levels = [at for at in contract.coverages if at]
    nearest = min(levels, key=lambda at: abs(at - quote.coverage), default=None)
    region = explanation(rows, quote.region, quote.contract, nearest)
    blockers, bearings = (
        [passage for passage in region.sections if passage.key == key] for key in BESIDE_A_QUOTE
    )
    behind = [
        replace(passage, title="The region's rate, on the contract's own terms")
        if passage.key == "rate"
        else passage
        for passage in region.sections
        if passage.key not in BESIDE_A_QUOTE
    ]
    cover = results.contract_titles[quote.contract]
    subtitle = f"{region.title} · {results.title} · contract “{cover}”"
    if season := Subject(rows, quote.region, quote.contract).season:
        subtitle += f" · season {season}"
    bearings = [replace(each, title="What bears on the region's rate") for each in bearings]
    sections = [*blockers, own, *bearings, *behind]
    return replace(region, title=title, subtitle=subtitle, sections=sections)


def _policy_blocks(rows: RegionRows, quote: Row) -> Iterator[Block]:
    listed = next(
        row
        for row in rows.rows("policies", policy=quote.policy)
        if (row.file, row.row) == (quote.file, quote.row)
    )
    facts = [("Read from", f"{quote.file}, row {quote.row}.")]
    if math.isnan(quote.pure_premium):
        yield from (f"It has no quote: {quote.status}.", Facts(facts))
        return
    contract = rows.contracts[quote.contract]

    def money(value: float) -> str:
        return f"{quote.currency} {value:,.2f}".strip()

    covered = f" at {level(quote.coverage)} coverage" if quote.coverage > 0 else ""
    items = [
        ("Liability", money(quote.liability), covered.strip()),
        (
            "Pure premium",
            money(quote.pure_premium),
            f"{percent(quote.pure_rate)} of it, by the model “{quote.model}”",
        ),
        (
            "Commercial premium",
            money(quote.commercial_premium),
            f"× {contract.loads.factor:.4g} for the loads",
        ),
    ]
    if quote.subsidy > 0:
        items.append(
            (
                "The farmer pays",
                money(quote.farmer_premium),
                f"after a subsidy of {money(quote.subsidy)}",
            )
        )
    if quote.charged_premium > 0:
        items.append(("Charged", money(quote.charged_premium), "as the list says"))
    yield Headline(items)
    if quote.status != OK:
        yield f"Note: {quote.status}."
    how = "As the list states it."
    if not listed.liability > 0:
        each = money(quote.liability / quote.area)
        how = f"{quote.area:,.6g} {quote.area_unit or 'units of area'} × {each}."
    facts.append(("Liability", how))
    if quote.expected_from:
        unit = rows.results.units.get(contract.variables[0], "")
        stated = f"{amount(quote.expected_yield)} {unit}".strip()
        facts.append(("Expected yield", f"{stated}, {WHOSE_YIELD[quote.expected_from]}."))
    if contract.insures_farms:
        facts.append((f"Farm {quote.farm}".strip(), _farm_words(rows, quote)))
    if quote.farms > 1:
        facts.append(("Farms", f"The row stands for {counted(int(quote.farms), 'farm')} together."))
    yield Facts(facts)


def _farm_words(rows: RegionRows, quote: Row) -> str:
    spread = f"a spread of {quote.farm_spread:.1%}"
    for record in rows.rows("farm_credibility", region=quote.region):
        if id_key(record.farm) == id_key(quote.farm) and not math.isnan(quote.farm_level):
            return (
                f"Its {counted(int(record.years), 'recorded year')} put it at {record.level:.2f} "
                f"times the region's yield, with a credibility of {record.level_credibility:.0%}, "
                f"and give it {spread}, with a credibility of {record.spread_credibility:.0%}."
            )
    return f"It has no record of its own, so it is taken as any farm of its region, with {spread}."
