"""The tabulated curves of ITU-R P.1546-6, interpolated in distance, height, frequency and time.

Section numbers are those of Annex 5. Arguments are numbers or arrays that broadcast.
"""

import csv
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from radio.arrays import Floats

Values = Any  # a number or an array: the formulas take either

LAND, COLD_SEA, WARM_SEA = range(3)

_TIMES_PERCENT = np.array([1.0, 10, 50])
_FREQUENCIES_MHZ = np.array([100.0, 600, 2000])
_BAND_WIDTHS = np.diff(np.log(_FREQUENCIES_MHZ))
_HEIGHTS_M = (10, 20, 37.5, 75, 150, 300, 600, 1200)
_LOW_ANTENNA_K = np.array([1.35, 3.31, 6.0])  # Kν of section 4.3, at those three frequencies


def anywhere(flags: Values) -> bool:
    """As `np.any`, which takes many times as long for the single value that most arguments are."""
    return bool(np.count_nonzero(flags) if isinstance(flags, np.ndarray) else flags)


def everywhere(flags: Values) -> bool:
    """As `np.all`, but quicker for small arguments."""
    return bool(np.count_nonzero(flags) == flags.size if isinstance(flags, np.ndarray) else flags)


def between(values: Values, low: float, high: float) -> Values:
    """As `np.clip`, but quicker for small arguments."""
    return np.minimum(np.maximum(values, low), high)


def diffraction_db(nu: Values) -> Values:
    """J(ν) of section 4.3, the loss over a knife edge."""
    shifted = np.maximum(nu, -0.7806) - 0.1
    return np.where(nu > -0.7806, 6.9 + 20 * np.log10(np.sqrt(shifted**2 + 1) + shifted), 0.0)


def inverse_normal(probability: Values) -> Values:
    """Qi(x) of section 16."""
    t = np.sqrt(-2 * np.log(np.minimum(probability, 1 - probability)))
    top = (0.010328 * t + 0.802853) * t + 2.515517
    bottom = ((0.001308 * t + 0.189269) * t + 1.432788) * t + 1
    return np.where(probability <= 0.5, 1, -1) * (t - top / bottom)


def fresnel_distance_km(frequency_mhz: Values, h1_m: Values, h2_m: Values) -> Values:
    """D06 of section 18: where the path just clears 0.6 of the first Fresnel zone."""
    h1_m = np.maximum(h1_m, 0)
    by_frequency = 3.89e-5 * frequency_mhz * h1_m * h2_m
    by_horizon = 4.1 * (np.sqrt(h1_m) + np.sqrt(h2_m))
    return np.maximum(by_frequency * by_horizon / (by_frequency + by_horizon), 0.001)


def sea_enhancement_db(distance_km: Values, time_percent: Values) -> Values:
    """Ese of section 2: by how much a field over sea may exceed that of free space."""
    return 2.38 * np.log10(50 / time_percent) * (1 - np.exp(distance_km / -8.94))


def free_space_dbuvm(distance_km: Values) -> Values:
    """Efs of section 2, for 1 kW e.r.p."""
    return 106.9 - 20 * np.log10(distance_km)


def log_between(x: Values, x0: Values, x1: Values, y0: Values, y1: Values) -> Values:
    with np.errstate(divide="ignore", invalid="ignore"):  # x0 = x1 only where it is not used
        return y0 + (y1 - y0) * np.log10(x / x0) / np.log10(x1 / x0)


class Curves:
    """The curves at given distances and transmitter heights, limited to `cap_dbuvm`."""

    def __init__(self, distance_km: Values, h1_m: Values, cap_dbuvm: Values) -> None:
        self._distance_km = distance_km
        self._h1_m = h1_m
        self._cap_dbuvm = cap_dbuvm
        self._low = h1_m < _HEIGHTS_M[0]
        distances, heights = _axes()
        row, self._distance_weight = distances.bracket(distance_km)
        column, self._height_weight = heights.bracket(np.maximum(h1_m, 1))
        self._cell = row * len(_HEIGHTS_M) + column

    def field_dbuvm(self, path: Values, frequency_mhz: Values, time_percent: Values) -> Floats:
        """For a path that is all `LAND`, `COLD_SEA` or `WARM_SEA` (section 7)."""
        time = (time_percent >= 10) * 1  # the first of the two nominal times around it
        field: Floats = self._at_frequency(path, time, frequency_mhz, time_percent)
        if not anywhere(time_percent != _TIMES_PERCENT[time]):
            return field
        q, q_low, q_high = (
            inverse_normal(percent / 100)
            for percent in (time_percent, _TIMES_PERCENT[time], _TIMES_PERCENT[time + 1])
        )
        higher = self._at_frequency(path, time + 1, frequency_mhz, time_percent)
        blended: Floats = field + (higher - field) * (q_low - q) / (q_low - q_high)
        return blended

    def _at_frequency(self, path: Values, time: Values, f_mhz: Values, percent: Values) -> Values:
        """Section 6."""
        field = self._between_frequencies(path, time, f_mhz, percent)
        low_band_at_sea = (f_mhz < 100) & (path != LAND)
        if not anywhere(low_band_at_sea):
            return field
        d = self._distance_km
        d600 = fresnel_distance_km(600, self._h1_m, 10)
        clear = fresnel_distance_km(f_mhz, self._h1_m, 10)
        at_d600 = Curves(d600, self._h1_m, self._cap_dbuvm)._between_frequencies(
            path, time, f_mhz, percent
        )
        beyond = log_between(d, clear, d600, _sea_maximum(clear, percent), at_d600)
        near = np.where(d <= clear, _sea_maximum(d, percent), beyond)
        return np.where(low_band_at_sea & (d < d600), near, field)

    def _between_frequencies(
        self, path: Values, time: Values, f_mhz: Values, percent: Values
    ) -> Values:
        band = (f_mhz >= 600) * 1  # the first of the two nominal frequencies around it
        low = self._nominal(path, time, band, percent)
        high = self._nominal(path, time, band + 1, percent)
        weight = np.log(f_mhz / _FREQUENCIES_MHZ[band]) / _BAND_WIDTHS[band]
        field = low + (high - low) * weight
        return np.minimum(field, np.where(f_mhz > 2000, self._cap_dbuvm, np.inf))

    def _nominal(self, path: Values, time: Values, band: Values, percent: Values) -> Values:
        """One figure of the Recommendation (sections 4 and 5)."""
        figure = (path * 3 + time) * 3 + band
        lower, upper = self._neighbours(figure)
        extrapolated = lower + (upper - lower) * self._height_weight
        field = np.minimum(extrapolated, self._cap_dbuvm)
        if not anywhere(self._low):
            return field
        low = _low_over_land(self._h1_m, _LOW_ANTENNA_K[band], lower, upper)
        if anywhere(path != LAND):
            at_sea = self._low_over_sea(figure, _FREQUENCIES_MHZ[band], percent, extrapolated, low)
            low = np.where(path == LAND, low, at_sea)
        return np.where(self._low, low, field)

    def _neighbours(self, figure: Values) -> tuple[Values, Values]:
        """The fields of the two nominal heights around h1."""
        distances_km, fields, steps = _tables()
        at = self._cell + figure * len(distances_km) * len(_HEIGHTS_M)
        return (
            fields.take(at) + steps.take(at) * self._distance_weight,
            fields[1:].take(at) + steps[1:].take(at) * self._distance_weight,
        )

    def _low_over_sea(
        self, figure: Values, f_mhz: Values, percent: Values, extrapolated: Values, land: Values
    ) -> Values:
        """Section 4.2, for a sea path."""
        d = self._distance_km
        clear = fresnel_distance_km(f_mhz, self._h1_m, 10)
        d20 = fresnel_distance_km(f_mhz, 20, 10)
        e10, e20 = Curves(d20, self._h1_m, self._cap_dbuvm)._neighbours(figure)
        at_d20 = e10 + (e20 - e10) * self._height_weight
        between = log_between(d, clear, d20, _sea_maximum(clear, percent), at_d20)
        beyond = extrapolated + (land - extrapolated) * (d - d20) / d
        return np.where(d <= clear, self._cap_dbuvm, np.where(d < d20, between, beyond))


def _low_over_land(h1_m: Values, k: Values, e10: Values, e20: Values) -> Values:
    """Sections 4.2 and 4.3."""

    def below_ground_db(height_m: Values) -> Values:
        return 6.03 - diffraction_db(k * np.degrees(np.arctan(-height_m / 9000)))

    at_zero = e10 + 0.5 * (e10 - e20 + below_ground_db(-10))
    field = at_zero + 0.1 * h1_m * (e10 - at_zero)
    if anywhere(h1_m < 0):
        return np.where(h1_m < 0, at_zero + below_ground_db(h1_m), field)
    return field


def _sea_maximum(distance_km: Values, time_percent: Values) -> Values:
    return free_space_dbuvm(distance_km) + sea_enhancement_db(distance_km, time_percent)


class _Axis:
    """Nominal values. All are multiples of a half, so a table finds a value's place unsearched."""

    def __init__(self, nominal: tuple[float, ...]) -> None:
        self._below = np.searchsorted(nominal[1:-1], np.arange(0, nominal[-1], 0.5), side="right")
        logs = np.log(nominal)
        self._starts, self._scales = logs[:-1], 1 / np.diff(logs)

    def bracket(self, value: Values) -> tuple[Values, Values]:
        """Each value's interval, or the nearest, and how far along it lies on a log scale."""
        below = self._below.take(np.multiply(value, 2).astype(np.intp), mode="clip")
        return below, (np.log(value) - self._starts.take(below)) * self._scales.take(below)


@cache
def _axes() -> tuple[_Axis, _Axis]:
    return _Axis(_tables()[0]), _Axis(_HEIGHTS_M)


@cache
def _tables() -> tuple[tuple[float, ...], Floats, Floats]:
    """Distances; fields, flattened by figure, distance and height; steps to the next distance."""
    figures: dict[tuple[str, float, float], list[list[float]]] = {}
    with (Path(__file__).parent / "data" / "p1546_curves.csv").open(encoding="ascii") as file:
        for _, frequency, path, time, *numbers in list(csv.reader(file))[1:]:
            rows = figures.setdefault((path, float(time), float(frequency)), [])
            rows.append([float(number) for number in numbers])
    table = np.array(
        [
            figures["sea" if time == 50 and path != "land" else path, time, frequency]
            for path in ("land", "cold_sea", "warm_sea")
            for time in _TIMES_PERCENT
            for frequency in _FREQUENCIES_MHZ
        ]
    )
    fields = table[:, :, 1:].copy()
    return tuple(table[0, :, 0].tolist()), fields.ravel(), np.diff(fields, axis=1, append=0).ravel()
