"""The requests that the rows of a file of past requests make, and what is wrong with them."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from typing import TypeVar

from django.utils.translation import gettext as _

from arrangements.arrangement import Arrangement
from arrangements.clock import Clock
from arrangements.conditions import ConditionError
from coordination import sectors
from coordination.models import Direction, Request
from coordination.past_file import PastRow
from coordination.status import ANSWERS, CLOCK_RUNNING, Outcome, Status, status_of, tone_of
from office.inputs import Upload
from office.wording import written
from stations.files.problems import Problem, quoted
from stations.files.reader import Reading

T = TypeVar("T")


@dataclass
class PastRequest:
    number: str
    direction: Direction
    arrangement: Arrangement  # the version in force on day 0
    clock: Clock
    rows: list[PastRow]  # each outcome has its day
    today: date
    letters: list[Upload] = field(default_factory=list)
    stored: Request | None = None  # the request that has this number already
    entered: Request | None = None  # the request that has been made of it

    @property
    def request(self) -> Request | None:
        return self.entered or self.stored

    @property
    def is_new(self) -> bool:
        return self.stored is None

    @property
    def is_incoming(self) -> bool:
        return self.direction == Direction.INCOMING

    @property
    def status(self) -> Status:
        """Before it is entered, this leaves out that a later request may have modified it."""
        if self.request:
            return Status(self.request.status)
        outcomes = (row.decision.outcome for row in self.rows)
        reminded = self.clock.reminded_on is not None
        overdue = not self.clock.silence_is_consent and self.clock.ends_on < self.today
        return status_of(
            outcomes, draft=False, received=True, failed=False, reminded=reminded, overdue=overdue
        )

    @property
    def tone(self) -> str:
        return tone_of(self.status)

    @property
    def what_follows(self) -> str:
        clock = self.clock
        if self.stored:
            return _("It is already entered, as %s.") % self.stored
        if self.status not in CLOCK_RUNNING:
            return _("Nothing is left unanswered.")
        if self.status == Status.OVERDUE:
            return _("It is overdue. Silence is no consent, so it stays open for a reply.")
        if clock.ends_on < self.today:
            return _("Its last day has passed. An officer must say what happened.")
        days = {"end": written(clock.ends_on), "reminder": written(clock.reminder_on)}
        if self.is_incoming and not clock.silence_is_consent:
            return _("It runs until %(end)s, and is then overdue.") % days
        if self.is_incoming:
            return _("It runs until %(end)s. Our silence is consent.") % days
        if clock.reminded_on:
            return _("It runs until %(end)s. No further reminder goes.") % days
        if clock.reminder_on <= self.today:
            return _("It runs until %(end)s. The reminder goes at the next sweep.") % days
        return _("It runs until %(end)s. The reminder goes on %(reminder)s.") % days


@dataclass
class Findings:
    """Errors and warnings, each under the file's own row and heading."""

    reading: Reading
    errors: list[Problem] = field(default_factory=list)
    warnings: list[Problem] = field(default_factory=list)

    def error(self, row: PastRow, column: str, cause: str) -> None:
        self.errors.append(self.reading.problem(row.index, column, cause))

    def warn(self, row: PastRow, column: str, cause: str) -> None:
        self.warnings.append(self.reading.problem(row.index, column, cause))

    def row_number(self, row: PastRow) -> int:
        return self.reading.rows[row.index]


@dataclass(frozen=True)
class Setting:
    """What the rows are held against."""

    today: date
    in_force_on: Callable[[date], Sequence[Arrangement]]
    # Whose request a row is by its site, or None for a site in neither country.
    side_of: Callable[[PastRow], Direction | None]
    # A rounded position may have put the row's site on the wrong side of the border.
    side_in_doubt: Callable[[PastRow], bool]
    strict_reading: bool


def requests_in(rows: Sequence[PastRow], setting: Setting, found: Findings) -> list[PastRequest]:
    """Oldest first. A request with an error may be left out."""
    by_number = defaultdict(list)
    for row in rows:
        by_number[row.number.casefold()].append(row)
    requests = (_request(same, setting, found) for same in by_number.values())
    return sorted(filter(None, requests), key=lambda each: each.clock.received_on)


def _request(rows: list[PastRow], setting: Setting, found: Findings) -> PastRequest | None:
    errors = len(found.errors)
    sent_on = _shared(rows, "sent_on", lambda row: row.sent_on, found)
    reminded_on = _shared(rows, "reminded_on", lambda row: row.reminded_on, found)
    extended_to = _shared(rows, "extended_to", lambda row: row.extended_to, found)
    direction = _direction(rows, setting, found)
    for row in rows:
        _check_order(row, setting.today, found)
    if len(found.errors) > errors or not (sent_on and direction):
        return None
    if not (arrangement := _arrangement(rows, setting.in_force_on(sent_on), found)):
        return None
    clock = Clock(
        received_on=sent_on,
        periods=arrangement.periods,
        time_zone=arrangement.time_zone,
        reminded_on=reminded_on,
    )
    if extended_to and extended_to <= clock.ends_on:
        cause = f"an extension must end after the ordinary last day, {written(clock.ends_on)}"
        found.error(next(row for row in rows if row.extended_to), "extended_to", cause)
    clock = replace(clock, extended_to=extended_to)
    # The strict reading never opens a period again that has ended with no reminder.
    if setting.strict_reading and direction == Direction.OUTGOING:
        clock = replace(clock, strict=bool(reminded_on) or setting.today <= clock.ends_on)
    dated = [_with_outcome_day(row, clock, setting.today, found) for row in rows]
    for row in dated:
        _check_conditions(row, arrangement, found)
    return PastRequest(rows[0].number, direction, arrangement, clock, dated, setting.today)


def _shared(
    rows: list[PastRow], column: str, value_of: Callable[[PastRow], T | None], found: Findings
) -> T | None:
    """A value of the whole request. It is enough that one row states it."""
    stating = [row for row in rows if value_of(row) is not None]
    for row in stating:
        if value_of(row) != value_of(stating[0]):
            cause = (
                f"request {quoted(row.number)} has {value_of(row)} here, but "
                f"{value_of(stating[0])} in row {found.row_number(stating[0])}"
            )
            found.error(row, column, cause)
    return value_of(stating[0]) if stating else None


def _direction(rows: list[PastRow], setting: Setting, found: Findings) -> Direction | None:
    """A request is that Party's in whose territory its sites are, unless the file says whose."""
    stated = _shared(rows, "request_by", lambda row: row.direction, found)
    if not stated and all(map(setting.side_in_doubt, rows)):
        cause = "the site may be either Party's, so state whose request this is: ours or theirs"
        found.error(rows[0], "request_by", cause)
        return None
    direction = stated or setting.side_of(rows[0])
    for row in rows:
        side = setting.side_of(row)
        if side is None:
            found.error(row, "latitude", "the site is in neither country")
        elif direction in (None, side):
            continue
        elif stated == Direction.INCOMING:
            found.warn(row, "latitude", "the request is theirs, but the site is in our territory")
        elif stated:
            cause = (
                "the request is ours, but the site is on their side. Correct the position, or "
                "first import the cell and say on its page that the site is ours"
            )
            found.error(row, "latitude", cause)
        else:
            cause = (
                f"request {quoted(row.number)} has sites in both countries: compare row "
                f"{found.row_number(rows[0])}. Correct the site, or state request_by"
            )
            found.error(row, "latitude", cause)
    return direction


def _check_order(row: PastRow, today: date, found: Findings) -> None:
    days = {"sent_on": row.sent_on, "reminded_on": row.reminded_on, "outcome_on": row.outcome_on}
    for column, day in days.items():
        if day and day > today:
            found.error(row, column, f"{written(day)} is still ahead")
        elif day and day < row.sent_on:
            found.error(row, column, f"{written(day)} is before day 0, {written(row.sent_on)}")
    if row.extended_to and row.extended_to.year > today.year + 10:
        found.error(row, "extended_to", "check the year")
    if row.outcome_on and row.decision.outcome == Outcome.UNANSWERED:
        found.error(row, "outcome", "the row has a day of the outcome, but no outcome")


def _arrangement(
    rows: list[PastRow], in_force: Sequence[Arrangement], found: Findings
) -> Arrangement | None:
    first = sectors.covering(*rows[0].cell.block_mhz, in_force)
    for row in rows:
        day, own = written(row.sent_on), sectors.covering(*row.cell.block_mhz, in_force)
        if not in_force:
            found.error(row, "sent_on", f"no arrangement was in force on {day}")
        elif own is None:
            found.error(row, "frequency_mhz", f"no arrangement in force on {day} covers this block")
        elif first and own.key != first.key:
            cause = (
                f"this block and that of row {found.row_number(rows[0])} are under different "
                "arrangements, each with its own periods. Give each part its own number"
            )
            found.error(row, "frequency_mhz", cause)
    return first


def _with_outcome_day(row: PastRow, clock: Clock, today: date, found: Findings) -> PastRow:
    """A deeming is dated on the last day (3.2), and a reply with no date on day 0."""
    outcome, day, last_day = row.decision.outcome, row.outcome_on, written(clock.ends_on)
    if outcome == Outcome.UNANSWERED:
        return row
    if outcome == Outcome.DEEMED:
        if not clock.silence_is_consent:
            cause = "under this band's arrangement silence is no consent, so nothing is deemed"
            found.error(row, "outcome", cause)
        elif today <= clock.ends_on:
            cause = f"nothing is deemed coordinated before the last day, {last_day}, has ended"
            found.error(row, "outcome", cause)
        elif day and day < clock.ends_on:
            cause = f"{written(day)} is before the last day, {last_day}, so it cannot be deemed"
            found.error(row, "outcome_on", cause)
        elif day and day > clock.ends_on:
            found.warn(row, "outcome_on", f"the deeming is dated on the last day, {last_day}")
        return replace(row, outcome_on=clock.ends_on)
    if day is None:
        found.warn(row, "outcome_on", "the outcome has no day, so it is dated on day 0")
    elif outcome in ANSWERS and not clock.in_time(day):
        cause = (
            f"the reply is dated after the last day, {last_day}, and is entered as the outcome. "
            'If nothing had come by then, the outcome is "deemed" instead'
        )
        found.warn(row, "outcome_on", cause)
    return replace(row, outcome_on=day or clock.received_on)


def _check_conditions(row: PastRow, arrangement: Arrangement, found: Findings) -> None:
    conditions = row.decision.conditions
    try:
        conditions.check_against(row.cell, arrangement)
    except ConditionError as error:
        found.error(row, "conditions", str(error).rstrip("."))
    if row.outcome_on and conditions.ended_before(row.outcome_on):
        found.error(row, "conditions", "the agreement's last day is before the day of the reply")
