"""Sends our request. Its clock starts only once the mail has gone, as `delivery` records."""

from collections.abc import Sequence

from django.db import transaction
from django.utils.translation import gettext as _

from coordination.models import Assignment, Document, Request
from coordination.services import request_letter as _moved
from coordination.services.documents import order_pdf
from coordination.services.drafts import open_draft
from coordination.services.letters import file_document, queue_letter
from coordination.services.outcomes import supersede
from coordination.services.request_letter import (
    CONTENT_TYPES,
    enclosure_names,
    request_letter,
)
from coordination.services.review import review_draft
from coordination.services.steps import enter_sending, is_misaddressed, log, settle
from coordination.status import Outcome, Status
from coordination.wording import chosen_wording, worded
from correspondence.proof import Letter, require_shown
from correspondence.services.alerts import clear_alerts
from office.access import Actor, Role
from office.errors import Refused
from office.models import Office
from office.services.versions import in_force
from office.wording import names


@transaction.atomic
def send_request(*, request: Request, actor: Actor, fingerprint: str | None = None) -> None:
    """Freeze the draft's cells and queue its mail.

    If a `fingerprint` is given, the letter must still be the one that was previewed.
    """
    actor.require(Role.OFFICER)
    Office.take_turn()  # no two sendings supersede each other's cells
    open_draft(request, None)
    review = review_draft(request)
    if review.obstacles:
        raise Refused(" ".join(review.obstacles))
    assert review.letter
    require_shown([review.letter], fingerprint)
    for assignment in review.assignments:
        assignment.save()
    supersede(request, review.assignments, actor)
    _queue(request, review.letter, review.assignments, actor, review.missing)


@transaction.atomic
def resend_request(*, request: Request, actor: Actor, revision: int | None = None) -> None:
    """Send an undelivered request again, to the address now set. It gets a new day 0."""
    actor.require(Role.OFFICER)
    request.revise(revision)
    went_astray = request.is_running and is_misaddressed(request)
    if request.status != Status.UNDELIVERED and not went_astray:
        raise Refused(_("Only a request that is undelivered or misaddressed is sent again."))
    if not is_in_force(request):
        raise Refused(_("The arrangement is not in force."))
    clear_alerts(f"mail:{request.mail_id}:")
    dispatch(request, actor)


def is_in_force(request: Request) -> bool:
    return any(each.key == request.arrangement_key for each in in_force(request.today))


def dispatch(request: Request, actor: Actor, missing: dict[str, list[str]] | None = None) -> None:
    """Queue the request's mail, with every assignment that is not withdrawn."""
    live = request.assignments.exclude(outcome=Outcome.WITHDRAWN)
    assignments = list(live.select_related("supersedes__request"))
    _queue(request, request_letter(request, assignments), assignments, actor, missing)


def _queue(
    request: Request,
    letter: Letter,
    assignments: Sequence[Assignment],
    actor: Actor,
    missing: dict[str, list[str]] | None,
) -> None:
    text = f"Queued for {Office.current().peer_email}, with {names(assignments)}."
    if missing:
        text += f" Not stated for every cell: {', '.join(missing)}."
    step = log(request, "request", text, actor)
    files = [
        file_document(request, kind, name, letter.data[name], CONTENT_TYPES[kind])
        for kind, name in enclosure_names(request).items()
    ]
    with worded(chosen_wording(request.wording)):
        request.mail = queue_letter(
            request, step=step, topic="", body=letter.body, attachments=files, hold=True
        )
    order_pdf(request, Document.Kind.REQUEST, letter.facts, request.mail)
    enter_sending(request)
    settle(request)


# Deprecated: use these from `request_letter`.
Enclosure, enclosures, request_body = _moved.Enclosure, _moved.enclosures, _moved.request_body
