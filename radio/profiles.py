"""What P.1546 takes from a terrain profile."""

from dataclasses import dataclass, fields

import numpy as np

from radio.arrays import Floats
from radio.curves import Values
from radio.earth import Site
from radio.terrain import Terrain

# The sections are those of P.1546-6, Annex 5.
_RX_REACH_KM = 16  # the ground that counts for the receiver's clearance angle (section 11)
_TX_REACH_KM = 15  # the same for the transmitter's (section 4.3), and the end of the mean ground
_MEAN_FROM_KM = 3  # the start of the mean ground, over which the effective height is (section 3)
_MEAN_FROM_SHARE = 0.2  # on a path under 15 km it starts at this share of the way (section 3.1.2)
LONG_PATH_KM = 2 * _RX_REACH_KM  # from here on, the first end is the same for every length
_POINTS_AN_END = 321  # one every 50 m, or closer on a path under 32 km
_SHARES = np.linspace(0, 1, _POINTS_AN_END)
# Some of the last end's points, closer together towards the receiver, where they count most.
_FEW_SHARES = _SHARES[-np.unique(np.geomspace(1, _POINTS_AN_END, 28).round().astype(int))[::-1]]
_BOTH_ENDS_KM = LONG_PATH_KM + 1  # a length at which the two ends are well apart
_PROFILES_AT_ONCE = 96  # their arrays stay in the processor's cache
_FAR_GROUND_ROOM_DEG = 0.1  # 28 m at 16 km, and worth 1 dB of tropospheric scatter
_HAIR_KM = 1e-5  # so that rounding drops no point that lies exactly at one of those distances


@dataclass(frozen=True)
class Relief:
    """One value a path; all are NaN where a profile has a gap."""

    tx_ground_m: Floats
    rx_ground_m: Floats
    effective_height_m: Floats
    tx_clearance_deg: Floats
    rx_clearance_deg: Floats
    rx_far_angle_deg: Floats  # to the furthest point that counts for the receiver's clearance


def relief_of(
    distance_km: Floats, ground_m: Floats, tx_height_m: float, rx_height_m: Values
) -> Relief:
    """From profiles, one a row, transmitter first. One row of distances may serve them all."""
    length_km = distance_km[:, -1:]
    tx_ground_m, rx_ground_m = ground_m[:, 0], ground_m[:, -1]
    # Each end reads only the columns that lie within its reach on some path.
    head = slice(np.count_nonzero(distance_km.min(axis=0) <= _TX_REACH_KM + _HAIR_KM))
    back_km = length_km - distance_km[:, :-1]
    tail = slice(np.count_nonzero(back_km.min(axis=0) > _RX_REACH_KM + _HAIR_KM), -1)
    ahead_km, ahead_m = distance_km[:, head], ground_m[:, head]

    start_km = np.where(length_km < _TX_REACH_KM, _MEAN_FROM_SHARE * length_km, _MEAN_FROM_KM)
    widths_km = ahead_km[:, 1:] - ahead_km[:, :-1]
    widths_km[ahead_km[:, :-1] < start_km - _HAIR_KM] = 0
    widths_km[ahead_km[:, 1:] > _TX_REACH_KM + _HAIR_KM] = 0
    areas = (np.vecdot(widths_km, ahead_m[:, 1:]) + np.vecdot(widths_km, ahead_m[:, :-1])) / 2
    mean_m = areas / widths_km.sum(axis=1)

    from_tx = _slopes(ahead_km[:, 1:], ahead_m[:, 1:], tx_ground_m + tx_height_m, _TX_REACH_KM)
    from_rx = _slopes(
        back_km[:, tail.start :], ground_m[:, tail], rx_ground_m + rx_height_m, _RX_REACH_KM
    )
    in_reach = back_km[:, tail.start :] <= _RX_REACH_KM + _HAIR_KM
    furthest = from_rx[np.arange(len(from_rx)), in_reach.argmax(axis=1)]
    angles = _angle_deg(np.array([from_tx.max(axis=1), from_rx.max(axis=1), furthest]))
    table = np.array([tx_ground_m, rx_ground_m, tx_ground_m + tx_height_m - mean_m, *angles])
    return Relief(*np.where(np.isnan(mean_m + ground_m.max(axis=1)), np.nan, table))


def _slopes(away_km: Floats, ground_m: Floats, antenna_m: Floats, reach_km: float) -> Floats:
    """From the antenna to the ground, in metres a kilometre. Ground out of reach has -∞."""
    slopes = ground_m - antenna_m.astype(ground_m.dtype)[:, None]
    slopes /= away_km
    if (beyond := away_km > reach_km + _HAIR_KM).any():
        np.copyto(slopes, -np.inf, where=beyond)
    return slopes


def _angle_deg(metres_a_km: Floats) -> Floats:
    return np.degrees(np.arctan(metres_a_km / 1000, dtype=float))


def relief_along(
    terrain: Terrain,
    site: Site,
    azimuth_deg: Floats,
    distance_km: Floats,
    tx_height_m: float,
    rx_height_m: Values,
) -> Relief:
    """The relief of each path from the site.

    The middle of a long path does not count, so all long paths are read as if they had one
    length, and share one row of distances.
    """
    length_km = np.minimum(distance_km, _BOTH_ENDS_KM)
    latitudes, longitudes = _knots(site, azimuth_deg, distance_km)
    rx_heights_m = np.broadcast_to(rx_height_m, distance_km.shape)
    table = np.empty((len(fields(Relief)), len(distance_km)))
    by_length = np.argsort(length_km, kind="stable")
    for start in range(0, len(by_length), _PROFILES_AT_ONCE):
        some = by_length[start : start + _PROFILES_AT_ONCE]
        alike = length_km[some[0]] == length_km[some[-1]]
        along_km = _along_km(length_km[some[:1] if alike else some].astype(np.float32))
        ground_m = _ground_m(terrain, latitudes[some], longitudes[some])
        relief = relief_of(along_km, ground_m, tx_height_m, rx_heights_m[some])
        table[:, some] = list(vars(relief).values())
    return Relief(*table)


def receiver_at_best(
    terrain: Terrain, site: Site, azimuth_deg: Floats, distance_km: Floats, rx_height_m: float
) -> tuple[Floats, Floats, Floats]:
    """For long paths: the receiver's ground, its least clearance angle, and its far angle.

    The clearance angle is the steepest to any point of the profile. This reads a few of the same
    points, so the true angle is never lower.
    """
    knots_km = distance_km[:, None] - _RX_REACH_KM * np.array([1, 0.5, 0])
    ground_m = terrain.heights_along_m(*site.towards(azimuth_deg[:, None], knots_km), _FEW_SHARES)
    back_km, rx_ground_m = _RX_REACH_KM * (1 - _FEW_SHARES[:-1]), ground_m[:, -1].astype(float)
    slopes = _slopes(back_km, ground_m[:, :-1], rx_ground_m + rx_height_m, _RX_REACH_KM)
    return rx_ground_m, _angle_deg(slopes.max(axis=1)), _angle_deg(slopes[:, 0])


def lowest_clearance_deg(relief: Relief, distance_km: Floats, rx_height_m: Values) -> Floats:
    """An angle that the receiver's clearance is not under, here or a little further along.

    The clearance is never under the angle to the furthest point that counts. That point is taken
    lower by `_FAR_GROUND_ROOM_DEG`, but not under sea level unless it lies there.
    """
    antenna_m = relief.rx_ground_m + rx_height_m
    sea_level_deg = _angle_deg(-antenna_m / np.minimum(distance_km, _RX_REACH_KM))
    far_deg = relief.rx_far_angle_deg
    lowered_deg = np.maximum(far_deg - _FAR_GROUND_ROOM_DEG, np.minimum(far_deg, sea_level_deg))
    return np.minimum(lowered_deg, 0)


def end_profiles(
    terrain: Terrain, site: Site, azimuth_deg: Floats, distance_km: Floats
) -> tuple[Floats, Floats]:
    """Distance and ground over each path's first and last 16 km: P.1546 uses no more of it."""
    ground_m = _ground_m(terrain, *_knots(site, azimuth_deg, distance_km))
    return _along_km(distance_km), ground_m.astype(float)


def _along_km(distance_km: Floats, shares: Floats = _SHARES) -> Floats:
    """For each path, the distances at these shares of its first end and then of its last."""
    length_km = distance_km[:, None]
    from_start_km = np.minimum(length_km / 2, _RX_REACH_KM) * shares.astype(length_km.dtype)
    return np.hstack([from_start_km, length_km - from_start_km[:, ::-1]])


def _knots(site: Site, azimuth_deg: Floats, distance_km: Floats) -> tuple[Floats, Floats]:
    """Latitudes and longitudes of the start, the middle and the end of each path's two ends."""
    return site.towards(azimuth_deg[:, None], _along_km(distance_km, np.array([0, 0.5, 1])))


def _ground_m(terrain: Terrain, latitudes: Floats, longitudes: Floats) -> Floats:
    ends = latitudes.reshape(-1, 3), longitudes.reshape(-1, 3)
    return terrain.heights_along_m(*ends, _SHARES).reshape(len(latitudes), -1)
