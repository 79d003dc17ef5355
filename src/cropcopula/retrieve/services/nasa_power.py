"""NASA POWER's monthly point service."""

from collections.abc import Iterator

from cropcopula.config.sources import NasaPower
from cropcopula.progress import tracked
from cropcopula.retrieve.client import Client, DownloadError
from cropcopula.retrieve.records import RegionModel, as_csv

URL = "https://power.larc.nasa.gov/api"
WHOLE_YEAR = "13"


def fetch(source: NasaPower, client: Client) -> bytes:
    """The points' series in the plain layout, with their unit."""
    regions = tracked(source.points, "points")
    return as_csv([record for region in regions for record in _of_point(source, region, client)])


def _of_point(source: NasaPower, region: str, client: Client) -> Iterator[RegionModel]:
    (latitude, longitude), (first, last) = source.points[region], source.years
    query = {"parameters": source.parameter, "community": "AG", "format": "JSON"} | {
        name: str(value)
        for name, value in {
            "longitude": longitude,
            "latitude": latitude,
            "start": first,
            "end": last,
        }.items()
    }
    reply = client.get_json(f"{source.url or URL}/temporal/monthly/point", query)
    try:
        fill, unit = (
            float(reply["header"]["fill_value"]),
            reply["parameters"][source.parameter]["units"],
        )
        values = reply["properties"]["parameter"][source.parameter]
        months = {
            t: "" if float(v) == fill else v for t, v in values.items() if t[4:] != WHOLE_YEAR
        }
    except (KeyError, TypeError, ValueError, AttributeError):
        raise DownloadError(f"the reply for {region} does not hold {source.parameter}") from None
    if not any(months.values()):
        raise DownloadError(f"every value of {source.parameter} at {region} is missing")
    for time, value in months.items():
        yield {"region": region, "time": f"{time[:4]}-{time[4:]}", "value": value, "unit": unit}
