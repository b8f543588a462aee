"""Ending assignments that a modification replaces, and names that earlier releases had here."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date

from django.db import transaction

from coordination.models import Assignment, Document, Request
from coordination.services.entries import Kind, enter
from coordination.services.steps import deemed_of, locked, log, overturned_among, settle
from coordination.services.telling import announce_overturning
from coordination.status import ANSWERS, COORDINATED, Outcome
from correspondence.models import OutgoingMail
from correspondence.services.alerts import alert_staff
from office.access import SWEEP, Actor
from office.errors import Refused
from office.models import Office
from office.wording import names
from stations.services.cells import save_cells
from stations.services.comparison import compare_cells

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
    """Their coordinated cells join the register, where they bear on ours (1.9, 2.2)."""
    if not request.is_incoming:
        return
    geography, peer = request.arrangement.geography, Office.current().peer_party
    current = request.assignments.filter(outcome__in=COORDINATED, data__isnull=False)
    cells = [each.frozen for each in current.exclude(successors__outcome__in=COORDINATED)]
    theirs = [each for each in cells if geography.country_of(each.latitude, each.longitude) == peer]
    if not theirs:
        return
    try:
        with transaction.atomic():
            comparison = compare_cells(theirs, only_in=peer, require_patterns=False)
            save_cells(comparison=comparison, actor=SWEEP, source=f"request {request}")
    except Refused as refusal:
        alert_staff(
            key=f"{request.key}:register",
            title=f"The cells of {request} are not in the register",
            text=f"{refusal} Our own checks do not take them into account until they are added.",
            url=request.get_absolute_url(),
            thread=request.key,
        )
