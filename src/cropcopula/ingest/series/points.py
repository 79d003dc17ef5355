"""An index that adds up points from other series of the study."""

from collections.abc import Mapping
from dataclasses import replace
from functools import reduce

import numpy as np
import pandas as pd

from cropcopula.core.arrays import Floats
from cropcopula.core.config.series_input import PointsRule
from cropcopula.ingest.series.observations import BuiltSeries
from cropcopula.ingest.series.seasons import KEY, among
from cropcopula.ingest.series.tracing import raw_rows

POINTS = "points"


def points_of(values: Floats, rule: PointsRule) -> Floats:
    beyond = values - rule.threshold if rule.below is None else rule.threshold - values
    return rule.weight * np.maximum(beyond, 0.0)


def add_up(
    rules: Mapping[str, PointsRule], built: Mapping[str, BuiltSeries]
) -> tuple[BuiltSeries, pd.DataFrame]:
    """The index, at the times that all its parts have, and the raw rows behind it."""
    # A part without regions serves every region, so one that has them must lead.
    names = sorted(rules, key=lambda name: not built[name].files.values.has_regions)
    lead = built[names[0]]

    def beside(table: pd.DataFrame, name: str, part: pd.DataFrame) -> pd.DataFrame:
        regional = built[name].files.values.has_regions
        return table.merge(part if regional else part.drop(columns="region"))

    def add(total: pd.DataFrame, name: str) -> pd.DataFrame:
        own = built[name].values
        both = beside(total, name, own[KEY].assign(part=points_of(own["value"], rules[name])))
        return both[KEY].assign(value=both["value"] + both["part"])

    total = reduce(add, names, lead.values[KEY].assign(value=0.0))
    lacking = pd.concat([lead.incomplete[KEY], lead.values.loc[~among(lead.values, total), KEY]])
    traced = pd.concat(beside(total[KEY], name, raw_rows(built[name])) for name in names)
    index = replace(lead, values=total, incomplete=lacking, unit=POINTS, filled=lead.filled[:0])
    return replace(index, days=None, normals={}), traced.sort_values(KEY, kind="stable")
