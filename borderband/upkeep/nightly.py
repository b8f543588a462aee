"""The nightly backup: written, read back, and only then allowed to push out the oldest."""

import logging
from datetime import UTC, datetime, timedelta
from pathlib import Path

from django.conf import settings
from django.db.models import Q
from django.urls import reverse
from django.utils import timezone

from borderband.upkeep.backup import back_up
from correspondence.services.alerts import alert_staff, clear_alerts
from office.errors import Refused
from office.models import Heartbeat
from office.services.restored import is_copy

logger = logging.getLogger(__name__)

_DONE, _STARTED = "backup", "backup started"
_HOUR = 2
_RETRY = timedelta(hours=1)
_LATE = timedelta(hours=26)  # a day, with room for the change of clocks and for the work itself
_PREFIX = "borderband-nightly-"


def backup_is_sound() -> bool | None:
    """None where no nightly backup is set."""
    if not _is_wanted():
        return None
    recent = Heartbeat.objects.filter(name=_DONE, succeeded_at__gte=timezone.now() - _LATE)
    return recent.filter(error="").exists()


def backup_is_due() -> bool:
    """Once after each 02:00, however late the sweep runs. After a failure, once an hour."""
    done = Q(name=_DONE, succeeded_at__gte=_last_night())
    started = Q(name=_STARTED, succeeded_at__gt=timezone.now() - _RETRY)
    return _is_wanted() and not Heartbeat.objects.filter(done | started).exists()


def back_up_nightly() -> None:
    if not backup_is_due() or not _claim():
        return
    now, folder = timezone.now(), Path(settings.BACKUP_FOLDER)
    try:
        folder.mkdir(parents=True, exist_ok=True, mode=0o700)
        manifest = back_up(folder / f"{_PREFIX}{now.astimezone(UTC):%Y%m%dT%H%M%SZ}.zip")
        if not manifest.lost_files:  # otherwise an older archive may be the last that has them
            for old in sorted(folder.glob(f"{_PREFIX}*.zip"))[: -settings.BACKUP_KEEP]:
                old.unlink()
    except (OSError, Refused) as error:
        _note(f"No backup was written to {folder}: {error}")
        return
    lost = ", ".join(manifest.lost_files[:5])
    _note(lost and f"The backup lacks stored files that are missing or damaged: {lost}.", at=now)


def _is_wanted() -> bool:
    # A copy may have the real office's settings, and must not push out its backups.
    return bool(settings.BACKUP_FOLDER) and not is_copy()


def _last_night() -> datetime:
    now = timezone.localtime()
    night = now.replace(hour=_HOUR, minute=0, second=0, microsecond=0)
    return night if night <= now else night - timedelta(1)


def _claim() -> bool:
    """So that two workers never both do it."""
    now = timezone.now()
    Heartbeat.objects.get_or_create(name=_STARTED)
    free = Q(succeeded_at=None) | Q(succeeded_at__lte=now - _RETRY)
    return bool(Heartbeat.objects.filter(free, name=_STARTED).update(succeeded_at=now))


def _note(error: str, *, at: datetime | None = None) -> None:
    state: dict[str, object] = {"error": error} | ({"succeeded_at": at} if at else {})
    Heartbeat.objects.update_or_create(name=_DONE, defaults=state)
    if not error:
        clear_alerts("backup:")
        return
    logger.error("%s", error)
    alert_staff(
        key=f"backup:{_last_night().date()}",
        title="The nightly backup has failed",
        text=error,
        url=reverse("desk"),
    )
