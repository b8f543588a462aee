"""An office at work: requests made by the real services, under a clock that the test moves."""

from datetime import date, datetime, time, timedelta
from email.utils import format_datetime
from zoneinfo import ZoneInfo

from django.utils import timezone

from borderband.sweep import sweep
from coordination.models import Request
from coordination.services.drafts import draft_requests
from coordination.services.replies import record_reply
from coordination.services.sending import send_request
from coordination.status import Decision, Outcome
from correspondence.models import Alert, Filing
from correspondence.services.intake import store_mail
from stations.models import Cell
from tests.support.cells import cell_data
from tests.support.mail import message
from tests.support.people import OFFICER, STAFF, THEIRS
from tests.support.register import register

RIGA = ZoneInfo("Europe/Riga")
DAY_0 = date(2027, 2, 10)
# These tests leap from day to day, and the sweep reports each leap as downtime.
_GAP = "The sweep did not run"


def day(number):
    return DAY_0 + timedelta(number)


def mail_from_them(subject, text="", *, answering=None, files=None, sender=THEIRS, **headers):
    headers["Date"] = format_datetime(timezone.now())
    if answering:
        headers["In_Reply_To"] = answering.message_id
    return message(subject, text or "Dear colleagues", sender=sender, files=files, **headers)


class Desk:
    def __init__(self, traveller, smtp):
        self.traveller, self.smtp = traveller, smtp
        self.go(0)

    def go(self, when, clock="10:00"):
        """To a day number or a date, at that time in Riga, or to an instant."""
        if isinstance(when, int):
            when = day(when)
        if not isinstance(when, datetime):
            when = datetime.combine(when, time.fromisoformat(clock), RIGA)
        self.traveller.move_to(when.timestamp(), tick=False)

    def sweep(self, when=None, clock="10:00"):
        if when is not None:
            self.go(when, clock)
        assert sweep() == []

    def draft(self, *cells):
        """Of cell names, or of CellData."""
        data = [cell_data(cell=each) if isinstance(each, str) else each for each in cells or "A"]
        ids = [cell.pk for cell in register(*data)]
        return draft_requests(cells=Cell.objects.filter(pk__in=ids), actor=OFFICER).requests[0]

    def send(self, *cells):
        request = self.draft(*cells)
        send_request(request=request, actor=OFFICER)
        self.sweep()
        return fresh(request)

    def reply(self, request, on=None, **options):
        """Outcomes by cell name: `A="agreed"`."""
        ids = dict(request.assignments.values_list("name", "pk"))
        decisions = {
            ids[name]: Decision(Outcome(options.pop(name)), "Noted.")
            for name in list(options)
            if name in ids
        }
        replied_on = request.today if on is None else day(on)
        return record_reply(
            request=request, decisions=decisions, replied_on=replied_on, actor=OFFICER, **options
        )

    def receive(self, raw, arrived=None):
        """Stores and sweeps. Returns the mail's filings."""
        at = timezone.now() if arrived is None else datetime.combine(day(arrived), time(12), RIGA)
        mail = store_mail(raw, at)
        self.sweep()
        return list(Filing.objects.filter(mail=mail))

    def letters(self, start=""):
        return [each for each in self.smtp.to(THEIRS) if each["Subject"].strip().startswith(start)]

    def staff_mail(self):
        return [mail for mail in self.smtp.to(STAFF) if _GAP not in mail["Subject"]]

    def staff_subjects(self):
        return [mail["Subject"].partition("] ")[2] for mail in self.staff_mail()]


def fresh(request):
    return Request.objects.get(pk=request.pk)


def status(request):
    return fresh(request).status


def outcomes(request):
    return dict(request.assignments.values_list("name", "outcome"))


def state_of(request):
    """All that follows from a request's entries."""
    dates = Request.objects.values_list(
        *("status", "received_on", "extended_to", "reminder_on", "reminded_on", "reminder"),
        *("reminder_failed", "ends_on", "answered_on", "strict_reading"),
    )
    rulings = request.assignments.values_list("name", "outcome", "outcome_on", "note", "suppressed")
    return dates.get(pk=request.pk), list(rulings)


def alerts():
    standing = Alert.objects.filter(cleared_at=None).exclude(title__startswith=_GAP)
    return list(standing.values_list("title", flat=True))
