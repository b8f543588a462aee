"""What entering a file of past requests would do. Nothing here writes."""

import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from functools import cache

from django.db.models import Q
from django.utils import timezone

from arrangements.cells import COLUMNS
from coordination.models import Assignment, Direction, Request
from coordination.past_file import PastRow, read_past_file
from coordination.past_requests import Findings, PastRequest, Setting, requests_in
from coordination.services.entries import Kind
from coordination.services.past_cells import RegisterPlan, plan_register
from coordination.services.their_versions import voided_ids
from coordination.status import Decision, Outcome
from office.inputs import Upload
from office.models import Office
from office.services.versions import in_force, terms, version_of
from stations.files.options import ReadOptions
from stations.files.problems import FileError, Layout, Problem, quoted
from stations.models import Whose
from stations.services.comparison import current_deriver
from stations.services.identity import site_key
from stations.services.patterns import pattern_library
from stations.services.sites import ON_THE_LINE_KM, may_be_theirs, whose_sites

STEP = "recorded-1"  # the key in history of the step that enters a past request


@dataclass(frozen=True)
class Plan:
    requests: list[PastRequest]  # oldest first
    register: RegisterPlan
    warnings: list[Problem]
    layout: Layout

    @property
    def new(self) -> list[PastRequest]:
        return [each for each in self.requests if each.is_new]


def plan_past(
    file: Upload, letters: Sequence[Upload] = (), options: ReadOptions | None = None
) -> Plan:
    """Raises `FileError` with every row that stands in the way."""
    versions = [
        version_of(key, each.version) for key, term in terms().items() for each in term.versions
    ]
    reading, rows = read_past_file(
        file.content, file.name, options or ReadOptions(), versions, pattern_library()
    )
    found = Findings(reading, warnings=list(reading.warnings))
    requests = requests_in(rows, _setting(rows), found)
    for past in requests:
        past.stored = stored_as(past)
        if past.stored:
            _compare(past, past.stored, found)
    _give_letters(requests, letters, found)
    register = plan_register([each for each in requests if each.is_new], found)
    if found.errors:
        raise FileError(dict.fromkeys(found.errors), name=file.name, layout=reading.layout)
    return Plan(requests, register, found.warnings, reading.layout)


def _setting(rows: Sequence[PastRow]) -> Setting:
    office, deriver = Office.current(), current_deriver()
    sides = {office.party: Direction.OUTGOING, office.peer_party: Direction.INCOMING}
    cells = [row.cell for row in rows]
    whose = whose_sites(cells, (), deriver)
    rounded_here = set(map(site_key, may_be_theirs(cells, deriver)))

    def side_of(row: PastRow) -> Direction | None:
        said = whose.get(site_key(row.cell), "")
        known = {Whose.OURS.value: office.party, Whose.THEIRS.value: office.peer_party}
        return sides.get(known.get(said) or deriver.country(row.cell))

    def side_in_doubt(row: PastRow) -> bool:
        site = site_key(row.cell)
        if site in whose:
            return whose[site] == Whose.IN_DOUBT
        if side_of(row) == Direction.INCOMING:
            return deriver.border_distance_km(*site[1:]) <= ON_THE_LINE_KM
        return site in rounded_here

    return Setting(
        today=timezone.localdate(),
        in_force_on=cache(in_force),
        side_of=side_of,
        side_in_doubt=side_in_doubt,
        strict_reading=office.strict_reading,
    )


def stored_as(past: PastRequest) -> Request | None:
    """The request that has this number, unless it is void."""
    if past.is_incoming:
        named = Q(direction=Direction.INCOMING, peer_reference__iexact=past.number)
    else:
        named = Q(direction=Direction.OUTGOING, number__iexact=past.number)
        named |= Q(reference__iexact=past.number)
    same = Request.objects.filter(named).exclude(pk__in=voided_ids())
    # Their modification may keep the number of the request that it modifies.
    return same.filter(received_on=past.clock.received_on).first() or same.first()


def _compare(past: PastRequest, request: Request, found: Findings) -> None:
    for row, column, what in _differences(past, request):
        cause = (
            f"{quoted(past.number)} is already entered, as {request}, {what}. Correct it on that "
            "request's page, or void it there and enter it again"
        )
        found.error(row, column, cause)


def _differences(past: PastRequest, request: Request) -> Iterator[tuple[PastRow, str, str]]:
    """A value is the same if the request was entered with it, or has it now.

    So the file still changes nothing after a reminder has gone or a reply has been recorded.
    """
    first = past.rows[0]
    entered = list(request.entries.filter(Q(step=STEP) | Q(kind=Kind.RECEIVED)))
    days = {each.kind: each.day for each in entered}
    if past.clock.received_on not in (request.received_on, days.get(Kind.RECEIVED)):
        yield first, "sent_on", f"with day 0 {request.received_on or 'not yet set'}"
        return
    if past.clock.reminded_on not in (request.reminded_on, days.get(Kind.REMINDED)):
        on = request.reminded_on
        yield first, "reminded_on", f"with a reminder on {on}" if on else "with no reminder"
    if past.clock.extended_to not in (request.extended_to, days.get(Kind.EXTENSION)):
        yield first, "extended_to", f"with the last day {request.ends_on}"
    outcomes = {it.assignment_id: (it.decision, it.day) for it in entered if it.outcome}
    left = list(request.assignments.filter(data__isnull=False).defer("result", "neighbours"))
    for row in past.rows:
        namesakes = [it for it in left if (it.operator, it.name) == _name_of(row)]
        if not namesakes:
            yield row, "cell", "without this cell"
            continue
        assignment = min(namesakes, key=lambda each: len(_other_columns(each, row)))
        left.remove(assignment)
        if columns := _other_columns(assignment, row):
            yield row, columns[0], f"with other values of {', '.join(columns)}"
        at_first = outcomes.get(assignment.pk, _NO_OUTCOME)
        if (row.decision, row.outcome_on) not in (at_first, _outcome_of(assignment)):
            yield row, "outcome", f"with the outcome {_in_words(assignment)}"
    if left:
        yield first, "cell", f"with cells that this file lacks, such as {quoted(left[0].name)}"


_NO_OUTCOME = Decision(Outcome.UNANSWERED), None


def _name_of(row: PastRow) -> tuple[str, str]:
    return row.cell.operator, row.cell.cell


def _other_columns(assignment: Assignment, row: PastRow) -> list[str]:
    frozen = assignment.frozen
    return [name for name in COLUMNS if getattr(frozen, name) != getattr(row.cell, name)]


def _outcome_of(assignment: Assignment) -> tuple[Decision, date | None]:
    return assignment.decision, assignment.outcome_on


def _in_words(assignment: Assignment) -> str:
    details = ", ".join(str(each) for each in (assignment.outcome_on, assignment.terms) if each)
    return f'"{assignment.outcome}" ({details})' if details else f'"{assignment.outcome}"'


def _give_letters(requests: list[PastRequest], letters: Sequence[Upload], found: Findings) -> None:
    """A request gets the letters that its rows name. If it is the only one, it gets them all."""
    by_name: dict[str, Upload] = {}
    for letter in letters:
        letter.check("letters")
        if by_name.setdefault(_folded(letter.name), letter).content != letter.content:
            found.errors.append(Problem(f"two letters are both called {quoted(letter.name)}"))
    unused = dict(by_name)
    for past in requests:
        named = {name: row for row in past.rows for name in row.letters}
        for name, row in named.items():
            if _folded(name) in by_name:
                past.letters.append(by_name[_folded(name)])
                unused.pop(_folded(name), None)
            else:
                found.error(row, "letters", f"{quoted(name)} is not among the letters given")
    if len(requests) == 1:
        requests[0].letters += unused.values()
    else:
        found.warnings += [
            Problem(f"no row names the letter {quoted(each.name)}, so it is not kept")
            for each in unused.values()
        ]


def _folded(name: str) -> str:
    """A file's name without its folder. macOS writes ā as two characters."""
    return unicodedata.normalize("NFC", name.replace("\\", "/").rpartition("/")[2]).casefold()
