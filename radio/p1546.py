"""ITU-R P.1546-6 for many paths at once. Section numbers are those of Annex 5."""

from dataclasses import dataclass
from functools import partial
from math import isnan, nan

import numpy as np

from radio.arrays import Floats, Indices
from radio.curves import (
    COLD_SEA,
    LAND,
    WARM_SEA,
    Curves,
    Values,
    anywhere,
    between,
    diffraction_db,
    everywhere,
    free_space_dbuvm,
    fresnel_distance_km,
    inverse_normal,
    log_between,
    sea_enhancement_db,
)

RECOMMENDATION = "ITU-R P.1546-6"
AREAS = ("rural", "suburban", "urban", "dense_urban", "sea")
RURAL, SEA = AREAS.index("rural"), AREAS.index("sea")
EFFECTIVE_EARTH_RADIUS_KM = 6370 * 4 / 3  # section 13, for median refraction
LONGEST_PATH_KM = 1000  # where the curves end

# Section 12: how the field varies with location, by area, and the width of the square over which
# it does so when there is terrain.
_LOCATION_SPREAD_DB = np.array([12.0, 10, 8, 8, 0])
_LOCATION_SQUARE_M = 500
# Section 13: Ets = 24.4 - 20 log d - 10 θs - Lf + 0.15 N0 + Gt, in dBµV/m.
_SCATTER_DBUVM = 24.4
_SURFACE_REFRACTIVITY = 325  # N0, the median of a temperate climate, in N-units


@dataclass(frozen=True, kw_only=True)
class Paths:
    """`distance_km` is an array; the rest are numbers or arrays like it. NaN is "not known"."""

    frequency_mhz: Values
    time_percent: Values
    distance_km: Floats
    tx_height_m: Values
    effective_height_m: Values
    rx_height_m: Values
    location_percent: Values = 50.0
    sea_share: Values = 0.0
    warm_sea: Values = False
    rx_area: Values = RURAL  # an index into AREAS
    rx_clutter_m: Values = 10.0
    tx_clutter_m: Values = nan
    terrain: Values = False
    rx_clearance_deg: Values = nan
    tx_clearance_deg: Values = nan
    tx_ground_m: Values = 0.0
    rx_ground_m: Values = 0.0


@dataclass(frozen=True)
class Predicted:
    """The field for 1 kW e.r.p., and the main steps on the way to it."""

    field_dbuvm: Floats
    curves_dbuvm: Floats
    clearance_db: Values
    scatter_db: Values
    receiver_db: Values


class RangeError(ValueError):
    """A path is outside what the Recommendation covers."""

    def __init__(self, index: int, name: str, cause: str) -> None:
        super().__init__(f"Path {index + 1}, {name}: {cause}")
        self.index = index
        self.name = name
        self.cause = cause


def predict(paths: Paths) -> Predicted:
    _require_ranges(paths)
    true_km = paths.distance_km
    distance_km = np.maximum(true_km, 1)
    rise_km = (paths.tx_height_m + paths.tx_ground_m - paths.rx_height_m - paths.rx_ground_m) / 1e3
    slope_km = np.sqrt(true_km**2 + rise_km**2)
    cap = free_space_dbuvm(slope_km)  # sections 2 and 14
    cap += paths.sea_share * sea_enhancement_db(true_km, paths.time_percent)
    h1_m = _transmitter_height_m(paths)

    curves = _mixed_path(paths, distance_km, h1_m, cap)
    clearance_db = _clearance_db(paths)
    scatter_db = _scatter_db(paths, distance_km, curves + clearance_db)
    receiver_db = _receiver_db(paths, distance_km, h1_m)
    field = curves + (clearance_db + scatter_db + receiver_db + _transmitter_clutter_db(paths))
    field -= 10 * np.log10(1 + (rise_km / distance_km) ** 2)  # section 14
    field = _short_path(field, true_km, slope_km, rise_km) + _locations_db(paths)
    return Predicted(np.minimum(field, cap), curves, clearance_db, scatter_db, receiver_db)


def _require_ranges(paths: Paths) -> None:
    lowest_rx_m = 1 if not anywhere(paths.rx_height_m < 3) else np.where(paths.rx_area == SEA, 3, 1)
    limits = (
        ("frequency_mhz", 30, 4000, "from 30 to 4000 MHz"),
        ("time_percent", 1, 50, "from 1 to 50 %"),
        ("location_percent", 1, 99, "from 1 to 99 %"),
        ("distance_km", 1e-9, LONGEST_PATH_KM, "over 0 and up to 1000 km"),
        ("sea_share", 0, 1, "from 0 to 1"),
        ("tx_height_m", 0, 1e5, "a height above ground"),
        ("effective_height_m", -1e4, 1e5, "a height over average terrain"),
        ("rx_height_m", lowest_rx_m, 1e4, "at least 1 m on land and 3 m at sea"),
    )
    for name, low, high, allowed in limits:
        value = getattr(paths, name)
        inside = (value >= low) & (value <= high)
        if not everywhere(inside):
            index = int(np.argmin(inside))
            found = np.broadcast_to(value, np.shape(inside)).flat[index]
            raise RangeError(index, name, f"{found:g} is not {allowed}")


def _transmitter_height_m(paths: Paths) -> Values:
    """h1 of section 3."""
    above_ground, effective = paths.tx_height_m, paths.effective_height_m
    h1_m = effective
    if anywhere(above_ground != effective) and not everywhere(paths.terrain):
        # Section 3.1.1: with no terrain, h1 goes from one height to the other from 3 to 15 km.
        share = between((paths.distance_km - 3) / 12, 0, 1)
        h1_m = np.where(paths.terrain, effective, above_ground + (effective - above_ground) * share)
    all_sea = paths.sea_share >= 1
    if anywhere(all_sea):  # section 3.3
        h1_m = np.where(all_sea, np.maximum(effective, 3), h1_m)
    return np.minimum(h1_m, 3000)  # section 4.1 goes no higher


def _mixed_path(paths: Paths, distance_km: Floats, h1_m: Values, cap: Floats) -> Floats:
    """Section 8."""
    field = Curves(distance_km, h1_m, cap).field_dbuvm(
        LAND, paths.frequency_mhz, paths.time_percent
    )
    wet = _where(paths.sea_share > 0, field)
    if not len(wet):
        return field
    of_wet = partial(_some, chosen=wet)
    sea = Curves(distance_km[wet], np.maximum(of_wet(h1_m), 3), cap[wet]).field_dbuvm(
        COLD_SEA + (WARM_SEA - COLD_SEA) * of_wet(paths.warm_sea),
        of_wet(paths.frequency_mhz),
        of_wet(paths.time_percent),
    )
    excess_db = sea - field[wet]
    weight = (1 - (1 - of_wet(paths.sea_share)) ** (2 / 3)) ** np.maximum(1, 1 + excess_db / 40)
    field[wet] += weight * excess_db
    return field


def _where(flags: Values, like: Floats) -> Indices:
    return (flags if np.ndim(flags) else np.full(len(like), flags)).nonzero()[0]


def _some(values: Values, chosen: Indices) -> Values:
    return values.take(chosen) if getattr(values, "ndim", 0) else values


def _nowhere_known(values: Values) -> bool:
    return everywhere(np.isnan(values)) if isinstance(values, np.ndarray) else isnan(values)


def _clearance_db(paths: Paths) -> Values:
    """Section 11."""
    if _nowhere_known(paths.rx_clearance_deg):
        return 0.0
    root = np.sqrt(paths.frequency_mhz)
    angle_deg = between(paths.rx_clearance_deg, 0.55, 40)  # the range that the section allows
    gain_db = diffraction_db(0.036 * root) - diffraction_db(0.065 * angle_deg * root)
    return np.where(np.isnan(angle_deg), 0, gain_db)


def _scatter_db(paths: Paths, distance_km: Floats, field: Floats) -> Values:
    """Section 13: by how much tropospheric scatter exceeds the field so far."""
    angles_deg = paths.rx_clearance_deg + paths.tx_clearance_deg
    if _nowhere_known(angles_deg):
        return 0.0
    theta_deg = np.maximum(0, np.degrees(distance_km / EFFECTIVE_EARTH_RADIUS_KM) + angles_deg)
    log_f = np.log10(paths.frequency_mhz)
    by_frequency = 5 * log_f - 2.5 * (log_f - 3.3) ** 2
    by_time = 10.1 * np.log10(50 / paths.time_percent) ** 0.7
    at_1_km = _SCATTER_DBUVM + 0.15 * _SURFACE_REFRACTIVITY - by_frequency + by_time
    scatter = at_1_km - 20 * np.log10(distance_km) - 10 * theta_deg
    return np.fmax(scatter - field, 0)


def _receiver_db(paths: Paths, distance_km: Floats, h1_m: Values) -> Values:
    """Section 9."""
    f_mhz, h2_m = paths.frequency_mhz, paths.rx_height_m
    k = 3.2 + 6.2 * np.log10(f_mhz)
    gain_db = k * np.log10(h2_m / 10)
    afloat = _where((paths.rx_area == SEA) & (h2_m < 10), distance_km)
    if len(afloat):
        f, h1, h2 = (_some(values, afloat) for values in (f_mhz, h1_m, h2_m))
        afloat_km = distance_km.take(afloat)
        clear, blocked = fresnel_distance_km(f, h1, h2), fresnel_distance_km(f, h1, 10)
        share = between(log_between(afloat_km, clear, blocked, 0, 1), 0, 1)
        gain_db = np.full(len(distance_km), gain_db)
        gain_db[afloat] *= np.where(afloat_km < blocked, share, 1)
    built_up = (paths.rx_area != RURAL) & (paths.rx_area != SEA)
    if anywhere(built_up):
        metres = 1000 * distance_km
        clutter_m = np.maximum(1, (metres * paths.rx_clutter_m - 15 * h1_m) / (metres - 15))
        among = 6.03 - diffraction_db(_shadow(f_mhz, clutter_m - h2_m))
        in_town = np.where(h2_m < clutter_m, among, k * np.log10(h2_m / clutter_m))
        in_town -= k * np.log10(10 / np.minimum(clutter_m, 10))
        gain_db = np.where(built_up, in_town, gain_db)
    return gain_db


def _transmitter_clutter_db(paths: Paths) -> Values:
    """Section 10."""
    depth_m = paths.tx_clutter_m - paths.tx_height_m
    if _nowhere_known(depth_m):
        return 0.0
    return -diffraction_db(np.sign(depth_m) * _shadow(paths.frequency_mhz, depth_m))


def _shadow(frequency_mhz: Values, depth_m: Values) -> Values:
    """ν of section 9, for an antenna this far below the top of the clutter, 27 m from it."""
    return 0.0108 * np.sqrt(frequency_mhz * depth_m * np.degrees(np.arctan(depth_m / 27)))


def _short_path(field: Floats, distance_km: Floats, slope_km: Floats, rise_km: Values) -> Floats:
    """Section 15: free space to 40 m, and from there towards the field at 1 km."""
    if distance_km.min(initial=1) >= 1:
        return field
    near_km, far_km = np.hypot(0.04, rise_km), np.hypot(1, rise_km)
    rising = log_between(slope_km, near_km, far_km, free_space_dbuvm(near_km), field)
    short = np.where(distance_km <= 0.04, free_space_dbuvm(slope_km), rising)
    return np.where(distance_km < 1, short, field)


def _locations_db(paths: Paths) -> Values:
    """Section 12."""
    if not anywhere(paths.location_percent != 50):
        return 0.0
    with_terrain = (0.024 * paths.frequency_mhz / 1000 + 0.52) * _LOCATION_SQUARE_M**0.28
    spread_db = np.where(
        paths.terrain & (paths.rx_area != SEA), with_terrain, _LOCATION_SPREAD_DB[paths.rx_area]
    )
    median = paths.location_percent == 50
    return np.where(median, 0, inverse_normal(paths.location_percent / 100) * spread_db)
