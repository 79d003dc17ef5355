"""Pairs of regions: from a file, from outlines that touch, within a distance, or all of them."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import combinations
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from cropcopula.core.arrays import Floats
from cropcopula.core.config.inputs import Neighbours
from cropcopula.core.errors import InputError
from cropcopula.core.limits import MAX_PAIRS
from cropcopula.ingest.geography.boundaries import Outline, touching
from cropcopula.ingest.geography.region_ids import RegionIndex

EARTH_RADIUS_KM = 6371.0088
Pair = tuple[str, str]


class Link(NamedTuple):
    ends: tuple[str, str]
    names: tuple[str, str]
    """Empty where the file gives none."""
    place: str


@dataclass(frozen=True)
class Neighbourhood:
    pairs: list[Pair]
    left_out: Counter[str] = field(default_factory=Counter)


def listed_pairs(
    links: list[Link], index: RegionIndex, regions: Mapping[str, str]
) -> Neighbourhood:
    """The pairs of a file that lie within `regions`, in the file's order and direction."""
    pairs: dict[Pair, None] = {}
    left_out = Counter[str]()
    for link in links:
        first, second = (index.find(end, link.place) if end else None for end in link.ends)
        if first is None or second is None:
            left_out["with a region that has no data"] += 1
        elif first not in regions or second not in regions:
            left_out["with a region outside the study"] += 1
        elif first == second or (first, second) in pairs:
            left_out["repeated, or of a region with itself"] += 1
        else:
            pairs[first, second] = None
    return Neighbourhood(list(pairs), left_out)


def derived_pairs(
    rule: Neighbours,
    key: str,
    regions: Mapping[str, str],
    outlines: Mapping[str, Outline],
    places: Mapping[str, tuple[float, float]] | None,
) -> Neighbourhood:
    """Each pair once, in the order of the ids. Without `places`, distances are between outlines."""
    if rule.derive == "all":
        require_few_enough(len(regions) * (len(regions) - 1) // 2, key)
        return Neighbourhood(list(combinations(sorted(regions), 2)))
    if rule.within_km is None:
        return Neighbourhood(touching(outlines))
    if places is None:
        places = {region: outline.centre for region, outline in outlines.items()}
    return Neighbourhood(_within(places, rule.within_km, key))


def one_way(pairs: list[Pair]) -> list[Pair]:
    """Without the pairs that repeat an earlier one in reverse."""
    first_seen: dict[frozenset[str], Pair] = {}
    for pair in pairs:
        first_seen.setdefault(frozenset(pair), pair)
    return list(first_seen.values())


def require_few_enough(count: int, key: str) -> None:
    if count > MAX_PAIRS:
        raise InputError(
            f"{key}: this makes {count:,} pairs, and the limit is {MAX_PAIRS:,}. "
            "Choose fewer `regions`, or nearer neighbours."
        )


def on_unit_sphere(places: ArrayLike) -> Floats:
    """A row of x, y and z for each row of longitude and latitude."""
    longitude, latitude = np.radians(np.asarray(places, dtype=float)).reshape(-1, 2).T
    ring = np.cos(latitude)
    return np.c_[ring * np.cos(longitude), ring * np.sin(longitude), np.sin(latitude)]


def _within(places: Mapping[str, tuple[float, float]], km: float, key: str) -> list[Pair]:
    from scipy.spatial import KDTree

    ids = sorted(places)
    tree = KDTree(on_unit_sphere([places[region] for region in ids]))
    chord = 2 * np.sin(min(km / EARTH_RADIUS_KM, np.pi) / 2)
    require_few_enough((tree.count_neighbors(tree, chord) - len(ids)) // 2, key)
    return [(ids[a], ids[b]) for a, b in sorted(tree.query_pairs(chord))]
