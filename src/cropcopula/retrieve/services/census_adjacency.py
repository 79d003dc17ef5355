"""The US Census Bureau's county adjacency file."""

from cropcopula.config.sources import CensusAdjacency
from cropcopula.formats.agencies.census_adjacency import adjacency_records
from cropcopula.retrieve.client import Client, DownloadError, Refused
from cropcopula.sheets.text import text_grid

URL = "https://www2.census.gov/geo/docs/reference"
FIRST_VINTAGE = 2010


def fetch(source: CensusAdjacency, client: Client) -> bytes:
    folder = source.url or URL
    try:
        body = client.get(f"{folder}/county_adjacency/county_adjacency{source.vintage}.txt")
    except Refused:
        if source.vintage != FIRST_VINTAGE:
            raise
        body = client.get(f"{folder}/county_adjacency.txt")
    records = adjacency_records(text_grid(body, "the reply", None))
    if not records or not _lists_both_directions(records.cells[:, 1::2].tolist()):
        raise DownloadError("the file is cut short, or is not county adjacency")
    return body


def _lists_both_directions(pairs: list[list[str]]) -> bool:
    """In a whole file every neighbour has lines of its own."""
    return {second for _, second in pairs if second} <= {first for first, _ in pairs}
