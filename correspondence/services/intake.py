"""Stores an incoming mail unchanged, and only then reads it into fields."""

import hashlib
from datetime import datetime

from django.db import IntegrityError, transaction
from django.db.models import QuerySet
from django.utils import timezone

from correspondence.backend import account_mark
from correspondence.models import IncomingMail, OutgoingMail
from correspondence.models.outgoing import STAFF_MARK, STAFF_THREAD
from correspondence.reading import msg
from correspondence.reading.harmless import may_be_an_answer
from correspondence.reading.mail import Mail, read_mail
from correspondence.reading.reports import Report
from correspondence.senders import is_listed, may_be_theirs
from office.models import Office, User
from office.services.files import store

Kind = IncomingMail.Kind
_AS_READ = (
    "kind", "automatic", "message_id", "references", "sender", "sender_name", "subject", "text",
    "problems", "fingerprint", "addresses",
)  # fmt: skip


def store_mail(raw: bytes, arrived_at: datetime, uploaded_by: str = "") -> IncomingMail | None:
    """Store a mail as it came. Return None if it is already stored, or is our password reset."""
    if account_mark().encode() in raw:
        return None
    sha256 = hashlib.sha256(raw).hexdigest()
    if no_later_than(arrived_at).filter(sha256=sha256).exists():
        return None
    suffix = "msg" if raw.startswith(msg.SIGNATURE) else "eml"
    name = f"mail-{timezone.localdate(arrived_at).isoformat()}-{sha256[:8]}.{suffix}"
    try:
        with transaction.atomic():
            return IncomingMail.objects.create(
                raw=store(name=name, content=raw),
                sha256=sha256,
                arrived_at=arrived_at,
                uploaded_by=uploaded_by,
            )
    except IntegrityError:  # another reader was quicker
        return None


def take_apart(pk: int) -> None:
    """Fill a stored mail's fields, once. The slow part is done before any lock is taken."""
    row = IncomingMail.objects.filter(pk=pk, kind="")
    if (mail := row.select_related("raw").first()) is None:
        return
    read = read_mail(mail.raw.read())
    with transaction.atomic():
        if not row.update(kind=read.kind):
            return
        if read.fingerprint:
            mail.copy_of = (
                no_later_than(mail.arrived_at).filter(fingerprint=read.fingerprint).first()
            )
        fill(mail, read)


def fill(mail: IncomingMail, read: Mail) -> None:
    """Store what was read, and the files that are not stored yet."""
    office = Office.current()
    for name in _AS_READ:
        setattr(mail, name, getattr(read, name))
    mail.listed_sender |= is_listed(read.sender, office)
    if mail.copy_of_id:
        mail.kind = Kind.COPY
    elif read.report:
        _note_report(mail, read.report)
    elif _is_our_own(read, office):
        mail.kind = Kind.OWN
    elif any(may_be_theirs(each, office) for each in read.addressees):
        mail.tie = "A mail that also went to the other Party"
    mail.save()
    stored = set(mail.attachments.values_list("sha256", flat=True))
    new = [file for file in read.files if hashlib.sha256(file.content).hexdigest() not in stored]
    mail.attachments.add(*(store(name=file.name, content=file.content) for file in new))


def _is_our_own(read: Mail, office: Office) -> bool:
    """Our address alone shows nothing: the registry's scanner sends their letters from it."""
    from_us = read.sender == office.email.lower()
    if ours := OutgoingMail.objects.filter(message_id__in=read.own_ids).first():
        return _is_come_back(read, ours, from_us=from_us)
    if read.brings_more or read.passed_on:
        return False
    if from_us and any(may_be_theirs(each, office) for each in read.addressees):
        return True  # an officer has written to them, with a copy to the mailbox
    # Alerting on a colleague's answer to an alert could make a loop with an auto-responder.
    return (
        (from_us or User.objects.filter(email__iexact=read.sender).exists())
        and answers_an_alert(read)
        and (read.automatic or not may_be_an_answer("", read.text))
    )


def _is_come_back(read: Mail, letter: OutgoingMail, *, from_us: bool) -> bool:
    """A distribution list may change the sender, and a careless program may reuse our id."""
    words, written = read.text.split(), letter.body.split()
    is_whole = words[: len(written)] == written
    same_text = is_whole and not may_be_an_answer("", " ".join(words[len(written) :]))
    enclosed = {file.content for file in read_mail(letter.raw.read()).files} if letter.raw else ()
    same_files = all(file.content in enclosed for file in read.files if file.is_document)
    return (from_us or same_text) and same_files


def answers_an_alert(mail: Mail | IncomingMail) -> bool:
    """By its headers, or by its subject, since a relay may have replaced the alert's id."""
    alerts = OutgoingMail.objects.filter(thread=STAFF_THREAD, message_id__in=mail.references)
    return STAFF_MARK in mail.subject or alerts.exists()


def _note_report(mail: IncomingMail, report: Report) -> None:
    ids = [report.message_id, *report.earlier_ids]
    letters = {each.message_id: each for each in OutgoingMail.objects.filter(message_id__in=ids)}
    mail.report_on = next((letters[each] for each in ids if each in letters), None)
    written_to = [each.lower() for each in mail.report_on.recipients] if mail.report_on else []
    addresses = (
        next((name for name in names if name in written_to), names[0])
        for names in report.addressees
        if names
    )
    mail.reported_addresses = list(dict.fromkeys(addresses))
    mail.diagnosis, mail.unclear_report = report.diagnosis, report.unclear


def no_later_than(arrived_at: datetime) -> QuerySet[IncomingMail]:
    """The stored mails of which a mail that arrived at this moment can be a mere copy.

    Those that arrived on a later day are left out. The earliest day of arrival sets the periods
    (3.2), so a mail that turns out to have come earlier must be acted on.
    """
    day_ends = timezone.localtime(arrived_at).replace(
        hour=23, minute=59, second=59, microsecond=999_999
    )
    return IncomingMail.objects.filter(arrived_at__lte=day_ends)
