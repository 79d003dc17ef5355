"""Reload, Back, Forward and a pasted link give the view that was left."""

from urllib.parse import quote

import pytest

from tests.support.counties import NAMES, ODD_CONTRACT, ODD_ID

pytestmark = pytest.mark.slow

VUONG, GOF, RATES = (f"[id='iowa/table/{name}']" for name in ("vuong", "gof", "rates_of_cover"))
HEADLINE = ".region-page .headline div:first-child"


@pytest.fixture
def page(county_report):
    return county_report


def go(browser, address):
    browser.act(f"location.hash = {address!r}")


def rest(browser):
    """Until the address has followed the scrolling."""
    browser.act("")
    browser.value("new Promise((done) => setTimeout(done, 2 * SCROLL_REST_MS))")


def seen(browser):
    """All that the page shows, what its boxes hold, and how far it is scrolled."""
    boxes = "[...document.querySelectorAll('input, select')].map((box) => box.value)"
    return browser.text(), browser.value(boxes), round(browser.value("scrollY"))


def assert_it_is_kept(browser, page):
    rest(browser)
    before = seen(browser)
    browser.reload()
    assert seen(browser) == before
    go(browser, "s1")
    browser.act("history.back()")
    assert seen(browser) == before
    browser.paste(page)
    assert seen(browser)[:2] == before[:2]


def is_on_screen(browser, selector):
    top = browser.value(f"document.querySelector({selector!r}).getBoundingClientRect().top")
    return 0 <= top < browser.value("innerHeight")


def test_the_contract_and_coverage_follow_the_reader(browser, page):
    browser.click("[aria-label='Coverage level'] button")
    browser.click("button[data-contract^='rev']")
    assert "at 70% coverage" in browser.text(".card")
    assert_it_is_kept(browser, page)
    browser.press("/", *"story", "Enter")
    assert "at 70% 11.00%" in browser.text(HEADLINE)
    browser.press("/", *"obrien", "Enter")
    assert "at 70% 10.00%" in browser.text(HEADLINE)
    browser.click(".region-page [aria-label=Contract] a")
    assert "at 70% 5.00%" in browser.text(HEADLINE)
    browser.click(".region-page [aria-label=Coverage] a:last-child")
    assert "at 90% 10.00%" in browser.text(HEADLINE)
    assert browser.value("document.activeElement.textContent") == "90%"
    browser.act("history.back()")
    assert "at 70% 5.00%" in browser.text(HEADLINE)
    browser.act("history.forward()")
    assert "at 90% 10.00%" in browser.text(HEADLINE)
    assert_it_is_kept(browser, page)


def test_a_region_s_vuong_rows_stay_its_own_and_the_filter_is_in_sight(browser, page):
    go(browser, "iowa/region/19169")
    browser.click(".row-links a[href*=vuong]")
    assert browser.text(f"{VUONG} tbody") == "O'Brien Story 0.0300 Story Washington (19183) 0.0400"
    browser.click(f"{VUONG} input")
    browser.press(*"p value > 0.03")
    assert "1 of 29 rows, for Story and “p value > 0.03”" in browser.text(f"{VUONG} > summary")
    browser.click(f"{VUONG} .origin summary")
    browser.click(f"{GOF} > summary")
    assert_it_is_kept(browser, page)
    assert is_on_screen(browser, VUONG)
    assert is_on_screen(browser, ".narrowed")
    assert "2 of 29 rows, for Story" in browser.text(GOF)
    browser.click(".narrowed button")
    assert "First 10 of 26 rows" in browser.text(VUONG)
    assert browser.text(".notices") == ""


def test_back_returns_to_the_row_that_was_clicked(browser):
    browser.click(f"{RATES} th:last-child button")
    browser.click(f"{RATES} .paging button")
    row = f"{RATES} tbody tr:nth-child(25) a"
    browser.hover(row)
    before, name = seen(browser), browser.text(row)
    assert before[2] > 500
    browser.click(row)
    assert browser.text("h1") == name
    browser.reload()
    browser.act("history.back()")
    assert seen(browser) == before
    assert browser.value(f"document.activeElement.matches({row!r})")


def test_the_address_follows_the_section_that_is_scrolled_to(browser):
    browser.act("document.getElementById('iowa/trends').scrollIntoView()")
    rest(browser)
    assert "trends?" in browser.value("location.hash")
    assert browser.text("[aria-current=location]") == "Trends"


def test_no_filter_hides_the_evidence_of_a_caution(browser):
    go(browser, "iowa/wary?region=19169&filter.gof=nothing&closed=gof")
    browser.click(".wary .caution a")
    assert "Black Hawk O'Brien" in browser.text(f"{GOF} tbody")
    assert browser.text(".notices") == ""
    go(browser, "iowa/wary?region=19169")
    browser.click(".wary .blocker a")
    assert "50 of 1,500 rows, for Adair" in browser.text("[id='iowa/table/observations']")


def test_odd_ids_and_contracts_survive_the_address(browser, page):
    go(browser, f"iowa/region/{quote(ODD_ID, '')}/{quote(ODD_CONTRACT, '')}")
    assert browser.text("h1") == NAMES[ODD_ID]
    assert "at 90% 44.00%" in browser.text(HEADLINE)
    browser.click(".row-links a[href*=gof]")
    browser.paste(page)
    assert f"2 of 29 rows, for {NAMES[ODD_ID]}" in browser.text(GOF)
    assert browser.text("[data-contract^=rev][aria-pressed=true]")


def test_each_part_of_a_link_that_is_not_here_is_named(browser):
    lacking = {
        "ohio/region/1": "study “ohio”",
        "iowa/region/99999/cover": "region “99999”",
        "iowa/table/vuong?region=Atlantis": "region “Atlantis”",
        "iowa/region/19169/hail": "contract “hail”",
        "iowa?coverage=85": "coverage level “85”",
        "iowa/season": "section “season”",
        "iowa/table/quotes": "table “quotes”",
        "iowa?open=constructor": "table “constructor”",
        "iowa?sort.vuong=-size": "column “size”",
        "iowa?rows.vuong=many": "number of rows “many”",
        "iowa?colour=red": "setting “colour”",
        "iowa/region/%E0%A4": "region “%E0%A4”",
    }
    for address, said in lacking.items():
        go(browser, address)
        assert browser.text(".lost span").endswith(f"there is no {said}.")
        assert is_on_screen(browser, ".lost")
    browser.click(".lost button")
    assert browser.text(".notices") == ""


def test_the_links_of_earlier_releases_lead_where_they_did(browser):
    for place in ("s2", "iowa/wary", "iowa/margins", "iowa/audit", "iowa/table/observations"):
        go(browser, place)
        assert is_on_screen(browser, f"[id='{place}']")
        assert browser.text(".notices") == ""
    assert browser.text("[id='iowa/table/observations'] tbody").startswith("Adair")
    for address in ("iowa/region/19169", "iowa/region/19169/cover"):
        go(browser, address)
        assert "at 90% 11.00%" in browser.text(HEADLINE)
