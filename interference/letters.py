"""Letters to the other Party, written before they are sent so that an officer can confirm them."""

from datetime import date
from typing import Any

from django.template.loader import render_to_string

from coordination.services.letters import body_of
from coordination.wording import chosen_wording
from correspondence.compose import one_line
from correspondence.proof import Letter
from interference.appendix10 import filled_particulars, report_facts
from interference.assessment import assess
from interference.measurement_files import write_measurements
from interference.models import Complaint
from interference.particulars_files import write_particulars
from interference.status import Move
from office.addresses import split_addresses
from office.models import Office
from office.wording import in_english

__all__ = ["Letter", "pdf_name", "report_letter", "step_letter"]

_TOPICS = {
    Move.ACKNOWLEDGED: "Acknowledgement",
    Move.MEASURES_TAKEN: "Measures taken",
    Move.RESOLVED: "Resolved",
    Move.REFERRED: "Referred to the Radiocommunication Bureau",
    Move.DROPPED: "Closed",
    Move.REOPENED: "Reopened",
}


def pdf_name(facts: dict[str, Any]) -> str:
    return f"{facts['reference']}-report.pdf"


@in_english()
def report_letter(complaint: Complaint) -> Letter:
    assessment = assess(complaint)
    facts = report_facts(complaint, assessment) | {"renewed": complaint.reported_on is not None}
    particulars = write_particulars(complaint, **filled_particulars(complaint))
    files = {f"{complaint}-particulars.json": particulars}
    if readings := [each.reading for each in assessment.evidence.readings]:
        files[f"{complaint}-measurements.csv"] = write_measurements(readings).decode()
    topic = "Updated" if facts["renewed"] else ""
    attached = {"files": files, "facts": facts, "pdf_name": pdf_name(facts)}
    return _letter(complaint, topic, "report", {"facts": facts}, **attached)


@in_english()
def step_letter(complaint: Complaint, move: Move, taken_on: date, note: str) -> Letter:
    context = {"move": move.value, "taken_on": taken_on, "note": note}
    return _letter(complaint, _TOPICS[move], "step", context)


def _letter(
    complaint: Complaint, topic: str, template: str, context: dict[str, Any], **parts: Any
) -> Letter:
    office = Office.current()
    references = complaint.reference
    if complaint.is_incoming and complaint.peer_reference:
        references = f"{complaint.peer_reference} (our reference {complaint})"
    start = f"{topic}: report" if topic else "Report"
    context |= {"case": complaint, "arrangement": complaint.arrangement, "office": office}
    rendered = render_to_string(f"interference/letters/{template}.txt", context)
    wording = chosen_wording()
    return Letter(
        sender=office.email,
        recipients=office.peer_addresses,
        cc=split_addresses(wording.cc),
        subject=one_line(f"{start} of harmful interference {references}"),
        body=body_of(wording.around(rendered)),
        **parts,
    )
