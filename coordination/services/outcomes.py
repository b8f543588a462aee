"""Ending assignments that a modification replaces, and names that earlier releases had here."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date

from coordination.models import Assignment, Document, Request
from coordination.services.entries import Kind, enter
from coordination.services.steps import deemed_of, locked, log, overturned_among, settle
from coordination.services.telling import announce_overturning
from coordination.services.their_register import derive_their_cells
from coordination.status import ANSWERS, Outcome
from correspondence.models import OutgoingMail
from office.access import Actor
from office.wording import names

__all__ = ["announce_overturning", "deemed_of", "register_their_cells", "supersede"]


def supersede(request: Request, assignments: Sequence[Assignment], actor: Actor) -> None:
    """End the pending assignments that these replace. A coordinated one stands until they are."""
    by_request = defaultdict(list)
    for each in assignments:
        if each.supersedes:
            by_request[each.supersedes.request_id].append(each.supersedes)
    for pk, replaced in sorted(by_request.items()):
        old, note = locked(pk), f"Superseded by {request}."
        step = log(old, "superseded", f"Modified by {request} for {names(replaced)}.", actor)
        enter(old, Kind.SUPERSEDED, replaced, day=old.today, note=note, step=step)
        settle(old)


def set_outcome(
    assignments: Sequence[Assignment], outcome: Outcome, on: date | None, note: str = ""
) -> None:
    """Deprecated: use `enter` and `settle`. This replaces all that was entered on them."""
    kinds = dict.fromkeys(ANSWERS, Kind.REPLY)
    kinds |= {Outcome.DEEMED: Kind.DEEMED, Outcome.WITHDRAWN: Kind.WITHDRAWAL}
    for each in assignments:
        request = Request.objects.get(pk=each.request_id)
        standing = each.entries.filter(kind__in=kinds.values(), retraction=None)
        for entry in standing if outcome != Outcome.WITHDRAWN else ():
            enter(request, Kind.RETRACTION, [each], retracts=entry)
        if outcome in kinds:
            values = {"outcome": outcome, "day": on or request.today, "note": note}
            enter(request, kinds[outcome], [each], carried_over=True, **values)
        settle(request)
        each.refresh_from_db()


def count_answers(request: Request) -> list[Assignment]:
    """Deprecated: use `settle`. Returns the assignments that are no longer deemed."""
    deemed = deemed_of(request)
    settle(request)
    return overturned_among(deemed)


def count_late_answers(request: Request) -> None:
    """Deprecated: use `settle`."""
    settle(request)


def unsent_confirmations(request: Request) -> list[Document]:
    """Deprecated: `telling.stop_false_letters` finds them by itself."""
    confirmations = request.documents.filter(kind=Document.Kind.CONFIRMATION)
    return list(confirmations.filter(mail__state__in=OutgoingMail.UNSENT))


def register_their_cells(request: Request) -> None:
    """Deprecated: `settle` does this."""
    derive_their_cells(request)
