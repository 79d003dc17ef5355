"""USDA NASS QuickStats."""

import logging
import os

from cropcopula.config.sources import QuickStats
from cropcopula.retrieve.client import Client, DownloadError, Refused
from cropcopula.retrieve.records import RegionModel, as_csv, records_in, under_cap

URL = "https://quickstats.nass.usda.gov/api"
KEY_VARIABLE = "NASS_API_KEY"
NO_MATCH, BAD_KEY, OVER_CAP = 400, 401, 413
logger = logging.getLogger(__name__)


def fetch(source: QuickStats, client: Client) -> bytes:
    key = os.environ.get(KEY_VARIABLE, "").strip()
    if not key:
        raise DownloadError(f"QuickStats needs a key; get one at {URL} and set {KEY_VARIABLE}")

    def of_years(first: int, last: int) -> list[RegionModel]:
        query = source.query | {"year__GE": str(first), "year__LE": str(last), "format": "JSON"}
        try:
            return records_in(
                client.get_json(f"{source.url or URL}/api_GET", query, key), "data", "Value"
            )
        except Refused as refusal:
            if refusal.status == BAD_KEY:
                raise DownloadError(
                    f"QuickStats does not accept the key in {KEY_VARIABLE}"
                ) from None
            if refusal.status != NO_MATCH:
                raise
        logger.info("QuickStats has nothing for %d-%d", first, last)
        return []

    records = under_cap(of_years, *source.years, lambda refusal: refusal.status == OVER_CAP)
    if not records:
        raise DownloadError("nothing matches the query; check its fields, values and `years`")
    return as_csv(records)
