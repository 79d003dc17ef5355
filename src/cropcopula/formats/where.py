"""Choosing the rows that `where` asks for, and one of a file's variables."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from cropcopula.errors import ChoiceError, InputError, suggestion
from cropcopula.geography.region_ids import id_key
from cropcopula.names import fold, listed
from cropcopula.sheets.grid import Cells, Records, each

MOST_VARIABLES_LISTED = 60


def rows_where(
    where: Mapping[str, Sequence[str]], records: Records, labels: Mapping[str, Cells]
) -> np.ndarray:
    kept = np.ones(len(records), dtype=bool)
    for heading, wanted in where.items():
        keys = set(map(id_key, wanted))
        kept &= each(_column(heading, records, labels), lambda c: id_key(c) in keys, bool)  # noqa: B023
    return kept


def _column(heading: str, records: Records, labels: Mapping[str, Cells]) -> Cells:
    cells = records.get(heading)
    cells = labels.get(fold(heading).replace(" ", "_")) if cells is None else cells
    if cells is None:
        cure = suggestion(heading, filter(None, [*records.headings, *labels]))
        raise InputError(f"{records.name} has no column {heading!r} for `where`. {cure}")
    return cells


def nothing_where(
    where: Mapping[str, Sequence[str]], records: Records, labels: Mapping[str, Cells]
) -> InputError:
    """The error for a `where` that keeps no row."""
    for heading, wanted in where.items():
        if not rows_where({heading: wanted}, records, labels).any():
            cure = suggestion(wanted[0], pd.unique(_column(heading, records, labels)))
            return InputError(f"{records.name}: no row has {listed(wanted)} in {heading!r}. {cure}")
    return InputError(f"{records.name}: no row meets all of `where` at once. Loosen it.")


def chosen_variable(variables: Sequence[str], phrases: Sequence[str] | None, name: str) -> str:
    """The one of `variables` that `phrases` mean. A whole name or part beats a few of its words."""
    fitting = list(variables)
    for phrase in phrases or ():
        words = fold(phrase)
        whole = [v for v in fitting if words in map(fold, (v, *v.split(" | ")))]
        unitless = [
            v for v in fitting if words in (fold(p.rsplit("(", 1)[0]) for p in v.split(" | "))
        ]
        fitting = whole or unitless or [v for v in fitting if f" {words} " in f" {fold(v)} "]
    # A plain file has no name for its one variable, and may stand in for an export that has.
    if len(fitting) == 1 or list(variables) == [""]:
        return (fitting or variables)[0]
    if not phrases:
        problem = f"holds {len(variables)} variables"
    else:
        problem = f"has {len(fitting) or 'no'} variables that fit {listed(phrases)!r}"
    options = fitting or list(variables)
    lines = [f"\n      {variable}" for variable in options[:MOST_VARIABLES_LISTED]]
    more = f"\n      and {len(options) - len(lines)} more" if len(options) > len(lines) else ""
    raise ChoiceError(
        f"{name} {problem}. Choose one with `variable`, by its name or by a list of words that "
        f"only it has:{''.join(lines)}{more}",
        "variable",
        options,
    )
