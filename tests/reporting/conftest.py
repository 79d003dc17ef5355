import pytest

from tests.support.browser import Browser
from tests.support.counties import write_county_report
from tests.support.priced import priced_results


@pytest.fixture(scope="session")
def priced(tmp_path_factory):
    return priced_results(tmp_path_factory.mktemp("priced"))


@pytest.fixture(scope="session")
def county_report(tmp_path_factory):
    return write_county_report(tmp_path_factory.mktemp("counties"))


@pytest.fixture(scope="package")
def chromium(tmp_path_factory):
    browser = Browser(tmp_path_factory.mktemp("profile"))
    yield browser
    browser.close()


@pytest.fixture
def browser(chromium, page):
    """On the `page` of the test's module. No test may leave an error in the console."""
    chromium.open(page)
    yield chromium
    assert chromium.seen("Runtime.exceptionThrown") + chromium.seen("Log.entryAdded") == []
