import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from cropcopula.reporting.escaping import csv_text, file_stem, markdown_text


@pytest.mark.parametrize("formula", ["=1+1", "+A1", "-2+3", "@SUM(A1)", " =1", "\t=1", "\r=1"])
def test_a_formula_is_guarded_in_csv(formula):
    assert csv_text(formula) == f"'{formula}"


@pytest.mark.parametrize("text", ["Toledo", "-3", "+0.5", "a=b", "04101"])
def test_other_text_is_left_alone_in_csv(text):
    assert csv_text(text) == text


def test_markdown_specials():
    assert markdown_text("<b> | *a* [b](c)\n_d_") == r"&lt;b&gt; \| \*a\* \[b\](c) \_d\_"
    assert markdown_text("pure_rate") == "pure_rate"


@given(st.text())
def test_any_text_gives_a_safe_file_name(text):
    assert re.fullmatch(r"[a-z0-9][a-z0-9_]{0,99}", file_stem(text))


def test_names_that_fold_alike_get_different_files():
    taken = []
    for name in ["São João", "sao joao", "../São/João", "東京", "大阪"]:
        taken.append(file_stem(name, taken))
    assert taken[0] == "sao_joao"
    assert len(set(taken)) == 5
