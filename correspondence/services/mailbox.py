"""Reads the coordination mailbox without changing it, and stores each mail once, as it came."""

import hashlib
import time
from dataclasses import dataclass
from datetime import datetime

from django.conf import settings
from django.core.exceptions import ImproperlyConfigured
from django.db import transaction
from django.db.models import Q
from django.urls import reverse
from django.utils import timezone

from correspondence import imap
from correspondence.models import Folder
from correspondence.servers import Server, parse_server
from correspondence.services.alerts import alert_staff, clear_alerts
from correspondence.services.intake import store_mail
from office.models import Heartbeat, Office
from office.services.restored import is_copy

HEARTBEAT = "mailbox"
# A backlog is read over several sweeps, so that it cannot hold up a reminder.
BUDGET_SECONDS = 40
# Staff are mailed only about a failure that lasts; the front page shows every one.
PATIENCE_SECONDS = 15 * 60


@dataclass(frozen=True)
class MailboxStatus:
    configured: bool
    # When the last complete read started: all mail from before then is stored.
    last_good_read: datetime | None = None
    error: str = ""


def _has_mailbox() -> bool:
    return bool(settings.IMAP_URL) and not is_copy()


def mailbox_status() -> MailboxStatus:
    if not _has_mailbox():
        return MailboxStatus(configured=False)
    beat = Heartbeat.objects.filter(name=HEARTBEAT).first() or Heartbeat()
    return MailboxStatus(True, beat.succeeded_at, beat.error)


def read_mailbox() -> None:
    """Store the new mail. It is safe to run this twice at once, or to kill it halfway."""
    if not _has_mailbox():
        return
    started_at = timezone.now()
    beat, _ = Heartbeat.objects.get_or_create(name=HEARTBEAT)
    row = Heartbeat.objects.filter(name=HEARTBEAT)
    try:
        complete = _read(parse_server("IMAP_URL", settings.IMAP_URL))
    except (imap.MailboxError, ImproperlyConfigured, OSError) as error:
        row.update(error=str(error))
        _alert(str(error), beat.succeeded_at)
        return
    if beat.error:
        row.update(error="")
        clear_alerts("mailbox:")
    if complete:
        older = Q(succeeded_at=None) | Q(succeeded_at=beat.succeeded_at)
        row.filter(older | Q(succeeded_at__lt=started_at)).update(succeeded_at=started_at)


def read_from(office: Office) -> datetime:
    """The moment from which mail is read. Mail that arrived earlier is ignored.

    It is the moment of the set-up, or an earlier day that the office has chosen.
    """
    start = office.set_up_at.replace(microsecond=0)
    if day := office.read_mail_from:
        zone = timezone.get_current_timezone()
        return min(start, datetime(max(day.year, 1971), day.month, day.day, tzinfo=zone))
    return start


def _read(server: Server) -> bool:
    """False if time ran out. The new mail of every folder comes before any that was withheld."""
    deadline = time.monotonic() + BUDGET_SECONDS
    start = read_from(Office.current())
    errors, readers = [], []
    with imap.connect(server) as session:
        for name in filter(None, map(str.strip, (server.path or "INBOX").split(","))):
            try:
                folder = _folder(server, name, session.examine(name), start)
                readers.append(reader := _FolderReader(session, name, folder, deadline))
                reader.read_new()
            except imap.Declined as error:
                errors.append(str(error))
        for reader in readers:
            try:
                reader.retry_withheld()
            except imap.Declined as error:
                errors.append(str(error))
    if errors:
        raise imap.MailboxError(" ".join(errors))
    return all(reader.complete for reader in readers)


def _folder(server: Server, name: str, uid_validity: int, start: datetime) -> Folder:
    address = hashlib.sha256(repr((server.host, server.user, name)).encode()).hexdigest()
    fresh = {"uid_validity": uid_validity, "read_from": start, "last_uid": 0, "withheld_uids": []}
    folder, _ = Folder.objects.get_or_create(address=address, defaults=fresh)
    if (folder.uid_validity, folder.read_from) != (uid_validity, start):
        # Start again; what is already stored is known by its bytes.
        Folder.objects.filter(pk=folder.pk).update(**fresh)
        return Folder(pk=folder.pk, **fresh)
    return folder


class _FolderReader:
    """A message that the server withholds is noted and tried again, and stops no other."""

    def __init__(self, session: imap.Session, name: str, folder: Folder, deadline: float) -> None:
        self._session, self._name, self._folder, self._deadline = session, name, folder, deadline
        self._row = Folder.objects.filter(
            pk=folder.pk, uid_validity=folder.uid_validity, read_from=folder.read_from
        )
        self._reason = ""
        self.complete = True

    def read_new(self) -> None:
        self._read(self._session.uids(after=self._folder.last_uid, since=self._folder.read_from))

    def retry_withheld(self) -> None:
        """Raises Declined for as long as any message stays withheld."""
        earlier = self._folder.withheld_uids
        if earlier and self._session.examine(self._name) == self._folder.uid_validity:
            there = set(self._session.uids(after=min(earlier) - 1, since=self._folder.read_from))
            for uid in set(earlier) - there:  # a person has moved or deleted it
                self._note(uid, withheld=False)
            self._read([uid for uid in earlier if uid in there])
        if withheld := self._row.values_list("withheld_uids", flat=True).first():
            raise imap.Declined(f"{self._trouble(withheld)} {self._reason}".strip())

    def _trouble(self, uids: list[int]) -> str:
        listed = ", ".join(map(str, sorted(uids)[:10]))
        return f"Mail in {self._name} cannot be fetched (UID {listed}). Other mail is still read."

    def _read(self, uids: list[int]) -> None:
        for uid in uids:
            if time.monotonic() > self._deadline:
                self.complete = False
                return
            try:
                arrived_at, raw = self._session.fetch(uid)
            except imap.Declined as error:
                self._note(uid, withheld=True)
                self._reason = str(error)
                continue
            except imap.MailboxError as error:  # Dovecot hangs up over a damaged mail, each time
                self._note(uid, withheld=True)
                raise imap.MailboxError(f"{self._trouble([uid])} {error}") from error
            if arrived_at.year > timezone.now().year + 10:  # no arrival; a program copied it in so
                arrived_at = timezone.now()
            if arrived_at >= self._folder.read_from:
                store_mail(raw, arrived_at)
            self._note(uid, withheld=False)

    @transaction.atomic
    def _note(self, uid: int, *, withheld: bool) -> None:
        if folder := self._row.select_for_update().first():
            # It goes to the end of the list, so that every withheld message gets its turn.
            uids = [each for each in folder.withheld_uids if each != uid] + [uid] * withheld
            self._row.update(last_uid=max(folder.last_uid, uid), withheld_uids=uids)


def _alert(error: str, last_good_read: datetime | None) -> None:
    since = last_good_read or Office.current().set_up_at
    if (timezone.now() - since).total_seconds() >= PATIENCE_SECONDS:
        alert_staff(
            key=f"mailbox:{since.isoformat()}",
            title="The mailbox cannot be read",
            text=f"{error}\nReplies and new requests may be missed, and every deeming is held.",
            url=reverse("correspondence:list"),
        )
