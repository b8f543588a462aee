"""From a request's entries to its dates and each assignment's outcome (3.2).

`derive` goes through the entries in the order in which they were made, and leaves out those that
were retracted. It reads neither the database nor the time, so the same entries always give the
same result.
"""

from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import Any

from arrangements.arrangement import Periods
from arrangements.clock import Clock
from arrangements.conditions import Conditions
from coordination.models import RequestEntry
from coordination.status import COORDINATED, Outcome

Kind = RequestEntry.Kind


@dataclass(frozen=True)
class Ruling:
    """The outcome of one assignment, with its date and its conditions."""

    outcome: str = Outcome.UNANSWERED
    on: date | None = None
    note: str = ""
    suppressed: bool = False  # withdrawn after it was coordinated
    voided: bool = False  # entered by mistake
    conditions: Conditions = field(default_factory=Conditions)

    def columns(self) -> dict[str, Any]:
        """As an `Assignment` stores it."""
        return {
            "outcome": self.outcome,
            "outcome_on": self.on,
            "note": self.note,
            "suppressed": self.suppressed,
            "voided": self.voided,
            "condition_values": self.conditions.to_dict(),
        }


@dataclass
class Reply:
    entry: RequestEntry
    day: date | None  # our own answer has none until its mail has gone
    # A reply that was once in time stays so, even if the last day is moved before it later.
    in_time: bool = False


@dataclass
class Record:
    """What has been entered on one assignment."""

    replies: list[Reply] = field(default_factory=list)
    deemed_on: date | None = None
    withdrawal: Ruling | None = None
    superseded: RequestEntry | None = None
    told: RequestEntry | None = None  # what our last letter said of it

    @property
    def is_answered(self) -> bool:
        return any(each.in_time for each in self.replies)

    @property
    def reply_that_counts(self) -> Reply | None:
        """The reply that gives the outcome, or None if no reply was in time.

        Once one reply was in time, later ones count too, because the Parties may go on discussing
        after the last day.
        """
        counting = None
        for reply in self.replies if self.is_answered else ():
            if reply.day and (counting is None or _replaces(reply, counting)):
                counting = reply
        return counting


def _replaces(new: Reply, old: Reply) -> bool:
    """Whether a reply that was entered later takes the place of the one that counted so far.

    A reply that an officer has marked as a correction always does. Any other does if its date is
    the same or later, with one exception. A reply dated after the last day cannot end an agreement
    or set other conditions on it, unless it is an answer that we mailed ourselves.
    """
    assert new.day and old.day
    if new.entry.corrects:
        return True
    same = (new.entry.outcome, new.entry.conditions) == (old.entry.outcome, old.entry.conditions)
    narrows = old.entry.outcome in COORDINATED and new.entry.outcome != Outcome.AGREED and not same
    return new.day >= old.day and not (narrows and not new.in_time and not new.entry.mail_id)


@dataclass
class Sending:
    """The dates that belong to one sending of a request. A new sending starts without them."""

    dated_on: date | None = None  # day 0 by the mail
    corrected_on: date | None = None  # day 0 by an officer, which goes before it
    failed: bool = False
    arrival_confirmed: bool = False
    extended_to: date | None = None
    reminder_id: int | None = None
    reminded_on: date | None = None
    reminder_failed: bool = False

    @property
    def received_on(self) -> date | None:
        return self.corrected_on or self.dated_on


@dataclass
class Course:
    """The course that a request has taken, by its entries."""

    periods: Periods
    time_zone: str
    strict: bool = False
    sending: Sending = field(default_factory=Sending)
    records: defaultdict[int, Record] = field(default_factory=lambda: defaultdict(Record))
    void: RequestEntry | None = None
    waiting_since: date | None = None

    @property
    def clock(self) -> Clock | None:
        sending = self.sending
        if sending.received_on is None:
            return None
        return Clock(
            received_on=sending.received_on,
            periods=self.periods,
            time_zone=self.time_zone,
            extended_to=sending.extended_to,
            reminded_on=None if sending.reminder_failed else sending.reminded_on,
            strict=self.strict,
        )

    @property
    def ends_on(self) -> date | None:
        return clock.ends_on if (clock := self.clock) else None

    @property
    def waits_for_officer(self) -> bool:
        """Whether a correction has made the deeming due, and no officer has let it go ahead."""
        return bool(self.waiting_since and self.ends_on and self.ends_on < self.waiting_since)

    def ruling_on(self, assignment_id: int) -> Ruling:
        """Decide one assignment's outcome. The first of these rules that fits gives it.

        1. It is withdrawn if the whole request was entered by mistake, if it was withdrawn itself,
           or if a modification replaced it while it was still pending.
        2. It has the outcome of the reply that counts, if there is one.
        3. It is deemed coordinated if a deeming of it stands (3.2).
        4. Otherwise it is unanswered.
        """
        record = self.records[assignment_id]
        if self.void:
            return Ruling(Outcome.WITHDRAWN, self.void.day, self.void.note, voided=True)
        if record.withdrawal:
            return record.withdrawal
        if record.superseded and self._was_pending(record, record.superseded):
            return Ruling(Outcome.WITHDRAWN, record.superseded.day, record.superseded.note)
        if reply := record.reply_that_counts:
            entry = reply.entry
            return Ruling(entry.outcome, reply.day, entry.note, conditions=entry.conditions)
        return Ruling(Outcome.DEEMED, record.deemed_on) if record.deemed_on else Ruling()

    def _was_pending(self, record: Record, superseded: RequestEntry) -> bool:
        """Whether the assignment was still undecided when a modification replaced it.

        If its last day had already ended in silence, it was not, even if the sweep had not yet
        recorded the deeming.
        """
        if reply := record.reply_that_counts:
            return reply.entry.outcome == Outcome.UNDER_DISCUSSION
        if record.deemed_on:
            return False
        assert superseded.day
        return (clock := self.clock) is None or clock.in_time(superseded.day)


def derive(
    entries: Sequence[RequestEntry],
    periods: Periods,
    time_zone: str,
    cancelled_mail: Collection[int] = (),
) -> Course:
    """The dates and outcomes that follow from a request's entries, given oldest first."""
    course = Course(periods, time_zone)
    retracted = {each.retracts_id for each in entries if each.retracts_id}
    for entry in entries:
        if entry.pk in retracted or entry.kind == Kind.RETRACTION:
            continue
        if entry.mail_id in cancelled_mail:
            _never_left(course, entry)
        elif entry.assignment_id:
            _enter_on_assignment(course, course.records[entry.assignment_id], entry)
        else:
            _enter_on_request(course, entry)
    return course


def _never_left(course: Course, entry: RequestEntry) -> None:
    """Take account of an entry whose mail was cancelled before it was sent.

    If the mail was the request, the request is undelivered. If it was the reminder, a reminder is
    due again. Any other cancelled letter has no effect.
    """
    if entry.kind == Kind.QUEUED:
        _start_afresh(course, failed=True)
    elif entry.kind == Kind.REMINDER_QUEUED:
        course.sending.reminder_id = None


def _enter_on_assignment(course: Course, record: Record, entry: RequestEntry) -> None:
    match entry.kind:
        case Kind.REPLY:
            record.replies.append(Reply(entry, entry.day, in_time=entry.carried_over))
            _count_replies(record, course.clock)
        case Kind.DEEMED:
            # A deeming holds only for the last day on which the sweep found silence. If the last
            # day is another one now, the deeming does not count.
            due = entry.day == course.ends_on and not course.waits_for_officer
            if (due or entry.carried_over) and not record.is_answered:
                record.deemed_on = entry.day
        case Kind.WITHDRAWAL:
            assert entry.assignment_id
            coordinated = course.ruling_on(entry.assignment_id).outcome in COORDINATED
            record.withdrawal = Ruling(Outcome.WITHDRAWN, entry.day, entry.note, coordinated)
        case Kind.SUPERSEDED:
            record.superseded = record.superseded or entry
        case Kind.TOLD:
            record.told = entry


def _enter_on_request(course: Course, entry: RequestEntry) -> None:
    sending, old_end = course.sending, course.ends_on
    match entry.kind:
        case Kind.QUEUED | Kind.NEVER_ARRIVED:
            _start_afresh(course, failed=entry.kind == Kind.NEVER_ARRIVED)
        case Kind.FAILED:
            # A bounce that comes to light after the deeming is left to an officer.
            if not any(each.deemed_on and not each.withdrawal for each in course.records.values()):
                _start_afresh(course, failed=True)
        case Kind.SENT:  # our choice: day 0 is the day on which the mail went
            sending.dated_on, sending.failed = entry.day, False
        case Kind.RECEIVED:  # their request dates from its first copy
            sending.dated_on = min(filter(None, (sending.dated_on, entry.day)))
        case Kind.DAY_0:
            sending.corrected_on, sending.failed = entry.day, False
        case Kind.ARRIVED:
            sending.arrival_confirmed = True
        case Kind.EXTENSION:
            sending.extended_to = entry.day
        case Kind.STRICT_READING | Kind.STANDARD_READING:
            course.strict = entry.kind == Kind.STRICT_READING
        case Kind.REMINDER_QUEUED:
            sending.reminder_id = entry.mail_id
        case Kind.REMINDED:
            sending.reminded_on, sending.reminder_failed = entry.day, False
        case Kind.REMINDER_FAILED:
            sending.reminder_failed = True
        case Kind.ANSWER_SENT | Kind.ANSWER_FAILED:
            _date_our_answer(course, entry)
        case Kind.OVERTURNED:
            _lift_deemings(course)
        case Kind.VOID:
            course.void = entry
        case Kind.WAIT | Kind.GO_AHEAD:
            course.waiting_since = entry.day if entry.kind == Kind.WAIT else None
    if entry.kind in (Kind.RECEIVED, Kind.DAY_0, Kind.EXTENSION) and course.ends_on != old_end:
        _lift_deemings(course)
    # A late reply may be in time now. Where a deeming still stands, only an officer overturns it.
    clock = course.clock
    for record in course.records.values():
        if not record.deemed_on:
            _count_replies(record, clock)


def _count_replies(record: Record, clock: Clock | None) -> None:
    """Mark the replies that are in time. One such reply rules out a deeming (3.2)."""
    if record.withdrawal:
        return
    for reply in record.replies:
        reply.in_time |= bool(clock and reply.day and clock.in_time(reply.day))
    if record.is_answered:
        record.deemed_on = None


def _date_our_answer(course: Course, entry: RequestEntry) -> None:
    """Date our answer by the day on which its mail went. If that bounces, it has no date."""
    for record in course.records.values():
        for reply in record.replies:
            if reply.entry.mail_id == entry.mail_id and reply.day != entry.day:
                reply.day, reply.in_time = entry.day, False
                _count_replies(record, course.clock)


def _start_afresh(course: Course, *, failed: bool) -> None:
    course.sending = Sending(failed=failed)
    _lift_deemings(course)


def _lift_deemings(course: Course) -> None:
    for record in course.records.values():
        record.deemed_on = None
