"""Counting concordant years and shared tail years in pairs of records, with no family assumed.

Records are rows of years, with NaN in their gaps. `counts` has a row for each year and a column
for each resample, and says how often the year was drawn; a column of ones is the record itself.
"""

from collections.abc import Iterable, Iterator

import numpy as np

from cropcopula.core.arrays import Booleans, Floats, Integers
from cropcopula.fitting.copulas.atoms import spans_of
from cropcopula.fitting.copulas.ranks import pseudo_observations, rank_range


def in_tails(records: Floats, counts: Floats, shares: Iterable[float]) -> Iterator[Floats]:
    """How far each year is in the lowest and in the highest share of its record, from 0 to 1.

    For each of `shares`, by tail, record, year and resample. Values that straddle the threshold are
    partly in the tail, so ties and any number of years are handled alike.
    """
    each, order = np.arange(len(records))[:, None], np.argsort(records, axis=1)
    present = np.isfinite(records)[..., None]
    up_to = np.zeros((len(records), len(counts) + 1, counts.shape[1]), counts.dtype)
    np.cumsum(counts[order] * present[each, order], axis=1, out=up_to[:, 1:])
    least, greatest = rank_range(records)
    below, through, n = up_to[each, least - 1], up_to[each, greatest], up_to[:, -1:]
    beyond, per_tie = np.array([below, n - through]), present / np.maximum(through - below, 1)
    for share in shares:
        parts = share * n - beyond
        parts *= per_tie
        yield parts.clip(0, 1, out=parts)


def shows_tails(record: Floats, shares: float | Floats) -> Booleans:
    """By tail, and then by share if there are several. Ranks cannot tell which years of an atom,
    such as dry months, are in a tail that ends within it."""
    values = record[np.isfinite(record)]
    edges = np.array([shares, 1 - shares])[..., None]
    if len(np.unique(values)) < 2:
        return np.zeros(edges.shape[:-1], bool)
    spans = spans_of(pseudo_observations(values))
    return np.asarray(((edges <= spans.low) | (spans.high <= edges)).all(axis=-1))


class TailCounts:
    """The years that pairs of records spend in their tails."""

    def __init__(self, records: Floats, counts: Floats, share: float, shown: Booleans) -> None:
        """`shown` has a row for each tail, of the records that show it."""
        self._years = next(in_tails(records, counts, [share])) * counts
        self._present = np.isfinite(records).astype(counts.dtype)
        self._shown = shown

    def of(self, pairs: Integers) -> Floats:
        """The common years with both records in a tail, and the mean of those with each in it.

        By those two, measure, pair and resample. The measures are the lower and the upper tail,
        and then each again in only the pairs that show both.
        """
        first, second = pairs
        one, other = self._years[:, first], self._years[:, second]
        both = np.minimum(one, other).sum(axis=2)
        each = self._present[second, None] @ one + self._present[first, None] @ other
        sums = np.array([both, each[:, :, 0] / 2])
        shown = (self._shown[:, first] & self._shown[:, second])[..., None]
        return np.concatenate([sums * shown, sums * shown.all(axis=0)], axis=1)


class Concordance:
    """How alike pairs of records order every two years."""

    def __init__(self, records: Floats, counts: Floats) -> None:
        earlier, later = np.triu_indices(len(counts), 1)
        one, other = records[:, earlier], records[:, later]
        self._signs = (one < other).astype(np.int8) - (one > other)
        self._present = np.isfinite(one) & np.isfinite(other)
        self._counts = counts[earlier] * counts[later]

    def of(self, pairs: Integers) -> Floats:
        """The numerator and the denominator of Kendall's tau-b, by pair and resample."""
        (one, other), (has_one, has_other) = self._signs[pairs], self._present[pairs]
        net, untied_one, untied_other = (
            marks.astype(self._counts.dtype) @ self._counts
            for marks in (one * other, (one != 0) & has_other, (other != 0) & has_one)
        )
        return np.array([net, np.sqrt(untied_one * untied_other)])
