"""IBGE SIDRA."""

from urllib.parse import quote

from cropcopula.config.sources import Sidra
from cropcopula.retrieve.client import Client, DownloadError
from cropcopula.retrieve.records import RegionModel, as_csv, records_in, under_cap

URL = "https://apisidra.ibge.gov.br"
CAP = 50_000
MUNICIPALITIES, MOST_IN_A_STATE = 5_600, 853


def fetch(source: Sidra, client: Client) -> bytes:
    labels: list[RegionModel] = []

    def of_years(first: int, last: int) -> list[RegionModel]:
        path = f"t/{source.table}/{source.territory}/v/{source.variable}/p/{first}-{last}"
        path += f"/{source.category}" if source.category else ""
        url = f"{source.url or URL}/values/{quote(path, safe='/,')}"
        records = records_in(client.get_json(url, {"formato": "json"}), None, "V")
        if len(records) < 2:
            raise DownloadError(
                f"table {source.table} has nothing for {first}-{last}; check `years`"
            )
        labels[:] = records[:1]
        return records[1:]

    first, last = source.years
    span = max(CAP // _values_a_year(source), 1)
    records = [
        record
        for start in range(first, last + 1, span)
        for record in under_cap(
            of_years, start, min(start + span - 1, last), lambda r: "limite" in r.text
        )
    ]
    return as_csv(labels + records)


def _values_a_year(source: Sidra) -> int:
    """At most, unless a category is `all`."""
    places = source.territory.partition("/")[2]
    count = places.count(",") + 1
    if places.startswith("in n3 ") and "all" not in places:
        count *= MOST_IN_A_STATE
    elif not places[0].isdigit():
        count = MUNICIPALITIES
    return count * ((source.category or "").count(",") + 1)
