"""One look for every figure, in colours that colour-blind readers can tell apart."""

import math
from collections.abc import Iterable, Sequence
from contextlib import AbstractContextManager
from itertools import chain, cycle
from typing import Any

import numpy as np
from matplotlib import rcParams
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.style import context as style_context
from matplotlib.ticker import FixedFormatter, FixedLocator, FuncFormatter, MaxNLocator

from cropcopula.core.arrays import Floats
from cropcopula.core.history import History
from cropcopula.core.words import level
from cropcopula.reporting.escaping import one_line
from cropcopula.reporting.figures.typeface import font_families

INK, GREY, PALE = "#1c2630", "#7d8994", "#dde3e8"
# Okabe and Ito's palette, then colours from Paul Tol's muted one for longer lists.
BLUE, ORANGE, GREEN, RED = "#0072b2", "#e69f00", "#009e73", "#d55e00"
PURPLE, SKY = "#cc79a7", "#56b4e9"
PALETTE = (BLUE, ORANGE, GREEN, RED, PURPLE, SKY, "#332288", "#999933", "#882255", "#44aa99")
SEQUENTIAL = "YlGnBu"
MARKERS = "osD^vP<>Xh"
DASHES = ("-", "--", "-.", ":")
# A model keeps its colour from figure to figure.
OWN_COLOURS = {
    "gaussian": BLUE,
    "t": SKY,
    "clayton": RED,
    "frank": GREEN,
    "gumbel": ORANGE,
    "amh": PURPLE,
    "normal": BLUE,
    "lognormal": RED,
    "gamma": GREEN,
    "weibull": SKY,
    "skew_normal": ORANGE,
    "olln": GREEN,
    "skew_t": PURPLE,
    "recommended": INK,
    "historical": INK,
    "selected": BLUE,
    "selected model": BLUE,
    "vine": RED,
    "neighbours": PALE,
    "independence": GREY,
    "burn": "#882255",
    "bivariate_normal": "#999933",
}

Look = dict[str, Any]
"""Keyword arguments of a Matplotlib artist."""

WIDTH, COLUMN_WIDTH = 7.0, 3.4
"""In inches: of a figure in the report, and of one in a column of a journal."""
COLUMN_HEIGHT = 6.8
FOOTER_HEIGHT = 0.2
GAP = 3.5
"""In points: between a tick and its label, and between that and the axis's title."""
LONGEST_LABEL = 32
LONGEST_BESIDE_ANOTHER = 22
"""In characters: of two labels that share a line of a legend in a column."""
MOST_NAMED_ROWS = 24
RATE_AXIS = "pure rate (% of liability)"
STYLE: dict[Any, Any] = {
    # A region may be called `$x_1$`.
    "text.parse_math": False,
    # Unhinted text is as wide in the PNG as in the PDF, so one layout serves both.
    "text.hinting": "none",
    # TrueType. Journals refuse the default, Type 3.
    "pdf.fonttype": 42,
    "font.size": 8,
    "text.color": INK,
    "figure.dpi": 200,
    "axes.titlesize": 8.5,
    "axes.titleweight": "bold",
    "axes.titlelocation": "left",
    # A fixed height spares a measurement of every tick label at each pass.
    "axes.titley": 1.0,
    "axes.edgecolor": GREY,
    "axes.labelcolor": INK,
    "axes.linewidth": 0.6,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.formatter.useoffset": False,
    "axes.formatter.limits": (-5, 8),
    "axes.axisbelow": True,
    "grid.color": PALE,
    "grid.linewidth": 0.5,
    "lines.linewidth": 1.3,
    "lines.markersize": 3.5,
    "legend.frameon": False,
    "legend.fontsize": 7.5,
    "legend.columnspacing": 1.4,
    "xtick.major.width": 0.6,
    "ytick.major.width": 0.6,
    "xtick.major.pad": GAP,
    "ytick.major.pad": GAP,
    "xtick.color": GREY,
    "ytick.color": GREY,
    "xtick.labelcolor": INK,
    "ytick.labelcolor": INK,
    "xtick.labelsize": 7.5,
    "ytick.labelsize": 7.5,
}


def styled(width: float = WIDTH) -> AbstractContextManager[None]:
    """Figures are made and saved inside this, so that no `matplotlibrc` of the user's counts."""
    own = {"font.family": font_families(), "figure.figsize": (width, width)}
    return style_context(["default", STYLE, own])


def figure_width() -> float:
    """The one that `styled` was given."""
    return rcParams["figure.figsize"][0]


def panels(
    count: int = 1, height: float = 2.5, across: int = 3, **shared: Any
) -> tuple[Figure, list[Axes]]:
    """A figure with `count` axes in rows of at most `across`, each `height` inches high.

    In a column of a journal they stand one under another, lower where they would not fit.
    """
    if figure_width() <= COLUMN_WIDTH:
        height, across = min(height, COLUMN_HEIGHT / count), 1
    rows = math.ceil(count / across)
    columns = math.ceil(count / rows)
    figure = Figure(figsize=(figure_width(), rows * height + FOOTER_HEIGHT))
    # With a canvas, the layout and the PNG share their measurements of text.
    FigureCanvasAgg(figure)
    axes = list(figure.subplots(rows, columns, squeeze=False, **shared).flat)
    for position in range(count, len(axes)):
        axes[position].remove()
        axes[position - columns].tick_params(labelbottom=True)
    return figure, axes[:count]


def label_edges(axes: Sequence[Axes], x: str, y: str) -> None:
    """Axis labels for panels that share them: under each column and left of each row."""
    spec = axes[0].get_subplotspec()
    columns = spec.get_gridspec().ncols if spec else 1
    for panel in axes[-columns:]:
        panel.set_xlabel(x)
    for panel in axes[::columns]:
        panel.set_ylabel(y)


def legend_above(figure: Figure, across: int = 6) -> None:
    """One legend for all panels, with each label once."""
    entries: dict[str, Any] = {}
    for panel in figure.axes:
        for handle, label in zip(*panel.get_legend_handles_labels(), strict=True):
            entries.setdefault(label, handle)
    if figure.get_figwidth() <= COLUMN_WIDTH:
        across = 2 if max(map(len, entries), default=0) <= LONGEST_BESIDE_ANOTHER else 1
    if entries:
        rows = math.ceil(len(entries) / across)
        columns = math.ceil(len(entries) / rows)
        look: Look = {"loc": "upper center", "ncols": columns, "borderaxespad": 0.1}
        figure.legend(list(entries.values()), list(entries), **look)


def colours_of(names: Iterable[str]) -> dict[str, str]:
    """A colour for each name: its own where that is free."""
    distinct = list(dict.fromkeys(names))
    owners = {OWN_COLOURS[name]: name for name in reversed(distinct) if name in OWN_COLOURS}
    own = {name: colour for colour, name in owners.items()}
    spare = chain((colour for colour in PALETTE if colour not in owners), cycle(PALETTE))
    return {name: own.get(name) or next(spare) for name in distinct}


def markers_of(names: Iterable[str]) -> dict[str, str]:
    return dict(zip(dict.fromkeys(names), cycle(MARKERS)))


def in_percent(*axes: Axis) -> None:
    for axis in axes:
        axis.set_major_formatter(FuncFormatter(lambda share, _: level(round(share, 10) + 0.0)))


def name_rows(panel: Axes, names: Iterable[str]) -> None:
    """Labels the rows drawn at 0, 1, 2 and so on, from the top down."""
    labels = list(names)
    panel.yaxis.set_major_locator(FixedLocator(range(len(labels))))
    panel.yaxis.set_major_formatter(FixedFormatter(labels))
    panel.set_ylim(max(len(labels), 1) - 0.5, -0.5)


def years_of(times: Iterable[str]) -> Floats:
    return History(np.array(list(times)), np.empty(0)).years


def year_axis(panel: Axes) -> None:
    panel.set_xlabel("year")
    panel.xaxis.set_major_locator(MaxNLocator("auto", integer=True, steps=[1, 2, 5, 10]))


def short(text: str, longest: int = LONGEST_LABEL) -> str:
    """A user's text, cut in the middle so that it cannot squeeze a panel out of the figure."""
    text, half = one_line(text), longest // 2
    return text if len(text) <= longest else f"{text[:half]}…{text[1 - half :]}"
