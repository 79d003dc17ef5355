"""Rates against coverage, by model, and by region."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from cropcopula.core.words import model_name, spoken
from cropcopula.pricing.rating.quoted import BASELINES
from cropcopula.pricing.rating.tables import RECOMMENDED
from cropcopula.reporting.figures.drawing import Drawing, Material
from cropcopula.reporting.figures.style import (
    BLUE,
    COLUMN_WIDTH,
    INK,
    PALE,
    RATE_AXIS,
    colours_of,
    figure_width,
    in_percent,
    label_edges,
    legend_above,
    markers_of,
    name_rows,
    panels,
)

MOST_PANELS, MOST_IN_A_COLUMN = 12, 2
OTHER_MODELS = "other fitted models"


def rates_by_model(material: Material) -> Iterator[Drawing]:
    premiums = material.results["premiums"].dropna(subset="pure_rate")
    for contract, rows in premiums.groupby("contract", sort=False):
        has_levels = rows["coverage"].nunique() > 1
        if not material.is_small:
            height = 2.8 if has_levels else 0.8 + 0.22 * _model_names(rows).nunique()
            figure, (panel,) = panels(height=height)
            (_mean_curves if has_levels else _spread_by_model)(panel, rows)
            legend_above(figure, across=5)
            title = f"Rates of “{contract}” by model, over all regions"
            yield Drawing(
                f"mean_{'curves' if has_levels else 'rates'}", title, figure, str(contract)
            )
        by_region = list(material.own_rows(rows).groupby("region", sort=False, dropna=False))
        most = MOST_PANELS if figure_width() > COLUMN_WIDTH else MOST_IN_A_COLUMN
        for start in range(0, len(by_region), most):
            draw = _curves_by_region if has_levels else _dots_by_region
            yield draw(material, str(contract), by_region[start : start + most], start)


def _curves_by_region(
    material: Material, contract: str, regions: list[tuple[object, pd.DataFrame]], start: int
) -> Drawing:
    across = 2 if len(regions) == 4 else 3
    figure, axes = panels(len(regions), 2.0 + 0.7 / len(regions), across, sharex=True, sharey=True)
    for panel, (region, rows) in zip(axes, regions, strict=True):
        for (model, _), curve in rows.groupby(["model", "inference"], sort=False, dropna=False):
            _curve(panel, curve.sort_values("coverage"), str(model))
        panel.set_title(material.place(region))
        _coverage_axes(panel, rows["coverage"])
    axes[0].set_ylim(bottom=0)
    label_edges(axes, "coverage level", RATE_AXIS)
    legend_above(figure, across=4)
    title = f"Rate of “{contract}” against coverage"
    return Drawing("rate_curves", title, figure, f"{contract} {start or ''}")


def _curve(panel: Axes, curve: pd.DataFrame, model: str) -> None:
    points = curve["coverage"], curve["pure_rate"]
    if model == RECOMMENDED:
        panel.plot(*points, "o-", c=INK, lw=1.8, label=model, zorder=4)
        if curve["lower"].notna().any():
            ends = curve["lower"], curve["upper"]
            panel.fill_between(curve["coverage"], *ends, fc=PALE, alpha=0.6, label="its interval")
    elif curve["selected"].any():
        panel.plot(*points, "s-", c=BLUE, label="selected model", zorder=3)
    elif model in BASELINES:
        dashes = ":" if model == "burn" else "--"
        panel.plot(*points, dashes, c=colours_of([model])[model], label=spoken(model), zorder=3)
    else:
        panel.plot(*points, c="#a9b4bd", lw=0.6, label=OTHER_MODELS)


def _coverage_axes(panel: Axes, coverage: pd.Series) -> None:
    levels = np.sort(coverage.unique())
    panel.set_xticks(levels[:: -(-len(levels) // 6)])
    panel.grid(axis="y")
    in_percent(panel.xaxis, panel.yaxis)


def _mean_curves(panel: Axes, rows: pd.DataFrame) -> None:
    rows = rows.assign(model=rows["model"].mask(_is_selected_fit(rows), "selected model"))
    shown = rows[rows["model"].isin([RECOMMENDED, "selected model", *BASELINES])]
    rates = shown.pivot_table("pure_rate", ["region", "coverage"], "model", sort=False)
    means = rates.dropna().groupby("coverage").mean()
    colours, markers = colours_of(means), markers_of(means)
    for model in means:
        panel.plot(means[model], marker=markers[model], c=colours[model], label=spoken(model))
    panel.set(xlabel="coverage level", ylabel=f"mean {RATE_AXIS}", ylim=(0, None))
    _coverage_axes(panel, rows["coverage"])


def _is_selected_fit(rows: pd.DataFrame) -> pd.Series:
    return rows["selected"].eq(True) & (rows["model"] != RECOMMENDED)


def _model_names(rows: pd.DataFrame) -> pd.Series:
    return pd.Series(map(model_name, rows["model"], rows["inference"]), index=rows.index)


def _spread_by_model(panel: Axes, rows: pd.DataFrame) -> None:
    rates = rows["pure_rate"].groupby(_model_names(rows), sort=False)
    low, q1, median, q3, high = (rates.quantile(q) for q in (0.05, 0.25, 0.5, 0.75, 0.95))
    places = range(len(median))
    panel.hlines(places, low, high, BLUE, lw=0.9, label="middle 90% of regions")
    panel.hlines(places, q1, q3, BLUE, lw=5, label="middle half")
    panel.plot(median, places, "o", c=INK, mfc="white", ms=5, label="median")
    name_rows(panel, median.index)
    panel.set(xlabel=RATE_AXIS, xlim=(0, None))
    in_percent(panel.xaxis)


def _dots_by_region(
    material: Material, contract: str, regions: list[tuple[object, pd.DataFrame]], start: int
) -> Drawing:
    models = list(dict.fromkeys(name for _, rows in regions for name in _model_names(rows)))
    figure, axes = panels(len(regions), 0.9 + 0.17 * len(models), sharex=True, sharey=True)
    for panel, (region, rows) in zip(axes, regions, strict=True):
        places, rates = _model_names(rows).map(models.index), rows["pure_rate"]
        chosen = _is_selected_fit(rows)
        if rows["lower"].notna().any():
            panel.hlines(places, rows["lower"], rows["upper"], INK, lw=0.9, label="interval")
        panel.plot(rates[~chosen], places[~chosen], "o", c=INK, ms=4.5)
        panel.plot(rates[chosen], places[chosen], "s", c=BLUE, ms=5.5, label="selected model")
        panel.set_title(material.place(region))
        panel.grid(axis="y")
        in_percent(panel.xaxis)
    name_rows(axes[0], models)
    axes[0].set_xlim(0, 1.05 * axes[0].get_xlim()[1])
    label_edges(axes, RATE_AXIS, "")
    legend_above(figure)
    title = f"Rate of “{contract}” under each model"
    return Drawing("model_rates", title, figure, f"{contract} {start or ''}")
