"""Joining the records of several replies into one table."""

import csv
import io
from collections.abc import Callable, Sequence
from typing import Any

from cropcopula.retrieve.client import DownloadError, Refused

RegionModel = dict[str, Any]


def records_in(reply: Any, key: str | None, field: str) -> list[RegionModel]:
    """The list in a JSON reply, each of whose records must have `field`."""
    records = reply.get(key) if key and isinstance(reply, dict) else reply
    if isinstance(records, list) and all(isinstance(r, dict) and field in r for r in records):
        return records
    raise DownloadError(f"the reply is not a list of records with {field!r}")


def under_cap(
    fetch: Callable[[int, int], list[RegionModel]],
    first: int,
    last: int,
    over_cap: Callable[[Refused], bool],
) -> list[RegionModel]:
    """The records of a span of years, halved for as long as the service finds it too big."""
    try:
        return fetch(first, last)
    except Refused as refusal:
        if not over_cap(refusal):
            raise
        if first == last:
            raise DownloadError(
                f"{first} alone is over the service's cap; ask for fewer places"
            ) from None
    middle = (first + last) // 2
    return under_cap(fetch, first, middle, over_cap) + under_cap(fetch, middle + 1, last, over_cap)


def as_csv(records: Sequence[RegionModel]) -> bytes:
    text = io.StringIO()
    writer = csv.DictWriter(
        text, list(dict.fromkeys(k for r in records for k in r)), lineterminator="\n"
    )
    writer.writeheader()
    writer.writerows(records)
    return text.getvalue().encode()
