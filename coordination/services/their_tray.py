"""Mail in the tray that is, or may be, a request from the other Party.

It has no clock here, but the other Party may count the days all the same (3.2). Staff are
therefore warned of it until an officer has placed it.
"""

from dataclasses import dataclass
from datetime import date, datetime, timedelta

from django.db import transaction
from django.utils import timezone

from arrangements.clock import Clock, day_of
from coordination.parcels import Parcel
from coordination.services.incoming import arrangements_on
from correspondence.models import IncomingMail
from correspondence.senders import is_from_them
from correspondence.services.alerts import alert_staff, tell_staff
from correspondence.services.review import keep_in_tray, tray
from office.access import SWEEP
from office.jobs import for_each
from office.models import Event, Office
from office.services.history import record
from office.services.versions import in_force
from office.wording import names, written

_WEEK = timedelta(days=7)


@dataclass(frozen=True)
class PossibleRequest:
    mail: IncomingMail
    # The shortest period of the arrangements in force. None if we know that none of them applies.
    clock: Clock | None
    text: str

    @property
    def ends_on(self) -> date | None:
        """The day at whose end our silence would be consent."""
        return self.clock.ends_on if self.clock else None

    def last_warning_day(self, now: datetime) -> date | None:
        """As for a request, and then weekly. With no clock, weekly from its arrival."""
        if self.clock:
            today, start = day_of(now, self.clock.time_zone), self.clock.ends_on
            days = self.clock.warning_days(incoming=True)
        else:
            today, start = timezone.localdate(now), timezone.localdate(self.mail.arrived_at)
            days = []
        if (weeks := (today - start) // _WEEK) > 0:
            days.append(start + weeks * _WEEK)
        return max((day for day in days if day <= today), default=None)


def keep_uncovered(mail: IncomingMail, parcel: Parcel) -> None:
    """Keep a mail in the tray for the blocks that no loaded arrangement covers."""
    text = (
        f"No loaded arrangement covers {names(parcel.uncovered)}, so no clock runs here for that. "
        "The other Party may be counting days under another agreement."
    )
    keep_in_tray(mail, label="Request under no loaded arrangement")
    record(subject=mail.key, action="uncovered", text=text, actor=SWEEP, after=versions_for(mail))
    alert_staff(
        key=f"{mail.key}:uncovered",
        title=f"A request under no loaded arrangement is in the tray: {mail}",
        text=text,
        url=mail.get_absolute_url(),
    )


def versions_for(mail: IncomingMail) -> list[list[str]]:
    """The key and version of each arrangement that the mail would be read under now."""
    arrangements = arrangements_on(timezone.localdate(mail.arrived_at))
    return [[each.key, each.version] for each in arrangements]


def possible_requests(mails: list[IncomingMail] | None = None) -> list[PossibleRequest]:
    """Of these mails or of the whole tray. Any message of theirs may be a request in a letter."""
    messages = [
        mail
        for mail in (tray() if mails is None else mails)
        if mail.in_tray and mail.kind == IncomingMail.Kind.MESSAGE
    ]
    if not messages:
        return []
    office, found = Office.current(), []
    noted = Event.objects.filter(subject__in=[mail.key for mail in messages], action="uncovered")
    uncovered = dict(noted.values_list("subject", "text"))
    for mail in messages:
        if mail.key in uncovered:
            found.append(PossibleRequest(mail, None, uncovered[mail.key]))
        elif is_from_them(mail, office) and (clock := _clock(mail)):
            rule = f"our silence until the end of {written(clock.ends_on)} is consent"
            if not clock.silence_is_consent:
                rule = f"our answer is due by the end of {written(clock.ends_on)}"
            text = f"If this mail is a request, {rule}. Enter it by hand, file it or dismiss it."
            found.append(PossibleRequest(mail, clock, text))
    return found


def _clock(mail: IncomingMail) -> Clock | None:
    clocks = [
        Clock(
            received_on=day_of(mail.arrived_at, each.time_zone),
            periods=each.periods,
            time_zone=each.time_zone,
        )
        for each in in_force(timezone.localdate(mail.arrived_at)) or in_force()
    ]
    return min(clocks, key=lambda each: (not each.silence_is_consent, each.ends_on), default=None)


def warn_of_possible_requests(now: datetime) -> None:
    """For the sweep. After downtime, only the last warning that fell due is sent."""

    @transaction.atomic
    def warn(possible: PossibleRequest) -> None:
        if not (day := possible.last_warning_day(now)):
            return
        mail = possible.mail
        title = f"A request under no loaded arrangement is still in the tray: {mail}"
        if possible.ends_on:
            title = f"A possible request in the tray ends on {written(possible.ends_on)}: {mail}"
        tell_staff(
            key=f"{mail.key}:possible-request:{day}",
            title=title,
            text=possible.text,
            url=mail.get_absolute_url(),
        )

    for_each(possible_requests(), warn)
