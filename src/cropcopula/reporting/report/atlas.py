"""The regions with their outlines and figures, for the page's map, picture and search."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from cropcopula.core.arrays import Floats
from cropcopula.core.words import cover_name, model_name, spoken
from cropcopula.ingest.geography.boundaries import Outline
from cropcopula.reporting.blockers import blocked_by
from cropcopula.reporting.headline_rates import headline_rates
from cropcopula.reporting.number_format import percents, span
from cropcopula.reporting.report.cards import Card
from cropcopula.reporting.report.region_pages import CHUNK
from cropcopula.reporting.results import StudyResults

# Outlines are rounded to a grid of this many steps along the map's longer side.
GRID = 1600


def atlas(
    results: StudyResults, regions: list[str], cards: list[Card], outlines: Mapping[str, Outline]
) -> dict[str, Any]:
    """Every list is in the order of `regions`."""
    return {
        "title": results.title,
        "ids": regions,
        "labels": [results.label(region or None) for region in regions],
        "names": [results.names.get(region, "") for region in regions],
        "chunk": CHUNK,
        "opening": _opening(results, cards),
        "map": _map(regions, outlines) if outlines else None,
        "covers": [_cover(results, regions, card) for card in cards],
    }


def _opening(results: StudyResults, cards: list[Card]) -> str:
    """The contract that is shown first: the first whose rate is an expected payout above zero."""
    if "premiums" not in results:
        return ""
    rates, contracts = headline_rates(results), results.study.contracts
    paying = rates.loc[rates["pure_rate"] > 0, "contract"].unique()
    return next((name for name in paying if not contracts[name].rate_is_formula), cards[0].contract)


def _cover(results: StudyResults, regions: list[str], card: Card) -> dict[str, Any]:
    titles = blocked_by(results.blockers)
    cover = {
        "contract": card.contract,
        "name": results.contract_titles.get(card.contract, ""),
        "coverage": card.coverage,
        "is_top": card.is_top,
        "interval": results.interval_name,
        "blocked": [titles(card.contract, region) for region in regions],
    }
    if not card.contract:
        return cover | _fits(results, regions)
    rates = headline_rates(results)
    rates = rates[
        (rates["contract"] == card.contract) & (rates["coverage"].fillna(0) == (card.level or 0))
    ]
    # The one rate of a contract on series without regions serves every region.
    keys = [""] * len(regions) if rates["region"].isna().all() else regions
    rates = rates.set_index(rates["region"].fillna("")).reindex(keys)
    values = percents(rates["pure_rate"])
    return cover | {
        "title": f"Pure rate of {cover_name(card.contract, card.level or math.nan)}",
        "values": values,
        "lower": percents(rates["lower"]),
        "upper": percents(rates["upper"]),
        "figures": [
            ("pure rate", [value or "none" for value in values]),
            (results.interval_name, list(map(span, rates["lower"], rates["upper"]))),
            ("commercial rate", percents(rates["commercial_rate"])),
            ("burn rate", percents(rates["burn_rate"])),
        ],
    }


def _fits(results: StudyResults, regions: list[str]) -> dict[str, Any]:
    """What the map shows of a study without contracts."""
    margins = results["margins"][results["margins"]["selected"].eq(True)].dropna(subset="region")
    figures = [
        (f"margin of {series}", rows.set_index("region")["family"].map(spoken))
        for series, rows in margins.groupby("series", sort=False)
    ]
    title = "The regions"
    if "copulas" in results:
        chosen = results["copulas"][results["copulas"]["selected"].eq(True)]
        ends = chosen.melt(["tau", "family", "inference"], ["region_x", "region_y"]).groupby(
            "value"
        )
        is_within = chosen["region_x"].equals(chosen["region_y"])
        title = "Kendall's τ of the selected copula" + ", as a mean over each region's pairs" * (
            not is_within
        )
        figures.insert(0, ("Kendall's τ", ends["tau"].mean().map("{:.2f}".format)))
        if is_within and len(chosen):
            names = (
                ends[["family", "inference"]].first().apply(lambda fit: model_name(*fit), axis=1)
            )
            figures.insert(1, ("copula", names))
    listed = [(name, texts.reindex(regions).fillna("").tolist()) for name, texts in figures]
    values = listed[0][1] if "copulas" in results else [""] * len(regions)
    return {"title": title, "values": values, "figures": listed}


def _map(regions: list[str], outlines: Mapping[str, Outline]) -> dict[str, Any]:
    """Longitude is shrunk by the cosine of the middle latitude, which serves up to a country."""
    points = np.concatenate([ring for outline in outlines.values() for ring in outline.rings])
    # A country across the 180th meridian is kept in one piece.
    wraps = np.ptp(points[:, 0] % 360) < np.ptp(points[:, 0]) - 1
    shrink = max(math.cos(math.radians((points[:, 1].min() + points[:, 1].max()) / 2)), 0.1)

    def flat(ring: Floats) -> Floats:
        return np.c_[(ring[:, 0] % 360 if wraps else ring[:, 0]) * shrink, -ring[:, 1]]

    corner, size = flat(points).min(axis=0), np.ptp(flat(points), axis=0)
    scale = GRID / max(size.max(), 1e-9)

    def placed(ring: Floats) -> np.ndarray:
        return np.rint((flat(ring) - corner) * scale).astype(int)

    found = [outlines.get(region) for region in regions]
    width, height = np.ceil(size * scale).tolist()
    return {
        "width": width,
        "height": height,
        "paths": [o and "".join(_path(placed(ring)) for ring in o.rings) for o in found],
        "centres": [o and placed(np.array([o.centre]))[0].tolist() for o in found],
    }


def _path(ring: np.ndarray) -> str:
    steps = np.diff(ring, axis=0)
    moves = " ".join(map(str, steps[steps.any(axis=1)].ravel().tolist()))
    return f"M{ring[0, 0]} {ring[0, 1]}l{moves}z" if moves else ""
