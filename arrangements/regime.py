"""Which rules apply to a cell. Nothing here predicts a field, so all of it is cheap."""

import re
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal

from arrangements import spans
from arrangements.arrangement import Arrangement, Level, Regime, Synchronisation
from arrangements.cells import CellData
from arrangements.context import AgreedLevel, Context, UnsynchronisedBlock, require_numbers
from arrangements.levels import CellKind
from arrangements.results import Finding


@dataclass(frozen=True)
class RegimeStanding:
    """The facts that decide which of an arrangement's levels apply to a cell."""

    arrangement: Arrangement
    country: str
    regime: Regime | None  # None if the arrangement has no synchronised operation
    preferential: bool  # whether its PCI is
    agreed: tuple[AgreedLevel, ...]

    def kind_of(self, cell: CellData) -> CellKind:
        """A block is preferential only as a whole, and an empty `aligned` counts as aligned."""
        blocks_mhz = self.arrangement.parties[self.country].blocks_mhz
        own_block = bool(blocks_mhz) and spans.holds(blocks_mhz, cell.block_mhz)
        aligned = cell.aligned is not False
        return CellKind(cell.technology, self.regime, self.preferential, own_block, aligned)

    def levels_of(self, cell: CellData) -> list[Level]:
        return self.arrangement.levels_of(self.kind_of(cell))

    def levels_depend_on(
        self, cell: CellData, fact: Literal["preferential_pci", "preferential_block", "aligned"]
    ) -> bool:
        """Whether the cell would have other tests if this one fact were the other way."""
        return _depends_on(self.arrangement, self.kind_of(cell), fact)


@lru_cache(maxsize=256)
def _depends_on(arrangement: Arrangement, kind: CellKind, fact: str) -> bool:
    opposite = kind._replace(**{fact: not getattr(kind, fact)})  # type: ignore[arg-type]
    return arrangement.levels_of(opposite) != arrangement.levels_of(kind)


def own_regime(cell: CellData, arrangement: Arrangement) -> Regime | None:
    """On the cell's own merits, whatever the other side does.

    None if the arrangement does not cover the cell, or has no synchronised operation.
    """
    if not (arrangement.synchronised and arrangement.covers(cell)):
        return None
    conforms = cell.synchronised and not departures(cell, arrangement)
    return "synchronised" if conforms else "unsynchronised"


def in_border_area(cell: CellData, arrangement: Arrangement) -> bool:
    distance_km = arrangement.geography.distance_to_border_km(cell.latitude, cell.longitude)
    return distance_km <= arrangement.lines.border_area_km


def unsynchronised_blocks_for(cell: CellData, context: Context) -> tuple[UnsynchronisedBlock, ...]:
    """The other side's blocks that make this otherwise synchronised cell unsynchronised (1.9)."""
    if not context.unsynchronised:
        return ()
    arrangement = context.arrangement_for(cell)
    country = context.country_of(cell)
    if country is None or own_regime(cell, arrangement) != "synchronised":
        return ()
    return tuple(
        block
        for block in context.unsynchronised
        if block.party in arrangement.parties and block.touches(cell, country)
    )


def agreed_levels_for(cell: CellData, context: Context) -> tuple[AgreedLevel, ...]:
    covering = [agreed for agreed in context.agreed_levels if agreed.covers(cell)]
    if not covering:
        return ()
    country = context.country_of(cell)
    return tuple(agreed for agreed in covering if agreed.party in ("", country))


def standing_of(cell: CellData, context: Context) -> RegimeStanding | None:
    """None for a cell that is out of scope."""
    require_numbers(cell)
    arrangement = context.arrangement_for(cell)
    country = context.country_of(cell)
    if country is None or not arrangement.covers(cell):
        return None
    regime = own_regime(cell, arrangement)
    return RegimeStanding(
        arrangement=arrangement,
        country=country,
        regime="unsynchronised" if unsynchronised_blocks_for(cell, context) else regime,
        preferential=_pci_set(cell, arrangement) in arrangement.parties[country].pci_sets,
        agreed=agreed_levels_for(cell, context),
    )


def scope_findings(cell: CellData, arrangement: Arrangement, country: str | None) -> list[Finding]:
    findings = []
    if not spans.holds(arrangement.ranges_mhz, cell.block_mhz):
        text = (
            f"The block {_span(cell.block_mhz)} is not wholly inside "
            f"{' or '.join(map(_span, arrangement.ranges_mhz))}{arrangement.cite('band')}."
        )
        findings.append(Finding("out_of_band", "warning", text))
    elif cell.technology not in arrangement.technologies:
        text = f"It sets no level for {cell.technology}."
        findings.append(Finding("technology_not_covered", "warning", text))
    if country is None:
        countries = " nor ".join(party.country for party in arrangement.parties.values())
        text = f"The site at {cell.latitude:.5f}, {cell.longitude:.5f} is in neither {countries}."
        findings.append(Finding("outside_territory", "warning", text))
    return findings


def regime_findings(cell: CellData, context: Context, arrangement: Arrangement) -> list[Finding]:
    if arrangement.synchronised is None:
        return []
    causes = departures(cell, arrangement)
    if cell.synchronised is None and not causes:
        levels = arrangement.clauses["synchronised"] or "synchronised operation"
        text = (
            "Synchronisation is not stated, so the cell counts as unsynchronised. Declared "
            f"synchronised, it would get the levels of {levels}."
        )
        return [Finding("synchronisation_not_stated", "info", text)]
    if not cell.synchronised:
        return []
    start = "Declared synchronised, but counts as unsynchronised"
    findings = [Finding("not_synchronised", "warning", f"{start}: {cause}.") for cause in causes]
    for block in unsynchronised_blocks_for(cell, context):
        text = (
            f"{start}{arrangement.cite('synchronisation')}: "
            f"{_span((block.low_mhz, block.high_mhz))} is in unsynchronised use in "
            f"{arrangement.parties[block.party].country}. {block.reason}"
        )
        findings.append(Finding("other_side_unsynchronised", "warning", text.strip()))
    return findings


def pci_findings(
    cell: CellData, standing: RegimeStanding, border_distance_km: float
) -> list[Finding]:
    arrangement = standing.arrangement
    if arrangement.pci is None or cell.technology not in arrangement.pci.highest:
        return []
    name = _pci_set(cell, arrangement)
    if name is None:
        fault = (
            "No PCI is stated" if cell.pci is None else f"{cell.technology} has no PCI {cell.pci}"
        )
        return [Finding("pci_missing", "warning", f"{fault}, so it counts as non-preferential.")]
    if standing.preferential:
        return []
    country = arrangement.parties[standing.country].country
    foreign = f"PCI {cell.pci} is in set {name}, which is not preferential to {country}"
    depth_km = arrangement.lines.border_area_km
    if cell.technology in arrangement.pci.binding_for and border_distance_km <= depth_km:
        text = (
            f"{foreign}. In the border area (our choice: {depth_km:g} km deep) that breaks "
            f"{arrangement.clauses['pci'] or 'the arrangement'}; the verdict does not depend on it."
        )
        return [Finding("pci_breach", "warning", text)]
    if standing.levels_depend_on(cell, "preferential_pci"):
        return [Finding("pci_non_preferential", "info", f"{foreign}, so its level is lower.")]
    return []


def block_findings(cell: CellData, standing: RegimeStanding) -> list[Finding]:
    """Where the cell's block or its alignment decides which levels apply."""
    findings, party = [], standing.arrangement.parties[standing.country]
    if standing.levels_depend_on(cell, "preferential_block") and not (
        standing.kind_of(cell).preferential_block
    ):
        blocks = f" ({spans.in_words(party.blocks_mhz)})" if party.blocks_mhz else ""
        text = (
            f"The block {_span(cell.block_mhz)} is not wholly inside the blocks that are "
            f"preferential to {party.country}{blocks}."
        )
        findings.append(Finding("block_non_preferential", "info", text))
    if cell.aligned is None and standing.levels_depend_on(cell, "aligned"):
        text = (
            "Alignment is not stated, so the centre frequency counts as that of a network on the "
            "other side. If it is not, other levels apply."
        )
        findings.append(Finding("alignment_not_stated", "info", text))
    return findings


def departures(cell: CellData, arrangement: Arrangement) -> list[str]:
    """Why the cell cannot be synchronised, whatever it declares (2.2)."""
    rules = arrangement.synchronised
    if rules is None:
        return ["the arrangement has no levels for synchronised operation"]
    causes = []
    if cell.technology not in rules.technologies:
        clause = arrangement.clauses["synchronised"] or "synchronised operation"
        causes.append(f"{clause} does not cover {cell.technology}")
    if not spans.holds([rules.band_mhz], cell.block_mhz):
        causes.append(
            f"its block {_span(cell.block_mhz)} is not wholly inside {_span(rules.band_mhz)}"
            f"{arrangement.cite('synchronised')}"
        )
    return causes + [cause + arrangement.cite("frame") for cause in frame_departures(cell, rules)]


def frame_departures(cell: CellData, rules: Synchronisation) -> list[str]:
    causes = []
    if cell.slot_pattern and not _repeats(cell.slot_pattern, rules.slot_pattern):
        causes.append(f"its slot pattern {cell.slot_pattern} is not {rules.slot_pattern}")
    if cell.special_slot and _counts(cell.special_slot) != _counts(rules.special_slot):
        causes.append(f"its special slot {cell.special_slot} is not {rules.special_slot}")
    if cell.scs_khz not in (None, rules.scs_khz):
        causes.append(f"its subcarrier spacing {cell.scs_khz:g} kHz is not {rules.scs_khz:g} kHz")
    if abs(cell.clock_offset_us or 0) > rules.clock_tolerance_us:
        causes.append(
            f"its clock offset {cell.clock_offset_us:g} µs is beyond "
            f"±{rules.clock_tolerance_us:g} µs of UTC"
        )
    return causes


def _pci_set(cell: CellData, arrangement: Arrangement) -> str | None:
    plan = arrangement.pci
    if not plan or cell.pci is None or not 0 <= cell.pci <= plan.highest.get(cell.technology, -1):
        return None
    return plan.set_of(cell.pci)


def _span(block_mhz: spans.Span) -> str:
    return spans.in_words([block_mhz])


@lru_cache(maxsize=64)
def _repeats(slots: str, agreed: str) -> bool:
    return bool(re.fullmatch(f"(?:{re.escape(_letters(agreed))})+", _letters(slots)))


def _letters(pattern: str) -> str:
    return re.sub(r"[\s,;/_-]", "", pattern).upper()


@lru_cache(maxsize=64)
def _counts(special_slot: str) -> tuple[str, ...]:
    return tuple(count.lstrip("0") for count in re.findall(r"[0-9]+", special_slot))


# Deprecated: use RegimeStanding.
Standing = RegimeStanding
