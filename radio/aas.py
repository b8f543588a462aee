"""The reference active antenna: ITU-R M.2101, with rows and columns of three-element sub-arrays."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from math import exp, inf, log, log10, pi, radians, sin

import numpy as np

from radio.antennas import Antenna
from radio.arrays import Floats
from radio.beams import REFERENCE_ARRAY, Beams, beams_of, median_bounds
from radio.rays import RADIAN, Peak, Rays, angles_deg

__all__ = ["REFERENCE_ARRAY", "Panel", "peak_gain_dbi"]

# Our reference panel. M.2101 (Annex 1, section 5) gives the formulas, and leaves the figures open.
_SUB_ARRAY, _ELEMENT_GAIN_DBI = 3, 6.4  # elements one above the other, and the gain of each
_ELEMENT_WIDTH_DEG, _ELEMENT_HEIGHT_DEG, _FRONT_TO_BACK_DB = 90, 65, 30  # table 3: φ3dB, θ3dB, Am
_ELEMENT_SPACING, _SUB_ARRAY_TILT_DEG = 0.7, 3  # wavelengths, and degrees downwards

_RIPPLE_DB = 0.2  # a median over a finite grid of beams wavers; the most seen is 0.13 dB
_NEPERS_A_DB = log(10) / 20


def peak_gain_dbi(rows: int, columns: int) -> float:
    return _ELEMENT_GAIN_DBI + 10 * log10(rows * columns * _SUB_ARRAY)


@dataclass(frozen=True, kw_only=True)
class Panel(Antenna):
    """Its gain is the median over the beams of users spread evenly over the sector."""

    height_m: float
    radius_km: float
    array: tuple[int, int] = REFERENCE_ARRAY

    @property
    def highest_db(self) -> float:
        return 20 * log10(median_bounds(self.array)[0])

    @property
    def steepness(self) -> tuple[float, float]:
        # Unbounded towards a null, but no lobe rises faster than this to its top.
        return self._size[1], 5 * self._size[0]

    @property
    def resolution_deg(self) -> float:
        return 0.2 / max(self._size)

    @property
    def turning_resolution_deg(self) -> float:
        # The lobes are as steep as `steepness` says, and a lean shows the rows' lobes to a turn.
        across, up = self.steepness
        return 1 / max(across, up * self._lean)

    @property
    def ripple_db(self) -> float:
        return _RIPPLE_DB

    @property
    def _size(self) -> tuple[float, float]:
        """Height and width over the reference array's, and at least 1."""
        return max(self.array[0] / REFERENCE_ARRAY[0], 1), max(
            self.array[1] / REFERENCE_ARRAY[1], 1
        )

    @property
    def _beams(self) -> Beams:
        return beams_of(self.height_m, self.radius_km, self.mechanical_tilt_deg, self.array)

    def pointed_gain_db(self, azimuth_deg: Floats, elevation_deg: Floats) -> Floats:
        """With a beam steered straight at each direction."""
        return _fixed_gain_db(*self._in_panel_frame(azimuth_deg, elevation_deg))

    def ceiling_db(
        self, azimuth_deg: Floats, elevation_deg: Floats, harmless_db: Floats | float = -inf
    ) -> Floats:
        phi_deg, elevation_deg = self._in_panel_frame(azimuth_deg, elevation_deg)
        ceiling_db = _fixed_gain_db(phi_deg, elevation_deg) + self.highest_db
        if len(close := (ceiling_db > harmless_db).nonzero()[0]):
            ceilings = self._beams.ceilings(_sines(phi_deg[close], elevation_deg[close]))
            ceiling_db[close] += 20 * np.log10(ceilings) - self.highest_db
        return ceiling_db

    def peaks(self, rays: Rays, starts: Sequence[int], floor_dbuvm: float = -inf) -> list[Peak]:
        seen = self._as_the_panel_sees(rays)
        element_dbuvm = rays[0] + _element_db(*angles_deg(seen))
        unsteered = np.exp(element_dbuvm * _NEPERS_A_DB) * _sub_array_amplitude(seen[2])
        peaks, to_beat = [], exp(min(floor_dbuvm * _NEPERS_A_DB, 80))
        for start, stop in pairwise([*starts, len(unsteered)]):
            best = self._beams.highest(seen[1:, start:stop], unsteered[start:stop], to_beat)
            if best.direction is not None:
                ray = start + best.direction
                peaks.append(Peak(ray, 20 * log10(best.amplitude) - rays.item(0, ray)))
        return peaks

    def _panel_gain_db(self, phi_deg: Floats, elevation_deg: Floats) -> Floats:
        medians = self._beams.medians(_sines(phi_deg, elevation_deg))
        steered_db: Floats = 20 * np.log10(medians)
        return _fixed_gain_db(phi_deg, elevation_deg) + steered_db


def _fixed_gain_db(phi_deg: Floats, elevation_deg: Floats) -> Floats:
    """The part of the gain that no steering changes: the element and its sub-array."""
    sub_array_db: Floats = 20 * np.log10(_sub_array_amplitude(np.sin(elevation_deg * RADIAN)))
    return _element_db(phi_deg, elevation_deg) + sub_array_db


def _element_db(phi_deg: Floats, elevation_deg: Floats) -> Floats:
    across = phi_deg * phi_deg * (-12 / _ELEMENT_WIDTH_DEG**2)
    up = elevation_deg * elevation_deg * (-12 / _ELEMENT_HEIGHT_DEG**2)
    return np.maximum(across + up, -_FRONT_TO_BACK_DB)


def _sub_array_amplitude(up: Floats) -> Floats:
    """Of three elements in a column, where their peak is 1."""
    phase = 2 * pi * _ELEMENT_SPACING * (up + sin(radians(_SUB_ARRAY_TILT_DEG)))
    return np.maximum(np.abs(np.cos(phase) + 0.5) * (2 / _SUB_ARRAY), 1e-9)


def _sines(phi_deg: Floats, elevation_deg: Floats) -> Floats:
    """How much of each direction is across the panel, and up."""
    elevation = elevation_deg * RADIAN
    return np.array([np.cos(elevation) * np.sin(phi_deg * RADIAN), np.sin(elevation)])
