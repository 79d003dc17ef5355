"""Term sheets as Chromium prints them, and as a phone shows them."""

import base64
import shutil
import subprocess

import pytest

from cropcopula.reporting.figures.index import write_index
from cropcopula.reporting.report.chapter import Chapter
from cropcopula.reporting.report.page import write_report
from tests.support.priced import BLOCKER, CONTRACTS, PARTS, priced_results

pytestmark = pytest.mark.slow

INCHES = {"A4": (8.27, 11.69), "Letter": (8.5, 11)}
MANY_PARTS = {
    f"{name}_{at}": part | {"limit": 500} for at in range(5) for name, part in PARTS.items()
}
LONG = {"message": "Something is amiss, and it takes many words to say what that is. " * 3}
FINDINGS = [
    BLOCKER | LONG | {"contract": "many", "severity": severity, "caution": f"Finding {at}"}
    for at, severity in enumerate(["blocker"] * 3 + ["caution"] * 9)
]
CROWDED = "crowded/region/r1/many"


@pytest.fixture(scope="module")
def page(priced, tmp_path_factory):
    folder = tmp_path_factory.mktemp("printing")
    write_index(folder, [])
    contracts = {"many": {"type": "combined", "sum_insured": 3000, "parts": MANY_PARTS}}
    crowded = priced_results(folder, FINDINGS, True, "crowded", contracts=contracts)
    write_report([Chapter(priced, folder), Chapter(crowded, folder)], folder / "report.html")
    return folder / "report.html"


def printed(browser, paper="Letter"):
    """The text of each page."""
    if not shutil.which("pdftotext"):
        pytest.skip("pdftotext is not on PATH")
    width, height = INCHES[paper]
    pdf = base64.b64decode(
        browser.call("Page.printToPDF", paperWidth=width, paperHeight=height)["data"]
    )
    text = subprocess.run(
        ["pdftotext", "-", "-"], input=pdf, capture_output=True, check=True
    ).stdout
    return [" ".join(each.split()) for each in text.decode().split("\f")[:-1]]


def test_every_kind_of_contract_prints_on_two_pages_with_every_year(browser):
    for at, contract in enumerate(CONTRACTS):
        browser.act(f"location.hash = 'study/region/r1/' + encodeURIComponent('{contract}')")
        pages = printed(browser, list(INCHES)[at % 2])
        whole = " ".join(pages)
        assert len(pages) <= 2
        assert f"“{contract.replace('_', ' ')}”" in pages[0]
        assert ("BLOCKED" in whole) == (contract == "yield")
        assert not any(words in whole for words in ("The models", "Print the", "São João"))
        assert contract == "bands" or all(str(year) in whole for year in range(1980, 2010))


@pytest.mark.parametrize(("paper", "width"), [("A4", 1280), ("Letter", 375)])
def test_a_crowded_sheet_fits_too_and_each_page_has_its_warnings(browser, page, paper, width):
    browser.open(page, width=width)
    browser.act(f"location.hash = '{CROWDED}'")
    pages = printed(browser, paper)
    assert len(pages) == 2
    assert all("SIMULATED DATA · BLOCKED: DO NOT USE" in each for each in pages)
    whole = " ".join(pages)
    assert all(finding["caution"] in whole for finding in FINDINGS)
    assert whole.count("Pays") == len(MANY_PARTS)
    assert "The models" in browser.text(".region-page")


def test_the_workings_are_an_option_and_follow_the_sheet(browser):
    browser.act("location.hash = 'study/region/r1/kharif'")
    browser.click(".with-workings")
    pages = printed(browser)
    assert "The workings" in pages[2]
    assert "The models" in " ".join(pages[2:])


def test_no_table_of_a_sheet_scrolls_sideways_on_a_phone(browser, page):
    browser.open(page, width=375)
    for place in (CROWDED, "study/region/r0/area_revenue"):
        browser.act(f"location.hash = '{place}'")
        browser.act("document.querySelectorAll('details.grid').forEach(d => { d.open = true; })")
        browser.act("")
        boxes = "[document.documentElement, ...document.querySelectorAll('.region-page .scroller')]"
        assert browser.value(f"{boxes}.filter(e => e.scrollWidth > e.clientWidth).length") == 0
