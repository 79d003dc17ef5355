"""The laws of a weather index, tried on made-up seasons of rain and of temperature."""

from collections.abc import Iterator

import numpy as np

from cropcopula.analysis.laws.law import LawTrial, agreement
from cropcopula.core.plugins.plugin import PLUGINS
from cropcopula.core.registry import INDICES, load
from cropcopula.core.streams import stream
from cropcopula.ingest.series.indices import Threshold


def index_laws(name: str) -> Iterator[LawTrial]:
    draws = stream(0, "laws of an index")
    rain = draws.exponential(8, (4, 120)) * (draws.random((4, 120)) < [[0], [0.1], [0.4], [1]])
    seasons = np.vstack([rain, draws.normal([[2], [28]], 5, (2, 120))])
    is_band = len(PLUGINS[name].record.thresholds) == 2
    index, threshold = load(INDICES[name]), Threshold(below=30 if is_band else 1, above=10)
    found = index.of(seasons, threshold)
    is_number = np.isfinite(found)
    yield LawTrial("a season has a value", "" if is_number.any() else "every trial season is NaN")
    again = index.of(seasons[::-1], threshold)[::-1]
    law = "a season's value depends on its own days alone"
    yield agreement(law, again[is_number], found[is_number], 0, "asked again,")
