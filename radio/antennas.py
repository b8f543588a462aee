"""Antenna gain relative to the peak. Angles are in degrees; tilts are positive downwards."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from math import cos, inf, log10, radians, sin, sqrt

import numpy as np

from radio.arrays import Floats, Indices, highest_of_each, variation
from radio.msi import Pattern
from radio.rays import RADIAN, Peak, Rays, angles_deg, axes_of, rays_of

# ITU-R F.1336-5, recommends 3.1.1: typical antennas, peak side lobes.
_KP, _KH, _KV = 0.7, 0.7, 0.3
# Our choices for a pattern file. A deeper null is filled by the mast and its surroundings, and the
# vertical cut keeps counting until the horizontal one is this far down.
_PATTERN_FLOOR_DB = 40
_LEAST_FRONT_TO_BACK_DB = 25
# `WorstAzimuth` tries every degree of azimuth, and adds what may lie between two of them.
_TRIED_AZIMUTHS_DEG = np.arange(360.0)
_BETWEEN_TRIES_DB = 0.05


@dataclass(frozen=True, kw_only=True)
class Antenna(ABC):
    azimuth_deg: float | None  # None: every direction is straight ahead
    mechanical_tilt_deg: float

    def gain_db(self, azimuth_deg: Floats, elevation_deg: Floats) -> Floats:
        """Towards an azimuth from true north and an elevation above the horizontal."""
        return self._panel_gain_db(*self._in_panel_frame(azimuth_deg, elevation_deg))

    def ceiling_db(
        self, azimuth_deg: Floats, elevation_deg: Floats, harmless_db: Floats | float = -inf
    ) -> Floats:
        """A value that the gain does not exceed.

        It is close to the gain, except where both are at most `harmless_db`.
        """
        return self.gain_db(azimuth_deg, elevation_deg)

    def strongest(
        self, field_dbuvm: Floats, azimuth_deg: Floats, elevation_deg: Floats, starts: Indices
    ) -> Indices:
        """In each stretch of directions, the one where this field plus the gain is highest."""
        rays = rays_of(field_dbuvm, azimuth_deg, elevation_deg)
        return np.array([peak.ray for peak in self.peaks(rays, starts.tolist())])

    def peaks(self, rays: Rays, starts: Sequence[int], floor_dbuvm: float = -inf) -> list[Peak]:
        """The strongest ray of each stretch. A stretch with none over the floor is left out."""
        gain_db = self._panel_gain_db(*angles_deg(self._as_the_panel_sees(rays)))
        field_dbuvm = rays[0] + gain_db
        best = highest_of_each(field_dbuvm, starts).tolist()
        return [Peak(ray, gain_db.item(ray)) for ray in best if field_dbuvm[ray] > floor_dbuvm]

    def swing_db(self, turn_deg: Floats, climb_deg: Floats) -> Floats:
        """The most that the gain can change while the direction turns and climbs so far."""
        across, up = self.steepness
        if self.azimuth_deg is None:
            return up * climb_deg
        lean = self._lean
        return (across + up * lean) * turn_deg + (up + across * lean) * climb_deg

    @property
    def unturned(self) -> "Antenna":
        """The antenna itself, as it stands at one azimuth."""
        return self

    @property
    def highest_db(self) -> float:
        """No direction has more gain than this."""
        return 0.0

    @property
    @abstractmethod
    def steepness(self) -> tuple[float, float]:
        """The steepest slope of the gain in azimuth and in elevation, in dB a degree."""

    @property
    @abstractmethod
    def resolution_deg(self) -> float:
        """Directions this far apart miss the top of a lobe by under 0.05 dB."""

    @property
    def turning_resolution_deg(self) -> float:
        """The same for directions that differ only in azimuth, in which most lobes are wider."""
        return self.resolution_deg

    @property
    def ripple_db(self) -> float:
        """How much the gain can rise between directions that are only that far apart."""
        return 0.0

    @property
    def _lean(self) -> float:
        """A tilted panel sees this share of a turn as a climb, and the other way round."""
        return abs(sin(radians(self.mechanical_tilt_deg)))

    @abstractmethod
    def _panel_gain_db(self, phi_deg: Floats, elevation_deg: Floats) -> Floats: ...

    def _in_panel_frame(self, azimuth_deg: Floats, elevation_deg: Floats) -> tuple[Floats, Floats]:
        if self.azimuth_deg is None:
            phi_deg = np.zeros_like(azimuth_deg)
        else:
            phi_deg = azimuth_deg - self.azimuth_deg
            phi_deg -= 360 * np.rint(phi_deg / 360)
        return tilted(phi_deg, elevation_deg, self.mechanical_tilt_deg)

    def _as_the_panel_sees(self, rays: Rays) -> Floats:
        """How much of each ray is ahead, aside and up, as three rows."""
        directions: Floats = rays[1:]
        if self.azimuth_deg is None:  # every direction is straight ahead
            north, east, up = directions
            directions = np.array([np.sqrt(north * north + east * east), 0 * up, up])
        return axes_of(self.azimuth_deg or 0, self.mechanical_tilt_deg) @ directions


def tilted(phi_deg: Floats, elevation_deg: Floats, tilt_deg: float) -> tuple[Floats, Floats]:
    """A direction as a panel with this mechanical tilt sees it."""
    if not tilt_deg:
        return phi_deg, elevation_deg
    phi, elevation, tilt = phi_deg * RADIAN, elevation_deg * RADIAN, radians(tilt_deg)
    level, up = np.cos(elevation), np.sin(elevation)
    ahead, aside = level * np.cos(phi), level * np.sin(phi)
    return angles_deg(
        (ahead * cos(tilt) - up * sin(tilt), aside, up * cos(tilt) + ahead * sin(tilt))
    )


@dataclass(frozen=True, kw_only=True)
class Sector(Antenna):
    """The reference pattern of ITU-R F.1336-5."""

    h_beamwidth_deg: float
    v_beamwidth_deg: float
    electrical_tilt_deg: float

    @property
    def steepness(self) -> tuple[float, float]:
        # Steepest in azimuth where the pattern meets its floor, or else straight behind.
        x = ((0.7 - self._behind_db) / 12) ** (1 / (2 - _KH))
        slope = 12 * (2 - _KH) * x ** (1 - _KH) * max(1, self._floor_db / self._behind_db - 1)
        return slope / self.h_beamwidth_deg, 24 * max(self._stretches) / self.v_beamwidth_deg

    @property
    def resolution_deg(self) -> float:
        return min(self.h_beamwidth_deg, 2 * self.v_beamwidth_deg / max(self._stretches)) / 50

    @property
    def turning_resolution_deg(self) -> float:
        # Half a step from its top, a lobe has then fallen by 12 / 50² = 0.005 dB.
        upright_deg = self.v_beamwidth_deg / max(self._stretches)
        return 1 / (25 * max(1 / self.h_beamwidth_deg, self._lean / upright_deg))

    def _panel_gain_db(self, phi_deg: Floats, elevation_deg: Floats) -> Floats:
        shifted = elevation_deg + self.electrical_tilt_deg
        above, below = (stretch / self.v_beamwidth_deg for stretch in self._stretches)
        vertical = self._vertical_db(np.maximum(shifted * above, shifted * -below))
        horizontal = _sector_across_db(np.abs(phi_deg) / self.h_beamwidth_deg, self._floor_db)
        return horizontal + (1 - horizontal / self._behind_db) * vertical

    @property
    def _stretches(self) -> tuple[float, float]:
        """Above and below the beam: an electrical tilt leaves zenith and nadir where they are."""
        tilt = self.electrical_tilt_deg
        return 90 / max(90 + tilt, 1), 90 / max(90 - tilt, 1)

    @property
    def _floor_db(self) -> float:
        """G180 of recommends 3.1.1: the least gain, which is that of the back."""
        return -12 + 10 * log10(1 + 8 * _KP) - 15 * log10(180 / self.v_beamwidth_deg)

    @property
    def _behind_db(self) -> float:
        return _sector_behind_db(self.h_beamwidth_deg, self._floor_db)

    def _vertical_db(self, x: Floats) -> Floats:
        """Gvr of recommends 3.1.1, at `x` beamwidths from the beam.

        It is the main lobe, and side lobes that fall faster beyond x = 4.
        """
        main_lobe, main_lobe_end = -12 * x * x, sqrt(1 - 0.36 * _KV)
        furthest, width = x.max(initial=0), self.v_beamwidth_deg
        if furthest < main_lobe_end:
            return main_lobe
        side_lobes = np.minimum(np.maximum(x, 0.5), 4)
        gain = -12 + 10 * np.log10(1 / (side_lobes * np.sqrt(side_lobes)) + _KV)
        if furthest > 4 and width < 22.5:  # a wider beam never reaches x = 4
            ratio = (180 / width) ** 1.5 * (4**-1.5 + _KV) / (1 + 8 * _KP)
            gain -= 10 * log10(ratio) / log10(22.5 / width) * np.log10(np.maximum(x / 4, 1))
        return np.where(x < main_lobe_end, main_lobe, gain)


def _sector_across_db(x: Floats, floor_db: float) -> Floats:
    """Ghr of F.1336-5, recommends 3.1.1, at `x` beamwidths from boresight.

    It is a parabola up to x = 0.5, and falls on from there with the power 2 - kh.
    """
    within = np.minimum(x, 0.5)
    beyond = np.exp((2 - _KH) * np.log(np.maximum(x, 0.5)))  # a power, at half the cost
    gain: Floats = np.maximum(-12 * (within * within + beyond - 0.5 ** (2 - _KH)), floor_db)
    return gain


@lru_cache(maxsize=256)
def _sector_behind_db(h_beamwidth_deg: float, floor_db: float) -> float:
    return float(_sector_across_db(np.array(180 / h_beamwidth_deg), floor_db))


@dataclass(frozen=True, kw_only=True)
class Measured(Antenna):
    """A vendor's two cuts, which already hold the electrical tilt."""

    pattern: Pattern
    retilt_deg: float = 0  # moves the vertical cut down, as more electrical tilt would

    @property
    def steepness(self) -> tuple[float, float]:
        (across_deg, across_db), (up_deg, up_db) = self._cuts
        across = (variation(across_db) / variation(across_deg)).max()
        up = (variation(up_db) / variation(up_deg)).max()
        # The horizontal cut also sets how much of the vertical one counts.
        return float(across * max(1, up_db.max() / self._front_to_back_db)), float(up)

    @property
    def resolution_deg(self) -> float:
        across, up = (_sharpest_peak(*cut) for cut in self._cuts)
        return 0.05 / max(across, up / 2, 0.05)

    @property
    def turning_resolution_deg(self) -> float:
        across, up = (_sharpest_peak(*cut) for cut in self._cuts)
        return 0.02 / max(across + up * self._lean, 0.02)

    def _panel_gain_db(self, phi_deg: Floats, elevation_deg: Floats) -> Floats:
        across, up = self._cuts
        vertical = np.interp((-elevation_deg - self.retilt_deg) % 360, *up)
        # With no azimuth the peak may point anywhere, and it need not be at boresight.
        horizontal = 0 if self.azimuth_deg is None else np.interp(phi_deg % 360, *across)
        share = np.maximum(0, 1 - horizontal / self._front_to_back_db)
        gain: Floats = -np.minimum(_PATTERN_FLOOR_DB, horizontal + share * vertical)
        return gain

    @cached_property
    def _cuts(self) -> tuple[tuple[Floats, Floats], tuple[Floats, Floats]]:
        return self.pattern.horizontal.closed, self.pattern.vertical.closed

    @cached_property
    def _front_to_back_db(self) -> float:
        return max(float(np.interp(180, *self._cuts[0])), _LEAST_FRONT_TO_BACK_DB)


@dataclass(frozen=True, kw_only=True)
class WorstAzimuth(Antenna):
    """An antenna that is turned, for each direction, to the azimuth that gives the most gain.

    Straight ahead is not the worst: a mechanical tilt lowers the beam less to the sides.
    """

    antenna: Antenna
    azimuth_deg: float | None = None
    mechanical_tilt_deg: float = 0  # the tilt is that of `antenna`

    @property
    def unturned(self) -> Antenna:
        return self.antenna

    @property
    def highest_db(self) -> float:
        return self.antenna.highest_db

    @property
    def steepness(self) -> tuple[float, float]:
        return 0.0, sum(self.antenna.steepness)

    @property
    def resolution_deg(self) -> float:
        return self.antenna.resolution_deg

    @property
    def turning_resolution_deg(self) -> float:
        return 360.0

    def _panel_gain_db(self, phi_deg: Floats, elevation_deg: Floats) -> Floats:
        """Interpolates in a table by elevation, whose rows are computed when first needed."""
        elevations_deg, gains_db = _gains_by_elevation(self.antenna)
        above = np.searchsorted(elevations_deg, elevation_deg).clip(1, len(gains_db) - 1)
        rows = np.union1d(above - 1, above)
        for row in rows[np.isnan(gains_db[rows])]:
            around_deg = np.full_like(_TRIED_AZIMUTHS_DEG, elevations_deg[row])
            gains_db[row] = self.antenna.gain_db(_TRIED_AZIMUTHS_DEG, around_deg).max()
        gain_db = np.interp(elevation_deg, elevations_deg[rows], gains_db[rows])
        highest: Floats = np.minimum(gain_db + _BETWEEN_TRIES_DB, self.highest_db)
        return highest


@lru_cache(maxsize=32)
def _gains_by_elevation(antenna: Antenna) -> tuple[Floats, Floats]:
    step_deg = min(max(antenna.resolution_deg / 2, 0.01), 0.1)
    elevations_deg = np.linspace(-90, 90, round(180 / step_deg) + 1)
    return elevations_deg, np.full_like(elevations_deg, np.nan)


def _sharpest_peak(angles_deg: Floats, attenuation_db: Floats) -> float:
    """The most that samples one degree apart could miss of a peak between straight flanks."""
    slopes = np.diff(attenuation_db) / np.diff(angles_deg)
    rising, falling = -slopes[:-1], slopes[1:]
    peaks = (rising > 0) & (falling > 0) & (attenuation_db[1:-1] < _PATTERN_FLOOR_DB)
    return float((1 / (1 / rising[peaks] + 1 / falling[peaks])).max(initial=0))
