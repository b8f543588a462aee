"""What a version changes: its settings, and how far it moves the border."""

import tomllib
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
import shapely
from django.utils.translation import gettext as _
from numpy.typing import NDArray
from pyproj import Proj

from arrangements.arrangement import Arrangement
from arrangements.loading import FILE_NAME
from office.models import ArrangementVersion
from office.services.version_files import arrangement_of, stored_files

# The keys that tell one row of levels from another, each with how its value is named.
_LEVEL_CASE = {
    "technologies": "{}",
    "regime": "{}",
    "pci": "{}",
    "block": "{} block",
    "aligned": "aligned = {}",
    "line": "{}",
    "inside_km": "{} km",
    "reference_bandwidth_mhz": "per {} MHz",
}


@dataclass(frozen=True)
class Change:
    setting: str
    before: str  # empty if it is new
    after: str  # empty if it is gone


@dataclass(frozen=True)
class BorderShift:
    before_km: float
    after_km: float
    greatest_m: float
    latitude: float
    longitude: float
    same_territories: bool


def changes_of(version: ArrangementVersion) -> list[Change]:
    """Against the version that it follows. Of an arrangement's first, every setting."""
    before, after = _settings(version.base) if version.base else {}, _settings(version)
    return [
        Change(name, before.get(name, ""), after.get(name, ""))
        for name in after | before
        if before.get(name) != after.get(name)
    ]


def border_shift_of(version: ArrangementVersion) -> BorderShift | None:
    if version.base is None:
        return None
    before, after = arrangement_of(version.base), arrangement_of(version)
    if _border_of(before) == _border_of(after):
        return None
    return _shift(before, after)


def flattened(values: dict[str, Any], prefix: str = "") -> dict[str, str]:
    """Each setting as text, by its path. A row of levels goes by its case, not by its place."""
    flat: dict[str, str] = {}
    for name, value in values.items():
        if isinstance(value, dict):
            flat |= flattened(value, f"{prefix}{name}.")
        elif isinstance(value, list) and value and all(isinstance(row, dict) for row in value):
            for row in value:
                # A condition of "any" is the same as none.
                stated = (key for key in _LEVEL_CASE if row.get(key, "any") != "any")
                case = ", ".join(_LEVEL_CASE[key].format(_text(row[key])) for key in stated)
                flat |= flattened(row, f"{prefix}{name} ({case}): ")
        else:
            flat[prefix + name] = _text(value)
    return flat


def _text(value: Any) -> str:
    if isinstance(value, list):
        nested = any(isinstance(each, list) for each in value)
        return ("; " if nested else ", ").join(map(_text, value))
    if isinstance(value, bool):
        return str(value).lower()
    return str(value).removesuffix(".0") if isinstance(value, float) else str(value)


def _settings(version: ArrangementVersion) -> dict[str, str]:
    settings = flattened(tomllib.loads(stored_files(version)[FILE_NAME].decode("utf-8-sig")))
    digests = dict(version.files.values_list("name", "sha256"))
    for name, value in settings.items():
        if name.startswith("geometry.") and value in digests:
            settings[name] = _("%(file)s (SHA-256 %(digest)s…)") % {
                "file": value,
                "digest": digests[value][:8],
            }
    return {
        name: text for name, text in settings.items() if name.partition("): ")[2] not in _LEVEL_CASE
    }


def _border_of(arrangement: Arrangement) -> list[bytes]:
    files = arrangement.geo_files
    parts = files.border_land, files.border_sea if arrangement.lines.include_sea else None
    return [part.content for part in parts if part]


@lru_cache(maxsize=4)
def _shift(before: Arrangement, after: Arrangement) -> BorderShift:
    borders = before.geography.border, after.geography.border
    start = borders[0][0]
    plane = Proj(proj="aeqd", lon_0=start.longitudes[0], lat_0=start.latitudes[0], ellps="WGS84")
    old, new = (
        np.vstack([np.column_stack(plane(part.longitudes, part.latitudes)) for part in border])
        for border in borders
    )
    greatest_m, x, y = max(_furthest(old, new), _furthest(new, old))
    longitude, latitude = plane(x, y, inverse=True)
    lengths_km = [float(border[-1].chainage_km[-1]) for border in borders]
    same = before.geo_files.territories.content == after.geo_files.territories.content
    return BorderShift(lengths_km[0], lengths_km[1], greatest_m, latitude, longitude, same)


def _furthest(points: NDArray[np.float64], line: NDArray[np.float64]) -> tuple[float, ...]:
    """The point that is furthest from the line: its distance, then its place."""
    ends = np.stack([line[:-1], line[1:]], axis=1)
    edges = shapely.STRtree(np.asarray(shapely.linestrings(ends)))
    _edges, distances_m = edges.query_nearest(
        shapely.points(points), return_distance=True, all_matches=False
    )
    return float(distances_m.max()), *map(float, points[distances_m.argmax()])
