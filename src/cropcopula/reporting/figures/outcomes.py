"""The rates put to use: the backtest, and how well an index protects."""

from collections.abc import Iterator

import numpy as np

from cropcopula.analysis.portfolio.tables import HISTORICAL
from cropcopula.core.status import OK
from cropcopula.core.words import cover_name, spoken
from cropcopula.pricing.rating.quoted import at_top_coverage
from cropcopula.reporting.figures.drawing import Drawing, Material
from cropcopula.reporting.figures.style import (
    BLUE,
    GREY,
    INK,
    MOST_NAMED_ROWS,
    PALE,
    RED,
    Look,
    colours_of,
    in_percent,
    legend_above,
    markers_of,
    name_rows,
    panels,
    year_axis,
)


def backtest(material: Material) -> Iterator[Drawing]:
    scores = at_top_coverage(material.results["backtest_scores"])
    rated = at_top_coverage(material.results["backtest"])
    for contract, rows in rated.groupby("contract", sort=False):
        years = rows["time"].astype(int)
        colours, markers = colours_of(rows["model"]), markers_of(rows["model"])
        figure, (history, ratios) = panels(2, 2.6, width_ratios=(2.2, 1))
        paid = rows["loss"].groupby(years).mean().cumsum()
        history.bar(paid.index, paid, fc=PALE, label="paid")
        for model, rates in rows["pure_rate"].groupby(rows["model"], sort=False):
            look: Look = {"c": colours[model], "marker": markers[model], "ms": 2.5, "lw": 1}
            history.plot(rates.groupby(years).mean().cumsum(), label=spoken(model), **look)
        history.set(title="Premiums and payouts so far", ylabel="running total (% of liability)")
        year_axis(history)
        in_percent(history.yaxis)
        own = scores[scores["contract"] == contract]
        shades = [colours.get(model, INK) for model in own["model"]]
        # With few losses an interval has next to no upper end, and runs off the panel.
        ends = own["loss_ratio_upper"].clip(upper=3 * np.fmax(own["loss_ratio"].max(), 1))
        widest = np.fmax(ends.max(), 1.2)
        ratios.hlines(range(len(own)), own["loss_ratio_lower"], ends, shades)
        ratios.scatter(own["loss_ratio"], range(len(own)), 22, shades)
        ratios.axvline(1, c=GREY, lw=0.9)
        name_rows(ratios, map(spoken, own["model"]))
        ratios.set(title="Loss ratio", xlabel="paid ÷ pure premium", xlim=(0, widest))
        legend_above(figure)
        title = f"Backtest of {cover_name(str(contract), rows['coverage'].max())}"
        yield Drawing("backtest", title, figure, str(contract))


def basis_risk(material: Material) -> Iterator[Drawing]:
    rows = material.results["basis_risk"].fillna({"region": "all regions"})
    history = rows[rows["model"] == HISTORICAL].set_index("region").sort_values("relative_gain")
    if history["unpaid_share"].isna().all():
        return
    fitted = rows[rows["selected"].eq(True)].set_index("region").reindex(history.index)
    places, named = np.arange(len(history)), len(history) <= MOST_NAMED_ROWS
    figure, (gain, unpaid) = panels(2, 1.1 + 0.17 * min(len(history), 18), sharey=True)
    gain.hlines(places, history["lower"], history["upper"], GREY, lw=1, label="its 90% interval")
    size = 4 if named else 2
    for panel, column in ((gain, "relative_gain"), (unpaid, "unpaid_share")):
        panel.plot(history[column], places, "o", c=INK, ms=size, label="history", clip_on=False)
        look: Look = {"c": BLUE, "mfc": "none", "ms": size + 1, "label": "selected copula"}
        panel.plot(fitted[column], places, "s", **look)
        in_percent(panel.xaxis)
    for mark in (0, 1):
        gain.axvline(mark, c=GREY, lw=0.7, ls="--")
    gain.set(title="Worth to the farmer", xlabel="share of the gain from perfect cover")
    unpaid.set(title="Losses with no payout", xlabel="share of losses", xlim=(0, 1))
    if named:
        name_rows(gain, map(material.place, history.index))
    else:
        gain.set_ylabel("regions, from the least protected up")
    legend_above(figure)
    yield Drawing("basis_risk", f"Basis risk of “{rows['contract'].iloc[0]}”", figure)


def households(material: Material) -> Iterator[Drawing]:
    summary, rows = material.results["household_summary"].iloc[0], material.results["households"]
    if summary["status"] != OK:
        return
    figure, (gains, losses) = panels(2, 2.7)
    gain = np.sort(rows["gain"].dropna())
    edges = np.linspace(0, 1, len(gain) + 1)
    gains.stairs(gain, edges, fill=True, fc=GREY)
    for name, dashes in (("mean", "--"), ("median", ":")):
        gains.axhline(summary[f"{name}_gain"], c=INK, lw=0.9, ls=dashes, label=f"{name} gain")
    gains.set(title=f"{summary['share_gaining']:.0%} of households gain", xlim=(0, 1))
    gains.set(xlabel="households, by their gain", ylabel="gain in certainty equivalent")

    seasons = material.results["household_seasons"].fillna({"season": ""})
    seasons = seasons[seasons["status"] == OK]
    lost, paid = seasons["lost"].astype(bool), seasons["payout"] > 0
    shares = seasons.assign(paid=lost & paid, unpaid=lost & ~paid)
    shares = shares.groupby(["time", "season"], as_index=False)[["paid", "unpaid"]].mean()
    within, labels = shares["season"].factorize(sort=True)
    width = 0.8 / len(labels)
    places = shares["time"].astype(int) + width * (within - (len(labels) - 1) / 2)
    losses.bar(places, shares["paid"], 0.9 * width, fc=BLUE, label="loss, paid")
    losses.bar(
        places, shares["unpaid"], 0.9 * width, bottom=shares["paid"], fc=RED, label="loss, unpaid"
    )
    losses.set(title="Losses in each season", ylabel="share of households")
    year_axis(losses)
    if len(labels) > 1:
        losses.set_xlabel(f"year, with the seasons {', '.join(labels)}")
    losses.set_ylim(0, 1.05 * max((shares["paid"] + shares["unpaid"]).max(), 0.1))
    in_percent(gains.xaxis, losses.yaxis)
    legend_above(figure)
    yield Drawing("households", f"Households under “{summary['contract']}”", figure)
