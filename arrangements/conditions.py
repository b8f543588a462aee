"""The conditions of an agreement, as values that a cell can be held against (3.2)."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from datetime import date
from typing import Any, Self

from arrangements.arrangement import Arrangement
from arrangements.cells import CellData
from arrangements.regime import frame_departures

# By column of the station file: the value's name in a sentence, its unit, and its possible range.
_NUMBERS = {
    "eirp_dbm": ("e.i.r.p.", " dBm", -30, 100),
    "ssb_eirp_dbm": ("SSB e.i.r.p.", " dBm", -60, 100),
    "height_m": ("antenna height", " m", 1, 1000),
    "electrical_tilt_deg": ("electrical downtilt", "°", -90, 90),
    "mechanical_tilt_deg": ("mechanical downtilt", "°", -90, 90),
    "azimuth_deg": ("azimuth", "°", 0, 360),
    "pci": ("PCI", "", 0, 1007),
}
_AT_MOST = ("eirp_dbm", "ssb_eirp_dbm", "height_m")
_AT_LEAST = ("electrical_tilt_deg", "mechanical_tilt_deg")
_YEARS = range(1990, 2101)
_HIGHEST_LTE_PCI = 503  # 3GPP TS 36.211, 6.11
# A power that a file states in watts differs from the same power in dBm by less than this.
_ROUNDING = 0.005


class ConditionError(ValueError):
    """A value that cannot be a condition. `key` names it, or is empty."""

    def __init__(self, message: str, key: str = "") -> None:
        super().__init__(message)
        self.key = key


@dataclass(frozen=True, kw_only=True)
class Conditions:
    """`None` means that there is no such condition. With none at all, the object is false."""

    eirp_dbm: float | None = None  # at most
    ssb_eirp_dbm: float | None = None  # at most
    height_m: float | None = None  # at most
    electrical_tilt_deg: float | None = None  # at least
    mechanical_tilt_deg: float | None = None  # at least
    azimuth_deg: float | None = None
    pci: int | None = None
    synchronised: bool | None = None  # true or None
    until: date | None = None  # the last day on which the agreement holds

    def __bool__(self) -> bool:
        return bool(self._stated())

    def __str__(self) -> str:
        return "; ".join(self.in_words())

    def in_words(self) -> list[str]:
        """Each condition as a phrase, such as "e.i.r.p. at most 57 dBm". Always in English."""
        return [_phrase(key, value) for key, value in self._stated().items()]

    def with_words(self, words: str) -> str:
        """The conditions and these words as one text, for a letter or a page."""
        if not self:
            return words
        return f"{self}. {words}" if words else str(self)

    def applied_to(self, cell: CellData) -> CellData:
        """The cell with the least change that meets these conditions."""
        changes: dict[str, Any] = {
            key: value for key, value in self._stated().items() if _misses(cell, key, value)
        }
        if "height_m" in changes and cell.effective_height_m is not None:
            lowered_m = cell.height_m - changes["height_m"]
            changes["effective_height_m"] = cell.effective_height_m - lowered_m
        if self.synchronised:  # a frame that is not stated is the arrangement's
            changes |= {"slot_pattern": "", "special_slot": ""}
            changes |= {"scs_khz": None, "clock_offset_us": None}
        return replace(cell, **changes)

    def broken_by(
        self, cell: CellData, on: date, arrangement: Arrangement | None = None
    ) -> list[str]:
        """A sentence for each condition that the cell breaks on that day.

        A value that the cell does not state breaks its condition, but a missing tilt is 0°. With
        the `arrangement`, a frame that departs from it breaks synchronised operation.
        """
        broken = [
            _breach(cell, key, value)
            for key, value in self._stated().items()
            if _misses(cell, key, value)
        ]
        if self.synchronised and cell.synchronised and arrangement and arrangement.synchronised:
            broken += [
                f"The condition is synchronised operation, but {cause}."
                for cause in frame_departures(cell, arrangement.synchronised)
            ]
        if self.ended_before(on):
            broken.append(f"The agreement held until {self.until}.")
        return broken

    def ended_before(self, day: date) -> bool:
        return self.until is not None and self.until < day

    def check_against(self, cell: CellData, arrangement: Arrangement | None = None) -> None:
        """Raises `ConditionError` for a condition that a cell of this kind can never meet."""
        if self.synchronised and arrangement and arrangement.duplex == "FDD":
            raise ConditionError("An FDD band has no synchronised operation.", "synchronised")
        if cell.technology != "NR" and self.ssb_eirp_dbm is not None:
            raise ConditionError(f"{cell.technology} has no SSB.", "ssb_eirp_dbm")
        if cell.technology not in ("LTE", "NR") and self.pci is not None:
            raise ConditionError(f"{cell.technology} has no PCI.", "pci")
        if cell.technology == "LTE" and (self.pci or 0) > _HIGHEST_LTE_PCI:
            raise ConditionError(f"The PCI of an LTE cell is at most {_HIGHEST_LTE_PCI}.", "pci")

    def to_dict(self) -> dict[str, Any]:
        """The stated conditions as JSON values, under the cell's columns and `until`."""
        return self._stated() | ({"until": self.until.isoformat()} if self.until else {})

    @classmethod
    def from_dict(cls, values: Mapping[str, Any] | None) -> Self:
        """Raises `ConditionError`. A value may be text, and an empty one is left out."""
        for key in values or ():
            if key not in KEYS:
                raise ConditionError(f"“{key}” is not a condition. Use {', '.join(KEYS)}.")
        stated = {key: value for key, value in (values or {}).items() if value not in (None, "")}
        return cls(**{key: _checked(key, value) for key, value in stated.items()})

    def to_text(self) -> str:
        """What `from_text` reads."""
        return "; ".join(f"{key}={_plain(value)}" for key, value in self._stated().items())

    @classmethod
    def from_text(cls, text: str) -> Self:
        """Reads "eirp_dbm=57; azimuth_deg=200; until=2028-01-01". Raises `ConditionError`."""
        conditions, words = cls.and_words(text)
        if words:
            raise ConditionError(f"“{words}” is not of the form eirp_dbm=57.")
        return conditions

    @classmethod
    def and_words(cls, text: str) -> tuple[Self, str]:
        """As `from_text`, but a part with no "=" is a condition in words, and is returned too."""
        values, words = {}, []
        # A comma parts two conditions only before a name, since it may be a decimal mark.
        for part in re.split(r"[;\n]|,(?=\s*[A-Za-z_]+\s*=)", text):
            name, equals, value = part.partition("=")
            key = name.strip().lower()
            if not equals:
                words.append(part.strip())
            elif key in values:
                raise ConditionError(f"{key} is stated twice.", key)
            elif not value.strip():
                raise ConditionError(f"{key} has no value.", key)
            else:
                values[key] = value.strip()
        return cls.from_dict(values), "; ".join(filter(None, words))

    def _stated(self) -> dict[str, Any]:
        return {key: value for key in KEYS if (value := getattr(self, key)) is not None}


KEYS = tuple(each.name for each in fields(Conditions))


def _misses(cell: CellData, key: str, value: Any) -> bool:
    if key == "until":
        return False
    actual = getattr(cell, key)
    if key in _AT_LEAST:
        return bool((actual or 0) < value - _ROUNDING)
    if actual is None:
        return True
    if key in _AT_MOST:
        return bool(actual > value + _ROUNDING)
    if key == "azimuth_deg":
        return bool(abs((actual - value + 180) % 360 - 180) > _ROUNDING)
    return bool(actual != value)


def _phrase(key: str, value: Any) -> str:
    if key == "synchronised":
        return "synchronised operation"
    if key == "until":
        return f"valid until {value}"
    name, unit, _, _ = _NUMBERS[key]
    bound = " at most" if key in _AT_MOST else " at least" if key in _AT_LEAST else ""
    return f"{name}{bound} {_plain(value)}{unit}"


def _breach(cell: CellData, key: str, value: Any) -> str:
    actual = getattr(cell, key)
    if key == "synchronised":
        fault = "is not declared synchronised"
    elif actual is None:
        fault = "states none"
    else:
        fault = f"has {_plain(round(actual, 2))}{_NUMBERS[key][1]}"
    return f"The condition is {_phrase(key, value)}, but the cell {fault}."


def _plain(value: Any) -> str:
    return f"{value:.10g}" if isinstance(value, float) else str(value).lower()


def _checked(key: str, value: Any) -> Any:
    if key == "until":
        return _last_day(value)
    if key == "synchronised":
        if str(value).lower() not in ("true", "yes", "1"):
            message = "synchronised can only be true. Leave it out if it is not a condition."
            raise ConditionError(message, key)
        return True
    name, unit, lowest, highest = _NUMBERS[key]
    try:
        number = float(str(value).replace(",", ".").replace("−", "-"))
    except ValueError:
        number = math.nan
    if not lowest <= number <= highest or (key == "pci" and not number.is_integer()):
        kind = "a whole number" if key == "pci" else "a number"
        message = f"The {name} must be {kind} from {lowest} to {highest}{unit}, not “{value}”."
        raise ConditionError(message, key)
    return int(number) if key == "pci" else number + 0.0  # the sum turns -0.0 into 0.0


def _last_day(value: Any) -> date:
    try:
        day = date.fromisoformat(str(value))
    except ValueError:
        day = date.min
    if day.year not in _YEARS:
        message = (
            f"The last day must be a date such as 2028-01-31, from {_YEARS[0]} to {_YEARS[-1]}, "
            f"not “{value}”."
        )
        raise ConditionError(message, "until")
    return day
