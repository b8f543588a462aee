"""The periods of clause 3.2 as dates. Every deadline in the app comes from here."""

from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta
from zoneinfo import ZoneInfo

from arrangements.arrangement import Periods


def day_of(moment: datetime, time_zone: str) -> date:
    return moment.astimezone(ZoneInfo(time_zone)).date()


def start_of(day: date, time_zone: str) -> datetime:
    return datetime.combine(day, time(), ZoneInfo(time_zone)).astimezone(UTC)


@dataclass(frozen=True, kw_only=True)
class Clock:
    """The dates of one request, counted in calendar days from the day of its receipt (3.2).

    A date that falls on a weekend or a holiday is not moved.
    """

    received_on: date  # day 0
    periods: Periods
    time_zone: str
    extended_to: date | None = None
    reminded_on: date | None = None  # of a reminder that arrived
    strict: bool = False  # the period after the reminder always runs in full

    @property
    def reply_due_on(self) -> date:
        """The last day of the first period for a reply, without any extension."""
        return self.received_on + timedelta(self.periods.reply_days)

    @property
    def reminder_on(self) -> date:
        """The day on which the reminder is due, which is the last day of the first period (3.2).

        An extension moves this day by as much as it moves the end. If the reminder has already
        arrived before that later day, the original day stays.
        """
        moved = self._agreed_end - self._after_reminder
        return self.reply_due_on if self.reminded_on and self.reminded_on < moved else moved

    @property
    def ends_on(self) -> date:
        """The last day on which a reply is in time (3.2).

        That is the end of both periods, or the later end that the Parties have agreed. Under the
        strict reading, a late reminder moves it so that the period after the reminder runs in full.
        """
        if self.strict and self.reminded_on:
            return max(self._agreed_end, self.reminded_on + self._after_reminder)
        return self._agreed_end

    @property
    def ends_at(self) -> datetime:
        """The first moment at which a reply is too late: midnight after the last day."""
        return start_of(self.ends_on + timedelta(1), self.time_zone)

    @property
    def waits_for_reminder(self) -> bool:
        """Under the strict reading, the period cannot end before a reminder has arrived."""
        return self.strict and self.reminded_on is None

    @property
    def reminder_was_late(self) -> bool:
        """Whether the reminder left the other Party less than the full period after it."""
        return bool(self.reminded_on and self.reminded_on + self._after_reminder > self.ends_on)

    @property
    def silence_is_consent(self) -> bool:
        return self.periods.silence == "consent"

    def in_time(self, day: date) -> bool:
        """Whether a reply on this day is early enough to decide the outcome.

        It is if it comes by the last day, or while the strict reading still waits for a reminder.
        Where silence is not consent, a reply decides however late it comes.
        """
        return self.waits_for_reminder or day <= self.ends_on or not self.silence_is_consent

    def is_overdue(self, now: datetime) -> bool:
        """Whether the last day has ended, under an arrangement where silence is not consent."""
        return not self.silence_is_consent and day_of(now, self.time_zone) > self.ends_on

    def has_ended(self, now: datetime) -> bool:
        """Whether silence has become consent."""
        return not self.in_time(day_of(now, self.time_zone))

    def reminder_is_due(self, now: datetime) -> bool:
        """A reminder is due from its day on, until silence has become consent."""
        return day_of(now, self.time_zone) >= self.reminder_on and not self.has_ended(now)

    def warning_days(self, *, incoming: bool) -> list[date]:
        """The days on which staff are told that time is running out.

        Our own request has one warning, shortly before its last day. The other Party's request has
        more, since there it is our silence that would count: some before our reply is due, and one
        on each of the last days. Where silence is not consent, staff are also told on the first day
        on which the request is overdue.
        """
        last_days = self.periods.staff_warning_days
        overdue = [] if self.silence_is_consent else [self.ends_on + timedelta(1)]
        if not incoming:
            return [self.ends_on - timedelta(last_days), *overdue]
        due_on = self._agreed_end - self._after_reminder
        early = [due_on - timedelta(days) for days in self.periods.incoming_warning_days]
        daily = [self.ends_on - timedelta(days) for days in range(last_days + 1)]
        return sorted(early + daily + overdue)

    @property
    def _after_reminder(self) -> timedelta:
        return timedelta(self.periods.after_reminder_days)

    @property
    def _agreed_end(self) -> date:
        """The end of both periods. An extension can make it later, but never earlier."""
        return max(self.reply_due_on + self._after_reminder, self.extended_to or date.min)
