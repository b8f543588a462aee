"""What an office keeps on a request besides its legal steps: number, owner, notes and files."""

import hashlib

from coordination.models import Document, Request
from coordination.services.steps import log
from office.access import Actor
from office.inputs import Upload


def keep_file(
    request: Request, upload: Upload, actor: Actor, *, kind: str = Document.Kind.FILED
) -> Document:
    """Keep a file on a request, inside a step's transaction. The same file is kept only once."""
    upload.check("file")
    same = request.documents.filter(
        kind=kind, file__sha256=hashlib.sha256(upload.content).hexdigest()
    )
    if document := same.first():
        return document
    document = Document.objects.create(request=request, kind=kind, file=upload.store("file"))
    log(request, "file", f"File added: {document}.", actor)
    return document
