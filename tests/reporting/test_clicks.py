"""The first screen, the map, the search and the region pages, by mouse and by keyboard."""

import pytest

from cropcopula.reporting.explanation.explanation import explanation
from cropcopula.reporting.explanation.region_rows import RegionRows
from cropcopula.reporting.explanation.terminal import explanation_lines
from cropcopula.reporting.figures.index import write_index
from cropcopula.reporting.report.chapter import Chapter
from cropcopula.reporting.report.page import write_report
from tests.support.presented import results_of, sound_tables, write_squares
from tests.support.priced import NAMES

pytestmark = pytest.mark.slow

TITLE = ".region-page h1"


@pytest.fixture(scope="module")
def page(priced, tmp_path_factory):
    folder = tmp_path_factory.mktemp("clicks")
    write_index(folder, [])
    unmapped = {"few": ["A", "B"], "many": [f"Town {at}" for at in range(40)], "one": ["Only"]}
    chapters = [Chapter(priced, folder, write_squares(folder / "map.geojson", 3))]
    for name, names in unmapped.items():
        chapters.append(Chapter(results_of(folder, sound_tables(names), name=name), folder))
    write_report(chapters, folder / "report.html")
    return folder / "report.html"


def selected_rate(results, contract, region, coverage):
    rows = results["premiums"].query("contract == @contract and region == @region and selected")
    return f"{rows.loc[rows['coverage'] == coverage, 'pure_rate'].item():.2%}"


def test_the_first_screen_has_the_rate_the_blocked_region_the_terms_and_a_picture(browser, priced):
    card = browser.text(".answer")
    said = (selected_rate(priced, "yield", "r0", 0.95), "Do not use", "Tenfold slips", "below 95%")
    places = [card.index(words) for words in (*said, "How sure")]
    assert places == sorted(places)
    assert browser.value("document.querySelector('.board').getBoundingClientRect().bottom") < 900
    browser.click("button[data-contract='area']")
    assert browser.text(".blockers, .card").startswith("Nothing blocks these rates.")


def test_the_map_follows_the_choices_shows_figures_on_hover_and_opens_on_a_click(browser, priced):
    browser.hover("path[data-region='0']")
    assert "Do not use: Tenfold slips" in browser.text(".tip")
    browser.click("button[data-contract='harvest']")
    browser.click("[aria-label='Coverage level'] button")
    browser.hover("path[data-region='1']")
    rate = selected_rate(priced, "harvest", "r0", 0.8)
    assert browser.text(".tip").startswith(f"São João pure rate {rate}")
    browser.click("path[data-region='1']")
    assert browser.text(TITLE) == "São João"
    assert "contract “harvest”" in browser.text(".scope")
    browser.act("history.back()")
    browser.act("")
    assert rate in browser.text(".card")


def test_the_keyboard_alone_reaches_a_region_by_search_and_by_map(browser):
    browser.press("/", *"sao j", "Enter")
    assert browser.text(TITLE) == "São João"
    browser.press("/", *"nowhere")
    assert browser.text(".search ul") == "No region has that name or id"
    browser.act("location.hash = 'study'")
    browser.act("document.querySelector('.map svg').focus()")
    browser.press("ArrowRight", "ArrowRight", "Enter")
    assert browser.text(TITLE) == "Short"
    assert "There is no rate here" in browser.text(".region-page")


@pytest.mark.parametrize("contract", ["yield", "kharif"])
def test_a_region_s_page_has_every_word_of_explain_and_pictures(browser, priced, contract):
    browser.act(f"location.hash = 'study/region/r1/{contract}'")
    lines = explanation_lines(explanation(RegionRows(priced), "r1", contract), 1000, full=False)
    said = {word.strip(".,:;") for line in lines for word in line.replace("`", "").split()}
    drawn = browser.value(
        "[...document.querySelectorAll('.region-page text')].map(t => t.textContent)"
    )
    shown = {
        word.strip(".,:;") for word in " ".join([browser.text(".region-page"), *drawn]).split()
    }
    assert said - shown <= {"Cure", "raw", "file", "rows"}
    assert browser.text(TITLE) == NAMES["r1"]
    assert browser.value("document.querySelectorAll('.region-page .chart svg').length") >= 5
    assert not browser.value(
        "/NaN|undefined/.test(document.querySelector('.region-page').innerHTML)"
    )


@pytest.mark.parametrize(
    ("study", "target", "opens"),
    [
        ("few", ".lead-picture a", "B"),
        ("many", ".lead-picture .sensor", "Town"),
        ("one", ".open-page", "Only"),
    ],
)
def test_without_outlines_the_picture_still_leads_to_a_region(browser, study, target, opens):
    browser.act(f"location.hash = '{study}'")
    assert browser.value(f"document.querySelectorAll('#{study} .lead-picture svg').length")
    browser.click(target)
    assert browser.text(TITLE).startswith(opens)


def test_a_phone_needs_no_sideways_scrolling(browser, page):
    browser.open(page, width=360, height=740)
    for place in ("study", "few", "many", "study/region/r1/kharif"):
        browser.act(f"location.hash = '{place}'")
        assert browser.value("document.documentElement.scrollWidth") <= 360
        assert (
            browser.value(
                "[...document.querySelectorAll('h1')].filter(h => h.checkVisibility()).length"
            )
            == 1
        )
