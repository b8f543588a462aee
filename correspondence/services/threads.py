"""Lists the incoming and outgoing mail of a thread, and writes further mail in it."""

import uuid
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext as _

from correspondence.compose import one_line
from correspondence.models import Filing, IncomingMail, OutgoingMail
from correspondence.services.operators_mail import OPERATOR_THREADS
from correspondence.services.outbox import queue_mail
from correspondence.threads import matter_of
from office.access import Actor, Role
from office.addresses import split_addresses, validate_addresses
from office.errors import Refused
from office.models import Office, StoredFile
from office.services.history import record

MAX_ATTACHED_BYTES = 20_000_000
_MOST_COPIES = 20


@dataclass(frozen=True)
class Entry:
    """One mail of a thread. `filing` is None for a mail of ours."""

    at: datetime
    mail: IncomingMail | OutgoingMail
    filing: Filing | None = None


def mail_of(thread: str) -> list[Entry]:
    """Oldest first, in two queries."""
    filings = Filing.objects.filter(thread=thread).select_related("mail__raw")
    letters = OutgoingMail.objects.filter(thread=thread).select_related("raw")
    entries = [Entry(mail.accepted_at or mail.created_at, mail) for mail in letters]
    entries += [Entry(filing.mail.arrived_at, filing.mail, filing) for filing in filings]
    # A mail server dates mail in whole seconds, and an answer follows what it answers.
    return sorted(entries, key=lambda entry: entry.at.replace(microsecond=0))


def thread_references(thread: str) -> list[str]:
    """The Message-IDs that both Parties have, oldest first."""
    shared = (entry.mail.message_id for entry in mail_of(thread) if _is_shared(entry.mail))
    return list(dict.fromkeys(filter(None, shared)))


def follow_up_subject(thread: str) -> str:
    first = next((entry.mail for entry in mail_of(thread) if _is_shared(entry.mail)), None)
    if first is None:
        return str(matter_of(thread))
    return first.subject if first.subject.lower().startswith("re:") else f"Re: {first.subject}"


def _is_shared(mail: IncomingMail | OutgoingMail) -> bool:
    if isinstance(mail, OutgoingMail):
        return mail.state == OutgoingMail.State.SENT
    return mail.kind == IncomingMail.Kind.MESSAGE


def cc_addresses(text: str) -> list[str]:
    """The addresses in a Cc field. Those of the other Party get the letter anyway."""
    theirs = {each.lower() for each in Office.current().peer_addresses}
    addresses = {each.lower(): each for each in split_addresses(text) if each.lower() not in theirs}
    for address in addresses.values():
        try:
            validate_addresses(address)
        except ValidationError as error:
            raise Refused(error.messages[0], field="cc") from None
        if not (address.isascii() and address.isprintable()):
            message = _("“%s” has letters that a mail server cannot take.") % address
            raise Refused(message, field="cc")
    if len(addresses) > _MOST_COPIES:
        raise Refused(_("Give %d addresses at most.") % _MOST_COPIES, field="cc")
    return list(addresses.values())


def check_follow_up(*, subject: str, body: str, attached_bytes: int) -> None:
    if not one_line(subject):
        raise Refused(_("Give the letter a subject."), field="subject")
    if not body.strip() or "\x00" in body:
        raise Refused(_("Write the letter, as plain text."), field="body")
    if attached_bytes > MAX_ATTACHED_BYTES:
        message = _("The attachments may have %d MB in all.") % (MAX_ATTACHED_BYTES // 10**6)
        raise Refused(message, field="attachments")


@transaction.atomic
def write_follow_up(
    *,
    thread: str,
    subject: str,
    body: str,
    attachments: Sequence[StoredFile] = (),
    actor: Actor,
    token: uuid.UUID | None = None,
    cc: str = "",
) -> OutgoingMail:
    """A letter to the other Party that moves no date. The same `token` twice sends it once."""
    actor.require(Role.OFFICER)
    if thread.startswith(OPERATOR_THREADS):
        raise Refused(
            _("A follow-up goes to the other Party, and this matter is with an operator.")
        )
    attached_bytes = sum(file.size_bytes for file in attachments)
    check_follow_up(subject=subject, body=body, attached_bytes=attached_bytes)
    step = f"follow-up:{(token or uuid.uuid4()).hex}"
    if written := OutgoingMail.objects.filter(thread=thread, step=step).first():
        return written
    mail = queue_mail(
        thread=thread,
        step=step,
        subject=subject,
        body=body,
        cc=cc_addresses(cc),
        attachments=attachments,
        references=thread_references(thread),
    )
    text = f"Follow-up letter written: “{mail.subject}”."
    record(subject=thread, action="follow_up", text=text, actor=actor)
    return mail
