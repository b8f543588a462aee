"""The level at the border that a measured median is compared with (2.1, 2.2, 2.5)."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import product
from typing import Literal

from arrangements.arrangement import Signal
from arrangements.cells import CellData, Technology, block_of
from arrangements.context import Context
from arrangements.emissions import emissions_of, ways
from arrangements.limits import Limit, limits_for
from arrangements.regime import RegimeStanding, own_regime, standing_of
from arrangements.results import round_margin
from stations.files.channels import is_downlink_of


@dataclass(frozen=True, slots=True, kw_only=True)
class Heard:
    """The interfering signal as it was measured. `None` and the empty string mean "not known"."""

    frequency_mhz: float
    bandwidth_mhz: float
    signal: Signal = "data"
    technology: Technology | Literal[""] = ""
    pci: int | None = None
    synchronised: bool | None = None
    aas: bool | None = None
    ssb_beams: Literal["single", "multi", ""] = ""
    aligned: bool | None = None

    @property
    def block_mhz(self) -> tuple[float, float]:
        return block_of(self.frequency_mhz, self.bandwidth_mhz)

    def shared_mhz(self, block_mhz: tuple[float, float]) -> float:
        """How much of another block lies in this one; 0 or less if none does."""
        low_mhz, high_mhz = self.block_mhz
        return round(min(high_mhz, block_mhz[1]) - max(low_mhz, block_mhz[0]), 6)


@dataclass(frozen=True, slots=True)
class Comparison:
    limit: Limit
    margin_db: float | None  # under the level; None with no median

    @property
    def exceeded(self) -> bool:
        return self.margin_db is not None and self.margin_db < 0

    @property
    def basis(self) -> str:
        """How the level is made up, a term a line."""
        level, *corrections = self.limit.terms
        parts = [f"{level.label}: {level.value_db:g}"]
        return "\n".join(parts + [f"{t.label}: {t.value_db:+.1f} dB" for t in corrections])

    @property
    def outcome(self) -> str:
        if self.margin_db is None:
            return ""
        if self.margin_db == 0:
            return "equal to"
        return f"{abs(round_margin(self.margin_db)):.1f} dB {'over' if self.exceeded else 'under'}"


def compare(median_dbuvm: float | None, limits: Iterable[Limit]) -> list[Comparison]:
    """Each different level once, the strictest first."""
    ordered = sorted(dict.fromkeys(limits), key=lambda limit: limit.dbuvm)
    return [
        Comparison(limit, None if median_dbuvm is None else round(limit.dbuvm - median_dbuvm, 6))
        for limit in ordered
    ]


def limits_of_cell(cell: CellData, heard: Heard, context: Context) -> list[Limit]:
    """A known cell's levels, for as much of its block as the measurement took in."""
    return at_border(limit_sets_of_cell(cell, heard, context))


def limits_of_unknown(heard: Heard, party: str, context: Context) -> list[Limit]:
    """Every level that a cell of this Party with such a signal could be held to."""
    return at_border(limit_sets_of_unknown(heard, party, context))


def at_border(limit_sets: Iterable[list[Limit]]) -> list[Limit]:
    return [limit for limits in limit_sets for limit in limits if limit.line == "border"]


def only_inside_km(limit_sets: Iterable[list[Limit]]) -> list[float]:
    """The inside lines of those sets of levels that have no level at the border."""
    inside = (limit for limits in limit_sets if not at_border([limits]) for limit in limits)
    return sorted({limit.inside_km for limit in inside if limit.inside_km})


def limit_sets_of_cell(cell: CellData, heard: Heard, context: Context) -> list[list[Limit]]:
    """A known cell has one set: its levels on every line."""
    standing = standing_of(cell, context)
    shared_mhz = heard.shared_mhz(cell.block_mhz)
    if standing is None or shared_mhz <= 0:
        return []
    return [list(_limits(replace(cell, bandwidth_mhz=shared_mhz), standing, heard, context))]


def limit_sets_of_unknown(heard: Heard, party: str, context: Context) -> list[list[Limit]]:
    """The levels on every line, once for each way that the source could be."""
    (arrangement,) = context.arrangements
    plan, own_pci = arrangement.pci, [True, False]
    if heard.pci is not None and plan:
        own_pci = [plan.set_of(heard.pci) in arrangement.parties[party].pci_sets]
    limit_sets = []
    for cell, own in product(_stand_ins(heard), own_pci):
        regime = own_regime(cell, arrangement)
        if any(block.touches(cell, party) for block in context.unsynchronised):
            regime = regime and "unsynchronised"
        if arrangement.covers(cell):
            preferential = bool(own and plan and cell.technology in plan.highest)
            standing = RegimeStanding(arrangement, party, regime, preferential, agreed=())
            limit_sets.append(list(_limits(cell, standing, heard, context)))
    return limit_sets


def _technologies(heard: Heard) -> list[Technology]:
    """GSM and UMTS have no PCI, and are possible only in their own bands."""
    if heard.technology:
        return [heard.technology]
    older: list[Technology] = ["GSM", "UMTS"] if heard.pci is None else []
    return [*(each for each in older if is_downlink_of(each, heard.frequency_mhz)), "LTE", "NR"]


def _stand_ins(heard: Heard) -> Iterator[CellData]:
    """A cell for each way that the unknowns could be. A level does not depend on place or power."""
    declared = [True, False] if heard.synchronised is None else [heard.synchronised]
    alignments = [True, False] if heard.aligned is None else [heard.aligned]
    beams: list[Literal["single", "multi"]] = (
        [heard.ssb_beams] if heard.ssb_beams else ["single", "multi"]
    )
    unknowns = product(_technologies(heard), declared, alignments, beams)
    for technology, synchronised, aligned, ssb_beams in unknowns:
        yield CellData(
            site="",
            cell="",
            latitude=0,
            longitude=0,
            height_m=30,
            eirp_dbm=0,
            technology=technology,
            frequency_mhz=heard.frequency_mhz,
            bandwidth_mhz=heard.bandwidth_mhz,
            synchronised=synchronised,
            aligned=aligned,
            aas=heard.aas,
            ssb_beams=ssb_beams,
        )


def _limits(
    cell: CellData, standing: RegimeStanding, heard: Heard, context: Context
) -> Iterator[Limit]:
    # An SSB has its level whether or not the cell states its power.
    ssb_eirp_dbm = 0 if cell.technology == "NR" else None
    plain = replace(cell, pattern="", ssb_pattern="", ssb_eirp_dbm=ssb_eirp_dbm)
    for aas in ways(cell):
        for emission in emissions_of(plain, context, aas=aas):
            if emission.signal == heard.signal:
                yield from limits_for(plain, standing, emission)
