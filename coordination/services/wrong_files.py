"""What is refused, or asked about, when an officer enters the other Party's files by hand."""

from collections.abc import Sequence
from datetime import date

from django.utils.translation import gettext as _

from coordination.models import Assignment, Direction, Request
from coordination.parcels import Parcel
from coordination.services.repeats import Cover, is_recent, repeats_in
from coordination.services.their_changes import ended_by, requests_changed_by
from coordination.services.their_versions import with_predecessors
from office.errors import Refused
from office.wording import names


def none_covered(parcel: Parcel) -> str:
    message = _("No arrangement that applies here covers %s, so no clock can start.")
    return message % names(parcel.uncovered)


def refuse_mere_endings(parcel: Parcel) -> None:
    """A file that only withdraws assignments, or drops sectors, opens no request."""
    for request in requests_changed_by(parcel, []):
        if ended := ended_by(parcel, request):
            message = _("This file only ends %(cells)s. Record their withdrawal on %(request)s.")
            raise Refused(message % {"cells": names(ended), "request": request}, field="file")
    if not parcel.entries:
        raise Refused(_("This file only ends notices that we do not have."), field="file")


def refuse_a_second_entry(
    news: Parcel,
    named: Sequence[str],
    repeated: list[Assignment],
    peer_reference: str,
    received_on: date,
) -> None:
    """Refuse what asks for nothing new, and a reference that a recent request has.

    A modification may keep the reference of the request that it modifies.
    """
    known = None
    if not (news.starts_a_clock or named):
        known = repeated[0].request
    elif peer_reference and not any(old for _entry, old in with_predecessors(news, received_on)):
        same = Request.objects.filter(direction=Direction.INCOMING, peer_reference=peer_reference)
        known = next((each for each in same if is_recent(each, received_on)), None)
    if known:
        message = _("%(theirs)s is already entered, as %(ours)s.")
        values = {"theirs": known.peer_reference or _("This request"), "ours": known}
        raise Refused(message % values, field="peer_reference")


def doubts_on_cells(parcel: Parcel, on_our_side: list[str]) -> list[str]:
    doubts = []
    if on_our_side:
        doubts.append(_("These cells lie in our own territory: %s.") % names(on_our_side))
    if parcel.uncovered:
        message = _("These will be left out, since no arrangement that applies covers them: %s.")
        doubts.append(message % names(parcel.uncovered))
    return doubts


def doubts_on_repeating(news: Parcel, cover: Cover, received_on: date) -> list[str]:
    """The officer typed a new reference, but the file is that of a recent request."""
    repeats = list(repeats_in(news, cover, received_on).values())
    if repeats and len(repeats) == len(news.entries):
        return [_("%s has the same cells with the same values.") % repeats[0].request]
    return []


def ask_about(doubts: list[str], checked: bool) -> None:
    if doubts and not checked:
        question = _("Is this the right file? If it is, confirm that you have checked it.")
        raise Refused(" ".join([*doubts, question]), field="checked")
