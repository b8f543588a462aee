"""The sea is 0 m, whatever a terrain model holds there: depths, no-data or a flat plain."""

from math import ceil

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from radio.arrays import Flags, runs
from radio.sheets import VOID, Grid, TerrainError, TerrainSheet

# A model's coast and the map's differ by up to this much, so the model's sea reaches inland.
_SHORE_M = 250
_LEAST_LAND_M2 = 1e6  # an islet may well be 0 m all over, but no more land than this
_LONGEST_EDGE_DEG = 0.005  # so short that an edge is straight in every projection


def sea_pixels(sheet: TerrainSheet, sea: BaseGeometry) -> Flags:
    """Which pixels have their centres on the sea."""
    row_count, column_count = sheet.shape
    west, south, east, north = sheet.bounds
    near = shapely.get_parts(shapely.clip_by_rect(sea, west, south, east, north))
    rings = shapely.segmentize(shapely.get_rings(near), _LONGEST_EDGE_DEG)
    vertices, ring = shapely.get_coordinates(rings, return_index=True)
    if not len(vertices):
        return np.zeros(sheet.shape, bool)
    columns, rows = sheet.pixels(*vertices.T)
    # Along each row of pixels, every crossing of the coast changes from land to sea or back.
    below = np.ceil(rows).clip(0, row_count).astype(np.intp)
    edge, place = runs(np.abs(np.diff(below)) * (ring[1:] == ring[:-1]))
    row = np.minimum(below[:-1], below[1:])[edge] + place
    crossing = columns[edge] + np.diff(columns)[edge] * (row - rows[edge]) / np.diff(rows)[edge]
    changes = np.zeros((row_count, column_count + 1), bool)
    np.logical_xor.at(changes, (row, np.ceil(crossing).clip(0, column_count).astype(np.intp)), True)
    return np.logical_xor.accumulate(changes, axis=1)[:, :-1]


def level_sea(heights_m: Grid, sheet: TerrainSheet, sea: BaseGeometry) -> None:
    """Sets the sea to 0 m, with the voids and depths on its shore. Refuses land that is all 0."""
    water = sea_pixels(sheet, sea)
    shore = _widened(water, sheet.pixel_m) if water.any() else water
    heights_m[water | (shore & (heights_m < 0))] = 0  # `VOID` is under 0 too
    inland_m = heights_m[~shore & (heights_m != VOID)]
    if not inland_m.any() and inland_m.size * np.prod(sheet.pixel_m) > _LEAST_LAND_M2:
        raise TerrainError(
            f"{sheet.file_name} is 0 m over all its land, so it holds no heights. Replace it, or "
            "take it out of the terrain folder."
        )


def _widened(water: Flags, pixel_m: tuple[float, float]) -> Flags:
    wide = water.copy()
    between_rows_m, between_columns_m = pixel_m
    for _ in range(ceil(_SHORE_M / between_rows_m)):
        wide[1:] |= wide[:-1].copy()
        wide[:-1] |= wide[1:].copy()
    for _ in range(ceil(_SHORE_M / between_columns_m)):
        wide[:, 1:] |= wide[:, :-1].copy()
        wide[:, :-1] |= wide[:, 1:].copy()
    return wide
