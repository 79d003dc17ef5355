"""Outlines of regions from GeoJSON, and which of them touch."""

import json
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from itertools import combinations
from pathlib import Path
from typing import Any

import numpy as np

from cropcopula.arrays import Floats
from cropcopula.config.named_files import require_readable
from cropcopula.errors import InputError
from cropcopula.geography.region_ids import RegionIndex, clean_id
from cropcopula.names import fold, listed

NAME_PROPERTIES = ("name", "nome", "nm mun", "nama", "nombre", "namelsad")
ID_PROPERTIES = ("region", "geoid", "fips", "cd mun", "codarea", "id", "code", *NAME_PROPERTIES)
VERTEX_DECIMALS = 6


@dataclass(frozen=True)
class Outline:
    name: str
    polygons: list[list[Floats]]
    """Each polygon is its outer ring and then its holes; a ring is rows of longitude, latitude."""

    @property
    def rings(self) -> list[Floats]:
        return [ring for polygon in self.polygons for ring in polygon]

    @property
    def centre(self) -> tuple[float, float]:
        """Longitude and latitude of the centroid of the largest polygon."""
        _, longitude, latitude = max(_area_and_centroid(polygon[0]) for polygon in self.polygons)
        return longitude, latitude


def _area_and_centroid(ring: Floats) -> tuple[float, float, float]:
    here = ring - ring[0]
    after = np.roll(here, -1, axis=0)
    cross = here[:, 0] * after[:, 1] - after[:, 0] * here[:, 1]
    offset = cross @ (here + after) / (3 * cross.sum()) if cross.sum() else here.mean(axis=0)
    longitude, latitude = ring[0] + offset
    return float(abs(cross.sum()) / 2), float(longitude), float(latitude)


def read_boundaries(path: Path, regions: Mapping[str, str] | None = None) -> dict[str, Outline]:
    """Outlines by region id.

    Given `regions` as {id: name}, the result has only those, under those ids, and whichever
    property of the features identifies most of them is used.
    """
    features = _features(path)
    properties = [_properties(feature) for feature in features]
    ids = _ids(properties, path) if regions is None else _matched_ids(properties, regions, path)
    outlines: dict[str, Outline] = {}
    for number, (feature, known, region) in enumerate(zip(features, properties, ids, strict=True)):
        if region and (polygons := _polygons(feature, f"{path}, feature {number + 1}")):
            name = next((known[key] for key in NAME_PROPERTIES if key in known), region)
            outlines.setdefault(region, Outline(name, [])).polygons.extend(polygons)
    return outlines


def touching(outlines: Mapping[str, Outline]) -> list[tuple[str, str]]:
    """The pairs of regions that share a vertex, in the order of their ids."""
    owners = defaultdict(set)
    for region, outline in outlines.items():
        for vertex in np.concatenate(outline.rings).round(VERTEX_DECIMALS).tolist():
            owners[tuple(vertex)].add(region)
    return sorted({pair for shared in owners.values() for pair in combinations(sorted(shared), 2)})


def _features(path: Path) -> list[dict]:
    require_readable(path)
    raw = path.read_bytes()
    try:
        try:
            features = json.loads(raw)["features"]
        except UnicodeDecodeError:
            features = json.loads(raw.decode("cp1252"))["features"]
        if features and all(isinstance(f.get("properties") or {}, dict) for f in features):
            return features
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError):
        pass
    raise InputError(f"{path} is not a GeoJSON FeatureCollection. Export the outlines as GeoJSON.")


def _properties(feature: dict) -> dict[str, str]:
    given = {"id": feature.get("id")} | (feature.get("properties") or {})
    return {
        fold(k): clean_id(str(v).strip())
        for k, v in given.items()
        if isinstance(v, str | int | float)
    }


def _ids(properties: list[dict[str, str]], path: Path) -> list[str | None]:
    for key in ID_PROPERTIES:
        if all(key in known for known in properties):
            return [known[key] for known in properties]
    raise InputError(f"{path}: the features have no id. Give each a property `region`.")


def _matched_ids(
    properties: list[dict[str, str]], regions: Mapping[str, str], path: Path
) -> list[str | None]:
    index = RegionIndex(regions)

    def ids_by(key: str) -> list[str | None]:
        found = [index.matches(known[key]) if key in known else [] for known in properties]
        return [match[0] if len(match) == 1 else None for match in found]

    def best(keys: Iterable[str]) -> list[str | None]:
        return max(map(ids_by, keys), key=lambda ids: len(set(ids) - {None}), default=[])

    codes = [key for key in ID_PROPERTIES if key not in NAME_PROPERTIES]
    # Names repeat between states, so they serve only where no code does.
    for keys in (codes, properties[0]):
        if any(ids := best(keys)):
            return ids
    raise InputError(
        f"{path}: no feature has the id or name of a region of the study ({listed(regions, 3)}). "
        "Give each feature a property `region` with its id."
    )


def _polygons(feature: dict, place: str) -> list[list[Floats]]:
    try:
        polygons = [
            [np.array(ring, dtype=float)[:, :2].reshape(len(ring), 2) for ring in polygon]
            for polygon in _coordinates(feature.get("geometry") or {})
            if polygon
        ]
    except (ValueError, KeyError, TypeError, IndexError, AttributeError):
        raise InputError(f"{place}: its geometry is damaged. Export the file again.") from None
    if not all((np.abs(polygon[0]) <= (360, 90)).all() for polygon in polygons):
        raise InputError(f"{place}: it is not in longitude and latitude. Export it in WGS 84.")
    return polygons


def _coordinates(geometry: dict) -> list[Any]:
    match geometry.get("type"):
        case "Polygon":
            return [geometry["coordinates"]]
        case "MultiPolygon":
            return geometry["coordinates"]
        case "GeometryCollection":
            return [polygon for part in geometry["geometries"] for polygon in _coordinates(part)]
    return []
