"""A report of harmful interference by Appendix 10 of the Radio Regulations (3.5).

It is for the other administration, so it is in English whatever the language of the pages.
"""

from collections.abc import Sequence
from dataclasses import asdict
from datetime import UTC
from typing import Any

from django.db.models import CharField, Q, Value
from django.db.models.functions import Concat
from django.utils import timezone

from arrangements.cells import CellData
from arrangements.evidence import Evidence, choices_made
from interference.assessment import Assessment
from interference.models import Complaint
from interference.sources import rank_sources
from office.errors import Refused
from office.wording import written
from stations.files.notices import EMISSION_CLASSES
from stations.models import Cell

Item = tuple[str, str, str]  # its letter, its title, and its text or "" if not stated

_MOST_SUSPECTS = 3
_USUAL_ACTION = (
    "Please acknowledge this report, find the source, take all possible measures to eliminate "
    "the interference, and tell us what was done."
)


def report_facts(complaint: Complaint, assessment: Assessment) -> dict[str, Any]:
    """All that the PDF says, as JSON values."""
    evidence, arrangement = assessment.evidence, complaint.arrangement
    source = complaint.source_cell
    return {
        "reference": complaint.reference,
        "peer_reference": complaint.peer_reference,
        "dated": timezone.localdate().isoformat(),
        "arrangement": [arrangement.key, arrangement.version],
        "sections": sections(complaint, evidence),
        "valid": evidence.valid,
        "summary": summary(complaint, evidence),
        "remarks": [*evidence.shortfalls, *evidence.cautions],
        "choices": choices_made(arrangement),
        "comparison": assessment.sentence,
        "levels": [
            [each.basis, each.limit.clause, each.limit.dbuvm, each.outcome]
            for each in assessment.levels
        ],
        "readings": [asdict(each) for each in evidence.readings],
        "source": source and source.to_dict(),
    }


def summary(complaint: Complaint, evidence: Evidence) -> str:
    clause = complaint.arrangement.clauses["evidence"]
    rule = f"clause {clause}" if clause else "the requirements for a complaint"
    if not evidence.valid:
        return f"The measurements do not meet {rule}."
    where = f"{evidence.points:,} different points over {evidence.spread_m:,.0f} m along the border"
    where = where if evidence.points > 1 else "one point at the border"
    return f"The measurements meet {rule}: those that count are from {where}."


def sections(complaint: Complaint, evidence: Evidence) -> list[tuple[str, list[Item]]]:
    return [
        ("The interfering station", _interfering(complaint, evidence)),
        ("The transmitter whose emission is interfered with", _interfered(complaint)),
        ("The receiving station", _receiving(complaint)),
    ]


def _interfering(complaint: Complaint, evidence: Evidence) -> list[Item]:
    source = complaint.source_cell
    at = complaint.measured_at and complaint.measured_at.astimezone(UTC)
    when = f", {written(at)}, {at:%H:%M} UTC" if at else ""
    heard = complaint.technology or ("NR" if complaint.signal == "ssb" else "")
    technology = source.technology if source else heard
    emission_class = complaint.emission_class or EMISSION_CLASSES.get(technology, "")
    how = "estimated" if complaint.bandwidth_estimated else "measured"
    field = ""
    if evidence.median_dbuvm is not None:
        of = "the SSB, per subcarrier" if complaint.signal == "ssb" else "the whole block"
        field = f"{evidence.median_dbuvm:.1f} dBµV/m (median; {of}){when}"
    return [
        ("a", "Name or other identity", _identity(complaint, evidence)),
        ("b", "Measured frequency, date and time", _mhz(complaint.frequency_mhz) + when),
        (
            "c",
            "Class of emission",
            emission_class,
        ),
        ("d", "Bandwidth", f"{_mhz(complaint.bandwidth_mhz)}, {how}"),
        ("e", "Measured field strength, date and time", field),
        ("f", "Observed polarisation", complaint.polarisation),
        ("g", "Class of station, nature of service", "FB (base station), CP" if technology else ""),
        ("h", "Location, area or bearing", _lines(_place(source), complaint.source_location)),
        ("i", "Where these were measured", _lines(complaint.measured_by, _stretch(evidence))),
    ]


def filled_particulars(complaint: Complaint) -> dict[str, Any]:
    """The particulars that the report takes from the register."""
    source = complaint.source_cell
    if source is None:
        return _victim_particulars(complaint)
    named = {"source_name": _name(source), "source_location": _place(source)}
    return _victim_particulars(complaint) | named


def _victim_particulars(complaint: Complaint) -> dict[str, Any]:
    """As stated, and where nothing is, from the register if it holds the cell."""
    cell = _victim(complaint)
    emission_class = EMISSION_CLASSES[cell.technology] if cell else ""
    return {
        "victim_name": _name(cell) if cell else complaint.victim_name,
        "victim_frequency_mhz": complaint.victim_frequency_mhz or (cell and cell.frequency_mhz),
        "victim_bandwidth_mhz": complaint.victim_bandwidth_mhz or (cell and cell.bandwidth_mhz),
        "victim_emission_class": complaint.victim_emission_class or emission_class,
        "victim_location": complaint.victim_location or _place(cell),
    }


def _interfered(complaint: Complaint) -> list[Item]:
    known = _victim_particulars(complaint)
    return [
        ("j", "Name or other identity", known["victim_name"]),
        ("k", "Assigned frequency", _mhz(known["victim_frequency_mhz"])),
        ("l", "Measured frequency, date and time", complaint.victim_measured),
        ("m", "Class of emission", known["victim_emission_class"]),
        ("n", "Bandwidth", _mhz(known["victim_bandwidth_mhz"])),
        ("o", "Location or area", known["victim_location"]),
        ("p", "Where these were measured", complaint.victim_measured_by),
    ]


def _receiving(complaint: Complaint) -> list[Item]:
    usual_action = "" if complaint.is_incoming else _USUAL_ACTION
    return [
        ("q", "Name of the station", complaint.receiver_name),
        ("r", "Location or area", complaint.receiver_location),
        ("s", "Dates and times of the interference (UTC)", complaint.occurrence),
        ("t", "Bearings or other details", complaint.bearings),
        ("u", "Nature of the interference", complaint.nature),
        ("v", "Field strength of the wanted signal", complaint.wanted_field),
        ("w", "Polarisation", complaint.receiver_polarisation),
        ("x", "Action requested", complaint.action_requested or usual_action),
    ]


def _identity(complaint: Complaint, evidence: Evidence) -> str:
    pci = "" if complaint.pci is None else f"decoded PCI {complaint.pci}"
    heard = ", ".join(filter(None, [complaint.technology, pci]))
    stated = _lines(complaint.source_name, heard and f"Signal: {heard}")
    if source := complaint.source_cell:
        return _lines(_name(source), stated)
    if complaint.is_incoming or not (suspects := _suspects(complaint, evidence)):
        return stated
    return _lines(stated, "Not identified. By our prediction it may be:", *map(_name, suspects))


def _suspects(complaint: Complaint, evidence: Evidence) -> Sequence[CellData]:
    try:
        sources = rank_sources(complaint, evidence).sources
    except Refused:  # the report's sentence on the level gives the cause
        return []
    predicted = [each for each in sources if each.plausible and not each.fault]
    return [each.candidate.data for each in predicted[:_MOST_SUSPECTS]]


def _victim(complaint: Complaint) -> CellData | None:
    """The one cell in the register that is named, as "cell" or "operator, cell"."""
    name, party = complaint.victim_name, complaint.arrangement.other_party(complaint.source_party)
    if not name:
        return None
    full_name = Concat("operator", Value(", "), "cell", output_field=CharField())
    cells = Cell.objects.filter(country=party.code).alias(full_name=full_name)
    found = list(cells.filter(Q(cell=name) | Q(full_name=name))[:2])
    return found[0].data if len(found) == 1 else None


def _name(cell: CellData) -> str:
    pci = "" if cell.pci is None else f"PCI {cell.pci}"
    return f"{cell.cell} ({', '.join(filter(None, [cell.operator, cell.technology, pci]))})"


def _place(cell: CellData | None) -> str:
    return f"{cell.site}, {_position(cell.latitude, cell.longitude)}" if cell else ""


def _stretch(evidence: Evidence) -> str:
    along = sorted(evidence.counted, key=lambda each: each.chainage_m)
    ends = [_position(x.reading.latitude, x.reading.longitude) for x in along[:1] + along[-1:]]
    return f"At the border, {' to '.join(dict.fromkeys(ends))}" if ends else ""


def _position(latitude: float, longitude: float) -> str:
    north, east = "NS"[latitude < 0], "EW"[longitude < 0]
    return f"{abs(latitude):.5f}° {north}, {abs(longitude):.5f}° {east}"


def _mhz(value: float | None) -> str:
    return f"{value:.10g} MHz" if value else ""


def _lines(*lines: str) -> str:
    return "\n".join(filter(None, lines))
