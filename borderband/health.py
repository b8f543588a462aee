"""Whether the parts that keep the deadlines are alive."""

import os
from collections.abc import Callable
from datetime import timedelta

from django.conf import settings
from django.db import connection
from django.utils import timezone
from django.utils.formats import date_format
from django.utils.translation import gettext as _

from borderband.celery import app
from correspondence.models import OutgoingMail
from correspondence.services.mailbox import mailbox_status
from correspondence.smtp import can_send
from office.models import Heartbeat, Office
from office.services.clock import SWEEP_HEARTBEAT, clock_went_back_from

HEARTBEAT = SWEEP_HEARTBEAT
MAIL_PATIENCE = timedelta(minutes=15)


def _patience() -> timedelta:
    return timedelta(seconds=max(5 * settings.SWEEP_SECONDS, 60))


def sweep_faults(office: Office | None) -> list[str]:
    """For the banner on every page: deadlines pass unnoticed while the sweep does not run."""
    beat = Heartbeat.objects.filter(name=HEARTBEAT).first() or Heartbeat()
    last = beat.succeeded_at or (office.set_up_at if office else timezone.now())
    if last < timezone.now() - _patience():
        text = _(
            "The scheduler has not run since %s. No reminder goes and no mail is read until an "
            "administrator starts it again."
        )
        return [text % date_format(timezone.localtime(last), "DATETIME_FORMAT")]
    return [_("Part of the scheduled work fails: %s") % beat.error] if beat.error else []


def _database() -> bool:
    with connection.cursor() as cursor:
        cursor.execute("SELECT 1")
        return bool(cursor.fetchone())


def _broker() -> bool:
    if not settings.REDIS_URL:
        return os.access(settings.HOME / "queue", os.W_OK)
    with app.connection_for_write(settings.REDIS_URL) as broker:
        return bool(broker.ensure_connection(max_retries=0).default_channel.client.ping())


def _sweep() -> bool:
    has_run = Heartbeat.objects.filter(name=HEARTBEAT).exists()
    return has_run and not sweep_faults(Office.objects.first()) and not clock_went_back_from()


def _mailbox() -> bool | None:
    status = mailbox_status()
    if not status.configured:
        return None
    read = status.last_good_read
    return not status.error and read is not None and read >= timezone.now() - _patience()


def _outbox() -> bool | None:
    if not can_send():
        return None
    unsent = OutgoingMail.objects.filter(state__in=OutgoingMail.UNSENT)
    waiting = unsent.filter(created_at__lt=timezone.now() - MAIL_PATIENCE)
    return not (waiting | unsent.exclude(error="")).exists()


def health() -> dict[str, str]:
    """ "ok", "failing" or "not configured" for each part, and no detail: anyone may ask."""
    parts: dict[str, Callable[[], bool | None]] = {
        "database": _database,
        "broker": _broker,
        "sweep": _sweep,
        "mailbox": _mailbox,
        "outbox": _outbox,
    }
    return {name: _state(check) for name, check in parts.items()}


def _state(check: Callable[[], bool | None]) -> str:
    try:
        return {True: "ok", False: "failing", None: "not configured"}[check()]
    except Exception:
        return "failing"
