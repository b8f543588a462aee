"""An arrangement's levels as a table, with only the columns that its rows use."""

from dataclasses import dataclass

from django.utils.translation import gettext as _

from arrangements.arrangement import Arrangement, Level


@dataclass(frozen=True)
class Row:
    level: Level
    conditions: list[str]  # one for each of the table's headings
    inside_km: float | None
    reference_bandwidth_mhz: float


@dataclass(frozen=True)
class LevelTable:
    headings: list[str]  # of the conditions
    rows: list[Row]
    has_aas: bool
    has_ssb: bool
    one_bandwidth_mhz: float | None  # None if the rows differ in it


def level_table(rules: Arrangement) -> LevelTable:
    levels = sorted(rules.levels, key=lambda level: level.regime == "synchronised")
    stated = [_conditions(level) for level in levels]
    headings = [name for name in stated[0] if any(each[name] for each in stated)]
    rows = [
        Row(
            level,
            [conditions[name] or _("Any") for name in headings],
            rules.inside_km_of(level),
            level.reference_bandwidth_mhz or rules.reference_bandwidth_mhz,
        )
        for level, conditions in zip(levels, stated, strict=True)
    ]
    bandwidths_mhz = {row.reference_bandwidth_mhz for row in rows}
    return LevelTable(
        headings,
        rows,
        has_aas=any(level.aas is not None for level in levels),
        has_ssb=any(level.tests_ssb for level in levels),
        one_bandwidth_mhz=bandwidths_mhz.pop() if len(bandwidths_mhz) == 1 else None,
    )


def _conditions(level: Level) -> dict[str, str]:
    """By heading. A condition that is left out is empty."""
    words = {
        "synchronised": _("Synchronised"),
        "unsynchronised": _("Unsynchronised"),
        "preferential": _("Preferential"),
        "non-preferential": _("Non-preferential"),
        True: _("Aligned"),
        False: _("Not aligned"),
    }
    return {
        _("Technology"): ", ".join(level.technologies),
        _("Operation"): words.get(level.regime, ""),
        _("PCI"): words.get(level.pci, ""),
        _("Block"): words.get(level.block, ""),
        _("Centre frequency"): words.get(level.aligned, ""),
    }
