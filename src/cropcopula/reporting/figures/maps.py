"""Rates by region, and the selected copulas by region or on the links between neighbours."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import LineCollection, PathCollection
from matplotlib.colors import ListedColormap, Normalize
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.path import Path
from matplotlib.ticker import MaxNLocator

from cropcopula.core.arrays import Floats
from cropcopula.core.words import cover_name, percent, spoken
from cropcopula.ingest.geography.boundaries import Outline
from cropcopula.pricing.rating.quoted import at_top_coverage
from cropcopula.reporting.figures.bars import text_colour_on
from cropcopula.reporting.figures.drawing import Drawing, Material
from cropcopula.reporting.figures.style import (
    COLUMN_WIDTH,
    FOOTER_HEIGHT,
    GREY,
    RATE_AXIS,
    SEQUENTIAL,
    Look,
    colours_of,
    figure_width,
    in_percent,
    short,
)
from cropcopula.reporting.headline_rates import headline_rates

NO_RESULT, LAND = "#c4c4c4", "#f6f7f8"
MOST_NAMED_REGIONS = 12
KEY_WIDTH, KEY_HEIGHT = 2.38, 0.58
MOST_REGIONS_SIDE_BY_SIDE = 150
# Without its palest end, in which a link would be lost on the land.
LINK_SHADES = ListedColormap(colormaps[SEQUENTIAL](np.linspace(0.25, 1, 256)))


def rate_maps(material: Material) -> Iterator[Drawing]:
    if not material.outlines:
        return
    quoted = at_top_coverage(headline_rates(material.results))
    for contract, rows in quoted.groupby("contract", sort=False):
        rates = rows.dropna(subset=["region", "pure_rate"]).set_index("region")["pure_rate"]
        if rates.empty:
            continue
        figure, (panel,) = _map_panels(material.outlines, 1)
        # Never so narrow a scale that like rates look unlike.
        room = max(0.25 * rates.max() - (rates.max() - rates.min()) / 2, 1e-6)
        scale = ScalarMappable(
            Normalize(max(rates.min() - room, 0), rates.max() + room), SEQUENTIAL
        )
        fills = dict(zip(rates.index, scale.to_rgba(rates.to_numpy()), strict=True))
        _fill(panel, material, fills, rates.map(percent).to_dict())
        in_percent(_colour_bar(panel, scale, RATE_AXIS).xaxis)
        title = f"Pure rate of {cover_name(str(contract), rows['coverage'].max())}"
        yield Drawing("rate_map", title, figure, str(contract))


def copula_maps(material: Material) -> Iterator[Drawing]:
    copulas, mapped = material.results["copulas"], list(material.outlines)
    on_map = copulas["region_x"].isin(mapped) & copulas["region_y"].isin(mapped)
    chosen = copulas[copulas["selected"].eq(True) & on_map]
    if chosen.empty:
        return
    figure, (family_map, tail_map) = _map_panels(material.outlines, 2)
    colours = colours_of(copulas["family"])
    scale = ScalarMappable(Normalize(0, 1), LINK_SHADES)
    tails = chosen["lower_tail"]
    layers = (
        (family_map, chosen["family"].map(colours), chosen["family"].map(spoken)),
        (tail_map, scale.to_rgba(tails.to_numpy()), tails.map("{:.2f}".format)),
    )
    for panel, shades, remarks in layers:
        if chosen["region_x"].equals(chosen["region_y"]):
            fills, notes = (
                dict(zip(chosen["region_x"], v, strict=True)) for v in (shades, remarks)
            )
            _fill(panel, material, fills, notes)
        else:
            _links(panel, material, chosen, list(shades))
    family_map.set_title("Selected family")
    tail_map.set_title("Its lower tail coefficient")
    used = [family for family in colours if family in set(chosen["family"])]
    keys = [Patch(fc=colours[family], label=spoken(family)) for family in used]
    below: Look = {"loc": "upper center", "bbox_to_anchor": (0.5, 0), "handlelength": 1.2}
    family_map.legend(handles=keys, ncols=3, **below)
    _colour_bar(tail_map, scale, "lower tail coefficient")
    yield Drawing("copula_map", "Selected copulas on the map", figure)


def _map_panels(outlines: Mapping[str, Outline], count: int) -> tuple[Figure, list[Axes]]:
    """Longitude is shrunk by the cosine of the middle latitude, which serves up to a country."""
    points = np.concatenate([ring for outline in outlines.values() for ring in outline.rings])
    (west, south), (east, north) = points.min(axis=0), points.max(axis=0)
    stretch = 1 / max(math.cos(math.radians((south + north) / 2)), 0.1)
    is_large = len(outlines) > MOST_REGIONS_SIDE_BY_SIDE
    width = figure_width()
    across = 1 if is_large or width <= COLUMN_WIDTH else count
    shape = stretch * (north - south) / max(east - west, 1e-9)
    height = float(np.clip(0.94 * shape * width / across, 1.2, 4.2 if is_large else 2.9))
    rows, title = count // across, 0.3 if count > 1 else 0.05
    # Placed by hand: the layout engine cannot keep both a fixed aspect and the key below it.
    total = rows * (title + height + KEY_HEIGHT) + FOOTER_HEIGHT
    figure = Figure(figsize=(width, total))
    axes = []
    for row, column in np.ndindex(rows, across):
        bottom = total - (row + 1) * (title + height) - row * KEY_HEIGHT
        place = ((column + 0.03) / across, bottom / total, 0.94 / across, height / total)
        axes.append(figure.add_axes(place))
    room = 0.01 * max(east - west, north - south)
    for panel in axes:
        panel.set(xlim=(west - room, east + room), ylim=(south - room, north + room))
        panel.set_aspect(stretch)
        panel.set_axis_off()
    return figure, axes


def _colour_bar(panel: Axes, scale: ScalarMappable, label: str) -> Axes:
    figure, place = panel.figure.figure, panel.get_position(original=True)
    assert figure is not None
    inch, length = 1 / figure.get_figheight(), KEY_WIDTH / figure.get_figwidth()
    bar = figure.add_axes(
        (place.x0 + (place.width - length) / 2, place.y0 - 0.17 * inch, length, 0.1 * inch)
    )
    figure.colorbar(
        scale,
        cax=bar,
        orientation="horizontal",
        label=label,
        ticks=MaxNLocator(5, steps=[1, 2, 5, 10]),
    )
    return bar


def _fill(
    panel: Axes, material: Material, fills: Mapping[Any, Any], remarks: Mapping[Any, str]
) -> None:
    outlines = material.outlines
    colours = [fills.get(region, NO_RESULT) for region in outlines]
    _regions(panel, outlines, colours, GREY)
    if len(outlines) <= MOST_NAMED_REGIONS:
        for (region, outline), colour in zip(outlines.items(), colours, strict=True):
            text = f"{short(material.place(region), 18)}\n{remarks.get(region, 'no result')}"
            ink = text_colour_on(colour)
            panel.text(*outline.centre, text, c=ink, ha="center", va="center", fontsize=7)


def _links(panel: Axes, material: Material, pairs: pd.DataFrame, colours: list[Any]) -> None:
    centres = {region: outline.centre for region, outline in material.outlines.items()}
    _regions(panel, material.outlines, [LAND], NO_RESULT)
    ends = [(centres[x], centres[y]) for x, y in pairs[["region_x", "region_y"]].to_numpy()]
    width = np.clip(28 / math.sqrt(len(ends)), 0.7, 2.5)
    panel.add_collection(LineCollection(ends, colors=colours, lw=width, capstyle="round"))


def _regions(panel: Axes, outlines: Mapping[str, Outline], fills: list[Any], edge: str) -> None:
    paths = [_path(outline) for outline in outlines.values()]
    width = 0.15 if len(paths) > MOST_REGIONS_SIDE_BY_SIDE else 0.4
    panel.add_collection(PathCollection(paths, facecolors=fills, edgecolors=edge, lw=width))


def _path(outline: Outline) -> Path:
    rings = [
        _wound(ring, anticlockwise=position == 0)
        for polygon in outline.polygons
        for position, ring in enumerate(polygon)
    ]
    return Path.make_compound_path(*(Path([*ring, ring[0]], closed=True) for ring in rings))


def _wound(ring: Floats, anticlockwise: bool) -> Floats:
    """A hole stays empty only if it runs against its outer ring, which GeoJSON does not enforce."""
    x, y = ring.T
    is_anticlockwise = x @ np.roll(y, -1) > y @ np.roll(x, -1)
    return ring if is_anticlockwise == anticlockwise else ring[::-1]
