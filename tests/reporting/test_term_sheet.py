"""A reader who has only the term sheet's sentences and a past year's row gets that row's payout."""

import re

import pytest

from cropcopula.core.config.study import Study
from cropcopula.reporting.contract_words import season_name
from cropcopula.reporting.explanation.blocks import Facts, TextTable
from cropcopula.reporting.explanation.explanation import explanation
from cropcopula.reporting.explanation.region_rows import RegionRows
from tests.support.priced import CONTRACTS, SETTINGS, priced_results, sheet_text

NUMBER = r"(?<![\w.])\d[\d,]*(?:\.\d+)?"
HOT = {"series": "days", "peril": "excess"}
COUNTS = {
    "between": HOT | {"trigger": 3.77, "exit": 7.4, "limit": 1000},
    "on_it": HOT | {"trigger": 4, "exit": 9, "per_unit": 300, "limit": 1000},
    "at_once": HOT | {"trigger": 5.2, "exit": 5.9, "limit": 100},
    "few": {"series": "days", "trigger": 3.5, "exit": 0.5, "limit": 600},
    "few_steps": {
        "series": "days",
        "limit": 500,
        "steps": [{"trigger": t, "payout": p} for t, p in ((4, 0.2), (2.8, 0.5), (2.1, 1))],
    },
}
READ = CONTRACTS | {
    "counts": {"type": "combined", "parts": COUNTS, "currency": "KSh", "area_unit": "acre"},
    "band": {"type": "yield", "coverage": [0.95], "floor": 0.8, "title": "Top layer"},
}
del READ["bands"]


@pytest.fixture(scope="module")
def rows(tmp_path_factory):
    # A skewed margin's mean is not the history's, so the quoted guarantee is not the burn rate's.
    series = {"yield": {"trend": "linear", "margins": ["weibull"]}, "days": {"title": "hot spell"}}
    changes = {"series": SETTINGS["series"] | series, "inference": ["parametric"]}
    return RegionRows(priced_results(tmp_path_factory.mktemp("sheet"), contracts=READ, **changes))


def numbers_in(text):
    return [float(found.replace(",", "")) for found in re.findall(NUMBER, text)]


def as_the_sentence_says(sentence, value, rise):
    sentence = re.sub(r"for each \S*\s?1 ", "for each ", sentence.split(". ")[0])
    sign = 1 if re.search("below|or fewer|or less", sentence) else -1
    found = numbers_in(sentence)
    if not sentence.startswith("Pays when"):
        at_it_too = " or " in sentence
        steps = zip(found[::2], found[1::2], strict=True)
        passed = [
            paid for paid, at in steps if sign * (at - value) > 0 or (at_it_too and at == value)
        ]
        return max(passed, default=0)
    if re.search(r" or (more|fewer):", sentence):
        first, *rest = found
        if sign * (first - value) < 0:
            return 0
        if len(rest) == 1 or sign * (rest[-1] - value) >= 0:
            return rest[0] if len(rest) == 1 else rest[-2]
        return rest[0] + rest[2] * abs(value - first)
    trigger, each, most, end = found
    return (
        most * rise
        if sign * (end * rise - value) >= 0
        else each * max(sign * (trigger * rise - value), 0)
    )


@pytest.mark.parametrize("name", READ)
def test_the_sentences_give_every_past_year_s_payout(rows, name):
    contract = rows.contracts[name]
    for coverage in contract.coverages:
        sections = {s.key: s.blocks for s in explanation(rows, "r0", name, coverage).sections}
        (facts,) = (dict(b.items) for b in sections["terms"] if isinstance(b, Facts))
        (every,) = (b for b in sections["years"] if isinstance(b, TextTable) and b.full)
        sentences = [text for text in facts.values() if text.startswith("Pays")]
        insured = (numbers_in(facts["Sum insured"]) or [100])[0]
        paying = 0
        for cells in zip(*every.columns, strict=True):
            row = dict(zip(every.headings, cells, strict=True))
            rise = max(float(row.get("price over the expected", 1)), 1)
            paid = 0
            for sentence in sentences:
                on = re.search(r"when (?:the region's )?(\w+)", sentence)[1]
                value = [cell for heading, cell in row.items() if heading.startswith(on)][-1]
                paid += as_the_sentence_says(sentence, numbers_in(value)[0], rise)
            paid = min(paid, insured) if len(sentences) > 1 else paid
            shown = next((c for h, c in row.items() if h.startswith("paid")), row["payout"])
            # Sums are printed to five digits or whole, and some contracts round their share.
            allowed = max(2e-4 * insured, 0.5 * (insured >= 1000))
            allowed += 5e-4 * insured * rise * ("0.1%" in sentences[0])
            assert paid == pytest.approx((numbers_in(shown) or [0])[0], abs=allowed), row
            paying += paid > 0
        assert paying


def test_a_count_pays_from_a_whole_number_and_says_how_much(rows):
    words = sheet_text(explanation(rows, "r0", "counts"))
    assert (
        "Between Pays when hot spell is 4 days or more: KSh 63.361 at 4 days, a further "
        "KSh 275.48 for each day more, and the most, KSh 1,000, at 8 days or more."
    ) in words
    assert "On it Pays when hot spell is 5 days or more: KSh 300 at 5 days" in words
    assert "At once Pays when hot spell is 6 days or more: KSh 100." in words
    assert "Pays KSh 100 when hot spell is 3 days or fewer; KSh 500 when it is 2 days or" in words
    assert "Sum insured KSh 3,200 per acre." in words
    assert "_" not in words


def test_no_currency_is_invented(rows):
    band, summed, dry = (sheet_text(explanation(rows, "r0", c)) for c in ("band", "summed", "=dry"))
    assert "contract “Top layer” at 95% coverage · season 2009" in band
    assert re.search(r"Sum insured [\d.]+ kg per ha. No price is stated", band)
    assert "Sum insured 600. No currency is stated." in summed
    assert "season 2010" in summed
    assert "the most, 100.00%, at 0 mm" in dry


ONSET = {"between": ["09-20", "10-31"], "total": 30, "days": [70, 115]}


@pytest.mark.parametrize(
    ("keys", "name"),
    [
        ({}, "2027"),
        ({"dates": ["01-01", "12-31"]}, "2027"),
        ({"months": [12, 1]}, "2026/27"),
        ({"dates": ["12-31", "01-01"]}, "2026/27"),
        ({"months": [10, 11], "lag": 1}, "2026/27"),
        ({"dates": ["10-01", "02-29"], "lag": -1}, "2027/28"),
        ({"onset": ONSET}, "2026/27"),
    ],
)
def test_a_season_over_new_year_has_both_years(keys, name):
    study = Study.model_validate({"series": {"rain": keys}})
    assert season_name(study, ["rain"], 2027) == name
