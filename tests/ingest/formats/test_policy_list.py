"""A list of policies as insurers keep it."""

import pandas as pd
import pytest
from xlsxwriter import Workbook

from cropcopula.core.config.policies import PolicyFile
from cropcopula.core.errors import InputError
from cropcopula.ingest.formats.policy_list import NO_POLICY, read_policies
from cropcopula.ingest.geography.region_ids import RegionIndex

REGIONS = RegionIndex({"01001": "São Bento", "01003": "Alto", "02001": "Lee", "02003": "Lee"})


def read(folder, text=None, name="list.csv", contracts=("rp", "eco"), **keys):
    if text:
        (folder / name).write_text(text, encoding="utf-8")
    return read_policies(PolicyFile(file=name, **keys), folder, REGIONS, contracts).rows


def test_titles_decimal_commas_percentages_names_and_a_total(tmp_path):
    rows = read(
        tmp_path,
        "Carteira;safra 2024;emitida;em;março;pela;matriz\n\n"
        "Apólice;Nome;Município;Produto;Cobertura;Área (ha);Prod.;Corretor\n"
        "007;Ana;SAO BENTO;RP;75%;1.200;3.100,5;x\n"
        "12.10;Rui;1003;rp;72,5;40;;x\n"
        ";Eva;01001;eco;0,95;1.500;-;x\n"
        "Total;;;;;2.740;;\n",
        columns={"expected_yield": "Prod."},
    )
    assert rows["policy"].tolist()[:3] == ["007", "12.10", "row 6"]
    assert rows["region"].tolist()[:3] == ["01001", "01003", "01001"]
    assert rows["coverage"].tolist()[:3] == [0.75, 0.725, 0.95]
    assert rows["area"].tolist()[:3] == [1200, 40, 1500]
    assert rows["expected_yield"].dropna().tolist() == [3100.5]
    assert rows["status"].tolist() == ["ok", "ok", "ok", NO_POLICY]
    assert rows["row"].tolist() == [4, 5, 6, 7]
    assert set(rows["area_unit"]) == {"ha"}


def test_a_contract_that_is_named_like_a_total_makes_no_row_one(tmp_path):
    text = "region,contract,area\nAlto,mean,1\nNowhere,mean,2\nTotal,mean,3\n"
    statuses = read(tmp_path, text, contracts=["mean"])["status"].tolist()
    assert statuses == ["ok", "the study has no such region", NO_POLICY]


def test_a_workbook_with_a_sheet_of_notes(tmp_path):
    with Workbook(tmp_path / "list.xlsx") as book:
        book.add_worksheet("about").write_row(0, 0, ["Renewals", "by the branch"])
        sheet = book.add_worksheet("list")
        sheet.write_row(0, 0, ["Renewals", 2025])
        sheet.write_row(2, 0, ["Policy No.", "FIPS", "Coverage level", "Acres", "Farms"])
        sheet.write_row(3, 0, ["0042", 1001, 0.75, 1.125, 30])
    (row,) = read(tmp_path, name="list.xlsx", contracts=["rp"]).itertuples()
    assert (row.policy, row.region, row.contract, row.row) == ("0042", "01001", "rp", 4)
    assert (row.coverage, row.area, row.area_unit, row.farms) == (0.75, 1.125, "Acres", 30)


@pytest.mark.parametrize(
    ("line", "reason"),
    [
        ("Nowhere,rp,0.7,5,,", "no such region"),
        ("Lee,rp,0.7,5,,", "can mean 02001, 02003"),
        (",rp,0.7,5,,", "region is blank"),
        ("Alto,hail,0.7,5,,", "no such contract"),
        ("Alto,,0.7,5,,", "contract is blank"),
        ("Alto,rp,750,5,,", "not between"),
        ("Alto,rp,0.7%,5,,", "not between"),
        ("Alto,rp,0.7,5O,,", "its area, '5O', is no number"),
        ("Alto,rp,0.7,5,#N/A,", "'#N/A', is no number"),
        ("Alto,rp,0.7,-5,,", "negative"),
        ("Alto,rp,0.7,0,,", "no area or liability"),
        ("Alto,rp,0.7,5,0,", "not above 0"),
        ("Alto,rp,0.7,5,,2.5", "whole number"),
    ],
)
def test_a_faulty_row_is_kept_with_its_fault(tmp_path, line, reason):
    headings = "policy,region,contract,coverage,area,expected_yield,farms"
    rows = read(tmp_path, f"{headings}\na,Alto,rp,0.7,5,,\nb,{line}\n")
    assert rows["policy"].tolist() == ["a", "b"]
    assert rows["status"][0] == "ok" and reason in rows["status"][1]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("policy,region,contract,size\na,Alto,rp,5", "columns: {area: HEADING}"),
        ("policy,region,area\na,Alto,5", "no column `contract`"),
        ("policy,contract,area\na,rp,5", "no column `region`"),
        ("policy,region,contract,area\na,Baixo,rp,5", "no policy that can be quoted"),
        ("policy,region,contract,area\n", "only headings"),
        ("region,contract,liability ($000)\nAlto,rp,5", "multiples"),
        ("region;contract;area\nAlto;rp;1.500", "ambiguous"),
    ],
)
def test_a_list_that_cannot_be_read_is_refused(tmp_path, text, cause):
    with pytest.raises(InputError) as error:
        read(tmp_path, text)
    assert cause in str(error.value)


def test_a_column_can_be_left_unread_and_rows_chosen(tmp_path):
    text = "region,crop,product,liability\nAlto,maize,COST,10\nAlto,soy,COST,20\n"
    rows = read(tmp_path, text, columns={"contract": None}, contract="eco", where={"crop": "soy"})
    assert rows[["policy", "contract", "liability"]].to_numpy().tolist() == [["row 3", "eco", 20]]
    assert pd.isna(rows["area"][0])
