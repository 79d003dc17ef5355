"""Dependence between regions, against the distance between them."""

from collections.abc import Iterator

from matplotlib.ticker import LogLocator, NullFormatter

from cropcopula.analysis.distance.tables import ALL_PAIRS, MEASURES, REFERENCES
from cropcopula.core.words import level, spoken
from cropcopula.reporting.figures.drawing import Drawing, Material
from cropcopula.reporting.figures.style import (
    DASHES,
    GREY,
    INK,
    OWN_COLOURS,
    label_edges,
    legend_above,
    panels,
)

LOG_AXIS_FROM = 15
"""The furthest band's distance over the nearest's, from which the near ones would be crowded."""


def dependence_by_distance(material: Material) -> Iterator[Drawing]:
    bands = material.results["distance_bands"].dropna(subset="tau")
    for series, rows in bands[bands["band"] != ALL_PAIRS].groupby("series", sort=False):
        shared = f"{level(rows['threshold'].iloc[0])} of years shared"
        titles = ("Kendall's τ", f"Lowest {shared}", f"Highest {shared}", "Lower less upper tail")
        observed = f"observed, with {level(rows['level'].iloc[0])} interval"
        figure, axes = panels(len(MEASURES), 1.9, 2, sharex=True)
        km = rows["mean_km"]
        for panel, measure, title in zip(axes, MEASURES, titles, strict=True):
            panel.set_title(title)
            if rows[measure].isna().all():
                panel.text(
                    0.5, 0.5, "hidden by ties", c=GREY, ha="center", transform=panel.transAxes
                )
                continue
            panel.axhline(0, c=GREY, lw=0.6, zorder=0)
            panel.vlines(km, rows[f"{measure}_from"], rows[f"{measure}_to"], INK, lw=1)
            panel.plot(km, rows[measure], "o", c=INK, label=observed, zorder=3)
            for family, dashes in zip(REFERENCES, DASHES, strict=False):
                if (expected := rows.get(f"{family}_{measure}")) is not None:
                    label, colour = f"{spoken(family)} with the same τ", OWN_COLOURS[family]
                    panel.plot(km, expected, ls=dashes, marker=".", ms=3, c=colour, label=label)
        for panel in axes[:3]:
            panel.set_ylim(min(panel.get_ylim()[0], 0), 1)
        if km.max() > LOG_AXIS_FROM * km.min() > 0:
            axes[0].set_xscale("log")
            axes[0].xaxis.set(major_locator=LogLocator(subs=(1, 2, 5)), major_formatter="{x:,g}")
            axes[0].xaxis.set_minor_formatter(NullFormatter())
        else:
            axes[0].set_xlim(left=0)
        label_edges(axes, "mean distance in the band (km)", "")
        legend_above(figure)
        yield Drawing("distance", f"Dependence of {series} against distance", figure, str(series))
