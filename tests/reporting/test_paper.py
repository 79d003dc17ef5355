import csv
import json
import re
import shutil
import subprocess
from dataclasses import replace

import docx
import numpy as np
import pandas as pd
import pytest
from PIL import Image

from cropcopula.core.artifacts.files import sha256
from cropcopula.core.config.run import parse_config
from cropcopula.reporting.figures.drawing import Material
from cropcopula.reporting.manifest.listing import Manifest, unlisted_files
from cropcopula.reporting.paper import copula_tables, fitting_text, rate_tables, series_tables
from cropcopula.reporting.paper.folder import write_paper
from cropcopula.reporting.paper.rating_text import rate_text
from cropcopula.reporting.paper.sheets import failures, paper_tables
from cropcopula.reporting.results import SIMULATED_NOTICE
from cropcopula.reporting.typeset.prose import plain
from tests.support.in_process import run_study
from tests.support.latex import compiled, compiled_alone
from tests.support.presented import recommended_rate, results_of, sound_tables
from tests.support.priced import BLOCKER

NAMES = {"r0": "São João & 50% $x_1$", "r1": "Краснодар \\input{x}\x07", "r2": "Short"}
SETTINGS = {
    "title": "Wheat #1 \x0b~",
    "series": {
        "yield": {"file": "yield.csv", "unit": "kg/ha", "trend": "linear"},
        "price": {"file": "price.csv", "unit": "$/kg", "margins": ["empirical"]},
    },
    "pairs": {"x": "yield", "y": "price"},
    "copulas": ["frank", "gaussian", "gumbel"],
    "select": {"margin": "a_star", "copula": "bic"},
    "ljung_box_lag": 3,
    "gof": None,
    "uncertainty": None,
    "contracts": {"yield": {"type": "revenue", "coverage": [0.7, 0.9]}},
}


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    """Simulated, with a region that is too short, a family that fails, and a blocker in r1."""
    folder, rng = tmp_path_factory.mktemp("paper"), np.random.default_rng(1)
    prices = pd.DataFrame({"time": range(1990, 2020), "value": rng.lognormal(-1, 0.2, 30)})
    regions = pd.DataFrame({"region": NAMES.keys(), "name": NAMES.values()})
    yields = regions.merge(prices, how="cross").query("region != 'r2' or time > 2012")
    noise = rng.normal(1, 0.1, len(yields))
    yields["value"] = 30 * (yields["time"] - 1900) * (1.3 - yields["value"]) * noise
    prices.to_csv(folder / "price.csv", index=False)
    yields.to_csv(folder / "yield.csv", index=False)
    tables = run_study(parse_config({"studies": {"s": SETTINGS}}).studies["s"], folder, 1, False)
    tables["cautions"] = pd.DataFrame([BLOCKER])
    return results_of(folder / "results", tables, simulated=True, **SETTINGS)


@pytest.fixture(scope="module")
def paper(results):
    folder = results.paths["inventory"].with_name("paper")
    write_paper(Material(results, 1, None), folder, "write_paper")
    return folder


@pytest.fixture(scope="module")
def word(paper):
    return docx.Document(paper / "paper.docx")


def exhibits_of(paper):
    with (paper / "exhibits.csv").open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def printed(paper, word, name):
    """A table of the Word file, with its repeated names written out."""
    files = [exhibit["file"] for exhibit in exhibits_of(paper)]
    rows = [
        [c.text for c in row.cells] for row in word.tables[files.index(f"tables/{name}.tex")].rows
    ]
    table = pd.DataFrame(rows[1:], columns=rows[0])
    return table.assign(Region=table["Region"].replace("", None).ffill())


def assert_rounds(texts, values):
    """Each text is its value, to the digits that it shows."""
    assert len(texts) == len(values) and any(texts)
    for text, value in zip(texts, values, strict=True):
        if not text:
            assert np.isnan(value)
        elif text.startswith("<"):
            assert value * (100 if text.endswith("%") else 1) < 1e-4
        else:
            digits = text.replace("−", "-").replace(",", "").removesuffix("%")
            exact = value * (100 if text.endswith("%") else 1)
            assert abs(float(digits) - exact) <= 0.5001 * 10.0 ** -len(digits.partition(".")[2])


@pytest.mark.parametrize(
    ("name", "table", "columns"),
    [
        ("margins", "margins", {"AICc": "aicc", "A*": "a_star", "W*": "w_star"}),
        ("copulas", "copulas", {"θ": "parameter", "SE": "std_error", "τ": "tau"}),
        ("goodness_of_fit", "copulas", {"AIC": "aic", "Sn": "sn"}),
        ("correlations", "pairs", {"Kendall’s τ": "kendall", "p(ρS)": "spearman_p_value"}),
    ],
)
def test_the_printed_numbers_are_the_artifacts(results, paper, word, name, table, columns):
    for heading, column in columns.items():
        assert_rounds(printed(paper, word, name)[heading], results[table][column])


def test_trends_tests_and_rates_are_in_their_regions_rows(results, paper, word):
    trends = results["trends"].query("series == 'yield'")
    assert_rounds(printed(paper, word, "trends")["Slope"], trends["slope"])
    squared = results["diagnostics"].query("test == 'ljung_box_squared'")
    assert_rounds(printed(paper, word, "diagnostics")["p(Q2)"], squared["p_value"])
    rates = printed(paper, word, "rates_of_yield")
    recommended = results["premiums"].query("model == 'recommended' and region != 'r2'")
    assert_rounds(rates["Pure rate"][:4], recommended["pure_rate"])
    assert rates["Region"].unique().tolist() == [NAMES["r0"], "Краснодар \\input{x}", "Short"]


def test_vuongs_statistic_is_turned_toward_the_selected_model(results, paper, word):
    fits = results["copulas"].dropna(subset="loglik")
    vuong = results["vuong"].query("correction == 'bic'")
    # Of the two families with a fit, the selected one is listed second in the artifact.
    assert fits.loc[fits["selected"].eq(True), "family"].eq("gaussian").any()
    shown = printed(paper, word, "vuong")
    assert_rounds(shown["z"], vuong["z"].abs())
    assert_rounds(shown["Upper"], np.where(vuong["z"] > 0, vuong["upper"], -vuong["lower"]))


def test_failures_keep_their_rows_and_reasons(paper, word):
    copulas = printed(paper, word, "copulas")
    failed = copulas[copulas["θ"] == ""]
    assert len(failed) == 5 and failed["Note"].all()
    source = (paper / "tables/copulas.tex").read_text("utf-8")
    assert "the dependence is negative" in source and "too few years" in source


def test_every_exhibit_is_labelled_as_simulated_and_blocked(paper, word):
    exhibits, text = exhibits_of(paper), (paper / "paper.tex").read_text("utf-8")
    figures = re.findall(r"\\begin\{figure\}.*?\\end\{figure\}", text, re.DOTALL)
    tables = [path.read_text("utf-8") for path in (paper / "tables").iterdir()]
    assert len(tables) + len(figures) == len(exhibits) > 12
    for source in [text.partition(r"\section")[0], *tables, *figures]:
        assert SIMULATED_NOTICE in source and "BLOCKED" in source
    for notice in (SIMULATED_NOTICE, "BLOCKED"):
        assert sum(notice in paragraph.text for paragraph in word.paragraphs) == 1 + len(exhibits)
    blocked = printed(paper, word, "rates_of_yield")["Blocked"]
    assert blocked.tolist() == ["", "", "yes", "yes", "", ""]


def test_each_exhibit_has_its_file_label_and_number(paper, word):
    exhibits = exhibits_of(paper)
    captions = [p._p for p in word.paragraphs if p.style.name == "Caption"]
    assert len({exhibit["label"] for exhibit in exhibits}) == len(exhibits)
    for exhibit, caption in zip(exhibits, captions, strict=True):
        assert "".join(caption.xpath(".//w:t/text()")).startswith(f"{exhibit['exhibit']}: ")
        source = paper / ("paper.tex" if exhibit["file"].endswith("pdf") else exhibit["file"])
        assert rf"\label{{{exhibit['label']}}}" in source.read_text("utf-8")
        assert (paper / exhibit["file"]).is_file() and exhibit["sources"]


def test_figures_are_a_column_wide_and_have_no_footer(paper):
    for path in (paper / "figures").glob("*.png"):
        with Image.open(path) as picture:
            assert picture.width / picture.info["dpi"][0] == pytest.approx(3.4, abs=0.01)
    if not shutil.which("pdftotext"):
        pytest.skip("pdftotext is not on PATH")
    for path in (paper / "figures").glob("*.pdf"):
        text = subprocess.run(["pdftotext", path, "-"], capture_output=True, text=True).stdout
        assert "Wheat" not in text and "SIMULATED DATA" in text


def test_the_methods_are_this_runs_and_only_what_is_cited_is_listed(paper, word):
    text = " ".join(paragraph.text for paragraph in word.paragraphs)
    for said in ("up to lag 3", "lowest A* was", "lowest BIC was", "the BIC correction"):
        assert said in text
    assert "Frank, Gaussian and Gumbel" in text and "at the level of 2019" in text
    for unsaid in ("bootstrap", "jackknife that refits", "replicates", "degrees of freedom"):
        assert unsaid not in text
    cited = re.findall(r"\\cite[pt]\{(.*?)\}", (paper / "paper.tex").read_text("utf-8"))
    listed = re.findall(r"@\w+\{(\w+),", (paper / "references.bib").read_text("utf-8"))
    assert set(",".join(cited).split(",")) == set(listed)
    assert "Ljung, G. M. and Box, G. E. P. (1978). On a measure of lack of fit" in text


def test_a_formula_on_two_series_is_not_said_to_be_priced_as_a_payout(priced):
    bands = priced.study.model_copy(
        update={"contracts": {"bands": priced.study.contracts["bands"]}}
    )
    alone = type(priced)("study", bands, priced.paths.values())
    (text,) = map(plain, rate_text(alone))
    assert "weights = 1, 0.5, 0.333333, 0" in text and "integrated" not in text


def test_index_contracts_have_their_terms_and_bands(priced):
    sheets = {sheet.name: sheet for sheet in rate_tables.rate_sheets(priced)}
    assert {"terms_of_dry", "terms_of_kharif", "bands_of_bands"} < sheets.keys()
    assert sheets["terms_of_dry"].rows["trigger"].tolist() == ["90.000"]
    assert sheets["terms_of_kharif"].rows["region"].nunique() == 2


def test_many_regions_are_summarised(tmp_path):
    tables = sound_tables([f"Town {number}" for number in range(41)])
    tables["copulas"] = tables["copulas"].assign(parameter=np.arange(40) / 100)
    tables["copulas"].loc[:1, "status"] = ["only 3 times in common", "only 12 times in common"]
    tables["gof"] = tables["gof"].assign(statistic=0.1, p_value=np.arange(40) / 200)
    tables["cautions"] = pd.DataFrame([BLOCKER | {"contract": "cover"}])
    many = results_of(tmp_path, tables)
    makers = [series_tables.data_sheets, series_tables.trend_sheets, series_tables.margin_sheets]
    makers += [copula_tables.copula_sheets, copula_tables.selection_sheets, rate_tables.rate_sheets]
    sheets = {sheet.name: sheet for make in makers for sheet in make(many)}
    assert max(len(sheet.rows) for sheet in sheets.values()) == 10
    (fits,) = sheets["copulas"].rows.itertuples()
    assert (fits.pairs, fits.parameter_mean) == (38, pytest.approx(0.205))
    assert fits.note == "no result for 2 (only 3 to 12 times in common)"
    assert sheets["goodness_of_fit"].rows["rejected"].tolist() == [0.25]
    top = sheets["rate_summary_of_cover"].rows.iloc[-1]
    assert (top["regions"], top["blocked"]) == (41, 1)
    assert top["median"] == pytest.approx(recommended_rate(20, 0.9))
    (rates,) = paper_tables(sheets["rates_of_cover"], many)
    cells = {plain(column.heading): column.cells[1::2] for column in rates.columns}
    assert cells["Region"] == [f"Town {number}" for number in (0, 10, 20, 30, 40)]
    assert (cells["Lower"][2], cells["Pure rate"][2]) == ("21.00%", "28.00%")
    assert "for 41 regions" in plain(next(fitting_text.data_text(many)))


def test_the_rarer_reasons_of_a_summary_are_counted():
    statuses = pd.Series(["ok", "boundary", None, *"aaabbcde"])
    assert failures(statuses) == "no result for 3 (a), 2 (b), 1 (c) and 2 (other reasons)"


def test_a_paper_counts_as_a_result_until_it_is_edited_or_its_tables_change(
    results, paper, tmp_path
):
    folder = shutil.copytree(paper.parent, tmp_path / "study")
    outputs = {f"study/{path.name}": sha256(path) for path in results.paths.values()}
    manifest = Manifest({}, [], {}, {}, outputs)
    (folder / "paper/paper.aux").touch()
    assert unlisted_files(manifest, tmp_path) == []
    later = replace(manifest, outputs=outputs | {"study/premiums.parquet": "0" * 64})
    assert "study/paper/tables/data.tex" in unlisted_files(later, tmp_path)
    (folder / "paper/tables/data.tex").write_text("edited")
    assert unlisted_files(manifest, tmp_path) == ["study/paper/tables/data.tex"]
    (folder / "paper/digests.json").write_text(json.dumps([1]))
    assert "study/paper/paper.docx" in unlisted_files(manifest, tmp_path)


@pytest.mark.slow
def test_the_same_results_give_the_same_bytes(results, paper, tmp_path):
    write_paper(Material(results, 1, None), tmp_path, "write_paper")
    assert (tmp_path / "digests.json").read_text() == (paper / "digests.json").read_text()


@pytest.mark.slow
def test_it_compiles_with_no_table_shrunk_and_prints_the_names(paper, tmp_path):
    folder = shutil.copytree(paper, tmp_path / "paper")
    source = (folder / "paper.tex").read_text("utf-8")
    # Without the fonts that not every TeX Live has, and with an error where a table is too wide.
    source = source.replace("lmodern.sty", "absent.sty")
    source = source.replace(r"\maketitle", r"\maketitle\let\resizebox\tableIsTooWide")
    (folder / "paper.tex").write_text(source, "utf-8")
    text = " ".join(compiled(folder, with_references=True).split())
    assert "& 50% $x" in text and "Krasnodar \\input{x}" in text and "Wheat #1" in text
    assert "(Ljung and Box, 1978)" in text and "Biometrika" in text


@pytest.mark.slow
def test_the_tables_compile_without_the_paper(paper, tmp_path):
    files = sorted((paper / "tables").iterdir())
    body = "".join(rf"\input{{{path.as_posix()}}}\clearpage" for path in files)
    text = compiled_alone(tmp_path, r"\usepackage{booktabs,graphicx}", body)
    assert text.count(SIMULATED_NOTICE) == len(files)
