"""A reach as JSON and as GeoJSON, the same on the command line, in the pages and in the API."""

from collections.abc import Iterator
from typing import Any

import shapely

from arrangements.reach import Contour, Reach


def reach_values(cell: str, reach: Reach | None) -> dict[str, Any]:
    """A cell that is out of scope has no level, so its area and depth are null, and not 0."""
    if reach is None:
        return {"cell": cell, "area_km2": None, "depth_km": None, "towns": []}
    return {
        "cell": cell,
        "area_km2": _rounded(reach.area_km2),
        "depth_km": round(reach.depth_km, 3),
        "towns": [town.name for town in reach.towns],
    }


def reach_features(cell: str, reach: Reach | None, *, contours: bool) -> Iterator[dict[str, Any]]:
    """The reach, which may be empty. With `contours`, a feature for each inner contour follows."""
    nothing = Contour(0, 0, shapely.MultiPolygon())
    outer, *inner = reach.contours if reach and reach.contours else [nothing]
    yield _feature(outer, {"kind": "reach", **reach_values(cell, reach)})
    for contour in inner if contours else ():
        values = {"kind": "contour", "cell": cell, "area_km2": _rounded(contour.area_km2)}
        yield _feature(contour, values)


def _feature(contour: Contour, values: dict[str, Any]) -> dict[str, Any]:
    return {
        "type": "Feature",
        # RFC 7946, 3.1.6: outer rings run counterclockwise.
        "geometry": shapely.orient_polygons(contour.shape).__geo_interface__,
        "properties": values | {"over_level_db": contour.over_db},
    }


def _rounded(area_km2: float) -> float:
    return float(f"{area_km2:.5g}")
