"""The proof that the letter which goes is the letter which an officer read.

A page, or the API, shows a letter together with its fingerprint. The confirmation carries that
fingerprint back, and the step is refused if the letter now has another. Requests and complaints
both use this, for the first letter and for every later one. A signed file is then held against the
PDF of the letter that was confirmed.
"""

import hashlib
import json
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from django.core.serializers.json import DjangoJSONEncoder
from django.db import transaction
from django.db.models.signals import post_save
from django.dispatch import receiver
from django.utils.translation import gettext as _

from correspondence.models import OrderedPdf, OutgoingMail
from correspondence.models.outgoing import STAFF_THREAD
from correspondence.signed import CONTAINERS, Container, Pdf
from office.errors import Conflict, Refused
from office.inputs import Upload

# An ITU notice is dated when it goes. That date is left out of the fingerprint, so that a
# request which was read on one day can be sent on the next.
_DATE_OF_NOTICE = re.compile(rb"^t_d_sent=[0-9-]{10}\r$", re.MULTILINE)

# The mails and PDFs that are created inside `only_as_shown`.
_created: ContextVar[list[Any] | None] = ContextVar("created", default=None)


@dataclass(frozen=True, kw_only=True)
class Letter:
    """All that the other Party gets in one mail."""

    recipients: list[str]
    subject: str
    body: str
    files: Mapping[str, str | bytes] = field(default_factory=dict)  # by name
    # The PDF is made only after the confirmation, so the facts that it will state stand for it.
    facts: dict[str, Any] = field(default_factory=dict)
    pdf_name: str = ""
    sender: str = ""
    cc: list[str] = field(default_factory=list)

    @cached_property
    def digest(self) -> str:
        files = {name: _sha256(_DATE_OF_NOTICE.sub(b"", data)) for name, data in self.data.items()}
        parts = [self.sender, self.recipients, self.cc, self.subject, self.body, files, self.facts]
        return _sha256(json.dumps(parts, sort_keys=True, cls=DjangoJSONEncoder).encode())

    @property
    def data(self) -> dict[str, bytes]:
        """The bytes of each attached file, by name."""
        return {
            name: content.encode() if isinstance(content, str) else content
            for name, content in self.files.items()
        }

    @property
    def texts(self) -> dict[str, str]:
        """The attached files as a page shows them, by name."""
        return {name: _readable(data) for name, data in self.data.items()}

    @property
    def attachment_names(self) -> list[str]:
        return [*self.files, self.pdf_name] if self.pdf_name else list(self.files)


class NotAsShown(Conflict):
    """The step would write other letters than were shown. `letters` are those it would write."""

    def __init__(self, letters: Sequence[Letter]) -> None:
        super().__init__(_("The letter has changed since it was shown. Read it again, then send."))
        self.letters = list(letters)
        self.fingerprint = fingerprint_of(letters)


def fingerprint_of(letters: Sequence[Letter]) -> str:
    """One value for all the letters of a step. It is empty if the step writes none."""
    return "-".join(letter.digest for letter in letters)


def require_shown(letters: Sequence[Letter], fingerprint: str | None) -> None:
    """Refuse letters that do not have this fingerprint.

    A script that asks for no proof gives None. An empty fingerprint means that no letter has been
    shown yet, so it passes only a step that writes none.
    """
    if fingerprint is not None and fingerprint != fingerprint_of(letters):
        raise NotAsShown(letters)


@contextmanager
def only_as_shown(fingerprint: str | None) -> Iterator[None]:
    """Take a step, and undo all of it unless the letters that it queued have this fingerprint.

    The step really runs, so the letters in `NotAsShown` are the very ones that it would send.
    """
    if fingerprint is None:
        yield
        return
    created: list[Any] = []
    token = _created.set(created)
    try:
        with transaction.atomic():
            yield
            require_shown(_letters_among(created), fingerprint)
    finally:
        _created.reset(token)


def require_signed_letter(signed: Upload, letter: bytes, attached: Sequence[bytes]) -> list[bytes]:
    """Refuse a file unless it holds the letter's PDF, a signature, and nothing that was not shown.

    Returns the contents that it holds. Whether the signature is valid is not checked.
    """
    another = _("This file does not hold the letter that was shown. Sign the one from this page.")
    unsigned = _("The letter in this file has no signature.")
    if signed.name.lower().endswith(".pdf"):
        pdf = Pdf(signed.content)
        if not pdf.reads_as(Pdf(letter)):
            raise Refused(another, field="file")
        if not pdf.has_signature:
            raise Refused(unsigned, field="file")
        return [letter]
    if not signed.name.lower().endswith(CONTAINERS):
        raise Refused(_("Give an .asice or .edoc file, or a signed PDF."), field="file")
    container = Container(signed.content)
    held = [content for _name, content in container.files]
    if letter not in held:
        raise Refused(another, field="file")
    for name, content in container.files:
        if content != letter and content not in attached:
            message = _("This file also holds “%s”, which is no part of the letter that was shown.")
            raise Refused(message % name, field="file")
    if not container.signs(letter):
        raise Refused(unsigned, field="file")
    return held


@receiver(post_save)
def _note_creation(instance: object, created: bool, **signal: Any) -> None:
    # A query for new rows would also find the letters that other people are queueing just now.
    noted = _created.get()
    if noted is not None and created and isinstance(instance, OutgoingMail | OrderedPdf):
        noted.append(instance)


def _letters_among(created: list[Any]) -> list[Letter]:
    pdfs = {each.mail_id: each for each in created if getattr(each, "facts", None)}
    ids = [each.pk for each in created if isinstance(each, OutgoingMail)]
    mails = OutgoingMail.objects.filter(pk__in=ids, state__in=OutgoingMail.UNSENT)
    return [_letter_of(mail, pdfs.get(mail.pk)) for mail in mails.exclude(thread=STAFF_THREAD)]


def _letter_of(mail: OutgoingMail, pdf: Any) -> Letter:
    return Letter(
        sender=mail.sender,
        recipients=mail.recipients,
        cc=mail.cc,
        subject=mail.subject,
        body=mail.body,
        files={file.name: file.read() for file in mail.attachments.order_by("pk")},
        facts=pdf.facts if pdf else {},
        pdf_name=pdf.name if pdf else "",
    )


def _sha256(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


def _readable(data: bytes) -> str:
    try:
        return data.decode("utf-8-sig")
    except UnicodeDecodeError:
        return data.decode("latin-1")  # as an ITU notice is
