"""The reference active antenna: ITU-R M.2101, with rows and columns of three-element sub-arrays."""

from dataclasses import dataclass
from functools import lru_cache
from math import log, log10, pi, prod, radians, sin

import numpy as np
from numpy.typing import NDArray

from radio.antennas import RADIAN, Antenna, components
from radio.arrays import Floats, Indices, highest_of_each

REFERENCE_ARRAY = 4, 8  # rows and columns

# Our reference panel. M.2101 (Annex 1, section 5) gives the formulas, and leaves the figures open.
_SUB_ARRAY, _ELEMENT_GAIN_DBI = 3, 6.4  # elements one above the other, and the gain of each
_ELEMENT_WIDTH_DEG, _ELEMENT_HEIGHT_DEG, _FRONT_TO_BACK_DB = 90, 65, 30  # table 3: φ3dB, θ3dB, Am
_ROW_SPACING, _COLUMN_SPACING, _ELEMENT_SPACING = 2.1, 0.5, 0.7  # wavelengths
_SUB_ARRAY_TILT_DEG = 3
# Our assumption of where its users are, and how far it steers.
_USER_HEIGHT_M, _NEAREST_USER_M = 1.5, 35
_HALF_SECTOR_DEG, _STEEPEST_BEAM_DEG = 60, 10
# Consecutive Fibonacci numbers make the most even fixed grid; an odd count has a true median.
_BEAMS, _LATTICE_STEP = 1597, 987
_USERS = np.arange(_BEAMS)
_USER_AZIMUTHS_DEG = (_HALF_SECTOR_DEG * (2 * (_USERS + 0.5) / _BEAMS - 1)).astype(np.float32)
_USER_AREA_SHARES = (_USERS * _LATTICE_STEP % _BEAMS + 0.5) / _BEAMS  # of the sector, nearer in
_DIRECTIONS_AT_ONCE = 16  # stays in the processor's cache, and on one thread

# The reference array's highest median amplitude, and its steepest slopes against a direction's
# components. But for the grid's own ripple they hold for any height, radius and tilt, as tested.
_HIGHEST_MEDIAN, _MEDIAN_SLOPE_UP, _MEDIAN_SLOPE_ACROSS = 0.135, 2.5, 0.35
_RIPPLE_DB = 0.2  # a median over a finite grid of beams wavers; the most seen is 0.13 dB
_CEILING_ROOM = 1.1  # for another array's ceiling, which is found on a coarser grid of beams
_MEDIANS_A_ROUND = 16  # fewer need more rounds, and more are mostly wasted
_NEPERS_A_DB = log(10) / 20

_Phasors = NDArray[np.float32]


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
        return 20 * log10(_median_bounds(self.array)[0])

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

    def pointed_gain_db(self, azimuth_deg: Floats, elevation_deg: Floats) -> Floats:
        """With a beam steered straight at each direction."""
        return _fixed_gain_db(*self._in_panel_frame(azimuth_deg, elevation_deg))

    def hopeful(
        self, field_dbuvm: Floats, azimuth_deg: Floats, elevation_deg: Floats, floor_dbuvm: float
    ) -> Indices:
        some = super().hopeful(field_dbuvm, azimuth_deg, elevation_deg, floor_dbuvm)
        if not len(some):
            return some
        pointed_db = self.pointed_gain_db(azimuth_deg[some], elevation_deg[some])
        return some[field_dbuvm[some] + pointed_db + self.highest_db > floor_dbuvm]

    def strongest(
        self, field_dbuvm: Floats, azimuth_deg: Floats, elevation_deg: Floats, starts: Indices
    ) -> Indices:
        """A median is dear, but each one limits how high it can be in the directions nearby."""
        phi_deg, elevation_deg = self._in_panel_frame(azimuth_deg, elevation_deg)
        up, across = _sines(phi_deg, elevation_deg)
        unsteered = np.exp((field_dbuvm + _fixed_gain_db(phi_deg, elevation_deg)) * _NEPERS_A_DB)
        found = np.zeros_like(unsteered)
        fresh = highest_of_each(unsteered, starts)
        left = np.arange(len(found))
        highest, slope_up, slope_across = _median_bounds(self.array)
        ceiling = np.full_like(found, highest)
        stretch = starts.searchsorted(left, side="right") - 1
        while len(fresh):
            median = self._median(up[fresh], across[fresh])
            found[fresh] = unsteered[fresh] * median
            needed = np.maximum.reduceat(found, starts)[stretch[left]] / unsteered[left]
            hopeful = (ceiling > needed) & (found[left] == 0)
            left, ceiling, needed = left[hopeful], ceiling[hopeful], needed[hopeful]
            if not len(left):
                break
            reach = slope_up * np.abs(up[left] - up[fresh, None])
            reach += slope_across * np.abs(across[left] - across[fresh, None])
            ceiling = np.minimum(ceiling, (reach + median[:, None]).min(axis=0))
            hopeful = ceiling > needed
            left, ceiling = left[hopeful], ceiling[hopeful]
            step = len(left) // _MEDIANS_A_ROUND + 1
            fresh = left[step // 2 :: step]
        return highest_of_each(found, starts)

    def _panel_gain_db(self, phi_deg: Floats, elevation_deg: Floats) -> Floats:
        steered_db: Floats = 20 * np.log10(self._median(*_sines(phi_deg, elevation_deg)))
        return _fixed_gain_db(phi_deg, elevation_deg) + steered_db

    def _median(self, up: Floats, across: Floats) -> Floats:
        """Of the beams' amplitudes in each direction, where a beam's own peak is 1."""
        rows, columns = _phasors(up, across, self.array)
        beam_rows, beam_columns = _beams(
            self.height_m, self.radius_km, self.mechanical_tilt_deg, self.array
        )
        median = np.empty_like(up)
        for start in range(0, len(median), _DIRECTIONS_AT_ONCE):
            some = slice(start, start + _DIRECTIONS_AT_ONCE)
            amplitudes = rows[:, some].T @ beam_rows
            amplitudes *= columns[:, some].T @ beam_columns
            # The bits of floats over 0 sort as the floats do, and faster.
            np.abs(amplitudes, out=amplitudes).view(np.int32).partition(_BEAMS // 2, axis=1)
            median[some] = amplitudes[:, _BEAMS // 2]
        return np.maximum(median * (4 / prod(self.array)), 1e-9)


def _fixed_gain_db(phi_deg: Floats, elevation_deg: Floats) -> Floats:
    """The part of the gain that no steering changes: the element and its sub-array."""
    off_axis = (phi_deg / _ELEMENT_WIDTH_DEG) ** 2 + (elevation_deg / _ELEMENT_HEIGHT_DEG) ** 2
    element_db = np.maximum(-12 * off_axis, -_FRONT_TO_BACK_DB)
    x = _ELEMENT_SPACING * (np.sin(elevation_deg * RADIAN) + sin(radians(_SUB_ARRAY_TILT_DEG)))
    amplitude = np.abs(1 + 2 * np.cos(2 * pi * x))
    gain: Floats = element_db + 20 * np.log10(np.maximum(amplitude, 1e-9)) - 20 * log10(_SUB_ARRAY)
    return gain


def _sines(phi_deg: Floats, elevation_deg: Floats) -> tuple[Floats, Floats]:
    """A direction's components up and across the panel."""
    elevation = elevation_deg * RADIAN
    return np.sin(elevation), np.cos(elevation) * np.sin(phi_deg * RADIAN)


def _phasors(up: Floats, across: Floats, array: tuple[int, int]) -> tuple[_Phasors, _Phasors]:
    """Of the rows and the columns on one side of the panel's centre.

    A direction's phasors times a beam's are half the array factor sin(πNx) / sin(πx), so one
    matrix product gives every pair of direction and beam with no further sine.
    """
    return _line_phasors(up, array[0], _ROW_SPACING), _line_phasors(
        across, array[1], _COLUMN_SPACING
    )


@lru_cache(maxsize=64)
def _phase_slopes(count: int, spacing: float) -> _Phasors:
    offsets = np.arange(1 - count % 2, count, 2, dtype=np.float32)[:, None]
    slopes: _Phasors = pi * spacing * offsets
    return slopes


def _line_phasors(component: Floats, count: int, spacing: float) -> _Phasors:
    phases = _phase_slopes(count, spacing) * component.astype(np.float32, copy=False)
    phasors: _Phasors = np.concatenate([np.cos(phases), np.sin(phases)])
    if count % 2:
        phasors[0] *= 0.5**0.5  # the middle one has no twin on the other side
    return phasors


@lru_cache(maxsize=64)
def _median_bounds(array: tuple[int, int]) -> tuple[float, float, float]:
    """The median amplitude's highest value, and its steepest slopes up and across."""
    if array == REFERENCE_ARRAY:
        return _HIGHEST_MEDIAN, _MEDIAN_SLOPE_UP, _MEDIAN_SLOPE_ACROSS
    columns = array[1]
    # The rows can only lower an amplitude, so the median of the columns alone is a ceiling.
    beams = np.sin(np.linspace(-_HALF_SECTOR_DEG, _HALF_SECTOR_DEG, 401) * RADIAN)
    towards, steered = (
        _line_phasors(across, columns, _COLUMN_SPACING)
        for across in (np.linspace(0, 1, 201), beams)
    )
    highest = float(np.median(np.abs(towards.T @ steered), axis=1).max()) * 2 / columns
    # No beam's amplitude, and so no median, changes faster than its elements' mean phase does.
    up, across = (pi / 2 * (count - count % 2 / count) for count in array)
    return min(highest * _CEILING_ROOM, 1), up * _ROW_SPACING, across * _COLUMN_SPACING


@lru_cache(maxsize=64)
def _beams(
    height_m: float, radius_km: float, tilt_deg: float, array: tuple[int, int]
) -> tuple[_Phasors, _Phasors]:
    radius_m = max(radius_km * 1000, _NEAREST_USER_M)
    range_m = np.sqrt(_NEAREST_USER_M**2 + _USER_AREA_SHARES * (radius_m**2 - _NEAREST_USER_M**2))
    depression_deg = np.arctan((height_m - _USER_HEIGHT_M) / range_m) / RADIAN
    elevation_deg = -depression_deg.clip(0, _STEEPEST_BEAM_DEG).astype(np.float32)
    steered = np.array([_USER_AZIMUTHS_DEG, elevation_deg])
    _, across, up = components(steered[0], steered[1], tilt_deg)
    return _phasors(up, across, array)
