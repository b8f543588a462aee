"""The levels that a cell is held to, and how each is made up."""

from dataclasses import dataclass
from functools import cached_property
from math import log10

from arrangements.arrangement import Level, LineName, Signal
from arrangements.cells import CellData
from arrangements.emissions import Emission
from arrangements.regime import Standing
from arrangements.results import Term


@dataclass(frozen=True)
class Limit:
    line: LineName
    terms: tuple[Term, ...]
    clause: str
    agreement: str = ""
    without_agreement_dbuvm: float | None = None
    inside_km: float | None = None  # None on the border

    @cached_property
    def dbuvm(self) -> float:
        return sum(term.value_db for term in self.terms)

    def margin_db(self, field_dbuvm: float) -> float:
        """A field equal to the level is free, and no float's last digit may decide otherwise."""
        return round(self.dbuvm - field_dbuvm, 9) + 0.0


def limits_for(cell: CellData, standing: Standing, emission: Emission) -> list[Limit]:
    """One for each row that fits the cell and has a level for this emission; the border first."""
    limits = [
        _tabled(cell, standing, emission.signal, row, level)
        for row in standing.levels_of(cell)
        if (level := _level_in(row, cell, emission))
    ]
    # An AAS's median, or its peak, is not tested at all where none of its rows asks for that.
    if standing.agreed and (limits or emission.signal == "ssb"):
        limits = _with_agreed(cell, standing, emission.signal, limits)
    return sorted(limits, key=lambda limit: limit.inside_km or 0)


def _level_in(row: Level, cell: CellData, emission: Emission) -> Term | None:
    """The row's column for this emission, if it has one.

    An AAS's median field is held against `aas`. Where the row has no `aas`, the text allows for no
    median, so the AAS's peak is held against `non_aas`.
    """
    level_dbuvm: float | None = row.non_aas
    if emission.signal == "ssb":
        multi = cell.ssb_beams == "multi"
        column = f"{'multi' if multi else 'single'}-beam SSB"
        level_dbuvm = row.ssb_dbuvm(multi_beam=multi)
    elif emission.aas:
        column, level_dbuvm = "AAS", row.aas
    elif row.aas is None:
        column = ""
    elif emission.at_peak:
        return None
    else:
        column = "non-AAS"
    if level_dbuvm is None:
        return None
    label = ", ".join(filter(None, [*row.conditions, column])) or "every cell"
    return Term(label[0].upper() + label[1:], level_dbuvm)


def _tabled(cell: CellData, standing: Standing, signal: Signal, row: Level, level: Term) -> Limit:
    terms = _corrected(cell, standing, signal, level, row.reference_bandwidth_mhz)
    return Limit(row.line, terms, row.clause, inside_km=standing.arrangement.inside_km_of(row))


def _with_agreed(
    cell: CellData, standing: Standing, signal: Signal, limits: list[Limit]
) -> list[Limit]:
    """4.1. An operator arrangement's level replaces all those of the tables on its line.

    Its inside line is the one under `[lines]`. It also binds on a line that the tables leave open.
    Of several operator arrangements that cover the cell, the lowest level counts.
    """
    arrangement = standing.arrangement
    lines: dict[LineName, float | None] = {"border": None, "inside": arrangement.lines.inside_km}
    for line, inside_km in lines.items():
        offers = [
            (agreed.levels_dbuvm[line, signal], agreed.name)
            for agreed in standing.agreed
            if (line, signal) in agreed.levels_dbuvm
        ]
        if not offers:
            continue
        level_dbuvm, name = min(offers)
        level = Term(f"Operator arrangement {name}", level_dbuvm)
        replaced = [limit.dbuvm for limit in limits if limit.inside_km == inside_km]
        agreed_limit = Limit(
            line=line,
            terms=_corrected(cell, standing, signal, level),
            clause=arrangement.clauses["operators"] or "operator arrangement",
            agreement=name,
            without_agreement_dbuvm=min(replaced, default=None),
            inside_km=inside_km,
        )
        limits = [*(limit for limit in limits if limit.inside_km != inside_km), agreed_limit]
    return limits


def _corrected(
    cell: CellData,
    standing: Standing,
    signal: Signal,
    level: Term,
    reference_mhz: float | None = None,
) -> tuple[Term, ...]:
    """2.5. An SSB's level is per subcarrier, so the size of the block does not change it."""
    arrangement = standing.arrangement
    if signal == "ssb":
        return (Term(f"{level.label}, per {arrangement.ssb_subcarrier_khz:g} kHz", level.value_db),)
    reference_mhz = reference_mhz or arrangement.reference_bandwidth_mhz
    return (
        Term(f"{level.label}, per {reference_mhz:g} MHz", level.value_db),
        Term(
            f"Block of {cell.bandwidth_mhz:g} MHz{arrangement.cite('block_size')}",
            10 * log10(cell.bandwidth_mhz / reference_mhz),
        ),
    )
