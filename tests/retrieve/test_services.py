"""Each service's requests and traps, against a server on loopback."""

import hashlib
import json
import logging
import time

import pytest

from cropcopula.config.study import Study
from cropcopula.errors import InputError
from cropcopula.formats.data_files import read_data_file
from cropcopula.retrieve.stage import retrieve_study
from tests.support import services
from tests.support.services import KEY, agencies, serving

SIDRA = {
    "service": "sidra",
    "table": 1612,
    "variable": 112,
    "territory": "n6/in n3 41",
    "years": [2001, 2008],
}
IPEADATA = {"service": "ipeadata", "code": "AB12_CD12"}
QUICKSTATS = {"service": "quickstats", "query": {"state_alpha": "IA"}, "years": [1990, 2005]}
POWER = {"service": "nasa_power", "points": {"a": [1, 2], "b": [3, 4]}, "years": [2001, 2002]}
TABLE = "time,value\n2001,1\n"
URL = {"service": "url", "sha256": hashlib.sha256(TABLE.encode()).hexdigest()}


def study_with(source, url):
    source = {"url": url, "pause": 0, "attempts": 2} | source
    return Study.model_validate({"series": {"x": {"file": "x.csv", "source": source}}})


@pytest.fixture
def fetch(tmp_path, monkeypatch):
    """The rows that a download gives, and the requests that it made."""
    monkeypatch.setenv("NASS_API_KEY", KEY)

    def fetch(source, answer=agencies, offline=False):
        with serving(answer) as (url, asked):
            study = study_with(source, url)
            retrieve_study(study, tmp_path, offline)
        return read_data_file(study.series["x"], tmp_path).tidy(), asked

    return fetch


def test_sidra_splits_its_requests_under_the_cap(fetch):
    rows, asked = fetch(SIDRA | {"territory": "n6/all", "years": [2001, 2020]})
    assert [path.split("/p/")[1][:9] for path in asked] == ["2001-2008", "2009-2016", "2017-2020"]
    assert len(rows) == 4 * 20


def test_sidra_halves_a_request_that_is_refused_as_too_big(fetch):
    rows, asked = fetch(SIDRA, lambda path, _: services.sidra(path, cap=16))
    assert (len(rows), len(asked)) == (4 * 8, 3)


def test_raw_replies_are_kept_with_their_date_and_digest(tmp_path, fetch):
    fetch(IPEADATA)
    (path,) = tmp_path.glob("x.csv.download/*/receipt.json")
    receipt = json.loads(path.read_text())
    (reply,) = receipt["replies"]
    raw = (path.parent / reply["file"]).read_bytes()
    assert json.loads(raw) == services.ipeadata("'AB12_CD12'")
    assert reply["sha256"] == hashlib.sha256(raw).hexdigest() and reply["date"].endswith("+00:00")
    assert receipt["sha256"] == hashlib.sha256((tmp_path / "x.csv").read_bytes()).hexdigest()


def test_quickstats_splits_by_year_and_keeps_its_key_to_itself(tmp_path, caplog, fetch):
    caplog.set_level(logging.DEBUG)
    rows, asked = fetch(QUICKSTATS, lambda _, query: services.quickstats(query, cap=3))
    assert rows["value"].tolist() == [year * 10 for year in range(2000, 2006)]
    assert all(KEY in path for path in asked) and "requesting" in caplog.text
    kept = "".join(path.read_text() for path in tmp_path.rglob("*") if path.is_file())
    assert KEY not in caplog.text + kept


def test_power_gives_each_point_its_months(fetch):
    rows, _ = fetch(POWER)
    assert rows.groupby("region")["value"].count().to_dict() == {"a": 23, "b": 23}
    assert set(rows["unit"]) == {"mm/day"}


def test_the_county_file_is_found_in_the_folders_listing(fetch):
    name = "climdiv-pcpncy-v1.1.0-20300204"
    files = {"/": f'<html><a href="{name}">', f"/{name}": "13001012012" + "   1.00" * 12}
    rows, _ = fetch({"service": "noaa_county_precipitation"}, lambda path, _: files[path])
    assert set(rows["region"]) == {"19001"}


def test_a_busy_service_is_tried_again_with_longer_pauses(monkeypatch, fetch):
    pauses, replies = (
        [],
        iter([(503, "busy"), (500, "busy"), (429, "", {"Retry-After": 60}), TABLE]),
    )
    monkeypatch.setattr("cropcopula.retrieve.client.time.sleep", pauses.append)
    rows, _ = fetch(URL | {"pause": 2, "attempts": 4}, lambda *_: next(replies))
    assert pauses == [2, 4, 60] and len(rows) == 1


@pytest.mark.parametrize(
    "source,answer,cause",
    [
        (URL, lambda *_: "", "empty"),
        (URL, lambda *_: "<!DOCTYPE html><p>Request rejected</p>", "web page"),
        (URL, lambda *_: (200, TABLE, {"Content-Length": 999}), "cut short"),
        (URL, lambda *_: (200, TABLE, {"Content-Length": 10**12}), "limit"),
        (URL, lambda *_: TABLE + "2002,2\n", "SHA-256"),
        (
            URL | {"timeout": 0.05, "attempts": 1},
            lambda *_: time.sleep(0.3) or "",
            "did not answer",
        ),
        (IPEADATA, lambda *_: '{"value": [{"VALVALOR": 1', "cut short"),
        (IPEADATA | {"code": "NONE"}, agencies, "no values for NONE"),
        (SIDRA | {"years": [1950, 1960]}, agencies, "nothing for 1950-1960"),
        (SIDRA, lambda *_: (400, "Tabela 1612: Tabela inválida"), "Tabela inválida"),
        (QUICKSTATS | {"years": [1950, 1960]}, agencies, "nothing matches"),
        (QUICKSTATS, lambda *_: (401, "no"), "does not accept the key"),
        (QUICKSTATS, lambda _, query: (403, f"{query} is banned"), "403"),
        (POWER, lambda _, query: services.power(query, -999.0), "is missing"),
        ({"service": "census_adjacency"}, lambda *_: services.adjacency()[:-2], "cut short"),
        ({"service": "noaa_county_precipitation"}, lambda *_: "20300104", "cut short"),
    ],
)
def test_a_bad_reply_is_an_error_that_leaves_no_file(tmp_path, fetch, source, answer, cause):
    with pytest.raises(InputError, match=cause) as failure:
        fetch(source, answer)
    assert KEY not in str(failure.value) and not list(tmp_path.iterdir())


def test_without_a_network_it_says_which_file_to_put_where(tmp_path):
    with serving(agencies) as (url, _):
        study = study_with(IPEADATA, url)
    with pytest.raises(InputError, match="cannot be reached") as failure:
        retrieve_study(study, tmp_path, offline=False)
    assert f"AB12_CD12 from www.ipeadata.gov.br as {tmp_path / 'x.csv'}" in str(failure.value)


def test_offline_makes_no_request(tmp_path):
    with serving(agencies) as (url, asked), pytest.raises(InputError, match="offline"):
        retrieve_study(study_with(IPEADATA, url), tmp_path, offline=True)
    assert not asked


def test_a_file_that_appears_meanwhile_is_not_replaced(tmp_path, fetch):
    def answer(*_):
        (tmp_path / "x.csv").write_text("time,value\n2001,77\n")
        return TABLE

    assert fetch(URL, answer)[0]["value"].tolist() == [77]
