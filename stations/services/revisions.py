"""What the sweep does when an arrangement is revised or cancelled.

Which version is in force follows from the dates, and never depends on this work.
"""

from datetime import date
from typing import Any

from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone

from correspondence.services.alerts import alert_staff
from office.access import SWEEP
from office.models import ArrangementVersion, Cancellation
from office.models.versions import arrangement_subject
from office.services.history import history_of, record
from office.services.versions import page_of, terms
from office.wording import written
from stations.services.revision_preview import resume_previews


def watch_versions() -> None:
    """Tell history and staff of each version, cancellation or end that has taken effect."""
    today, by_key = timezone.localdate(), terms()
    for version in (each for term in by_key.values() for each in term.versions):
        day = version.in_force_from
        if not version.announced and day <= today and by_key[version.key].version_on(day):
            row = ArrangementVersion.objects.filter(pk=version.pk)
            text = "The cells are checked again. Requests already sent keep their version."
            _announce(row, version, day, f"{version} took effect", text)
    ended = Cancellation.objects.filter(withdrawn=False, announced=False, effective_on__lte=today)
    for cancellation in ended:
        last = by_key[cancellation.key].nearest_version(today)
        title = f"The cancellation of the {last.title} took effect"
        text = "No cell is free under it any more, and no request or reminder goes out."
        _announce(ended.filter(pk=cancellation.pk), last, cancellation.effective_on, title, text)
    for day, version in (each for term in by_key.values() for each in term.expiries()):
        if day <= today:
            _announce_end(version, day)
    resume_previews()


@transaction.atomic
def _announce_end(version: ArrangementVersion, day: date) -> None:
    """`day` is the first after the version's `in_force_until`."""
    subject, step = arrangement_subject(version.key), f"ended:{version.pk}"
    if history_of(subject).filter(step=step).exists():
        return
    title = f"The {version.title} is not in force from {written(day)}"
    record(
        subject=subject, action="ended", text=f"{title}.", actor=SWEEP, step=step, effective_on=day
    )
    text = "Its last day has passed. No cell is free under it, and no request or reminder goes out."
    alert_staff(key=f"{subject}:{step}", title=title, text=text, url=page_of(version))


@transaction.atomic
def _announce(
    row: QuerySet[Any], version: ArrangementVersion, day: date, title: str, text: str
) -> None:
    if row.filter(announced=False).update(announced=True):
        subject = arrangement_subject(version.key)
        event = record(
            subject=subject, action="took_effect", text=f"{title}.", actor=SWEEP, effective_on=day
        )
        alert_staff(
            key=f"{subject}:{event.pk}",
            title=f"{title} on {written(day)}",
            text=text,
            url=page_of(version),
        )
