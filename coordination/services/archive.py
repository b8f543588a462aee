"""A request's whole file as one ZIP: mails, documents, notes, history and checksums."""

import hashlib
import json
from collections.abc import Iterator
from io import BytesIO
from zipfile import ZIP_DEFLATED, ZipFile

from django.core.serializers.json import DjangoJSONEncoder
from django.db.models import F

from coordination.models import Document, Request
from coordination.services.case_file import NOTE
from correspondence.models import Filing, IncomingMail, OutgoingMail
from office.services.history import history_of
from office.wording import written_moment
from stations.files.writer import table_csv


def archive_of(request: Request) -> bytes:
    buffer, sums = BytesIO(), []
    with ZipFile(buffer, "w", ZIP_DEFLATED) as archive:
        for name, content in _contents(request):
            archive.writestr(f"{request}/{name}", content)
            sums.append(f"{hashlib.sha256(content).hexdigest()}  {name}\n")
        archive.writestr(f"{request}/SHA256SUMS", "".join(sums))
    return buffer.getvalue()


def _contents(request: Request) -> Iterator[tuple[str, bytes]]:
    yield "request.json", json.dumps(_summary(request), cls=DjangoJSONEncoder, indent=2).encode()
    columns = "noticed_at", "effective_on", "actor", "action", "text"
    events = history_of(request.key).values_list(*columns)
    yield "history.csv", table_csv(columns, [(at.isoformat(), *rest) for at, *rest in events])
    if notes := list(events.filter(action=NOTE)):
        parts = (f"{written_moment(at)}, {actor}\n{text}\n" for at, _, actor, _, text in notes)
        yield "notes.txt", "\n".join(parts).encode()
    documents = request.documents.exclude(kind=Document.Kind.PREVIEW).select_related("file")
    for number, document in enumerate(documents, 1):
        if document.file:
            yield f"documents/{number:03d}-{document.file.name}", document.file.read()
    for number, sent in enumerate(OutgoingMail.objects.filter(thread=request.key), 1):
        if sent.signed:
            yield f"signed/{number:03d}-{sent.signed.name}", sent.signed.read()
        if sent.raw:
            yield f"mail/out-{number:03d}-{sent.step}-{sent.state}.eml", sent.raw.read()
    filed = Filing.objects.filter(thread=request.key).values("mail")
    for number, mail in enumerate(IncomingMail.objects.filter(pk__in=filed).order_by("pk"), 1):
        yield f"mail/in-{number:03d}-{mail.kind}.eml", mail.raw.read()


def _summary(request: Request) -> dict[str, object]:
    fields = (
        "reference", "number", "peer_reference", "direction", "status", "arrangement_key",
        "arrangement_version", "received_on", "reminder_on", "reminded_on", "ends_on",
    )  # fmt: skip
    assignments = request.assignments.values(
        "name", "notice_ref", "outcome", "outcome_on", "note", "data", "result",
        conditions=F("condition_values"),
    )  # fmt: skip
    return {name: getattr(request, name) for name in fields} | {"assignments": list(assignments)}
