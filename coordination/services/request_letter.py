"""The letter of our request. The draft's page shows it, and sending queues it unchanged."""

from collections.abc import Sequence
from dataclasses import dataclass

from coordination.models import Assignment, Document, Request
from coordination.services.documents import request_facts
from coordination.services.letters import body_of, subject_of, text_of
from coordination.services.notices import notices_for
from coordination.wording import chosen_wording, worded
from correspondence.proof import Letter
from office.addresses import split_addresses
from office.models import Office
from office.wording import in_english
from stations.files.writer import cells_csv

CONTENT_TYPES: dict[str, str] = {
    Document.Kind.NOTICE: "application/octet-stream",
    Document.Kind.STATIONS: "text/csv",
}


@dataclass(frozen=True)
class Enclosure:
    kind: str
    name: str
    content: bytes
    content_type: str


@in_english()
def request_letter(request: Request, assignments: Sequence[Assignment]) -> Letter:
    office, facts = Office.current(), request_facts(request, assignments)
    wording = chosen_wording(request.wording)
    with worded(wording):
        body = body_of(text_of(request, "request", **facts), assignments)
    return Letter(
        sender=office.email,
        recipients=office.peer_addresses,
        cc=split_addresses(wording.cc),
        subject=subject_of(request),
        body=body,
        files={each.name: each.content for each in enclosures(request, assignments)},
        facts=facts,
        pdf_name=Document(request=request, kind=Document.Kind.REQUEST).name,
    )


def request_body(request: Request, assignments: Sequence[Assignment]) -> str:
    return request_letter(request, assignments).body


def enclosure_names(request: Request) -> dict[str, str]:
    return {
        Document.Kind.NOTICE: f"{request}-T12.txt",
        Document.Kind.STATIONS: f"{request}-stations.csv",
    }


def enclosures(request: Request, assignments: Sequence[Assignment]) -> list[Enclosure]:
    """What goes with the PDF: the ITU notice, and a station file of just these cells."""
    contents: dict[str, bytes] = {
        Document.Kind.NOTICE: notices_for(request, assignments),
        Document.Kind.STATIONS: cells_csv([each.frozen for each in assignments]),
    }
    return [
        Enclosure(kind, name, contents[kind], CONTENT_TYPES[kind])
        for kind, name in enclosure_names(request).items()
    ]
