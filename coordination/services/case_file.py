"""What an office keeps on a request besides its legal steps: number, owner, notes and files.

None of it moves a date, so nothing here settles the request.
"""

import hashlib
from collections.abc import Iterable, Sequence

from django.db import transaction
from django.db.models import QuerySet
from django.utils.translation import gettext as _

from coordination.models import Document, Request
from coordination.services.steps import locked, log
from office.access import Actor, Role
from office.errors import Refused
from office.inputs import Upload, line, paragraph
from office.models import Office, User

NOTE = "note"  # a note is an entry in the request's history with this action


def possible_owners() -> QuerySet[User]:
    return User.objects.filter(is_active=True).exclude(role=Role.VIEWER).order_by("name", "email")


@transaction.atomic
def set_number(*, request: Request, number: str, actor: Actor) -> None:
    """Letters that are written from now on state it, and replies that quote it are matched."""
    actor.require(Role.ENGINEER)
    number = " ".join(line(number, "number", longest=60).split())
    Office.take_turn()  # no two requests take one number at once
    request = locked(request.pk)
    if number == request.number:
        return
    if not request.is_draft:  # the other Party may be quoting the old number
        actor.require(Role.OFFICER)
    if not number and request.recorded_on and not request.is_incoming:
        raise Refused(_("The other Party knows this request only by its number."), field="number")
    same = Request.objects.filter(number__iexact=number).exclude(pk=request.pk)
    if number and (other := same.exclude(assignments__voided=True).first()):
        raise Refused(_("%s has this number already.") % other, field="number")
    text = f"Our number is {number}." if number else "Our number is removed."
    log(request, "number", text, actor, before=request.number, after=number)
    Request.objects.filter(pk=request.pk).update(number=number)


@transaction.atomic
def hand_over(*, requests: Iterable[Request], owner: User | None, actor: Actor) -> int:
    """Give the requests this owner, or none. Returns how many have changed hands."""
    actor.require(Role.ENGINEER)
    if owner and not possible_owners().filter(pk=owner.pk).exists():
        raise Refused(_("An owner must be able to sign in, and not be a viewer."), field="owner")
    if not (ids := [each.pk for each in requests]):
        raise Refused(_("Choose at least one request."))
    Office.take_turn()
    rows = Request.objects.filter(pk__in=ids).order_by("pk")
    changed = [each for each in rows if each.owner_id != (owner and owner.pk)]
    for request in changed:
        log(
            request, "owner", f"Handed over to {owner}." if owner else "It has no owner now.", actor
        )
    Request.objects.filter(pk__in=[each.pk for each in changed]).update(owner=owner)
    return len(changed)


@transaction.atomic
def add_note(
    *,
    request: Request,
    actor: Actor,
    text: str = "",
    files: Sequence[Upload] = (),
    kind: str = Document.Kind.FILED,
) -> None:
    """A note, files, or both. They are for the office alone, and go in no letter."""
    actor.require(Role.ENGINEER)
    text = paragraph(text, "text")
    if not (text or files):
        raise Refused(_("Write a note, or choose a file."), field="text")
    request = locked(request.pk)
    if text:
        log(request, NOTE, text, actor)
    for upload in files:
        keep_file(request, upload, actor, kind=kind)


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
