"""Fitted margins against the values that they were fitted to."""

from collections.abc import Iterator
from itertools import cycle

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator
from scipy.special import ndtri

from cropcopula.core.arrays import Floats
from cropcopula.core.status import BOUNDARY, FITTED
from cropcopula.core.words import spoken
from cropcopula.fitting.margins.family import margin_family
from cropcopula.fitting.margins.margin import Margin
from cropcopula.reporting.figures.drawing import Drawing, Material
from cropcopula.reporting.figures.style import (
    BLUE,
    DASHES,
    GREY,
    INK,
    ORANGE,
    PALE,
    RED,
    Look,
    colours_of,
    legend_above,
    markers_of,
    name_rows,
    panels,
)

POOLED_QUANTILES = 199


def margins_of_regions(material: Material) -> Iterator[Drawing]:
    for series, region in material.own_series:
        usable = material.margins.all(series, region)
        fits = [fit for fit in usable if margin_family(fit.family).has_density]
        if not fits:
            continue
        values = np.sort(material.restated[series, region].values)
        selected = material.margins.selected(series, region)
        families = [fit.family for fit in fits]
        colours, markers = colours_of(families), markers_of(families)
        figure, (density, qq) = panels(2, 2.6)
        grid = _histogram(density, values, fits[0].zero_share)
        for fit, dashes in zip(fits, cycle(DASHES), strict=False):
            colour, marker = colours[fit.family], markers[fit.family]
            width = 2 if fit is selected else 1.1
            density.plot(grid, fit.pdf(grid), dashes, c=colour, lw=width)
            quantiles = fit.ppf(_plotting_positions(len(values)))
            qq.plot(quantiles, values, marker, c=colour, mfc="none", mew=0.7, ms=3)
            key: Look = {"ls": dashes, "marker": marker, "c": colour, "lw": width, "mfc": "none"}
            qq.plot([], [], label=_label(fit, selected), **key)
        qq.axline((values[0], values[0]), slope=1, c=GREY, lw=0.7, zorder=0)
        label = material.axis_label(series)
        unit = material.results.units.get(series, "unit")
        density.set(title="Density", xlabel=label, ylabel=f"density (per {unit})")
        qq.set(title="QQ plot", xlabel=f"fitted {label}", ylabel=f"restated {label}")
        for panel in (density, qq):
            panel.xaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
        legend_above(figure, across=4)
        yield material.about("margins", "Fitted margins", figure, series, region)


def margins_over_regions(material: Material) -> Iterator[Drawing]:
    if material.is_small:
        return
    regional = material.results["margins"].dropna(subset="region")
    for series, rows in regional.groupby("series", sort=False):
        chosen = [material.margins.selected(str(series), r) for r in rows["region"].unique()]
        uniforms = [margin.uniforms(margin.values) for margin in chosen if margin]
        if not uniforms:
            continue
        figure, (tally, qq) = panels(2, 2.6)
        outcomes = {
            "selected": (rows["selected"].eq(True), BLUE),
            "on a boundary": (rows["status"] == BOUNDARY, ORANGE),
            "failed or left out": (~rows["status"].isin(FITTED), RED),
        }
        for offset, (label, (flags, colour)) in enumerate(outcomes.items(), -1):
            counts = flags.groupby(rows["family"], sort=False).sum()
            places = np.arange(len(counts)) + 0.27 * offset
            bars = tally.barh(places, counts, 0.25, color=colour, label=label)
            tally.bar_label(bars, fmt="{:,.0f}", padding=2, fontsize=7)
        name_rows(tally, map(spoken, counts.index))
        tally.set(title="Fits by family", xlabel="regions")
        tally.margins(x=0.12)
        _pooled_qq(qq, np.concatenate(uniforms))
        legend_above(figure)
        yield Drawing("margin_choice", f"Margins of {series} over all regions", figure, str(series))


def _plotting_positions(count: int) -> Floats:
    return (np.arange(count) + 0.5) / count


def _histogram(panel: Axes, values: Floats, zero_share: float) -> Floats:
    """Draws the values that the densities describe, and gives the points to draw those at."""
    continuous = values[values != 0] if zero_share else values
    bins = int(np.clip(np.sqrt(len(continuous)) + 2, 6, 25))
    heights, edges = np.histogram(continuous, bins, density=True)
    heights *= 1 - zero_share
    panel.bar(edges[:-1], heights, np.diff(edges), align="edge", fc=PALE, ec="white", lw=0.6)
    panel.set_ylim(0, 1.6 * heights.max())
    room = 0.2 * (edges[-1] - edges[0])
    start = max(edges[0] - room, 0) if edges[0] >= 0 else edges[0] - room
    return np.linspace(start, edges[-1] + room, 240)[1:]


def _label(fit: Margin, selected: Margin | None) -> str:
    remarks = ["selected"] * (fit is selected) + [BOUNDARY] * (fit.status == BOUNDARY)
    return f"{spoken(fit.family)} ({', '.join(remarks)})" if remarks else spoken(fit.family)


def _pooled_qq(panel: Axes, uniforms: Floats) -> None:
    # Evenly spaced on the normal scale, so that the tails get their share of the points.
    scores = np.sort(ndtri(uniforms))
    expected = ndtri(_plotting_positions(len(scores)))
    at = np.searchsorted(expected, np.linspace(expected[0], expected[-1], POOLED_QUANTILES))
    at = np.unique(at.clip(max=len(scores) - 1))
    panel.axline((0, 0), slope=1, c=GREY, lw=0.7)
    panel.plot(expected[at], scores[at], "o", c=INK, ms=1.8)
    panel.set(
        title="QQ plot of the selected margins",
        xlabel="expected normal score",
        ylabel="normal score of the value",
    )
