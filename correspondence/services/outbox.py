"""Putting mail into the outbox and taking it out. Call these inside the step's transaction."""

import uuid
from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar
from datetime import datetime

from celery import signature
from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from correspondence.compose import compose, one_line
from correspondence.models import Alert, OutgoingMail
from correspondence.models.outgoing import STAFF_THREAD
from office.errors import Refused
from office.jobs import enqueue
from office.models import Office, StoredFile
from office.services.files import store

State = OutgoingMail.State
_waits_for: ContextVar[str] = ContextVar("waits_for", default="")


@contextmanager
def waiting_for(waits_for: str) -> Iterator[None]:
    """The letters that a step queues in here wait for a signature, or to be sent by hand.

    With "" they go as usual. The sweep never uses this, so its letters never wait.
    """
    if waits_for not in ("", *OutgoingMail.WaitsFor.values):
        raise Refused(_("That is not a choice that this page offers."))
    token = _waits_for.set(waits_for)
    try:
        yield
    finally:
        _waits_for.reset(token)


def waiting_like(mail: OutgoingMail) -> AbstractContextManager[None]:
    """A letter that replaces this unsent one must not go more freely than it would have."""
    was_signed = OutgoingMail.WaitsFor.SIGNATURE if mail.signed_id else ""
    return waiting_for(_waits_for.get() or mail.waits_for or was_signed)


@transaction.atomic
def queue_mail(
    *,
    thread: str,
    step: str,
    subject: str,
    body: str,
    recipients: Sequence[str] = (),
    attachments: Sequence[StoredFile] = (),
    references: Sequence[str] = (),
    automatic: bool = False,
    expires_at: datetime | None = None,
    hold: bool = False,
    cc: Sequence[str] = (),
) -> OutgoingMail:
    """Queue a mail, to the other Party unless `recipients` are given.

    `references` are the Message-IDs before it in its thread, oldest first. With `hold` it waits
    for `release`, as for a PDF that is still being made. After `expires_at` it is not sent.
    """
    office = Office.current()
    domain = office.email.rpartition("@")[2].encode("idna").decode()
    mail = OutgoingMail.objects.create(
        thread=thread,
        step=step,
        message_id=f"<{uuid.uuid4().hex}@{domain}>",
        references=list(references),
        sender=office.email,
        recipients=list(recipients) or office.peer_addresses,
        cc=list(cc),
        waits_for="" if thread == STAFF_THREAD else _waits_for.get(),
        subject=one_line(subject),
        body=body,
        automatic=automatic,
        expires_at=expires_at,
        state=State.PREPARING,
    )
    mail.attachments.add(*attachments)
    if not hold:
        release(mail)
    return mail


@transaction.atomic
def release(mail: OutgoingMail, *attachments: StoredFile) -> None:
    """Compose a held mail with its attachments and queue it, unless it was cancelled meanwhile."""
    if not OutgoingMail.objects.filter(pk=mail.pk, state=State.PREPARING).update(
        state=State.QUEUED
    ):
        return
    mail.attachments.add(*attachments)
    mail.state = State.QUEUED
    fix_bytes(mail)


def fix_bytes(mail: OutgoingMail) -> None:
    """Store a queued mail as it will go, and have it sent unless it waits for an officer."""
    mail.raw = store(name=f"mail-{mail.pk}.eml", content=compose(mail))
    mail.save(update_fields=["raw"])
    # Mail to staff waits for the sweep, so that it never stands before a letter in the queue.
    if mail.thread != STAFF_THREAD and not mail.waits_for:
        enqueue(signature("correspondence.tasks.send"), mail.pk)


def cancel(mail: OutgoingMail) -> bool:
    """Stop an unsent mail. False if it has gone, or if it may have."""
    if mail.state == State.SENT:
        return False
    unsent = OutgoingMail.objects.filter(
        pk=mail.pk, state__in=OutgoingMail.UNSENT, claimed_until=None
    )
    if not mail.expires_at:  # a letter that expires, such as a reminder, is harmless if it went
        unsent = unsent.filter(maybe_sent_at=None)
    if unsent.update(state=State.CANCELLED):
        Alert.objects.filter(key=f"mail:{mail.pk}:queued").update(cleared_at=timezone.now())
    mail.refresh_from_db()
    return mail.state == State.CANCELLED
