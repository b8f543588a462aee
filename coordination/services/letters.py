"""Letters to the other Party, each from a template in `coordination/letters/`."""

from collections.abc import Mapping, Sequence
from datetime import datetime
from typing import Any

from django.template.loader import render_to_string

from coordination.models import Assignment, Document, Request
from coordination.status import Decision
from coordination.wording import Wording, chosen_wording
from correspondence.compose import one_line
from correspondence.models import OutgoingMail
from correspondence.services.outbox import queue_mail
from correspondence.services.threads import thread_references
from office.addresses import split_addresses
from office.models import Office, StoredFile
from office.services.files import store
from office.wording import in_english


def subject_of(request: Request, topic: str = "") -> str:
    references = request.cited
    if request.is_incoming and request.peer_reference:
        number = f", our number {request.number}" if request.number else ""
        references = f"{request.peer_reference} (our reference {request.reference}{number})"
    start = f"{topic}: coordination" if topic else "Coordination"
    return one_line(f"{start} request {references}")


@in_english()
def text_of(request: Request, template: str, **context: Any) -> str:
    """A letter's paragraphs, with no greeting or signature.

    The template gives the legal sentences. An officer's own text stands around them.
    """
    context |= {"req": request, "arrangement": request.arrangement, "office": Office.current()}
    legal = render_to_string(f"coordination/letters/{template}.txt", context)
    # The facts of a request's PDF hold the text that its letter had.
    stated = Wording(**context["wording"]) if "wording" in context else chosen_wording()
    return stated.around(legal)


@in_english()
def body_of(
    text: str,
    assignments: Sequence[Assignment] = (),
    decisions: Mapping[Assignment, Decision] | None = None,
) -> str:
    rows = [(each, (decisions or {}).get(each)) for each in assignments]
    greeting = chosen_wording().greeting
    context = {"greeting": greeting, "text": text, "rows": rows, "office": Office.current()}
    return render_to_string("coordination/letters/frame.txt", context)


def queue_letter(
    request: Request,
    *,
    step: str,
    topic: str,
    body: str,
    attachments: Sequence[StoredFile] = (),
    expires_at: datetime | None = None,
    hold: bool = False,
) -> OutgoingMail:
    """Queue a letter in the request's mail thread, and file its attachments."""
    mail = queue_mail(
        thread=request.key,
        step=step,
        subject=subject_of(request, topic),
        body=body,
        cc=split_addresses(chosen_wording().cc),
        attachments=attachments,
        references=thread_references(request.key),
        expires_at=expires_at,
        hold=hold,
    )
    request.documents.filter(file__in=attachments).update(mail=mail)
    return mail


def file_document(
    request: Request, kind: str, name: str, content: bytes, content_type: str = ""
) -> StoredFile:
    file = store(name=name, content=content, content_type=content_type)
    Document.objects.create(request=request, kind=kind, file=file)
    return file
