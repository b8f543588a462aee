"""Whether the parts that keep the deadlines are alive."""

import os
from collections.abc import Mapping
from datetime import datetime, timedelta

from django.conf import settings
from django.db import connection
from django.urls import reverse
from django.utils import timezone
from django.utils.formats import date_format
from django.utils.translation import gettext as _

from borderband.probes import ask_all
from borderband.upkeep.nightly import backup_is_sound
from correspondence.models import OutgoingMail
from correspondence.services.alerts import tell_staff
from correspondence.services.mailbox import mailbox_status
from correspondence.smtp import can_send
from office.disk import last_free_bytes
from office.models import Heartbeat, Office
from office.services.clock import SWEEP_HEARTBEAT, clock_went_back_from
from office.services.files import files_are_usable

HEARTBEAT = SWEEP_HEARTBEAT
_LONG_WORK = "long work"
_REDIS_SECONDS = 10  # the answer is given long before; this only frees the thread that asked
MAIL_PATIENCE = timedelta(minutes=15)


def _patience() -> timedelta:
    return timedelta(seconds=max(5 * settings.SWEEP_SECONDS, 60))


def sweep_faults(office: Office | None, beats: Mapping[str, Heartbeat] | None = None) -> list[str]:
    """For the banner on every page: deadlines pass unnoticed while the sweep does not run."""
    beats = Heartbeat.objects.in_bulk() if beats is None else beats
    sweep, long_work = (beats.get(name, Heartbeat()) for name in (HEARTBEAT, _LONG_WORK))
    last = sweep.succeeded_at or (office.set_up_at if office else timezone.now())
    disk = _disk_warning()
    if _is_late(last):
        text = _(
            "The scheduler has not run since %s. No reminder goes and no mail is read until an "
            "administrator starts it again."
        )
        if disk:  # then that is the likely cause, and starting it again would not help
            text = _("No reminder has gone and no mail has been read since %s.")
        return [f"{disk} {text % _moment(last)}".strip()]
    faults = [disk, sweep.error and _("Part of the scheduled work fails: %s") % sweep.error]
    if long_work.succeeded_at and _is_late(long_work.succeeded_at):
        text = _(
            "No check, import or PDF has been finished since %s. An administrator should look at "
            "the worker that does them."
        )
        faults.append(text % _moment(long_work.succeeded_at))
    return [each for each in faults if each]


def note_long_work() -> None:
    """Checks, imports and PDFs are being done."""
    now = timezone.now()
    if not Heartbeat.objects.filter(name=_LONG_WORK).update(succeeded_at=now):
        Heartbeat.objects.get_or_create(name=_LONG_WORK, defaults={"succeeded_at": now})


def watch_disk() -> None:
    """Mail staff once a day while the disk is nearly full. Pages show it as a banner."""
    if text := _disk_warning():
        title = "The server's disk is nearly full"
        tell_staff(key=f"disk:{timezone.localdate()}", title=title, text=text, url=reverse("desk"))


def _disk_warning() -> str:
    if (free_bytes := last_free_bytes()) is None:
        return ""
    return _(
        "The server's disk has only %d MB free. When it is full, nothing can be saved and no "
        "deadline is kept. An administrator must make room."
    ) % (free_bytes // 10**6)


def _is_late(moment: datetime | None) -> bool:
    return moment is None or moment < timezone.now() - _patience()


def _moment(moment: datetime) -> str:
    return date_format(timezone.localtime(moment), "DATETIME_FORMAT")


def _database() -> bool:
    with connection.cursor() as cursor:
        cursor.execute("SELECT 1")
        return bool(cursor.fetchone())


def _broker() -> bool:
    if not settings.REDIS_URL:
        return os.access(settings.HOME / "queue", os.W_OK)
    from redis import Redis  # It takes 7 MB, and an installation on one machine has no Redis.

    with Redis.from_url(settings.REDIS_URL, socket_timeout=_REDIS_SECONDS) as broker:
        return bool(broker.ping())


def _sweep() -> bool:
    beat = Heartbeat.objects.filter(name=HEARTBEAT).first() or Heartbeat()
    return not (_is_late(beat.succeeded_at) or beat.error or clock_went_back_from())


def _long_worker() -> bool:
    beat = Heartbeat.objects.filter(name=_LONG_WORK).first() or Heartbeat()
    return not _is_late(beat.succeeded_at)


def _mailbox() -> bool | None:
    status = mailbox_status()
    return not (status.error or _is_late(status.last_good_read)) if status.configured else None


def _outbox() -> bool | None:
    if not can_send():
        return None
    unsent = OutgoingMail.objects.filter(state__in=OutgoingMail.UNSENT, waits_for="")
    waiting = unsent.filter(created_at__lt=timezone.now() - MAIL_PATIENCE)
    return not (waiting | unsent.exclude(error="")).exists()


def health() -> dict[str, str]:
    """ "ok", "failing" or "not configured" for each part, and no detail: anyone may ask."""
    answers = ask_all(
        {
            "database": _database,
            "office": Office.objects.exists,
            "files": files_are_usable,
            "disk": lambda: last_free_bytes() is None,
            "broker": _broker,
            "sweep": _sweep,
            "long_worker": _long_worker,
            "mailbox": _mailbox,
            "outbox": _outbox,
            "backup": backup_is_sound,
        }
    )
    states = {True: "ok", False: "failing", None: "not configured"}
    return {name: states[answer] for name, answer in answers.items()}
