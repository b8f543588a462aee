"""Ground heights from a folder of SRTM tiles and GeoTIFF files. No height is NaN, never 0."""

import hashlib
import threading
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from radio.arrays import Floats, Indices
from radio.sea import level_sea
from radio.sheets import (
    VOID,
    Grid,
    TerrainError,
    TerrainSheet,
    padded_and_filled,
    rises_above_the_sea,
)
from radio.srtm import srtm_sheets, tile_name

__all__ = ["Terrain", "TerrainError"]

_CACHE_BYTES = 700_000_000  # holds both countries at 1 arc second
_WHOLE_IN_SINGLE_PRECISION = 2**24  # it holds every whole number up to this one
_LEAST_WEIGHT = 0.2  # a raster's outer corner has a quarter of its four neighbours

# Points that lack one of their four pixels in a sheet: their numbers, and what `_around` gives.
_Edge = tuple[Indices, Grid, Floats, Floats]


class Terrain:
    """Reads a file's heights when they are first needed, and keeps the most recently used."""

    def __init__(self, folder: Path, sea: BaseGeometry | None = None) -> None:
        if not folder.is_dir():
            raise TerrainError(f"The terrain folder {folder} does not exist.")
        self._folder = folder
        found = {path: sheets for path in sorted(folder.rglob("*")) if (sheets := _sheets(path))}
        if not found:
            raise TerrainError(f"The terrain folder {folder} holds no .hgt, .zip or GeoTIFF model.")
        stamps = [(path.name, path.stat().st_size, int(path.stat().st_mtime)) for path in found]
        self.version = hashlib.sha256(repr(stamps).encode()).hexdigest()[:12]
        every = (sheet for sheets in found.values() for sheet in sheets)
        self._sheets = sorted(every, key=lambda sheet: round(max(sheet.pixel_m)))  # finest first
        self._bounds = np.array([sheet.bounds for sheet in self._sheets]).T
        if not any(map(rises_above_the_sea, reversed(self._sheets))):
            raise TerrainError(
                f"The terrain model in {folder} is 0 m over all its land, so it holds no heights."
            )
        self._start(sea)

    def _start(self, sea: BaseGeometry | None) -> None:
        shapely.prepare(sea)
        self._sea = sea
        self._grids: dict[TerrainSheet, Grid] = {}
        self._with_seas: list[Terrain] = []
        self._lock = threading.Lock()

    def __reduce__(self) -> tuple[Any, ...]:
        return Terrain, (self._folder, self._sea)

    def with_sea(self, sea: BaseGeometry) -> "Terrain":
        """This model with the sea at 0 m, whatever its files hold there or leave out."""
        with self._lock:
            for known in self._with_seas:
                if known._sea is sea or known._sea == sea:
                    return known
            levelled = object.__new__(Terrain)
            vars(levelled).update(vars(self))
            levelled._start(sea)
            self._with_seas.append(levelled)
            return levelled

    def missing_tiles(self, latitudes: Floats, longitudes: Floats) -> list[str]:
        """The square degrees in which one of these points has no height, named as SRTM's are."""
        bare = np.isnan(self.heights_m(latitudes, longitudes))
        corners = np.unique(np.floor([latitudes[bare], longitudes[bare]]).astype(int), axis=1)
        return [tile_name(south, west) for south, west in corners.T]

    def heights_m(self, latitudes: Floats, longitudes: Floats) -> Floats:
        points = np.array([latitudes, longitudes], dtype=float)[:, :, None]
        return self._sample(points[0], points[1], np.ones((1, 1)), float)[:, 0]

    def heights_along_m(self, latitudes: Floats, longitudes: Floats, shares: Floats) -> Floats:
        """Along short arcs, each a row of its start, middle and end, at these shares of the way.

        Only the three knots are projected; a parabola through them gives the pixels between.
        Single precision places a point to a centimetre, and halves the time.
        """
        before, after = shares - 0.5, shares - 1
        weights = np.array([2 * before * after, -4 * shares * after, 2 * shares * before])
        return self._sample(latitudes, longitudes, weights, np.float32)

    def _sample(
        self, latitudes: Floats, longitudes: Floats, weights: Floats, precision: type
    ) -> Floats:
        """At the points that `weights` mixes from each row's knots. The finest sheet counts."""
        heights: Floats = np.full((len(latitudes), weights.shape[1]), np.nan, precision)
        edges: list[_Edge] = []
        mix: Floats = weights.astype(precision)
        for sheet, arcs in self._sheets_under(latitudes, longitudes):
            knots: Floats = np.array(sheet.pixels(longitudes[arcs], latitudes[arcs]), precision)
            columns, rows = np.dot(knots[0], mix), np.dot(knots[1], mix)
            row_count, column_count = sheet.shape
            so_far = heights[arcs]
            wanted = (columns > -1) & (columns < column_count) & (rows > -1) & (rows < row_count)
            wanted &= np.isnan(so_far)
            if not wanted.any():
                continue
            corners, across, down = _around(self._grid(sheet), columns, rows)
            whole = wanted & (corners.min(axis=0) != VOID)
            np.putmask(so_far, whole, _bilinear(corners, across, down))
            heights[arcs] = so_far
            if len(at := (wanted ^ whole).ravel().nonzero()[0]):
                arc, place = np.divmod(at, heights.shape[1])
                points = arcs[arc] * heights.shape[1] + place
                edges.append((points, corners[:, arc, place], across.take(at), down.take(at)))
        if any(np.isnan(heights.take(edge[0])).any() for edge in edges):
            _close_seams(heights.reshape(-1), *map(np.hstack, zip(*edges, strict=True)))
        if self._sea is not None and (bare := np.isnan(heights)).any():
            # Publishers leave out the tiles that are all sea.
            places = (longitudes @ weights)[bare], (latitudes @ weights)[bare]
            heights[bare] = np.where(shapely.contains_xy(self._sea, *places), 0, np.nan)
        return heights

    def _sheets_under(
        self, latitudes: Floats, longitudes: Floats
    ) -> Iterator[tuple[TerrainSheet, Indices]]:
        # With a row for each knot, as numpy is slow to reduce many short rows.
        knots = np.ascontiguousarray([longitudes.T, latitudes.T])
        (wests, souths), (easts, norths) = knots.min(axis=1), knots.max(axis=1)
        west, south, east, north = self._bounds
        near = (easts.max(initial=-np.inf) >= west) & (wests.min(initial=np.inf) <= east)
        near &= (norths.max(initial=-np.inf) >= south) & (souths.min(initial=np.inf) <= north)
        for number in near.nonzero()[0].tolist():
            touched = (easts >= west[number]) & (wests <= east[number])
            touched &= (norths >= south[number]) & (souths <= north[number])
            if len(arcs := touched.nonzero()[0]):
                yield self._sheets[number], arcs

    def _grid(self, sheet: TerrainSheet) -> Grid:
        with self._lock:
            grid = self._grids.pop(sheet, None)
            if grid is None:
                sea = self._sea
                level = None if sea is None else partial(level_sea, sheet=sheet, sea=sea)
                grid = padded_and_filled(sheet, level)
                while sum(kept.nbytes for kept in self._grids.values()) > _CACHE_BYTES:
                    del self._grids[next(iter(self._grids))]
            self._grids[sheet] = grid
            return grid


def _around(grid: Grid, columns: Floats, rows: Floats) -> tuple[Grid, Floats, Floats]:
    """The four pixels around each point, and its share of the way across and down between them.

    The shares take the memory of `columns` and `rows`. Off the grid the answer means nothing.
    """
    width, pixels = grid.shape[1], grid.reshape(-1)
    left, top = np.floor(columns), np.floor(rows)
    with np.errstate(invalid="ignore"):  # a point that the sheet's projection has no place for
        columns -= left
        rows -= top
        if grid.size > _WHOLE_IN_SINGLE_PRECISION:
            top = top.astype(float)
        top *= width
        top += left
        top += width + 1  # the grid has a frame
        first = top.astype(np.intp)
    corners = np.empty((4, *first.shape), grid.dtype)
    for corner, step in zip(corners, (0, 1, width, width + 1), strict=True):
        pixels[step:].take(first, out=corner, mode="clip")
    return corners, columns, rows


def _bilinear(corners: Grid, across: Floats, down: Floats) -> Floats:
    north_west, north_east, south_west, south_east = corners.astype(across.dtype)
    return _between(
        _between(north_west, north_east, across), _between(south_west, south_east, across), down
    )


def _between(start: Floats, end: Floats, share: Floats) -> Floats:
    """Interpolates in the memory of `end`, as new arrays would not stay in the cache."""
    end -= start
    end *= share
    end += start
    return end


def _close_seams(
    heights: Floats, points: Indices, corners: Grid, across: Floats, down: Floats
) -> None:
    """Between two files' outer pixels each gives its share, so that a seam leaves no step."""
    shares = [(1 - across) * (1 - down), across * (1 - down), (1 - across) * down, across * down]
    weights = np.where(corners == VOID, 0, shares)
    points, which = np.unique(points, return_inverse=True)
    total = np.bincount(which, (weights * corners).sum(axis=0))
    weight = np.bincount(which, weights.sum(axis=0))
    seam = (weight >= _LEAST_WEIGHT) & np.isnan(heights[points])
    heights[points[seam]] = total[seam] / weight[seam]


def _sheets(path: Path) -> list[TerrainSheet]:
    suffix = path.suffix.lower()
    if path.name.startswith(".") or path.is_dir():
        return []
    if suffix in (".hgt", ".zip"):
        return srtm_sheets(path)
    if suffix not in (".tif", ".tiff"):
        return []
    try:
        from radio.geotiff import geotiff_sheets
    except ImportError as error:
        install = "pip install 'borderband[terrain]'"
        raise TerrainError(f"{path.name}: GeoTIFF needs rasterio. Run: {install}") from error
    return geotiff_sheets(path)
