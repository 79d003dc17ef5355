"""Finding a region, a row, a caution and the content, as readers look for them."""

import json

import pytest

pytestmark = pytest.mark.slow

GOF = "[id='iowa/table/gof']"


@pytest.fixture
def page(county_report):
    return county_report


def type_in(browser, selector, text):
    box = f"document.querySelector({json.dumps(selector)})"
    browser.act(f"{box}.value = {json.dumps(text)}; {box}.dispatchEvent(new Event('input'))")


def top_of(browser, selector):
    found = f"[...document.querySelectorAll({selector!r})].find((e) => e.checkVisibility())"
    return browser.value(f"{found}.getBoundingClientRect().top")


def test_search_takes_a_region_as_people_write_it(browser):
    spellings = {
        "Story 19169": ["story", "Story county", "STORY CO.", "county of Story", "19169"],
        "Story Iowa · 19169": ["Story, IA", "Story County, Iowa", "story (ia)", "iowa story"],
        "O'Brien 19141": ["obrien", "O’Brien", "o brien", "brien"],
        "Washington (17189) Illinois": ["Washington, IL", "washington illin"],
        "Washington (19183) Iowa": ["Washington County, IA"],
        "Black Hawk 19013": ["blackhawk", "hawk"],
        "De Witt 17039": ["dewitt", "De Witt County"],
        "St. Charles 29183": ["Saint Charles", "st charles"],
        "Autauga County 01001": ["autauga", "1001", "01001"],
        "São João 4124806": ["São João", "sao joao", "Município de São João"],
        "São João Paraná · 4124806": ["São João - PR", "sao joao, parana"],
        "जूनागढ़ j2": ["जूनागढ़"],
    }
    for found, typed in spellings.items():
        for text in typed:
            type_in(browser, ".search input", text)
            assert browser.text(".search li:first-child") == found, text
    type_in(browser, ".search input", "Junagadh, Gujarat")
    assert browser.text(".search ul") == "Only the start of that is known here: Junagadh j1"
    type_in(browser, ".search input", "Story, IL")
    assert browser.text(".search ul").startswith("Only the start of that")


def test_a_filter_takes_a_heading_as_it_reads(browser):
    """The p-values are <0.0001, then 0.02 to 0.29, of each county with the next."""
    counts = {
        "p value < 0.05": 4,
        "P-value<0.05": 4,
        "p_value<=0.05": 5,
        "p value ≥ 0.28": 2,
        "p value<0.0001": 1,
        "p value > 0.02 p value < 0.05": 2,
        "region x = Black Hawk": 1,
        "region x != black hawk p value<0.05": 3,
        "test = cvm p value < 0.05": 4,
        "test = kendall": 0,
        "obrien": 2,
        "sao joao": 3,
        '"town 1" p value > 0.25': 4,
    }
    for text, count in counts.items():
        type_in(browser, f"{GOF} input", text)
        assert browser.text(f"{GOF} .size").startswith(f"{count} of 29 rows"), text
        assert browser.value(f"document.querySelectorAll({GOF + ' tbody tr'!r}).length") == count
    type_in(browser, f"{GOF} input", "size > 3")
    assert browser.text(f"{GOF} .count").endswith("No column is headed “size”.")
    type_in(browser, "[id='iowa/table/rates_of_cover'] input", "90% < 10")
    assert browser.text("[id='iowa/table/rates_of_cover'] .size").startswith("2 of 30 rows")


def test_a_count_of_cautions_is_that_of_the_list_that_it_opens(browser):
    def listed():
        return browser.text(".status a"), browser.text(".findings:first-of-type .badge").lower()

    assert listed() == ("1 blocker and 1 caution", "blocker caution")
    browser.click("button[data-contract^='rev']")
    assert listed() == ("2 cautions", "caution caution")
    assert "Only on other contracts BLOCKER Tenfold slips" in browser.text(".wary")


def test_a_blocker_heads_a_study_only_if_it_blocks_most_of_it(browser):
    assert browser.text(".blockers") == ""
    assert "Nothing blocks 29 of 30 regions" in browser.text(".status")
    assert browser.text(".left-out").startswith("Do not use the rate of Adair")
    assert top_of(browser, ".regions table") < top_of(browser, ".regions .alert")
    browser.click(".left-out a")
    assert top_of(browser, ".region-page .blocker") < top_of(browser, ".region-page .headline")
    browser.act("location.hash = 's0'")
    assert top_of(browser, ".blockers") < top_of(browser, ".rate")
    assert top_of(browser, ".regions .alert") < top_of(browser, ".regions table")


def test_the_first_key_skips_to_the_content_past_one_row_of_studies(browser):
    tops = "[...document.querySelectorAll('.studies a')].map((a) => a.offsetTop)"
    assert len(set(browser.value(tops))) == 1
    browser.press("Tab")
    assert browser.text(":focus") == "Skip to the content"
    browser.press("Enter", "Tab")
    assert browser.value("document.activeElement.dataset.contract") == "cover"


def test_on_a_phone_how_sure_comes_before_the_picture(browser, page):
    browser.open(page, width=375, height=740)
    assert browser.text(".card dt:nth-of-type(2)") == "How sure"
    assert top_of(browser, ".card dd:nth-of-type(2)") < top_of(browser, ".lead-picture")
