"""GeoTIFF height models in any projection. Only this module needs rasterio."""

import re
import warnings
from functools import lru_cache
from math import cos, hypot, isclose, radians
from pathlib import Path
from typing import Any

import numpy as np
import rasterio
from pyproj import CRS, Transformer
from pyproj.exceptions import ProjError
from rasterio.enums import Resampling
from rasterio.errors import NotGeoreferencedWarning, RasterioError
from rasterio.windows import Window

from radio.arrays import Floats
from radio.sheets import METRES_A_DEGREE, VOID, Grid, TerrainError, TerrainSheet

_SHEET_PIXELS = 2048
_FINEST_M = 25  # a finer model is averaged down, since profiles have a point every 50 m
_METRES_IN = {
    r"m|met(er|re)s?": 1.0,
    r"dm|decimet(er|re)s?": 0.1,
    r"cm|centimet(er|re)s?": 0.01,
    r"mm|millimet(er|re)s?": 0.001,
    r"(international|intl)?(ft|foot|feet)(international|intl)?": 0.3048,
    r"us(survey)?(ft|foot|feet)|(ft|foot|feet)us": 1200 / 3937,
}


def geotiff_sheets(path: Path) -> list[TerrainSheet]:
    """A large file is cut into sheets, so that only the parts in use are held in memory."""
    try:
        with _open(path) as source:
            return _cut(path, source)
    except (RasterioError, ProjError) as error:
        raise TerrainError(f"{path.name} cannot be read as a GeoTIFF: {error}") from error


def _open(path: Path) -> Any:
    with warnings.catch_warnings(action="ignore", category=NotGeoreferencedWarning):
        return rasterio.open(path, driver="GTiff")


def _cut(path: Path, source: Any) -> list[TerrainSheet]:
    if source.crs is None or source.transform.is_identity:
        raise TerrainError(f"{path.name} does not say where it lies: it has no projection.")
    if source.count != 1:
        raise TerrainError(f"{path.name} has {source.count} bands; a height model has one.")
    projection = _from_wgs84(source.crs.to_wkt())
    unit_m = _unit_m(path, source)
    merged = max(1, int(_FINEST_M / max(_pixel_m(projection, source.transform))))
    side = _SHEET_PIXELS * merged
    windows = (
        Window(left, top, min(side, source.width - left), min(side, source.height - top))
        for top in range(0, source.height, side)
        for left in range(0, source.width, side)
    )
    return [_sheet(path, source, projection, window, merged, unit_m) for window in windows]


def _unit_m(path: Path, source: Any) -> float:
    """The unit of the heights, as the band, a tag or the vertical axis states it."""
    tags = source.tags() | source.tags(1)
    words = [source.units[0], *(tags[key] for key in tags if key.lower() in ("unit", "units"))]
    stated_m = [_metres_in(path, word) for word in words if word and word.strip()]
    axes = CRS.from_wkt(source.crs.to_wkt()).axis_info
    if any(axis.direction == "down" for axis in axes):
        raise TerrainError(f"{path.name} holds depths, not heights.")
    stated_m += [axis.unit_conversion_factor for axis in axes if axis.direction == "up"]
    if not stated_m and re.search("foot|feet", axes[0].unit_name):
        raise TerrainError(f"{path.name} has its grid in feet, and states no unit for its heights.")
    if not all(isclose(each, stated_m[0], rel_tol=1e-4) for each in stated_m):
        raise TerrainError(f"{path.name} states two different units for its heights.")
    return stated_m[0] if stated_m else 1.0


def _metres_in(path: Path, unit: str) -> float:
    plain = re.sub(r"[\s._()-]", "", unit.lower())
    for spellings, metres in _METRES_IN.items():
        if re.fullmatch(rf"({spellings})(a?m?sl|abovesealevel)?", plain):
            return metres
    raise TerrainError(
        f"{path.name} has its heights in {unit[:40]!r}, a unit that we cannot convert to metres."
    )


@lru_cache(maxsize=16)
def _from_wgs84(crs: str) -> Transformer:
    return Transformer.from_crs("EPSG:4326", crs, always_xy=True)


def _sheet(
    path: Path, source: Any, projection: Transformer, window: Any, merged: int, unit_m: float
) -> TerrainSheet:
    rows, columns = (max(1, round(size / merged)) for size in (window.height, window.width))
    whole, wider, taller = source.transform, window.width / columns, window.height / rows
    x, y = _applied(whole, window.col_off, window.row_off)
    placing = rasterio.Affine(
        whole.a * wider, whole.b * taller, x, whole.d * wider, whole.e * taller, y
    )
    inverse = ~placing

    def pixels(longitudes: Floats, latitudes: Floats) -> tuple[Floats, Floats]:
        column, row = _applied(inverse, *projection.transform(longitudes, latitudes))
        return column - 0.5, row - 0.5  # a height belongs to its pixel's centre

    def read() -> Grid:
        try:
            with _open(path) as file:
                options = {"masked": True, "resampling": Resampling.average}
                heights = file.read(
                    1, window=window, out_shape=(rows, columns), out_dtype="float32", **options
                )
                grid: Grid = ((heights * file.scales[0] + file.offsets[0]) * unit_m).filled(VOID)
        except RasterioError as error:
            raise TerrainError(f"{path.name} cannot be read. Is it cut off? {error}") from error
        return grid.astype(np.float32)

    frame = np.meshgrid(np.linspace(-1, columns + 1, 9), np.linspace(-1, rows + 1, 9))
    places = np.array(projection.transform(*_applied(placing, *frame), direction="INVERSE"))
    (west, south), (east, north) = places.min(axis=(1, 2)) - 0.001, places.max(axis=(1, 2)) + 0.001
    return TerrainSheet(
        shape=(rows, columns),
        pixel_m=_pixel_m(projection, placing),
        bounds=(west, south, east, north),
        pixels=pixels,
        read=read,
        file_name=path.name,
    )


def _applied(affine: Any, x: Floats, y: Floats) -> tuple[Floats, Floats]:
    return affine.a * x + affine.b * y + affine.c, affine.d * x + affine.e * y + affine.f


def _pixel_m(projection: Transformer, placing: Any) -> tuple[float, float]:
    corners = _applied(placing, np.array([0.0, 0, 1]), np.array([0.0, 1, 0]))
    longitudes, latitudes = projection.transform(*corners, direction="INVERSE")
    if not np.isfinite([longitudes, latitudes]).all():
        raise ProjError("its corner lies outside its own projection")
    east = (longitudes - longitudes[0]) * cos(radians(latitudes[0]))
    north = latitudes - latitudes[0]
    down, across = (METRES_A_DEGREE * hypot(east[end], north[end]) for end in (1, 2))
    return down, across
