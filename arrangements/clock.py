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
    """One request's calendar days. Weekends and holidays move nothing."""

    received_on: date  # day 0
    periods: Periods
    time_zone: str
    extended_to: date | None = None
    reminded_on: date | None = None  # of a reminder that arrived
    strict: bool = False  # the period after the reminder always runs in full

    @property
    def reply_due_on(self) -> date:
        return self.received_on + timedelta(self.periods.reply_days)

    @property
    def reminder_on(self) -> date:
        """The reminder goes on the day from which its own period ends with the last day (3.2)."""
        moved = self._agreed_end - self._after_reminder
        # An extension moves only a reminder that has not gone yet.
        return self.reply_due_on if self.reminded_on and self.reminded_on < moved else moved

    @property
    def ends_on(self) -> date:
        """The last day on which a reply is in time (3.2).

        A late reminder moves it only under the strict reading.
        """
        if self.strict and self.reminded_on:
            return max(self._agreed_end, self.reminded_on + self._after_reminder)
        return self._agreed_end

    @property
    def ends_at(self) -> datetime:
        """The first instant that is too late."""
        return start_of(self.ends_on + timedelta(1), self.time_zone)

    @property
    def waits_for_reminder(self) -> bool:
        return self.strict and self.reminded_on is None

    @property
    def reminder_was_late(self) -> bool:
        return bool(self.reminded_on and self.reminded_on + self._after_reminder > self.ends_on)

    @property
    def silence_is_consent(self) -> bool:
        return self.periods.silence == "consent"

    def in_time(self, day: date) -> bool:
        """Whether a reply on this day still decides. Unless silence is consent, it always does."""
        return self.waits_for_reminder or day <= self.ends_on or not self.silence_is_consent

    def is_overdue(self, now: datetime) -> bool:
        """The periods are over, but silence means nothing: the request is never deemed."""
        return not self.silence_is_consent and day_of(now, self.time_zone) > self.ends_on

    def has_ended(self, now: datetime) -> bool:
        """Whether silence has become consent."""
        return not self.in_time(day_of(now, self.time_zone))

    def reminder_is_due(self, now: datetime) -> bool:
        return day_of(now, self.time_zone) >= self.reminder_on and not self.has_ended(now)

    def warning_days(self, *, incoming: bool) -> list[date]:
        """When staff are told that time is running out; more often when the silence is ours.

        Where silence is no consent, they are also told on the first day that it is overdue.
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
        """The end of both periods, or the later day on which the Parties have agreed."""
        return max(self.reply_due_on + self._after_reminder, self.extended_to or date.min)
