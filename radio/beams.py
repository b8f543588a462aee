"""The beams of an array towards a crowd of users, and the median of their amplitudes.

A beam's own peak is 1. A direction is two rows: how much of it is across the panel, and up.
"""

from functools import lru_cache
from math import pi, prod, radians, tan
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from radio.arrays import Floats, Indices
from radio.rays import RADIAN, axes_of

REFERENCE_ARRAY = 4, 8  # rows and columns

_ROW_SPACING, _COLUMN_SPACING = 2.1, 0.5  # wavelengths
# Our assumption of where the users are, and how far the array steers.
_USER_HEIGHT_M, _NEAREST_USER_M = 1.5, 35
_HALF_SECTOR_DEG, _STEEPEST_BEAM_DEG = 60, 10
# Consecutive Fibonacci numbers make the most even fixed grid; an odd count has a true median.
_BEAMS, _LATTICE_STEP = 1597, 987
_MIDDLE = _BEAMS // 2
_USERS = np.arange(_BEAMS)
_USER_AZIMUTHS = _HALF_SECTOR_DEG * RADIAN * (2 * (_USERS + 0.5) / _BEAMS - 1)
_USER_HEADINGS = np.array([np.cos(_USER_AZIMUTHS), np.sin(_USER_AZIMUTHS)], np.float32)
_USER_AREA_SHARES = ((_USERS * _LATTICE_STEP % _BEAMS + 0.5) / _BEAMS).astype(np.float32)
_PADDED = 1600  # with beams of no amplitude, so that flags can be counted eight at a time

# The reference array's highest median, and its steepest slopes across and up. But for the grid's
# own ripple they hold for any height, radius and tilt, as tested.
_HIGHEST_MEDIAN, _MEDIAN_SLOPE_ACROSS, _MEDIAN_SLOPE_UP = 0.135, 0.35, 2.5
_CEILING_ROOM = 1.1  # for another array's ceiling, which is found on a coarser grid of beams

_AT_ONCE = 20  # directions whose amplitudes stay in the processor's cache, and on one thread
_WORTH_BOUNDING = 96  # fewer directions than this are counted in less time than bounds take
_MEDIANS_A_ROUND = 6  # fewer need more rounds, and more are mostly wasted
_GUESSES_A_MEDIAN, _GUESS_ROOM = 24, 1.012  # 0.1 dB, so that the ripple spoils few guesses

_Singles = NDArray[np.float32]


class Best(NamedTuple):
    amplitude: float
    direction: int | None  # None while no direction has beaten the amplitude


class Beams:
    """Finding a median takes six times as long as counting the amplitudes over a value.

    A median is over a value if more than half of the amplitudes are. So these methods count
    wherever the median itself is not needed.
    """

    def __init__(
        self, height_m: float, radius_km: float, tilt_deg: float, array: tuple[int, int]
    ) -> None:
        self._array = array
        radius_m = max(radius_km * 1000, _NEAREST_USER_M)
        range_m = np.sqrt(
            _NEAREST_USER_M**2 + _USER_AREA_SHARES * (radius_m**2 - _NEAREST_USER_M**2)
        )
        fall = np.minimum(
            max(height_m - _USER_HEIGHT_M, 0) / range_m, tan(radians(_STEEPEST_BEAM_DEG))
        )
        steered = np.vstack([_USER_HEADINGS, -fall]) / np.sqrt(1 + fall * fall)
        self._phasors = np.zeros((sum(array), _PADDED), np.float32)
        self._phasors[:, :_BEAMS] = _phasors(axes_of(0, tilt_deg)[1:] @ steered, array)
        self._phasors[: array[0]] *= 4 / prod(array)

    def medians(self, directions: Floats) -> Floats:
        medians: Floats = np.empty_like(directions[0])
        for start in range(0, len(medians), _AT_ONCE):
            some = slice(start, start + _AT_ONCE)
            medians[some] = _median(self._amplitudes(directions[:, some]))
        return np.maximum(medians, 1e-9)

    def ceilings(self, directions: Floats) -> Floats:
        """For each direction, a value that its median does not exceed.

        A few medians are computed, and the others are guessed from them. A count checks each guess.
        Along a line, most guesses are only a little too high.
        """
        numbers = np.arange(directions.shape[1])
        if len(numbers) < _GUESSES_A_MEDIAN:
            return self.medians(directions)
        known = numbers[_GUESSES_A_MEDIAN // 2 :: _GUESSES_A_MEDIAN]
        guesses = _GUESS_ROOM * np.interp(numbers, known, self.medians(directions[:, known]))
        for start in range(0, len(numbers), _AT_ONCE):
            some = slice(start, start + _AT_ONCE)
            shares = self._amplitudes(directions[:, some], 1 / guesses[some])
            too_low = _over(shares, 1) > _MIDDLE
            guesses[some][too_low] *= _median(shares[too_low])
        return guesses

    def highest(self, directions: Floats, weights: Floats, to_beat: float) -> Best:
        """The direction whose weighted median is the highest, if that is over `to_beat`."""
        best, left = self._narrowed(directions, weights, Best(to_beat, None))
        left = left[np.argsort(-weights[left])]  # the best is then usually met first
        for start in range(0, len(left), _AT_ONCE):
            some = left[start : start + _AT_ONCE]
            amplitudes = self._amplitudes(directions.take(some, axis=1), weights[some])
            while (over := _over(amplitudes, best.amplitude))[top := over.argmax()] > _MIDDLE:
                best = Best(float(_median(amplitudes[top])), int(some[top]))
        return best

    def _narrowed(self, directions: Floats, weights: Floats, best: Best) -> tuple[Best, Indices]:
        """The best of a few directions, and the others that may beat it.

        Each median that is known limits how high the median can be in the directions nearby.
        """
        highest, slopes = median_bounds(self._array)
        left = (weights > best.amplitude / highest).nonzero()[0]
        ceilings, fresh = highest, weights.argmax(axis=0, keepdims=True)
        while len(left) > _WORTH_BOUNDING:
            known = directions.take(fresh, axis=1)
            medians = self.medians(known)
            found = medians * weights[fresh]
            if found[top := found.argmax()] > best.amplitude:
                best = Best(float(found[top]), int(fresh[top]))
            apart = np.abs(directions.take(left, axis=1) - known.T[:, :, None])
            ceilings = np.minimum(ceilings, (slopes @ apart + medians[:, None]).min(axis=0))
            hopeful = ceilings * weights[left] > best.amplitude
            before, left, ceilings = len(left), left[hopeful], ceilings[hopeful]
            if len(fresh) > 1 and before - len(left) < _WORTH_BOUNDING / 2:
                break  # another round would not pay
            step = len(left) // _MEDIANS_A_ROUND + 1
            fresh = left[step // 2 :: step]
        return best, left

    def _amplitudes(self, directions: Floats, weights: Floats | float = 1.0) -> _Singles:
        """A row for each direction, and a column for each beam."""
        rows, phasors = self._array[0], _phasors(directions, self._array)
        phasors[:rows] *= weights
        amplitudes: _Singles = phasors[:rows].T @ self._phasors[:rows]
        amplitudes *= phasors[rows:].T @ self._phasors[rows:]
        return np.abs(amplitudes, out=amplitudes)


beams_of = lru_cache(maxsize=64)(Beams)


@lru_cache(maxsize=64)
def median_bounds(array: tuple[int, int]) -> tuple[float, _Singles]:
    """The median's highest value, and its steepest slopes across and up."""
    if array == REFERENCE_ARRAY:
        return _HIGHEST_MEDIAN, np.array([_MEDIAN_SLOPE_ACROSS, _MEDIAN_SLOPE_UP], np.float32)
    rows, columns = array
    # The rows can only lower an amplitude, so the median of the columns alone is a ceiling.
    beams = np.sin(np.linspace(-_HALF_SECTOR_DEG, _HALF_SECTOR_DEG, 401) * RADIAN)
    towards, steered = (
        _phasors(np.array([across, across]), (0, columns))
        for across in (np.linspace(0, 1, 201), beams)
    )
    highest = float(np.median(np.abs(towards.T @ steered), axis=1).max()) * 2 / columns
    # No beam's amplitude, and so no median, changes faster than its elements' mean phase does.
    across, up = (pi / 2 * (count - count % 2 / count) for count in (columns, rows))
    slopes = np.array([across * _COLUMN_SPACING, up * _ROW_SPACING], np.float32)
    return min(highest * _CEILING_ROOM, 1), slopes


def _phasors(directions: Floats, array: tuple[int, int]) -> _Singles:
    """A row for each of the array's rows, and then for each of its columns.

    The elements lie evenly about the centre. So over a line of them, the sum of cos(a - π/4) times
    cos(b - π/4) is half the array factor of ITU-R M.2101, sin(πNx) / sin(πx). One matrix product
    thus gives every pair of direction and beam, with no further sine.
    """
    phases = _phase_slopes(array) @ directions.astype(np.float32, copy=False)
    phases -= pi / 4
    phasors: _Singles = np.cos(phases, out=phases)
    return phasors


@lru_cache(maxsize=64)
def _phase_slopes(array: tuple[int, int]) -> _Singles:
    rows, columns = (range(1 - count, count, 2) for count in array)
    slopes = [(0.0, pi * _ROW_SPACING * row) for row in rows]
    slopes += [(pi * _COLUMN_SPACING * column, 0.0) for column in columns]
    return np.array(slopes, np.float32)


def _median(amplitudes: _Singles) -> _Singles:
    """Of each row, whose order it changes."""
    middle = _PADDED - 1 - _MIDDLE
    # The bits of floats over 0 sort as the floats do, and faster.
    amplitudes.view(np.int32).partition(middle)
    return amplitudes[..., middle]


def _over(amplitudes: _Singles, value: float) -> Indices:
    """How many amplitudes of each row are over the value."""
    counts: Indices = np.bitwise_count((amplitudes > value).view(np.uint64)).sum(axis=1)
    return counts
