"""The levels that a cell is held to, and how each is made up."""

from dataclasses import dataclass
from functools import cached_property, lru_cache
from math import log10
from typing import NamedTuple

from arrangements.arrangement import Arrangement, Level, LineName, Signal
from arrangements.cells import CellData
from arrangements.emissions import Emission
from arrangements.levels import CellKind
from arrangements.regime import RegimeStanding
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


class _Sent(NamedTuple):
    """All that a level depends on, of an emission and its cell."""

    signal: Signal
    aas: bool
    at_peak: bool
    multi_beam: bool
    bandwidth_mhz: float


def limits_for(cell: CellData, standing: RegimeStanding, emission: Emission) -> list[Limit]:
    """One for each row that fits the cell and has a level for this emission; the border first."""
    multi_beam = cell.ssb_beams == "multi"
    sent = _Sent(emission.signal, emission.aas, emission.at_peak, multi_beam, cell.bandwidth_mhz)
    limits = list(_tabled(standing.arrangement, standing.kind_of(cell), sent))
    # An AAS's median, or its peak, is not tested at all where none of its rows asks for that.
    if standing.agreed and (limits or emission.signal == "ssb"):
        limits = _with_agreed(standing, sent, limits)
    return sorted(limits, key=lambda limit: limit.inside_km or 0)


@lru_cache(maxsize=512)
def _tabled(arrangement: Arrangement, kind: CellKind, sent: _Sent) -> tuple[Limit, ...]:
    return tuple(
        Limit(
            row.line,
            _corrected(arrangement, sent, level, row.reference_bandwidth_mhz),
            row.clause,
            inside_km=arrangement.inside_km_of(row),
        )
        for row in arrangement.levels_of(kind)
        if (level := _level_in(row, sent))
    )


def _level_in(row: Level, sent: _Sent) -> Term | None:
    """The row's column for this emission, if it has one.

    An AAS's median field is held against `aas`. Where the row has no `aas`, the text allows for no
    median, so the AAS's peak is held against `non_aas`.
    """
    level_dbuvm: float | None = row.non_aas
    if sent.signal == "ssb":
        column = f"{'multi' if sent.multi_beam else 'single'}-beam SSB"
        level_dbuvm = row.ssb_dbuvm(multi_beam=sent.multi_beam)
    elif sent.aas:
        column, level_dbuvm = "AAS", row.aas
    elif row.aas is None:
        column = ""
    elif sent.at_peak:
        return None
    else:
        column = "non-AAS"
    if level_dbuvm is None:
        return None
    label = ", ".join(filter(None, [*row.conditions, column])) or "every cell"
    return Term(label[0].upper() + label[1:], level_dbuvm)


def _with_agreed(standing: RegimeStanding, sent: _Sent, limits: list[Limit]) -> list[Limit]:
    """4.1. An operator arrangement's level replaces all those of the tables on its line.

    Its inside line is the one under `[lines]`. It also binds on a line that the tables leave open.
    Of several operator arrangements that cover the cell, the lowest level counts.
    """
    arrangement, signal = standing.arrangement, sent.signal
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
            terms=_corrected(arrangement, sent, level),
            clause=arrangement.clauses["operators"] or "operator arrangement",
            agreement=name,
            without_agreement_dbuvm=min(replaced, default=None),
            inside_km=inside_km,
        )
        limits = [*(limit for limit in limits if limit.inside_km != inside_km), agreed_limit]
    return limits


def _corrected(
    arrangement: Arrangement, sent: _Sent, level: Term, reference_mhz: float | None = None
) -> tuple[Term, ...]:
    """2.5. An SSB's level is per subcarrier, so the size of the block does not change it."""
    if sent.signal == "ssb":
        return (Term(f"{level.label}, per {arrangement.ssb_subcarrier_khz:g} kHz", level.value_db),)
    reference_mhz = reference_mhz or arrangement.reference_bandwidth_mhz
    return (
        Term(f"{level.label}, per {reference_mhz:g} MHz", level.value_db),
        Term(
            f"Block of {sent.bandwidth_mhz:g} MHz{arrangement.cite('block_size')}",
            10 * log10(sent.bandwidth_mhz / reference_mhz),
        ),
    )
