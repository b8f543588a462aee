"""Adding a request's entries and reading them. The step that adds one then calls `settle`."""

from collections.abc import Iterable
from typing import Any

from arrangements.arrangement import Periods
from coordination.derivation import Course, derive
from coordination.models import Assignment, Request, RequestEntry
from correspondence.models import OutgoingMail
from office.access import SWEEP, Actor

Kind = RequestEntry.Kind


def enter(
    request: Request,
    kind: RequestEntry.Kind,
    assignments: Iterable[Assignment] | None = None,
    **values: Any,
) -> None:
    """Add one entry on each of these assignments, or else one on the whole request."""
    about = [None] if assignments is None else assignments
    enter_all(request, [entry_of(kind, assignment=each, **values) for each in about])


def entry_of(kind: RequestEntry.Kind, actor: Actor = SWEEP, **values: Any) -> RequestEntry:
    """An entry for `enter_all`. Name the `actor` only if an officer may retract it."""
    return RequestEntry(kind=kind, entered_by="" if actor == SWEEP else actor.name, **values)


def enter_all(request: Request, entries: list[RequestEntry]) -> None:
    _begin(request)
    for each in entries:
        each.request = request
    RequestEntry.objects.bulk_create(entries, batch_size=500)


def enter_retractions(request: Request, entries: Iterable[RequestEntry], **values: Any) -> None:
    retractions = [
        entry_of(Kind.RETRACTION, assignment_id=each.assignment_id, retracts=each, **values)
        for each in entries
    ]
    enter_all(request, retractions)


def course_of(request: Request) -> Course:
    """The dates and outcomes that follow from the request's entries as they stand."""
    _begin(request)
    cancelled = OutgoingMail.objects.filter(thread=request.key, state=OutgoingMail.State.CANCELLED)
    return derive(
        list(request.entries.all()),
        Periods(**request.periods),
        request.time_zone,
        set(cancelled.values_list("pk", flat=True)),
    )


def _begin(request: Request) -> None:
    """A request that is created with its day 0, as theirs are, has that as its first entry."""
    if request.received_on and not request.entries.exists():
        request.entries.create(kind=Kind.RECEIVED, day=request.received_on)
