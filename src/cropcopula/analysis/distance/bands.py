"""All pairs of regions, sorted into bands of distance."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy.spatial.distance import pdist

from cropcopula.core.arrays import Booleans, Floats, Integers
from cropcopula.ingest.geography.neighbours import EARTH_RADIUS_KM, on_unit_sphere

ROUND_KM = [step * 10.0**power for power in range(-1, 5) for step in (1, 1.5, 2, 3, 5, 7)]


@dataclass(frozen=True)
class Band:
    """The pairs of regions that are more than `from_km` apart, and no more than `to_km`."""

    from_km: float
    to_km: float
    pairs: Integers
    """Two rows, with the positions in the panel of each pair's regions."""
    total_km: float
    """The sum of their distances."""
    short_pairs: int
    """Further pairs at these distances, which have too few years in common."""

    @property
    def name(self) -> str:
        if np.isinf(self.to_km):
            return f"over {self.from_km:,g} km"
        return f"{self.from_km:,g} to {self.to_km:,g} km"


def bands_of(
    places: Floats, has_year: Booleans, fewest_years: int, ends_km: Sequence[float] | None
) -> Iterator[Band]:
    """From a row of longitude and latitude for each region, and a row of the years that it has."""
    km = 2 * EARTH_RADIUS_KM * np.arcsin(np.minimum(pdist(on_unit_sphere(places)) / 2, 1))
    pairs = np.array(np.triu_indices(len(places), 1), dtype=np.int32)
    years = has_year.astype(np.float32)
    is_long = (years @ years.T >= fewest_years)[pairs[0], pairs[1]]
    ends = list(ends_km or _round_ends(km[is_long], len(places)))
    if not ends or km.max() > ends[-1]:
        ends.append(np.inf)
    band_of = np.searchsorted(ends, km)
    for band, (near, far) in enumerate(pairwise([0.0, *ends])):
        inside = band_of == band
        kept = inside & is_long
        yield Band(near, far, pairs[:, kept], km[kept].sum(), int((inside & ~is_long).sum()))


def _round_ends(km: Floats, fewest_pairs: int) -> Iterator[float]:
    """A band runs on until it has `fewest_pairs`, and to the end if fewer would be left over."""
    taken = 0
    for end in ROUND_KM:
        within = int((km <= end).sum())
        if within > taken and within == len(km):
            yield end
            return
        if min(within - taken, len(km) - within) >= fewest_pairs:
            taken = within
            yield end
