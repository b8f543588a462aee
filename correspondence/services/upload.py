"""A mail that staff hand in as an .eml or an Outlook .msg file."""

from datetime import date, datetime, time, timedelta

from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from correspondence.models import IncomingMail
from correspondence.reading.archives import CannotUnpack
from correspondence.reading.headers import received_at
from correspondence.reading.mail import read_headers
from correspondence.services.intake import store_mail
from correspondence.services.sorting import sort
from office.access import Actor, Role
from office.errors import Refused
from office.services.history import record

MAX_BYTES = 60_000_000
_EARLIEST = date(2000, 1, 1)


def upload_mail(*, content: bytes, arrived_on: date | None = None, actor: Actor) -> IncomingMail:
    """Store and sort it. Without `arrived_on`, its top Received header dates it."""
    actor.require(Role.OFFICER)
    arrived_at = _arrival(_stamp_of(content), arrived_on)
    with transaction.atomic():
        mail = store_mail(content, arrived_at, uploaded_by=actor.name)
        if mail is None:
            raise Refused(_("This mail is already in the inbox."), field="file")
        source = "as given" if arrived_on else "by its Received header"
        record(
            subject=mail.key,
            action="mail_uploaded",
            text=f"Uploaded, and dated {source}.",
            actor=actor,
            effective_on=timezone.localdate(arrived_at),
        )
    sort(mail.pk)
    mail.refresh_from_db()
    return mail


def _stamp_of(content: bytes) -> datetime | None:
    if len(content) > MAX_BYTES:
        raise Refused(_("A mail may have %d MB.") % (MAX_BYTES // 10**6), field="file")
    try:
        headers = read_headers(content)
    except CannotUnpack:
        message = _("This Outlook .msg file is damaged. Save the mail again, and upload that.")
        raise Refused(message, field="file") from None
    if "From" not in headers:
        raise Refused(_("This is no .eml or .msg file: it has no From header."), field="file")
    return received_at(headers)


def _arrival(stamp: datetime | None, day: date | None) -> datetime:
    now = timezone.now()
    if stamp and not (stamp.date() >= _EARLIEST and stamp <= now + timedelta(minutes=5)):
        stamp = None
    if day is None or (stamp and timezone.localdate(stamp) == day):
        if stamp is None:
            message = _("The mail does not say when it reached our server. Give the date.")
            raise Refused(message, field="arrived_on")
        return stamp
    if day > timezone.localdate():
        raise Refused(_("That day is still ahead."), field="arrived_on")
    if day < _EARLIEST:
        raise Refused(_("That day is too long ago."), field="arrived_on")
    # As late as that day allows, so that it counts as after a request that left the same day.
    return min(now, datetime.combine(day, time(23, 59, 59), timezone.get_current_timezone()))
