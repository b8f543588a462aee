"""SRTM tiles: one square degree of big-endian heights, named after its south-west corner."""

import re
import zipfile
import zlib
from collections.abc import Callable
from functools import partial
from math import cos, radians, sqrt
from pathlib import Path, PurePosixPath

import numpy as np

from radio.arrays import Floats
from radio.sheets import METRES_A_DEGREE, Grid, TerrainError, TerrainSheet

_CORNER = re.compile(r"([NS])([0-8][0-9])_?([EW])([01][0-9][0-9])", re.IGNORECASE)
# Rows to a column. Towards the poles, from 50° on, tiles may have fewer columns.
_ASPECTS = (1, 2, 3, 4, 6, 1.5, 5, 10)
_LARGEST_TILE_BYTES = 500_000_000
_UNREADABLE = (OSError, EOFError, RuntimeError, zipfile.BadZipFile, zlib.error)


def srtm_sheets(path: Path) -> list[TerrainSheet]:
    try:
        if path.suffix.lower() == ".hgt":
            return [_sheet(path, path.name, path.stat().st_size, path.read_bytes)]
        with zipfile.ZipFile(path) as archive:
            members = {entry: PurePosixPath(entry.filename).name for entry in archive.infolist()}
    except _UNREADABLE as error:
        raise TerrainError(f"{path.name} cannot be read: {error}.") from error
    return [
        _sheet(path, name, entry.file_size, partial(_unzipped, path, entry.filename))
        for entry, name in members.items()
        if name.lower().endswith(".hgt") and not name.startswith(".")
    ]


def tile_name(south: int, west: int) -> str:
    return f"{'S' if south < 0 else 'N'}{abs(south):02}{'W' if west < 0 else 'E'}{abs(west):03}"


def _unzipped(path: Path, member: str) -> bytes:
    with zipfile.ZipFile(path) as archive:
        return archive.read(member)


def _sheet(path: Path, name: str, size: int, content: Callable[[], bytes]) -> TerrainSheet:
    corner = _CORNER.search(name) or _CORNER.search(path.name)
    if not corner:
        raise TerrainError(f"{path.name}: a tile's name gives its corner, as in N57E025.hgt.")
    south = int(corner[2]) * (1 if corner[1] in "Nn" else -1)
    west = int(corner[4]) * (1 if corner[3] in "Ee" else -1)
    rows, columns = _shape(path, size)

    def pixels(longitudes: Floats, latitudes: Floats) -> tuple[Floats, Floats]:
        return (longitudes - west) * (columns - 1), (south + 1 - latitudes) * (rows - 1)

    def read() -> Grid:
        try:
            return np.frombuffer(content(), ">i2").reshape(rows, columns).astype(np.int16)
        except (*_UNREADABLE, ValueError) as error:
            raise TerrainError(f"{path.name} cannot be read: {error}.") from error

    across_m = METRES_A_DEGREE * cos(radians(south + 0.5))
    return TerrainSheet(
        shape=(rows, columns),
        pixel_m=(METRES_A_DEGREE / (rows - 1), across_m / (columns - 1)),
        bounds=(west - 0.001, south - 0.001, west + 1.001, south + 1.001),
        pixels=pixels,
        read=read,
        file_name=path.name,
    )


def _shape(path: Path, size: int) -> tuple[int, int]:
    if size > _LARGEST_TILE_BYTES:
        raise TerrainError(f"{path.name} is over 500 MB, too large for a tile.")
    for aspect in _ASPECTS:
        # Solves (aspect · steps + 1) (steps + 1) = heights.
        root = sqrt((aspect - 1) ** 2 + 2 * aspect * size)
        steps = round((root - aspect - 1) / (2 * aspect))
        rows, columns = round(aspect * steps) + 1, steps + 1
        if steps > 0 and 2 * rows * columns == size:
            return rows, columns
    raise TerrainError(f"{path.name}: {size} bytes is not the size of a tile. Is it cut off?")
