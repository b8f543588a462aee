"""Which rules apply to a cell. Nothing here predicts a field, so all of it is cheap."""

import re
from dataclasses import dataclass

from arrangements.arrangement import Arrangement, Regime, Synchronisation
from arrangements.cells import CellData
from arrangements.context import AgreedLevel, Context, UnsynchronisedBlock, require_numbers
from arrangements.results import Finding


@dataclass(frozen=True)
class Standing:
    """Where a cell that the arrangement covers stands under it."""

    arrangement: Arrangement
    country: str
    regime: Regime
    preferential: bool
    agreed: tuple[AgreedLevel, ...]


def own_regime(cell: CellData, arrangement: Arrangement) -> Regime | None:
    """On the cell's own merits, whatever the other side does. None outside the band."""
    if not _within(cell, arrangement.band_mhz):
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


def standing_of(cell: CellData, context: Context) -> Standing | None:
    """None for a cell that is out of scope."""
    require_numbers(cell)
    arrangement = context.arrangement_for(cell)
    country = context.country_of(cell)
    regime = own_regime(cell, arrangement)
    if country is None or regime is None:
        return None
    return Standing(
        arrangement=arrangement,
        country=country,
        regime="unsynchronised" if unsynchronised_blocks_for(cell, context) else regime,
        preferential=_pci_set(cell, arrangement) in arrangement.parties[country].pci_sets,
        agreed=agreed_levels_for(cell, context),
    )


def scope_findings(cell: CellData, arrangement: Arrangement, country: str | None) -> list[Finding]:
    findings = []
    if not _within(cell, arrangement.band_mhz):
        text = (
            f"The block {_span(cell.block_mhz)} is not wholly inside "
            f"{_span(arrangement.band_mhz)} ({arrangement.clauses['band']})."
        )
        findings.append(Finding("out_of_band", "warning", text))
    if country is None:
        countries = " nor ".join(party.country for party in arrangement.parties.values())
        text = f"The site at {cell.latitude:.5f}, {cell.longitude:.5f} is in neither {countries}."
        findings.append(Finding("outside_territory", "warning", text))
    return findings


def regime_findings(cell: CellData, context: Context, arrangement: Arrangement) -> list[Finding]:
    causes = departures(cell, arrangement)
    if cell.synchronised is None and not causes:
        text = (
            "Synchronisation is not stated, so the cell counts as unsynchronised. Declared "
            f"synchronised, it would get the levels of {arrangement.clauses['synchronised']}."
        )
        return [Finding("synchronisation_not_stated", "info", text)]
    if not cell.synchronised:
        return []
    start = "Declared synchronised, but counts as unsynchronised"
    findings = [Finding("not_synchronised", "warning", f"{start}: {cause}.") for cause in causes]
    for block in unsynchronised_blocks_for(cell, context):
        text = (
            f"{start} ({arrangement.clauses['synchronisation']}): "
            f"{_span((block.low_mhz, block.high_mhz))} is in unsynchronised use in "
            f"{arrangement.parties[block.party].country}. {block.reason}"
        )
        findings.append(Finding("other_side_unsynchronised", "warning", text.strip()))
    return findings


def pci_findings(cell: CellData, standing: Standing, border_distance_km: float) -> list[Finding]:
    arrangement = standing.arrangement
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
            f"{arrangement.clauses['pci']}; the verdict does not depend on it."
        )
        return [Finding("pci_breach", "warning", text)]
    if standing.regime == "synchronised":
        return [Finding("pci_non_preferential", "info", f"{foreign}, so its level is lower.")]
    return []


def departures(cell: CellData, arrangement: Arrangement) -> list[str]:
    """Why the cell cannot be synchronised, whatever it declares (2.2)."""
    rules, clauses = arrangement.synchronised, arrangement.clauses
    causes = []
    if cell.technology not in rules.technologies:
        causes.append(f"{clauses['synchronised']} does not cover {cell.technology}")
    if not _within(cell, rules.band_mhz):
        causes.append(
            f"its block {_span(cell.block_mhz)} is not wholly inside {_span(rules.band_mhz)} "
            f"({clauses['synchronised']})"
        )
    return causes + [f"{cause} ({clauses['frame']})" for cause in frame_departures(cell, rules)]


def frame_departures(cell: CellData, rules: Synchronisation) -> list[str]:
    causes = []
    slots, agreed = _letters(cell.slot_pattern), _letters(rules.slot_pattern)
    if cell.slot_pattern and not re.fullmatch(f"(?:{re.escape(agreed)})+", slots):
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
    if cell.pci is None or not 0 <= cell.pci <= arrangement.pci.highest[cell.technology]:
        return None
    return arrangement.pci.set_of(cell.pci)


def _within(cell: CellData, band_mhz: tuple[float, float]) -> bool:
    low_mhz, high_mhz = cell.block_mhz
    return band_mhz[0] <= low_mhz and high_mhz <= band_mhz[1]


def _span(band_mhz: tuple[float, float]) -> str:
    return f"{band_mhz[0]:.10g}-{band_mhz[1]:.10g} MHz"


def _letters(pattern: str) -> str:
    return re.sub(r"[\s,;/_-]", "", pattern).upper()


def _counts(special_slot: str) -> list[str]:
    return [count.lstrip("0") for count in re.findall(r"[0-9]+", special_slot)]
