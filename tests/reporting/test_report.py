"""The page as Chromium shows it."""

import json
import re

import pandas as pd
import pytest

from cropcopula.reporting.figures.drawing import Material
from cropcopula.reporting.figures.index import write_index
from cropcopula.reporting.report import page as page_module
from cropcopula.reporting.report.chapter import Chapter
from cropcopula.reporting.report.page import write_report
from cropcopula.reporting.report.sections import FURTHER, section_of
from cropcopula.reporting.results import SIMULATED_NOTICE
from tests.support.figures import draw_study
from tests.support.presented import AWKWARD_NAMES, DEFINITIONS, results_of, sound_tables

TOWNS = [f"Town {number}" for number in range(400)]
RATES, OBSERVATIONS = "rates_of_cover", "observations"


def chapter_of(folder, names, drawn=False, formats=("png", "pdf"), **options):
    tables = sound_tables(names)
    results = results_of(folder, tables, **options)
    figures = folder / results.name / "figures"
    if drawn:
        series = {table: tables[table] for table in ("inventory", "trends", "detrended")}
        own = results_of(
            folder / "drawn", series, figures={"regions": ["r0", "r1"], "formats": list(formats)}
        )
        draw_study(Material(own, 1, None), figures)
    else:
        figures.mkdir()
        write_index(figures, [])
    return Chapter(results, figures)


def test_every_table_but_the_cautions_has_a_section_of_the_audit():
    assert [t for t in DEFINITIONS if section_of(t) is FURTHER] == ["cautions"]


def test_a_page_over_its_budget_says_what_it_leaves_out(tmp_path, monkeypatch):
    monkeypatch.setattr(page_module, "DATA_BYTES", 80_000)
    monkeypatch.setattr(page_module, "PAGE_BYTES", 25_000)
    monkeypatch.setattr(page_module, "FIGURE_BYTES", 0)
    chapter = chapter_of(tmp_path, TOWNS[:100], drawn=True)
    write_report([chapter], tmp_path / "report.html")
    text = " ".join((tmp_path / "report.html").read_text().split())
    assert sum(len(table.packed) for table in chapter.tables) + chapter.pages.size <= 80_000
    assert re.search("only the first [1-9]\\d of 100 regions have a page", text)
    cut = re.findall(r"only the first [\d,]+ of 5,000 rows. .*?tables/(\w+).csv", text)
    assert cut == ["observations", "detrended"]
    assert "it leaves out 2 figures of single regions" in text


@pytest.fixture(scope="module")
def page(tmp_path_factory):
    folder = tmp_path_factory.mktemp("report")
    chapters = [
        chapter_of(folder, AWKWARD_NAMES, True, simulated=True, name="odd", title="<i>A & B"),
        chapter_of(folder, TOWNS, name="größer"),
    ]
    write_report(chapters, folder / "report.html")
    return folder / "report.html"


def block(table, study="odd"):
    return f"document.getElementById('{study}/table/{table}')"


def cells(browser, table, study="odd"):
    rows = f"[...{block(table, study)}.querySelectorAll('tbody tr')]"
    shown = (
        "filter(row => row.checkVisibility()).map(row => [...row.cells].map(c => c.textContent))"
    )
    return pd.DataFrame(browser.value(f"{rows}.{shown}"))


def enter(browser, element, value, event):
    browser.act(
        f"{element}.value = {json.dumps(value)}; {element}.dispatchEvent(new Event('{event}'))"
    )


@pytest.mark.slow
class TestInChromium:
    def test_it_fetches_nothing(self, browser, page):
        assert SIMULATED_NOTICE in browser.value(f"{block(RATES)}.innerText")
        requested = [sent["request"]["url"] for sent in browser.seen("Network.requestWillBeSent")]
        assert [url for url in requested if not url.startswith("data:")] == [page.as_uri()]
        assert browser.value("[...document.images].map(image => image.naturalWidth)") == [1400] * 2

    def test_names_stay_text_before_and_after_the_script_redraws(self, browser):
        assert browser.value("document.querySelector('h1').textContent") == "<i>A & B"
        assert cells(browser, RATES)[0].tolist() == AWKWARD_NAMES
        browser.act(f"{block(RATES)}.querySelector('th button').click()")
        assert cells(browser, RATES)[0].tolist() == sorted(AWKWARD_NAMES)
        assert browser.value("document.querySelectorAll('td :not(a), h1 *, option *').length") == 0

    def test_numbers_sort_as_numbers(self, browser):
        browser.act(
            f"const b = {block(RATES)}.querySelectorAll('th button')[2]; b.click(); b.click()"
        )
        rates = cells(browser, RATES)[2].str.split("%").str[0]
        assert rates.tolist() == ["12.00", "11.00", "10.00", "9.00", "8.00"]

    def test_the_picker_narrows_tables_and_figures(self, browser):
        enter(browser, "document.querySelector('.picker select')", "r1", "change")
        assert cells(browser, "rates")[0].unique().tolist() == ["<b>"]
        assert cells(browser, "inventory")[0].tolist() == ["r1"]
        assert cells(browser, "pairs")[0].tolist() == ["=1+1", "<b>"]
        shown = "[...document.images].filter(image => image.checkVisibility()).map(i => i.alt)"
        assert browser.value(shown) == ["History of yield, <b>"]

    def test_a_number_can_be_followed_to_its_raw_row_among_400_regions(self, browser, page):
        assert page.stat().st_size < 15e6
        browser.act(f"location.hash = 'größer/table/{OBSERVATIONS}'")
        enter(browser, "document.querySelector('#größer .picker select')", "r399", "change")
        search = f"{block(OBSERVATIONS, 'größer')}.querySelector('input')"
        enter(browser, search, "TOWN time > 2018", "input")
        (row,) = cells(browser, OBSERVATIONS, "größer").values
        assert (row[0], row[1], row[3]) == ("Town 399", "2019", "20001")
        assert "yield.csv" in browser.value(f"{block(OBSERVATIONS, 'größer')}.innerText")
        assert SIMULATED_NOTICE not in browser.value("document.body.innerText")

    def test_show_more_adds_rows(self, browser):
        browser.act("location.hash = 'größer'")
        assert len(cells(browser, RATES, "größer")) == 10
        browser.act(f"{block(RATES, 'größer')}.querySelector('.paging button').click()")
        assert cells(browser, RATES, "größer")[0].tolist() == TOWNS[:110]

    def test_every_link_within_the_page_leads_somewhere(self, browser):
        links = "[...document.querySelectorAll('a[href^=\"#\"]')].map(a => a.getAttribute('href'))"
        lost = browser.value(f"{links}.filter(to => !document.getElementById(to.slice(1)))")
        to_a_region = r"#[^/]+/region/r\d+(/cover(\?coverage=[79]0)?)?"
        assert [to for to in lost if not re.fullmatch(to_a_region, to)] == []

    def test_nothing_is_wider_than_a_phone(self, browser, page):
        browser.open(page, width=360, height=740)
        browser.act("document.querySelectorAll('details').forEach(d => d.open = true)")
        assert browser.value("document.documentElement.scrollWidth") <= 360

    def test_print_has_every_study_and_every_rate(self, browser):
        browser.call("Emulation.setEmulatedMedia", media="print")
        printed = [len(cells(browser, RATES, study)) for study in ("odd", "größer")]
        browser.call("Emulation.setEmulatedMedia", media="")
        assert printed == [5, 400]


@pytest.mark.parametrize(("formats", "count"), [(["png"], 0), (["pdf"], 2)])
def test_the_page_links_to_the_pdfs_only_where_there_are_some(tmp_path, formats, count):
    chapter = chapter_of(tmp_path, TOWNS[:2], drawn=True, formats=formats)
    write_report([chapter], tmp_path / "report.html")
    links = set(re.findall(r'href="([^"]*\.pdf)"', (tmp_path / "report.html").read_text()))
    assert len(links) == count
    assert {tmp_path / link for link in links} == set(tmp_path.glob("*/figures/*.pdf"))
