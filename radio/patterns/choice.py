"""Which of a model's files fits a cell's frequency and electrical tilt."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby
from math import inf
from typing import Self

from radio.patterns.msi import Label
from radio.patterns.names import band_of, model_in, tilts_named, without_slant, words_of
from radio.patterns.pattern import Pattern, PatternError, envelope

_FURTHEST_TILT_DEG = 1
# Files this much further from the cell's frequency than the nearest are still of the same band.
_SAME_BAND_SHARE = 0.05
_MOST_LISTED = 6


@dataclass(eq=False)
class Entry:
    """A file in a library. `source` is its pattern or reads it, unless it has a `fault`."""

    label: Label
    source: Pattern | Callable[[], Pattern] | None = None
    fault: str = ""

    @classmethod
    def of(cls, pattern: Pattern) -> Self:
        label = Label(
            file_name=pattern.file_name,
            name=pattern.name,
            model=pattern.model,
            frequency=pattern.frequency,
        )
        return cls(label, pattern)

    @cached_property
    def pattern(self) -> Pattern:
        if self.source is None:
            raise PatternError(self.fault)
        return self.source() if callable(self.source) else self.source

    @cached_property
    def band_mhz(self) -> tuple[float, float] | None:
        return band_of(self.label.frequency, self.label.file_name)

    @cached_property
    def words(self) -> set[str]:
        return {*words_of(self.label.file_name), *words_of(self.label.name)}

    @property
    def models(self) -> set[str]:
        """Each model that it may be asked for by, in small letters and without separators."""
        label = self.label
        stated = ("".join(words_of(name)) for name in (label.model, label.name))
        named = (model_in(name, self.band_mhz) for name in (label.file_name, label.name))
        return {*stated, *named} - {""}


def best_for(
    files: list[Entry], model: str, frequency_mhz: float, tilt_deg: float | None
) -> Pattern:
    """Among the files of the cell's band, the nearest tilt, and then the nearest frequency.

    Of two that are equally near, the lesser tilt and the lower frequency count, since they send
    more towards the horizon. Raises `PatternError` where that leaves a guess.
    """
    fits = []
    for group in _nearest_first(files, frequency_mhz):
        patterns = _readable(group, tilt_deg)
        fits += patterns
        if any(each.nominal_tilt_deg == tilt_deg for each in patterns):
            break
    tilts_deg = sorted({pattern.nominal_tilt_deg for pattern in fits})
    nearest_deg = min(tilts_deg, key=lambda each: abs(each - (tilt_deg or 0)))
    if len(tilts_deg) > 1 and (
        tilt_deg is None or abs(nearest_deg - tilt_deg) > _FURTHEST_TILT_DEG
    ):
        tilts = ", ".join(f"{each:g}°" for each in tilts_deg)
        lack = "The cell states none" if tilt_deg is None else f"None is near {tilt_deg:g}°"
        raise PatternError(
            f"The antenna {model!r} has patterns for the electrical tilts {tilts}. {lack}."
        )
    fits = [pattern for pattern in fits if pattern.nominal_tilt_deg == nearest_deg]
    fits = [pattern for pattern in fits if pattern.band_mhz == fits[0].band_mhz]
    return _both_slants(fits) or only_one(model, fits)


def only_one(name: str, patterns: list[Pattern]) -> Pattern:
    """The first of these, if the others are only copies of it."""
    if len({(pattern.digest, pattern.gain_dbi) for pattern in patterns}) > 1:
        files = ", ".join(pattern.file_name for pattern in patterns[:_MOST_LISTED])
        if (more := len(patterns) - _MOST_LISTED) > 0:
            files += f" and {more} more"
        raise PatternError(f"The antenna pattern {name!r} could be any of {files}.")
    return patterns[0]


def _nearest_first(files: list[Entry], frequency_mhz: float) -> list[list[Entry]]:
    """The files of the band that is nearest, in groups of one measured frequency."""

    def rank(entry: Entry) -> tuple[float, float, float]:
        if entry.band_mhz is None:
            return inf, 0, 0
        low_mhz, high_mhz = entry.band_mhz
        off_mhz = max(low_mhz - frequency_mhz, frequency_mhz - high_mhz, 0)
        return off_mhz, high_mhz - low_mhz, low_mhz

    ranked = sorted(files, key=lambda entry: (rank(entry), entry.label.file_name))
    furthest_mhz = rank(ranked[0])[0] + _SAME_BAND_SHARE * frequency_mhz
    return [list(group) for key, group in groupby(ranked, rank) if key[0] <= furthest_mhz]


def _readable(files: list[Entry], tilt_deg: float | None) -> list[Pattern]:
    """A file that cannot be read fails the choice, unless its name is for another tilt."""
    patterns, faults = [], []
    for entry in files:
        try:
            patterns.append(entry.pattern)
        except PatternError as error:
            named_deg = tilts_named("", entry.label.file_name)
            if tilt_deg is None or not named_deg or abs(named_deg[0] - tilt_deg) < 1:
                raise
            faults.append(error)
    if not patterns:
        raise faults[0]
    return patterns


def _both_slants(patterns: list[Pattern]) -> Pattern | None:
    """A cross-polar antenna sends on +45° and -45° at once, so the stronger of the two counts."""
    if len(patterns) != 2 or patterns[0].digest == patterns[1].digest:
        return None
    first, second = (pattern.file_name for pattern in patterns)
    if words_of(first) != words_of(second) and without_slant(first) == without_slant(second):
        return envelope(patterns)
    return None
