"""Fields and the directions in which they leave a mast, in the form that is quickest to search."""

from collections.abc import Iterable
from math import cos, radians, sin
from typing import NamedTuple

import numpy as np

from radio.arrays import Floats

RADIAN = radians(1)  # multiplying by it is several times as fast as `np.radians`

# Four rows: the field in dBµV/m, and how much of its direction is north, east and up. One matrix
# product then turns them all for an antenna. Single precision is three times as fast as double,
# and loses less than `ROUGH_DB`.
Rays = Floats
ROUGH_DB = 0.001


class Peak(NamedTuple):
    """The strongest of some rays, and an antenna's gain along it."""

    ray: int
    gain_db: float


def rays_of(field_dbuvm: Floats, azimuth_deg: Floats, elevation_deg: Floats) -> Rays:
    rays: Rays = np.empty((4, len(field_dbuvm)), np.float32)
    angles = np.array([azimuth_deg, elevation_deg], np.float32)
    angles *= RADIAN
    (north, level), (east, up) = np.cos(angles), np.sin(angles)
    rays[0], rays[1], rays[2], rays[3] = field_dbuvm, north * level, east * level, up
    return rays


def axes_of(azimuth_deg: float, tilt_deg: float) -> Floats:
    """A panel's directions ahead, aside and up, as rows of north, east and up."""
    north, east = cos(radians(azimuth_deg)), sin(radians(azimuth_deg))
    level, down = cos(radians(tilt_deg)), sin(radians(tilt_deg))
    ahead, up = (level * north, level * east, -down), (down * north, down * east, level)
    axes: Floats = np.array([ahead, (-east, north, 0), up], np.float32)
    return axes


def angles_deg(directions: Iterable[Floats]) -> tuple[Floats, Floats]:
    """The azimuths and elevations of directions that are given as ahead, aside and up."""
    ahead, aside, up = directions
    level = np.sqrt(ahead * ahead + aside * aside)
    return np.arctan2(aside, ahead) / RADIAN, np.arctan2(up, level) / RADIAN
