"""Where a grid is read: over the study's outlines, or at points."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

import shapely

from cropcopula.core.config.inputs import DataFile
from cropcopula.core.errors import InputError
from cropcopula.core.names import listed
from cropcopula.ingest.formats.region_tables import read_points
from cropcopula.ingest.geography.boundaries import read_shapes
from cropcopula.ingest.geography.region_ids import EVERY_REGION, RegionIndex


class Places(NamedTuple):
    names: dict[str, str]
    """Of every region that could be read."""
    shapes: dict[str, Any]
    """The polygon or point of each region that is read; None for a file's only cell."""


def places_of(
    spec: DataFile,
    data_dir: Path,
    boundaries: str | None,
    known: Mapping[str, str],
    chosen: list[str] | None,
) -> Places:
    """`known` names the regions of the study's tables, and `chosen` is its `regions`."""
    at = spec.at
    if at and at.file:
        points = read_points(at, data_dir)
        names = {region: name for region, (name, _) in points.items()}
        shapes = {region: shapely.Point(point) for region, (_, point) in points.items()}
    elif (at and not at.centres) or not boundaries:
        region = spec.region or EVERY_REGION
        return Places({region: region}, {region: shapely.Point(at.lon, at.lat) if at else None})
    else:
        named = read_shapes(data_dir / boundaries, known or None)
        names = {region: name for region, (name, _) in named.items()}
        shapes = {region: centre_of(shape) if at else shape for region, (_, shape) in named.items()}
    if spec.every_region:
        shapes = _only(shapes, names, chosen)
        if any(shape.geom_type == "Point" for shape in shapes.values()) and len(shapes) > 1:
            raise InputError(f"`every_region` needs one point, not {listed(names.values(), 3)}.")
        whole = shapely.union_all(list(shapes.values()))
        return Places({EVERY_REGION: EVERY_REGION}, {EVERY_REGION: whole})
    return Places(names, _only(shapes, names, chosen))


def centre_of(shape: Any) -> Any:
    """The centroid of the largest part, or a point within it where that lies outside."""
    largest = max(shapely.get_parts(shape), key=lambda part: part.area)
    return largest.centroid if largest.covers(largest.centroid) else largest.representative_point()


def _only(
    shapes: dict[str, Any], names: dict[str, str], chosen: list[str] | None
) -> dict[str, Any]:
    index = RegionIndex(names)
    try:
        wanted = {region for given in chosen or () for region in index.select(given, "regions")}
    except InputError:
        # Another file may know the region by that name.
        return shapes
    return {region: shape for region, shape in shapes.items() if region in wanted or not chosen}
