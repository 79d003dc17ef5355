"""The season so far, against the fan of past years and the trigger."""

from collections.abc import Iterator

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from cropcopula.reporting.figures.drawing import Drawing, Material
from cropcopula.reporting.figures.style import (
    BLUE,
    GREY,
    INK,
    PALE,
    RED,
    legend_above,
    panels,
    short,
)
from cropcopula.reporting.results import StudyResults

# A study that is too large for a figure of each region shows those that expect to pay most.
DEAREST_REGIONS = 6


def seasons_so_far(material: Material) -> Iterator[Drawing]:
    results = material.results
    paths, terms, states = (results[t] for t in ("season_paths", "sold_terms", "season_series"))
    for region in _regions(material):
        own = paths[paths["region"].isna() | (paths["region"] == region)]
        if own.empty:
            continue
        figure, axes = panels(own["series"].nunique(), 2.4)
        for panel, (series, path) in zip(axes, own.groupby("series", sort=False), strict=True):
            lines, (state,) = _of(terms, series, region), _of(states, series, region).itertuples()
            _draw(panel, path, lines)
            for threshold in _where_points_start(material.results, str(series)):
                panel.axhline(threshold, c=RED, ls="-.", lw=0.9, label="points start")
            panel.set(
                title=f"{short(str(series), 24)}: {state.state}",
                xlabel=f"{state.step}s into the window",
                ylabel=material.axis_label(str(series)),
            )
        legend_above(figure)
        place = results.label(region)
        yield Drawing(
            "season", f"The season so far, {place}", figure, place, (region,) if region else ()
        )


def _regions(material: Material) -> list[str | None]:
    if material.regions:
        return [*material.regions]
    rows = material.results["settlement"]
    dearest = rows.groupby("region")["expected"].sum().nlargest(DEAREST_REGIONS)
    return list(dearest.index) or [None]


def _of(rows: pd.DataFrame, series: object, region: str | None) -> pd.DataFrame:
    return rows[(rows["series"] == series) & (rows["region"].isna() | (rows["region"] == region))]


def _where_points_start(results: StudyResults, series: str) -> set[float]:
    """The thresholds from which this series earns points in the sums that were sold."""
    return {rules[series].threshold for rules in results.sold_points.values() if series in rules}


def _draw(panel: Axes, path: pd.DataFrame, terms: pd.DataFrame) -> None:
    steps = path["step"]
    panel.fill_between(steps, path["past_low"], path["past_high"], fc=PALE, label="past seasons")
    panel.plot(steps, path["past_median"], c=GREY, lw=0.8)
    if path["ahead_median"].notna().any():
        band = (steps, path["ahead_low"], path["ahead_high"])
        panel.fill_between(*band, fc=BLUE, alpha=0.25, label="outlook")
        panel.plot(steps, path["ahead_median"], c=BLUE, lw=0.8)
    if len(known := path.dropna(subset="so_far")):
        last = [len(known) - 1]
        panel.plot(known["step"], known["so_far"], "-o", c=INK, markevery=last, label="this season")
    for name, dashes in (("trigger", "--"), ("exit", ":")):
        for value in terms[name].dropna().unique():
            panel.axhline(value, c=RED, ls=dashes, lw=0.9, label=name)
    panel.xaxis.set_major_locator(MaxNLocator(6, integer=True))
