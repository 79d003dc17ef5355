"""Which regions of a series are measured against distance, and where each of them is."""

from pathlib import Path

import numpy as np
import pandas as pd

from cropcopula.analysis.distance.tables import DISTANCE_REGIONS
from cropcopula.core.config.distance import Distance
from cropcopula.core.config.study import Study
from cropcopula.core.errors import InputError
from cropcopula.core.history import histories
from cropcopula.core.limits import MAX_REGIONS_BY_DISTANCE
from cropcopula.core.names import listed
from cropcopula.core.status import OK
from cropcopula.ingest.formats.region_tables import read_coordinates
from cropcopula.ingest.geography.boundaries import read_shapes
from cropcopula.ingest.geography.neighbours import on_unit_sphere
from cropcopula.ingest.geography.region_ids import RegionIndex
from cropcopula.ingest.grids.places import centre_of

NO_POSITION = "it has no coordinates and no outline"
CONSTANT = "its values are all the same"


def measured_series(settings: Distance, inventory: pd.DataFrame) -> list[str]:
    """The series that are asked for, or else all that have several regions."""
    regions = inventory.groupby("series", sort=False)["region"].count()
    regional = list(regions.index[regions > 1])
    if lacking := [name for name in settings.series or () if name not in regional]:
        raise InputError(f"distance.series: {listed(lacking)} has no two regions. Name another.")
    if not regional:
        raise InputError("distance: no series has two regions. Add regions, or remove this key.")
    if regions.max() > MAX_REGIONS_BY_DISTANCE:
        raise InputError(
            f"distance: the study has {regions.max():,} regions, and the limit for pairing them "
            f"all is {MAX_REGIONS_BY_DISTANCE:,}. Choose fewer `regions`."
        )
    return list(dict.fromkeys(settings.series or regional))


def read_positions(
    study: Study, settings: Distance, data_dir: Path, inventory: pd.DataFrame
) -> pd.DataFrame:
    """`lon`, `lat` and `placed_by` of each region that a file or an outline places, by its id."""
    index, file = RegionIndex.of_inventory(inventory), settings.coordinates_in(study)
    positions = {}
    if study.boundaries:
        for region, (_, shape) in read_shapes(data_dir / study.boundaries, index.names).items():
            centre = centre_of(shape)
            positions[region] = centre.x, centre.y, "boundaries"
    if file:
        points = read_coordinates(file, data_dir, index)
        positions |= {region: (*point, "coordinates") for region, point in points.items()}
    if len(positions) < 2:
        files = listed([*((file and file.file) or ()), *filter(None, [study.boundaries])])
        raise InputError(
            f"distance: no two of the study's regions ({listed(index.names, 3)}) have a position "
            f"in {files}. Give `coordinates` a table of `region,lat,lon` with their ids."
        )
    return pd.DataFrame.from_dict(positions, "index", columns=["lon", "lat", "placed_by"])


def place_regions(
    series: str, positions: pd.DataFrame, trends: pd.DataFrame, detrended: pd.DataFrame
) -> pd.DataFrame:
    """A series' rows of `distance_regions`.

    Regions with one record, as from one gauge or one cell of a grid, would pass for perfectly
    dependent. They count once: the first stands for all, at the middle of their positions.
    """
    rows = trends.loc[trends["series"] == series, ["series", "region", "status"]]
    rows = rows.join(positions, on="region").set_index("region").sort_index()
    rows.loc[rows["lat"].isna() & (rows["status"] == OK), "status"] = NO_POSITION
    observed = histories(detrended[detrended["series"] == series], "observed")
    sharing: dict[tuple[bytes, bytes], list[str]] = {}
    for region in rows.index[rows["status"] == OK]:
        record = observed[series, region]
        if np.ptp(record.values) == 0:
            rows.loc[region, "status"] = CONSTANT
        else:
            sharing.setdefault((record.times.tobytes(), record.values.tobytes()), []).append(region)
    for first, *others in sharing.values():
        if others:
            x, y, z = on_unit_sphere(rows.loc[[first, *others], ["lon", "lat"]]).mean(axis=0)
            rows.loc[first, ["lon", "lat"]] = np.degrees(np.arctan2([y, z], [x, np.hypot(x, y)]))
            rows.loc[others, "status"] = f"it has the record of {first}, which stands for it"
    return rows.reset_index()[DISTANCE_REGIONS.column_names]
