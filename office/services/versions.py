"""Which arrangements apply on which days (5, 6).

This follows from the stored dates alone, so it is right even if the sweep is not running.
"""

from dataclasses import dataclass
from datetime import date, timedelta
from functools import cache
from typing import Any

from django.db import connection, transaction
from django.db.models import OuterRef, QuerySet, Subquery
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _

from arrangements.arrangement import Arrangement
from arrangements.loading import shipped
from office.models import ArrangementVersion, Cancellation
from office.models.versions import VersionState
from office.services.version_files import arrangement_of, keep, shipped_files

OPERATOR_WARNING_DAYS = 60  # our choice, before an operator arrangement ends (4.1)
_DAY = timedelta(1)

_by_name: dict[tuple[str, str], Arrangement] = {}


@dataclass(frozen=True, order=True)
class Due:
    """Something that falls due, for the front page."""

    day: date
    title: str
    text: str
    url: str


@dataclass(frozen=True)
class Term:
    """An arrangement's life: its confirmed versions, oldest first, and its end."""

    versions: list[ArrangementVersion]
    cancelled_from: date | None

    def version_on(self, day: date) -> ArrangementVersion | None:
        """None before the first version, after a version's last day, and once cancelled."""
        if self.cancelled_from and day >= self.cancelled_from:
            return None
        version = self._latest_by(day)
        return version if version and day < (_expires_on(version) or date.max) else None

    def nearest_version(self, day: date) -> ArrangementVersion:
        """The one in force; else the first before the term, and the last that applied after it."""
        last_day = min(day, date.fromordinal((self.cancelled_from or date.max).toordinal() - 1))
        return self._latest_by(last_day) or self.versions[0]

    def expiries(self) -> list[tuple[date, ArrangementVersion]]:
        """Each first day without the arrangement that follows a version's `in_force_until`."""
        return [
            (day, version)
            for version in self.versions
            if (day := _expires_on(version))
            and self.version_on(day - _DAY) == version
            and self._latest_by(day) == version
            and day != self.cancelled_from
        ]

    def days_of_change(self) -> set[date]:
        """The days on which the arrangement can come into force, or go out of force."""
        days = {each.in_force_from for each in self.versions} | {day for day, _v in self.expiries()}
        return days | {self.cancelled_from} if self.cancelled_from else days

    def _latest_by(self, day: date) -> ArrangementVersion | None:
        return next((each for each in reversed(self.versions) if each.in_force_from <= day), None)


def _expires_on(version: ArrangementVersion) -> date | None:
    last_day = arrangement_of(version).in_force_until
    return last_day and last_day + _DAY


def terms() -> dict[str, Term]:
    """By arrangement key, in one query. The shipped one comes first, even if another is older."""
    found: dict[str, Term] = {}
    versions = sorted(_confirmed().all(), key=lambda each: (each.in_force_from, each.pk))
    for version in sorted(versions, key=lambda each: each.key != shipped().key):
        found.setdefault(version.key, Term([], version.cancelled_from)).versions.append(version)
    return found


@cache  # the query, never its rows: nearly every page asks it
def _confirmed() -> QuerySet[Any]:
    ends = Cancellation.objects.filter(key=OuterRef("key"), withdrawn=False).values("effective_on")
    confirmed = ArrangementVersion.objects.filter(state=VersionState.CONFIRMED).order_by()
    return confirmed.annotate(cancelled_from=Subquery(ends))


def in_force(on: date | None = None) -> tuple[Arrangement, ...]:
    """The version in force of each arrangement, today unless a day is given."""
    day = on or timezone.localdate()
    versions = (term.version_on(day) for term in terms().values())
    return tuple(_remembered(version) for version in versions if version)


def version_of(key: str, version: str) -> Arrangement:
    """The version that a stored result or request names, in force or not."""
    if (key, version) in _by_name:
        return _by_name[key, version]
    return _remembered({each.version: each for each in terms()[key].versions}[version])


def party_names() -> dict[str, str]:
    """By code. Every arrangement loaded is between the same two Parties."""
    return {code: party.country for code, party in shipped().parties.items()}


def falling_due() -> list[Due]:
    """Versions, cancellations and last days that are still to come, soonest first."""
    today, due = timezone.localdate(), []
    for term in terms().values():
        end = term.cancelled_from
        for version in term.versions:
            if today < version.in_force_from < (end or date.max):
                title = _("Version %s takes effect") % version.version
                due.append(Due(version.in_force_from, title, version.title, page_of(version)))
        if end and today < end:
            last = term.nearest_version(end)
            due.append(Due(end, _("Cancellation takes effect"), last.title, page_of(last)))
        for day, version in term.expiries():
            # Notice to cancel is the time that the Parties gave themselves to prepare for an end.
            if 0 < (day - today).days <= 31 * max(arrangement_of(version).notice_months, 2):
                due.append(Due(day - _DAY, _("Last day in force"), version.title, page_of(version)))
    return sorted(due)


def page_of(version: ArrangementVersion) -> str:
    query = {"key": version.key, "version": version.version}
    return reverse("office:arrangement", query=query)


def _remembered(version: ArrangementVersion) -> Arrangement:
    # Safe to keep: once a version has been in force, its name is never given to another.
    arrangement = arrangement_of(version)
    if version.in_force_from <= timezone.localdate():
        _by_name[version.key, version.version] = arrangement
    return arrangement


def keep_shipped() -> None:
    """Store the shipped arrangement in a new installation. No later release replaces it unasked."""
    if ArrangementVersion._meta.db_table not in connection.introspection.table_names():
        return
    with transaction.atomic():
        if not ArrangementVersion.objects.exists():
            keep(shipped(), shipped_files(), state=VersionState.CONFIRMED, announced=True)
