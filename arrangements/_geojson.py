"""Reads an arrangement's GeoJSON files, with errors that name the file and the cause."""

import json
from typing import Any, NoReturn

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from arrangements.errors import ArrangementError
from arrangements.geofiles import GeoFile

Feature = tuple[dict[str, Any], BaseGeometry]

_MALFORMED = (
    ValueError, TypeError, KeyError, AttributeError, RecursionError, shapely.errors.ShapelyError,
)  # fmt: skip


def fail(file: GeoFile, cause: str) -> NoReturn:
    raise ArrangementError(f"{file.name}: {cause}.")


def features(file: GeoFile, *kinds: str) -> list[Feature]:
    """Each feature's properties and geometry, which must be of one of the `kinds`."""
    try:
        document = json.loads(file.content)
        found = [_feature(item) for item in document.get("features", [document])]
    except _MALFORMED as error:
        fail(file, f"this is not valid GeoJSON ({error})")
    if not found:
        fail(file, "it holds no features")
    for number, (_, geometry) in enumerate(found, 1):
        if geometry.geom_type not in kinds or geometry.is_empty:
            kind = "empty" if geometry.is_empty else f"a {geometry.geom_type}"
            fail(file, f"feature {number} is {kind}, where a {kinds[0]} is needed")
        if not (np.abs(shapely.get_coordinates(geometry)) <= (180, 90)).all():
            fail(file, f"feature {number} is not in WGS84 longitude and latitude")
    return found


def _feature(item: dict[str, Any]) -> Feature:
    geometry = shapely.from_geojson(json.dumps(item.get("geometry", item)))
    return dict(item.get("properties") or {}), shapely.force_2d(geometry)


def line(file: GeoFile) -> shapely.LineString:
    pieces = shapely.get_parts([g for _, g in features(file, "LineString", "MultiLineString")])
    merged = shapely.line_merge(shapely.multilinestrings(pieces))
    if not isinstance(merged, shapely.LineString):
        count = shapely.get_num_geometries(merged)
        fail(file, f"the border must be one unbroken line, but this has {count} pieces")
    return merged


def polygons(file: GeoFile) -> list[Feature]:
    return features(file, "Polygon", "MultiPolygon")


def require_valid_polygons(file: GeoFile) -> None:
    for number, (_, geometry) in enumerate(polygons(file), 1):
        if not geometry.is_valid:
            reason = shapely.is_valid_reason(geometry)
            fail(file, f"feature {number} is not a valid polygon ({reason})")


def merged_area(file: GeoFile, geometries: list[BaseGeometry]) -> BaseGeometry:
    try:
        area = geometries[0] if len(geometries) == 1 else shapely.union_all(geometries)
    except shapely.errors.ShapelyError as error:
        fail(file, f"its polygons cannot be joined ({error})")
    shapely.prepare(area)
    return area
