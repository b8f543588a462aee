"""The units that each kind of number may come in, and their conversion to ours."""

import math
from collections.abc import Callable
from dataclasses import dataclass

from stations.files.words import squash

DIPOLE_GAIN_DBI = 2.15

Convert = Callable[[float], float]


@dataclass(frozen=True, slots=True)
class Quantity:
    """`bare` converts a number that has no unit; without it, the unit is asked for."""

    units: dict[str, Convert]
    bare: Convert | None = float


def _times(factor: float) -> Convert:
    return lambda value: round(value * factor, 9)


def _plus(offset: float) -> Convert:
    return lambda value: round(value + offset, 9)


def _watts(milliwatts_each: float) -> Convert:
    def dbm(value: float) -> float:
        if value <= 0:
            raise ValueError(f"a power in watts must be above 0, not {value:g}")
        return round(10 * math.log10(value * milliwatts_each), 9)

    return dbm


def _by_range(*ranges: tuple[float, float, float]) -> Convert:
    def mhz(value: float) -> float:
        for low, high, factor in ranges:
            if low <= value <= high:
                return round(value * factor, 9)
        raise ValueError(
            f"{value:.10g} has no unit and its size does not tell. Put kHz, MHz or GHz in the "
            "heading, or ARFCN if it is a channel number"
        )

    return mhz


_HERTZ = {"Hz": _times(1e-6), "kHz": _times(1e-3), "MHz": float, "GHz": _times(1e3)}

COUNT = Quantity({})
METRES = Quantity({"m": float, "km": _times(1e3), "ft": _times(0.3048)})
KILOMETRES = Quantity({"km": float, "m": _times(1e-3)})
DEGREES = Quantity({"°": float, "rad": _times(180 / math.pi)})
COORDINATE = Quantity({"°": float, "m": float})
GAIN = Quantity({"dBi": float, "dBd": _plus(DIPOLE_GAIN_DBI), "dB": float})
LOSS = Quantity({"dB": float})
FIELD_STRENGTH = Quantity({"dBµV/m": float})
MICROSECONDS = Quantity({"µs": float, "ns": _times(1e-3), "ms": _times(1e3)})
KILOHERTZ = Quantity({"kHz": float, "Hz": _times(1e-3), "MHz": _times(1e3)})
POWER = Quantity(
    {"dBm": float, "dBW": _plus(30), "mW": _watts(1), "W": _watts(1e3), "kW": _watts(1e6)}, None
)
# Channel numbers fall between these ranges of the mobile bands.
MOBILE_RANGES_MHZ = ((400, 7200), (24_250, 29_500))
FREQUENCY = Quantity(
    _HERTZ,
    _by_range(
        (0.4, 7.2, 1e3),
        *((low, high, 1) for low, high in MOBILE_RANGES_MHZ),
        (7e5, 7.2e6, 1e-3),
        (4e8, 2.95e10, 1e-6),
    ),
)
BANDWIDTH = Quantity(_HERTZ, _by_range((0.2, 400, 1), (1400, 4e5, 1e-3), (1e6, 4e8, 1e-6)))

_OTHER_SPELLINGS = {
    "m": "metres|meters|metre|meter|metri|metros|meetrit|meetrites",
    "ft": "feet",
    "°": "degree|degrees|degs|grādi|grādos|kraadi|kraad|kraadides",
    "rad": "radians",
    "W": "watt|watts|vati|vatti",
    "µs": "microseconds|usec",
    "dBµV/m": "dBu",
}
_ALL = (METRES, DEGREES, GAIN, FIELD_STRENGTH, MICROSECONDS, POWER, FREQUENCY)
SPELLINGS = {
    squash(spelling): unit
    for quantity in _ALL
    for unit in quantity.units
    for spelling in (unit, *_OTHER_SPELLINGS.get(unit, unit).split("|"))
}
