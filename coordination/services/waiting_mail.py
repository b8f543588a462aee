"""Tray mail that waited for an arrangement is offered again once that is loaded.

Its day 0 is still the day on which it arrived. If its last day has passed meanwhile, nothing is
deemed until an officer says so, since the office may have answered it outside Borderband.
"""

from django.db import transaction

from coordination.models import Request
from coordination.services.deeming import wait_for_officer
from coordination.services.recognition import open_from, parcel_in
from coordination.services.their_tray import versions_for
from correspondence.models import IncomingMail
from correspondence.services.alerts import clear_alerts
from correspondence.services.filing import file_mail
from correspondence.services.review import tray
from office.access import SWEEP
from office.jobs import for_each
from office.models import Event, Office
from office.services.history import record
from office.services.versions import version_of


def offer_waiting_mail() -> None:
    """For the sweep. In order of arrival, so that a modification finds what it modifies."""
    mails = list(tray().exclude(tray_label="").order_by("arrived_at", "pk"))
    for_each([mail.pk for mail in mails if _was_read_under(mail) is not None], _offer)


def _was_read_under(mail: IncomingMail) -> list[list[str]] | None:
    """The versions that it was last read under. None unless it waits and they have changed."""
    readings = Event.objects.filter(subject=mail.key, action__in=("uncovered", "offered_again"))
    last = readings.order_by("pk").last()
    return None if last is None or last.after == versions_for(mail) else last.after or []


@transaction.atomic
def _offer(pk: int) -> None:
    Office.take_turn()
    mail = IncomingMail.objects.select_for_update().get(pk=pk)
    if not mail.in_tray or (versions := _was_read_under(mail)) is None:
        return
    text = "Read again, since the loaded arrangements have changed."
    now = versions_for(mail)
    record(subject=mail.key, action="offered_again", text=text, actor=SWEEP, after=now)
    newest = Request.objects.order_by("pk").values_list("pk", flat=True).last() or 0
    filed = list(mail.filings.values_list("thread", flat=True))
    threads = open_from(mail, filed, [version_of(*each) for each in versions])
    for thread in threads:
        file_mail(mail, thread)
    for request in Request.objects.filter(pk__gt=newest):
        if request.key in threads:
            wait_for_officer(request)
    if threads and not parcel_in(mail)[0].uncovered:
        IncomingMail.objects.filter(pk=pk).update(in_tray=False, tray_label="")
        clear_alerts(f"{mail.key}:")
