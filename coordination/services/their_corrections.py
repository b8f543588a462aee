"""Taking back a request of the other Party's that should not have been opened.

Both steps are entries, so an officer can retract them. Neither sends anything.
"""

from typing import Any

from django.db import transaction
from django.db.models import QuerySet
from django.utils.translation import gettext as _

from coordination import sectors
from coordination.models import Assignment, Proposal, Request
from coordination.models.theirs import Merger
from coordination.services.entries import Kind, enter
from coordination.services.incoming import IS_THE_REQUEST
from coordination.services.past import void_past
from coordination.services.steps import locked, log, require_reason, running_clock, settle
from coordination.services.their_versions import voided_ids
from coordination.status import Outcome
from correspondence.models import Filing, OutgoingMail
from correspondence.services.alerts import alert_staff, clear_alerts
from correspondence.services.filing import file_mail
from correspondence.services.outbox import cancel
from correspondence.services.review import keep_in_tray, mark_reviewed
from office.access import SWEEP, Actor, Role
from office.errors import Refused
from office.wording import names


@transaction.atomic
def void_request(
    *, request: Request, reason: str, actor: Actor, revision: int | None = None
) -> None:
    """For a request that was entered by mistake: with the wrong file, or with our own cells.

    Its clock stops, its cells leave the register, and the right request can be entered.
    """
    actor.require(Role.OFFICER)
    if request.recorded_on:
        void_past(request=request, reason=reason, actor=actor, revision=revision)
        return
    request.revise(revision)
    _check(request, reason)
    _void(request, f"Voided: {reason}", actor)
    # The mail that an officer entered it from may still be a request, so it must be placed again.
    entered_from = Filing.objects.filter(thread=request.key, note=IS_THE_REQUEST)
    for filing in entered_from.exclude(reviewed_by=SWEEP.name):
        keep_in_tray(filing.mail, label=f"Entered as {request}, which is void")


@transaction.atomic
def merge_request(
    *,
    request: Request,
    into: str,
    reason: str,
    actor: Actor,
    checked: bool = False,
    revision: int | None = None,
) -> None:
    """For a request that only repeats an earlier one, whose reference is `into`.

    The earlier request keeps its clock and its values, and gets the mail of both. If any value
    differs, the officer must say that this is `checked`.
    """
    actor.require(Role.OFFICER)
    request.revise(revision)
    _check(request, reason)
    original = _original(request, into)
    pairs = _counterparts(request, original)
    if not checked and (differences := _differences(pairs)):
        message = _("The values differ: %(values)s. Confirm that those of %(request)s shall count.")
        values = {"values": names(differences), "request": original}
        raise Refused(message % values, field="checked")
    _void(request, f"Merged into {original}: {reason}", actor)
    Merger.objects.bulk_create(Merger(repeat=new, original=old) for new, old in pairs.items())
    log(original, "merged", f"{request} only repeats this request: {reason}", actor)
    for filing in Filing.objects.filter(thread=request.key):
        file_mail(filing.mail, original.key, settled=filing.reviewed_at is not None)
        if not filing.reviewed_at:
            mark_reviewed(filing=filing, actor=actor, note=f"To be reviewed under {original}.")


def _check(request: Request, reason: str) -> None:
    require_reason(reason)
    if not request.is_incoming:
        raise Refused(_("%s is our own request. Withdraw it instead.") % request)
    if request.pk in voided_ids():
        raise Refused(_("%s is already void.") % request)
    if merged := Merger.objects.filter(original__request=request, repeat__request__in=voided_ids()):
        message = _("%s has been merged into this request. Retract that first.")
        raise Refused(message % merged[0].repeat.request)


def _void(request: Request, text: str, actor: Actor) -> None:
    for letter in OutgoingMail.objects.filter(thread=request.key, state__in=OutgoingMail.UNSENT):
        cancel(letter)
    Merger.objects.filter(repeat__request=request).delete()  # of a merging that was retracted
    step = log(request, "voided", text, actor, effective_on=request.today)
    voiding: dict[str, Any] = {"day": request.today, "note": text, "step": step}
    enter(request, Kind.VOID, actor=actor, **voiding)
    for filing in _proposing_its_changes(request):
        mark_reviewed(filing=filing, actor=actor, note=f"{request} is void, and modifies nothing.")
        enter(request, Kind.VOID, filing=filing, **voiding)  # a retraction reopens the filing
    clear_alerts(f"{request.key}:")
    settle(request)
    ended = Assignment.objects.filter(successors__request=request, outcome=Outcome.WITHDRAWN)
    for old in Request.objects.filter(assignments__in=ended).distinct():
        alert_staff(
            key=f"{old.key}:{request}:{step}",
            title=f"{old} may have been withdrawn by mistake",
            text=f"{request}, which modified {names(ended.filter(request=old))}, is void. If they "
            "still ask for the earlier values, retract the withdrawal.",
            url=old.get_absolute_url(),
            thread=old.key,
        )


def _proposing_its_changes(request: Request) -> QuerySet[Filing]:
    """Unreviewed mail on older requests that proposes only to end what this request modifies."""
    replaced = Proposal.objects.filter(assignment__successors__request=request)
    others = Proposal.objects.exclude(pk__in=replaced)
    waiting = Filing.objects.filter(reviewed_at=None, pk__in=replaced.values("filing"))
    return waiting.exclude(pk__in=others.values("filing"))


def _original(request: Request, reference: str) -> Request:
    others = Request.objects.filter(direction=request.direction).exclude(pk=request.pk)
    found = others.filter(reference__iexact=reference.strip()).exclude(pk__in=voided_ids()).first()
    if not found:
        message = _("“%s” is not our reference for another request of theirs.")
        raise Refused(message % reference, field="into")
    original = locked(found.pk)
    # The other Party counts from the first arrival, so the earlier day 0 must survive.
    if running_clock(original).received_on > running_clock(request).received_on:
        message = _("%s was received later. Merge that request into this one instead.")
        raise Refused(message % original, field="into")
    return original


def _counterparts(request: Request, original: Request) -> dict[Assignment, Assignment]:
    """Each assignment with the one that it repeats. One that has none would lose its clock."""
    free, pairs = list(original.assignments.exclude(outcome=Outcome.WITHDRAWN)), {}
    assignments = list(request.assignments.exclude(outcome=Outcome.WITHDRAWN))
    for each in sorted(assignments, key=lambda each: each.data is None):
        alike = [old for old in free if _may_repeat(each, old)]
        if alike:
            pairs[each] = min(alike, key=lambda old: (old.name != each.name, _turn_deg(each, old)))
            if each.data:
                free.remove(pairs[each])
    if missing := [each for each in assignments if each not in pairs]:
        message = _("%(request)s does not ask for %(cells)s, so this is no repeat of it.")
        raise Refused(message % {"request": original, "cells": names(missing)}, field="into")
    return pairs


def _may_repeat(new: Assignment, old: Assignment) -> bool:
    """Without its data, an assignment may be any of the earlier ones."""
    if not (new.data and old.data):
        return not new.data or new.name == old.name
    return sectors.same_site_and_band(new.frozen, old.frozen, old.request.arrangement)


def _turn_deg(new: Assignment, old: Assignment) -> float:
    return sectors.turn_deg(new.frozen, old.frozen) if new.data and old.data else 0


def _differences(pairs: dict[Assignment, Assignment]) -> list[str]:
    found = []
    for new, old in pairs.items():
        if not (new.data and old.data):
            found.append(_("%s (its data cannot be compared)") % new)
            continue
        before, after = old.frozen.to_dict(), new.frozen.to_dict()
        if columns := [name for name in after if after[name] != before[name] and name != "cell"]:
            found.append(f"{new} ({', '.join(columns)})")
    return found
