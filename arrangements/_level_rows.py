"""Reads the `[[levels]]` of an arrangement's file, and makes sure that every cell has a test."""

from typing import Any

from arrangements._toml import Table
from arrangements.arrangement import Arrangement
from arrangements.cells import TECHNOLOGIES
from arrangements.levels import Level, name_of

_REGIMES = ("synchronised", "unsynchronised")
_PREFERENCES = ("any", "preferential", "non-preferential")
_LEVEL_DBUVM = (-100, 200)


def read_levels(top: Table) -> tuple[Level, ...]:
    return tuple(_level(row, top) for row in top.tables("levels"))


def _level(row: Table, top: Table) -> Level:
    def number(key: str, low: float, high: float) -> float | None:
        return row.number(key, low, high) if key in row else None

    def preference(key: str) -> Any:
        return row.choice(key, _PREFERENCES) if key in row else "any"

    level = Level(
        technologies=row.texts("technologies", TECHNOLOGIES) if "technologies" in row else (),
        regime=row.choice("regime", _REGIMES) if "regime" in row else None,
        pci=preference("pci"),
        block=preference("block"),
        aligned=row.flag("aligned") if "aligned" in row else None,
        line=row.choice("line", ("border", "inside")),
        inside_km=number("inside_km", 0.1, 200),
        reference_bandwidth_mhz=number("reference_bandwidth_mhz", 0.001, 4000),
        non_aas=row.number("non_aas", *_LEVEL_DBUVM),
        aas=number("aas", *_LEVEL_DBUVM),
        ssb_single=number("ssb_single", *_LEVEL_DBUVM),
        ssb_multi=number("ssb_multi", *_LEVEL_DBUVM),
        clause=row.text("clause"),
    )
    if "technologies" in row and not level.technologies:
        row.fail("technologies", "name at least one, or leave the key out to mean all")
    if level.regime and "synchronised" not in top:
        row.note(
            "regime",
            "the file has no [synchronised], so no cell has a regime",
            plain="this needs an agreed frame. Enter the frame above, or choose Any",
        )
    if level.pci != "any" and "pci" not in top:
        row.note(
            "pci",
            "the file has no [pci], so no PCI is preferential",
            plain="this needs PCI sets. Enter them above, or choose Any",
        )
    if level.inside_km and level.line == "border":
        row.note(
            "inside_km",
            'this is for a row with line = "inside"',
            plain="a level at the border has no distance. Clear this, or choose the inside line",
        )
    return level


def require_every_case(top: Table, arrangement: Arrangement) -> None:
    """A cell that no level applies to would come out as free."""
    for kind in arrangement.cell_kinds():
        if not arrangement.levels_of(kind):
            case = name_of(kind, arrangement.levels)
            top.fail("levels", f"no level applies to {case}. Add a row, or widen one")
    _refuse_twins(top, arrangement)


def _refuse_twins(top: Table, arrangement: Arrangement) -> None:
    """Two rows that differ only in their levels are a slip: the higher would never count."""
    numbers: dict[object, int] = {}
    for number, row in enumerate(arrangement.levels, 1):
        reference_mhz = row.reference_bandwidth_mhz or arrangement.reference_bandwidth_mhz
        case = (*row.conditions, arrangement.inside_km_of(row), reference_mhz)
        if (first := numbers.setdefault(case, number)) != number:
            cause = f"rows {first} and {number} set two levels on one line for the same cells"
            top.fail("levels", cause)
