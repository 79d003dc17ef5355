"""A model's digest changes with all that it reaches in its file, and with nothing else."""

import pytest

from cropcopula.core.plugins.digest import model_digest

SOURCE = '''\
"""Mine."""
import numpy as np
from scipy import stats

WEEK = 7
RATE = 0.25
TABLE = {"a": 1}
TABLE.update(b=2)

def inner(days):
    return days[:WEEK] * 3

def outer(days):
    return inner(days) + TABLE["a"]

def only_for_the_contract(x):
    return stats.norm.cdf(x) * RATE

class Base(IndexPlugin):
    unit = "mm"

class Rain(Base):
    def value(self, days):
        return np.sum(outer(days))

class Cover(ContractPlugin):
    def payout(self, x):
        return only_for_the_contract(x) / 4
'''


def changed(old, new, source=SOURCE):
    assert old in source
    texts = [{"mine": text.encode()} for text in (source, source.replace(old, new))]
    digests = {name: {model_digest(t, "mine", name) for t in texts} for name in ("Rain", "Cover")}
    return {name for name, found in digests.items() if len(found) > 1}


@pytest.mark.parametrize(
    ("old", "new", "touched"),
    [
        ("/ 4", "/ 5", {"Cover"}),
        ("0.25", "0.35", {"Cover"}),
        ("from scipy", "from other", {"Cover"}),
        ("* 3", "* 2", {"Rain"}),
        ("WEEK = 7", "WEEK = 6", {"Rain"}),
        ('"mm"', '"cm"', {"Rain"}),
        ("b=2", "a=2", {"Rain", "Cover"}),
        ("class Cover", "Rain.unit = 'in'\nclass Cover", {"Rain", "Cover"}),
        ("def only_for", "@register\ndef only_for", {"Rain", "Cover"}),
        ("Mine.", "Ours.", set()),
        ("class Cover", "# A remark.\n\nclass Cover", set()),
        ("\n", "\r\n", set()),
    ],
)
def test_an_edit_touches_the_models_that_reach_it(old, new, touched):
    assert changed(old, new) == touched


def test_a_file_that_looks_names_up_counts_whole():
    source = SOURCE.replace("outer(days))", "globals()['only_for_the_contract'](days))")
    assert changed("0.25", "0.35", source) == {"Rain", "Cover"}
