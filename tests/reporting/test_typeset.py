import re

import pytest

from cropcopula.reporting.paper.manuscript import REFERENCES
from cropcopula.reporting.typeset.bibliography import citation_text, works_in
from cropcopula.reporting.typeset.characters import SYMBOLS, latex_text, romanised, told_apart
from cropcopula.reporting.typeset.document import TypesetColumn, TypesetTable
from cropcopula.reporting.typeset.headings import heading_of
from cropcopula.reporting.typeset.latex import (
    DEFINE_TRANSLITERATED,
    latex_float,
    latex_longtable,
    latex_prose,
)
from cropcopula.reporting.typeset.measure import arranged, in_pages
from cropcopula.reporting.typeset.prose import prose
from tests.support.latex import compiled_alone

WORKS = {work.key: work for work in works_in(REFERENCES.read_text("utf-8"))}


@pytest.mark.parametrize(
    ("text", "code"),
    [
        ("50% & $x_1$", r"50\% \& \$x\_1\$"),
        ("\\input{x}\n[1]", r"\textbackslash{}input\{x\} {[}1{]}"),
        ("São João", "São João"),
        ("Sa\u0303o a--b\x07", "São a-{}-b "),
        ("Bắc Kạn", r"B\transliterated{ắ}{a}c K\d{a}n"),
        ("τ ≥ −1", r"$\tau$ $\ge$ $-$1"),
        ("Θεσσαλία", r"\transliterated{Θεσσαλία}{Thessalia}"),
        ("٣", r"\transliterated{٣}{3}"),
        ("\ue000", r"\transliterated{" + "\ue000" + "}{{[}U+E000{]}}"),
    ],
)
def test_text_stays_text_in_latex(text, code):
    assert latex_text(text) == code


def test_names_that_are_transliterated_alike_are_told_apart():
    names = told_apart(["山西", "陕西", "河北"])
    printed = ["ShanXi (U+5C71 U+897F)", "ShanXi (U+9655 U+897F)", "HeBei"]
    assert list(map(romanised, names.values())) == printed


def test_only_the_template_is_markup():
    text = prose("$λ_L$ of {} [@joe2014]", "$x$ {} @joe2014")
    assert latex_prose(text) == r"$\lambda _{L}$ of \$x\$ \{\} @joe2014 \citep{joe2014}"


@pytest.mark.parametrize(
    ("column", "code"),
    [
        ("a_star", "$A^{*}$"),
        ("adj_r2", "Adjusted $R^{2}$"),
        ("lower_tail_mean", r"$\lambda _{L}$ mean"),
        ("efficacy_p_value", "Efficacy $p$"),
        ("70%", r"70\%"),
    ],
)
def test_headings_have_symbols(column, code):
    assert latex_prose(heading_of(column)) == code


def test_a_chance_at_a_finite_threshold_has_not_the_symbol_of_a_tail_coefficient():
    assert latex_prose(heading_of("gaussian_upper_tail", "distance_bands")) == "Gaussian $P_{U}$"


def test_word_cites_and_lists_as_natbib_does():
    works = [WORKS[key] for key in ("vuong1989", "ljung1978", "genest1995", "handoyo2020")]
    assert citation_text(works[:2], in_brackets=True) == "(Vuong, 1989; Ljung and Box, 1978)"
    assert citation_text(works[2:], False) == "Genest et al. (1995); Handoyo et al. (2020)"
    assert "".join(works[2].reference).startswith("Genest, C., Ghoudi, K. and Rivest, L.-P. (1995)")
    assert "".join(works[2].reference).endswith("82(3), 543–552. doi:10.1093/biomet/82.3.543")


def test_the_references_are_those_that_the_text_can_cite():
    sources = "".join(path.read_text("utf-8") for path in REFERENCES.parent.glob("*.py"))
    assert set(re.findall(r"@([a-z]+\d{4})", sources)) == WORKS.keys()
    assert all(key.endswith(work.fields["year"]) for key, work in WORKS.items())
    assert all(all(work.reference) for work in WORKS.values())


def table_of(regions, models, numbers):
    """Each number says which row and column it is in."""
    rows = [(f"Region {r}", f"model {m}") for r in range(regions) for m in range(models)]
    columns = [
        TypesetColumn((name,), [row[at] for row in rows], False)
        for at, name in enumerate(["Region", "Model"])
    ]
    columns += [
        TypesetColumn(("Some long heading",), [f"{r}.{c:03}" for r in range(len(rows))], True)
        for c in range(numbers)
    ]
    return TypesetTable("t", "tab:t", "A table.", columns, ["Mind this."], ("A note.",), ["t"])


def test_a_long_table_is_divided_between_regions_and_loses_no_row():
    whole = table_of(12, 10, 3)
    parts = in_pages(whole)
    assert [part.length for part in parts] == [40, 40, 40]
    assert [cell for part in parts for cell in part.columns[2].cells] == whole.columns[2].cells
    assert [part.label for part in parts] == ["tab:t:1", "tab:t:2", "tab:t:3"]
    assert all(part.warnings == whole.warnings for part in parts)


def test_a_wide_table_repeats_its_keys_in_each_panel():
    whole = table_of(2, 2, 25)
    panels = [[sized.column for sized in panel] for panel in arranged(whole).panels]
    assert len(panels) > 1
    assert all(panel[:2] == whole.columns[:2] for panel in panels)
    assert [column for panel in panels for column in panel[2:]] == whole.columns[2:]


@pytest.mark.slow
@pytest.mark.parametrize("render", [latex_float, latex_longtable])
def test_a_long_and_wide_table_fits_a_plain_article_with_every_number(tmp_path, render):
    whole = table_of(6, 10, 20)
    parts = in_pages(whole) if render is latex_float else [whole]
    packages = r"\usepackage{booktabs,graphicx,longtable}"
    text = compiled_alone(tmp_path, packages, "".join(map(render, parts)))
    numbers = [cell for column in whole.columns[2:] for cell in column.cells]
    assert sorted(re.findall(r"\d+\.\d{3}", text)) == sorted(numbers)


@pytest.mark.slow
def test_every_latin_letter_and_symbol_compiles_without_a_package(tmp_path):
    points = [*range(0x250), *range(0x370, 0x460), *range(0x1E00, 0x1F00), *range(0x2000, 0x2070)]
    letters = " ".join([*map(chr, points), *SYMBOLS, "W" * 99, "กรุงเทพมหานคร" * 4])
    body = rf"{DEFINE_TRANSLITERATED}\raggedright {latex_text(letters)}"
    assert "krungethphmhankhr" in compiled_alone(tmp_path, "", body)
