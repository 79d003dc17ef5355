"""`diff` on pairs of results folders whose differences are known by construction."""

import re
from dataclasses import replace

import pandas as pd
import pytest

from cropcopula.analysis.books.tables import BOOK_MEASURES
from cropcopula.analysis.season.tables import SETTLEMENT
from cropcopula.cli.main import main
from cropcopula.core.artifacts.parquet import write_table
from cropcopula.core.artifacts.provenance import Provenance
from cropcopula.core.config.run import parse_config
from cropcopula.fitting.trends.tables import TRENDS
from cropcopula.ingest.series.tables import INVENTORY, NEIGHBOURS, OBSERVATIONS
from cropcopula.pricing.farms.tables import FARM_RISK
from cropcopula.pricing.policies.tables import QUOTES
from cropcopula.pricing.rating.tables import PREMIUMS, STATED_TERMS, TERMS
from cropcopula.reporting.changes.amounts import moved_sums
from cropcopula.reporting.changes.summary import summary_lines
from cropcopula.reporting.manifest.listing import Manifest

NAMES = {"1": "Alto", "2": "Baixo", "3": "Campo"}
RATES = {"1": 0.02, "2": 0.03, "3": 0.04}


@pytest.fixture
def run(tmp_path):
    def write(
        folder,
        values=(),
        rates=(),
        terms=(),
        code="a",
        load=1.5,
        forget=(),
        keys=(),
        tables=(),
        plugins=(),
        **series,
    ):
        study = {
            "series": {"yield": {"file": "y.csv"} | series, "rain": {"file": "r.csv"}},
            "contracts": {"cover": {"type": "yield", "series": "yield", "coverage": [0.8]}},
        } | dict(keys)
        study["contracts"]["cover"].update(terms)
        config = parse_config({"studies": {"s": study}}).model_dump(mode="json")
        for key in forget:
            del config["studies"]["s"][key]
        observed = {(s, r, "2001"): 100.0 for s in ("yield", "rain") for r in NAMES} | dict(values)
        observations = pd.DataFrame(
            {"series": s, "region": r, "name": NAMES[r], "time": t, "value": value}
            | {"file": "y.csv", "rows": r}
            for (s, r, t), value in observed.items()
        )
        premiums = pd.DataFrame(
            {"contract": "cover", "region": r, "model": "recommended", "coverage": 0.8}
            | {"pure_rate": rate, "commercial_rate": rate and load * rate, "status": "ok"}
            for r, rate in (RATES | dict(rates)).items()
        )
        results = tmp_path / folder / "results"
        (results / "s").mkdir(parents=True)
        made = Provenance("price_contracts", "s", 0, {}, {}, code, simulated=True)
        for name, digest in dict(plugins).items():
            made.plugins.append(
                {"name": name, "kind": "margin", "source": "m.py", "digest": digest}
            )
            config["studies"]["s"]["series"][name.removeprefix("of_")]["margins"] = [name]
        outputs = {}
        for table, rows in ((OBSERVATIONS, observations), (PREMIUMS, premiums), *tables):
            rows = pd.DataFrame(rows).reindex(columns=table.column_names)
            name = f"{'all' if table is BOOK_MEASURES else 's'}/{table.name}.parquet"
            write_table(results / name, table, rows, made)
            outputs[name] = ""
        config["books"] = (
            {"all": {"studies": ["s"]}} if "all/book_measures.parquet" in outputs else {}
        )
        Manifest(config, ["s"], {}, {"y.csv": str(values)}, outputs, plugins=made.plugins).write(
            results / "manifest.json"
        )
        return results.parent

    return write


def said(old, new, **options):
    return [re.sub(" +", " ", line.strip()) for line in summary_lines(old, new, **options)]


def test_one_value_moves_its_region_and_those_that_borrow(run):
    new = run("new", {("yield", "2", "2001"): 60.0}, {"1": 0.021, "2": 0.05})
    assert said(run("old"), new) == [
        "Files changed: y.csv",
        "s (simulated data)",
        "1 value changed:",
        "yield Baixo 2001 100 → 60 y.csv, row 2",
        "2 rates moved in 2 regions, the largest first:",
        "Baixo cover at 80% 3.00% → 5.00% its own yield",
        "Alto cover at 80% 2.00% → 2.10% only because it borrows from other regions",
        "1 region moved only because it borrows from others.",
    ]


def test_a_series_that_the_contract_does_not_use_is_no_cause(run):
    values = {("rain", "1", "2001"): 5.0, ("yield", "2", "2002"): 90.0}
    lines = said(run("old"), run("new", values, {"1": 0.020001}))
    assert "yield Baixo 2002 none → 90 y.csv, row 2" in lines
    assert "Alto cover at 80% 2% → 2.0001% only because it borrows from other regions" in lines


@pytest.mark.parametrize(
    ("change", "cause"), [({"trend": "linear"}, "series.yield.trend"), ({"code": "b"}, "the code")]
)
def test_a_setting_or_the_code_is_not_called_borrowing(run, change, cause):
    lines = said(run("old"), run("new", rates={"3": 0.01}, **change))
    assert lines[-1] == f"Campo cover at 80% 4.00% → 1.00% {cause}"


def test_loads_move_the_commercial_rate_alone(run):
    lines = said(run("old"), run("new", terms={"loads": {"profit": 0.2}}, load=2), most=1)
    assert lines[2] == "contracts.cover.loads.profit: 0.1 → 0.2"
    assert lines[-2:] == ["Campo cover at 80%, commercial 6.00% → 8.00% its loads", "and 2 more"]


def test_a_rate_that_is_lost_is_listed(run):
    assert said(run("old"), run("new", rates={"1": None}))[-1].endswith("none no longer rated")


def test_a_key_that_an_earlier_release_lacked_is_no_change(run, capsys):
    assert main(["diff", str(run("old", forget=["ljung_box_lag"])), str(run("new"))]) == 0
    assert "the same settings" in capsys.readouterr().out


def test_a_folder_without_a_run_is_named(run, tmp_path, capsys):
    assert main(["diff", str(run("old")), str(tmp_path / "typo")]) == 3
    assert "typo" in capsys.readouterr().err


APART = {"recommended": {"half_weight_years": 0}}
A_NEW_YEAR = {("yield", "2", "2002"): 90.0}


def cause_in_alto(run, old, new):
    lines = said(run("old", **old), run("new", rates={"1": 0.01}, **new))
    (line,) = (line for line in lines if line.startswith("Alto cover at 80% 2.00% → 1.00%"))
    assert ("only because" in line) == any("moved only because" in line for line in lines)
    return line.partition("1.00% ")[2]


def trends(year=2002.0, exponent=1.0):
    return [
        (TRENDS, [{"series": "yield", "region": "1", "rating_year": year, "exponent": exponent}])
    ]


@pytest.mark.parametrize(
    ("keys", "new", "cause"),
    [
        (APART, trends(year=2003), "the rating year (2002 → 2003)"),
        (
            {},
            trends(year=2003),
            "one or more of the rating year (2002 → 2003) and other regions' yield",
        ),
        (APART, trends(exponent=0.5), "its trend of yield, which other regions help fit"),
        (APART, trends(), "cause not known"),
    ],
)
def test_another_regions_new_year_is_not_taken_for_borrowing(run, keys, new, cause):
    old = {"keys": keys, "tables": trends()}
    assert cause_in_alto(run, old, {"keys": keys, "tables": new, "values": A_NEW_YEAR}) == cause


@pytest.mark.parametrize(
    ("table", "row", "change", "cause"),
    [
        (
            STATED_TERMS,
            {"contract": "cover", "term": "expected_yield", "region": "1", "value": 3000.0},
            {"value": 3100.0},
            "its stated expected yield",
        ),
        (FARM_RISK, {"region": "1", "spread": 0.2}, {"spread": 0.3}, "the risk of its farms"),
        (NEIGHBOURS, {"region_a": "1", "region_b": "2"}, {"region_b": "3"}, "its neighbours"),
        (FARM_RISK, {"region": "2", "spread": 0.2}, {"spread": 0.3}, "cause not known"),
    ],
)
def test_a_file_that_gives_no_observation_is_a_cause_too(run, table, row, change, cause):
    farms = {"keys": {"farms": {"spread": 0.2}}, "terms": {"insures": "farm"}}
    old, new = (farms | {"tables": [(table, [each])]} for each in (row, row | change))
    assert cause_in_alto(run, old, new) == cause


@pytest.mark.parametrize(
    "change", [{"keys": {"copulas": ["frank"]}}, {"terms": {"title": "Soy"}}, {"title": "Soy"}]
)
def test_a_setting_that_cannot_move_the_rate_is_no_cause(run, change):
    assert cause_in_alto(run, {}, change) == "cause not known"


def test_loads_that_did_not_change_are_no_cause(run):
    assert said(run("old"), run("new", load=2, code="b"))[-1].endswith("% the code")


def test_a_solved_trigger_is_listed_with_its_unit(run):
    def terms(trigger, table=TERMS):
        line = {"contract": "cover", "region": "1", "part": "sowing", "series": "rain"}
        rows = [line | {"trigger": trigger, "exit": 20.0}, line | {"region": "2", "trigger": 60.0}]
        return [(table, rows), (INVENTORY, [{"series": "rain", "region": "1", "unit": "mm"}])]

    earlier = replace(TERMS, columns=tuple(c for c in TERMS.columns if c.name != "farm_spread"))
    lines = said(run("old", tables=terms(73.0, earlier)), run("new", tables=terms(101.0)))
    assert lines[1:] == ["1 term moved:", "Alto cover, sowing trigger 73 → 101 mm"]


def test_quotes_settlements_and_books_that_moved_are_listed(run):
    def tables(premiums, owed, state, capital):
        line = {"contract": "cover", "region": "1", "coverage": 0.8, "part": "total"}
        return [
            (
                QUOTES,
                [{"policy": p, "commercial_premium": a, "currency": "BRL"} for p, a in premiums],
            ),
            (SETTLEMENT, [line | {"owed": owed, "state": state}]),
            (BOOK_MEASURES, [{"basis": "net", "mean": 5000.0, "capital": capital}]),
        ]

    old = run("old", tables=tables([("a", 10.0), ("b", 20.0), ("c", 5.0)], 0.0, "open", 9000.0))
    new = run("new", tables=tables([("a", 10.0), ("b", 25.0), ("d", 7.0)], 150.0, "closed", 9000.4))
    assert said(old, new)[1:] == [
        "3 quotes moved:",
        "b commercial premium 20.00 → 25.00",
        "c gone",
        "d new",
        "1 settlement line moved:",
        "Alto cover at 80% state open → closed; owed 0 → 150.00",
        "Commercial premiums in all: 35.00 → 42.00 BRL",
        "all",
        "1 total moved:",
        "net capital 9,000 → 9,000.4",
    ]


@pytest.mark.parametrize(
    ("spread", "ending"),
    [
        (0.2 + 1e-15, "The 3 tables that both runs have are the same, row for row."),
        (0.2000002, "Rows differ in 1 of 3 tables: s/farm_risk (by 1e-06)."),
        (None, "Rows differ in 1 of 3 tables: s/farm_risk."),
    ],
)
def test_the_command_ends_with_every_table_that_differs(run, capsys, spread, ending):
    old, new = (
        run(name, tables=[(FARM_RISK, [{"region": "1", "spread": value}])])
        for name, value in (("old", 0.2), ("new", spread))
    )
    assert main(["diff", str(old), str(new)]) == 0
    assert capsys.readouterr().out.splitlines()[-1] == ending


def test_an_edited_plugin_is_the_cause_only_where_it_is_used(run):
    old, new = ({"plugins": {"of_yield": digest, "of_rain": digest}} for digest in "ab")
    assert cause_in_alto(run, old, new) == "the plug-in of_yield"


def test_a_sum_over_policies_adds_the_spellings_of_a_currency_and_no_other():
    old = pd.DataFrame({"currency": ["US$", "USD", "R$"], "owed": [1000.0, 2000.0, 500.0]})
    new = pd.DataFrame({"currency": ["USD", "USD", "BRL"], "owed": [1000.0, 2500.0, 500.0]})
    assert list(moved_sums(old, new, "owed")) == ["3,000 → 3,500 US$"]
