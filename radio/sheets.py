"""A rectangle of ground heights, whatever file it comes from."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from radio.arrays import Floats, Indices, runs

Grid = NDArray[Any]  # in the file's own number type, to save memory

VOID = -32768
METRES_A_DEGREE = 111_200
WIDEST_FILLED_VOID_M = 500
_LOWEST_M, _HIGHEST_M = -500, 9000  # anything else is a no-data mark, declared or not


class TerrainError(ValueError):
    """A terrain file cannot be used. The message names it and the cause."""


@dataclass(frozen=True, eq=False, kw_only=True)
class TerrainSheet:
    shape: tuple[int, int]  # rows, columns
    pixel_m: tuple[float, float]  # between rows, between columns
    bounds: tuple[float, float, float, float]  # west, south, east, north, with room to spare
    pixels: Callable[[Floats, Floats], tuple[Floats, Floats]]  # column, row of longitude, latitude
    read: Callable[[], Grid]
    file_name: str = ""


def rises_above_the_sea(sheet: TerrainSheet) -> bool:
    heights_m = sheet.read()
    return bool(((heights_m > 0) & (heights_m <= _HIGHEST_M)).any())


def padded_and_filled(sheet: TerrainSheet, correct: Callable[[Grid], None] | None = None) -> Grid:
    """The sheet's heights inside a frame of voids, with its small voids filled.

    `correct` may change the heights before any void is filled from them.
    """
    grid = np.pad(sheet.read(), 1, constant_values=VOID)
    grid[~((grid >= _LOWEST_M) & (grid <= _HIGHEST_M))] = VOID
    heights_m = grid[1:-1, 1:-1]
    if correct:
        correct(heights_m)
    if (heights_m == VOID).any():
        _fill(heights_m, sheet.pixel_m)
    return grid


def _fill(grid: Grid, pixel_m: tuple[float, float]) -> None:
    """Bridges each short run of voids along its row and its column; the shorter counts more."""
    rows_a, columns_a, heights_a, weights_a = _bridges(grid, pixel_m[1])
    columns_b, rows_b, heights_b, weights_b = _bridges(grid.T, pixel_m[0])
    pixels = np.concatenate([rows_a, rows_b]) * grid.shape[1] + np.concatenate(
        [columns_a, columns_b]
    )
    filled, which = np.unique(pixels, return_inverse=True)
    weights = np.concatenate([weights_a, weights_b])
    weighted = np.bincount(which, weights * np.concatenate([heights_a, heights_b]))
    heights = weighted / np.bincount(which, weights)
    grid[np.divmod(filled, grid.shape[1])] = heights.round(0 if grid.dtype.kind == "i" else 2)


def _bridges(grid: Grid, step_m: float) -> tuple[Indices, Indices, Floats, Floats]:
    """Row, column, height and weight of each void in a short run with ground at both ends."""
    edge = np.int8(0)
    change = np.diff((grid == VOID).astype(np.int8), axis=1, prepend=edge, append=edge)
    rows, starts = np.nonzero(change == 1)
    stops = np.nonzero(change == -1)[1]
    short = (stops - starts) <= max(1, WIDEST_FILLED_VOID_M / step_m)
    short &= (starts > 0) & (stops < grid.shape[1])
    rows, starts, stops = rows[short], starts[short], stops[short]
    run, place = runs(stops - starts)
    before, after = grid[rows, starts - 1].astype(float), grid[rows, stops].astype(float)
    gaps = (stops - starts + 1)[run]
    heights = before[run] + (after - before)[run] * (place + 1) / gaps
    return rows[run], starts[run] + place, heights, 1 / (gaps * step_m)


# Deprecated: use TerrainSheet.
Sheet = TerrainSheet
