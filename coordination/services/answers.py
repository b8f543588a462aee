"""Our letters on the other Party's request.

An answer counts from the day on which its mail is sent.
"""

from collections.abc import Mapping

from django.db import transaction
from django.utils.translation import gettext as _

from coordination.answer_files import write_answer
from coordination.models import Document, Request
from coordination.services.documents import letter_facts, order_pdf
from coordination.services.letters import body_of, file_document, queue_letter, text_of
from coordination.services.replies import check_last_days, decided, enter_replies, summary_of
from coordination.services.steps import log, settle
from coordination.status import Decision, Outcome
from office.access import Actor, Role
from office.errors import Refused

_NEED_WORDS = (Outcome.REFUSED, Outcome.UNDER_DISCUSSION)


def _open_theirs(request: Request, actor: Actor, revision: int | None) -> None:
    actor.require(Role.OFFICER)
    request.revise(revision)
    if not request.is_incoming:
        raise Refused(_("%s is our own request.") % request)


@transaction.atomic
def acknowledge(*, request: Request, actor: Actor, revision: int | None = None) -> None:
    _open_theirs(request, actor, revision)
    step = log(request, "acknowledgement", "Acknowledgement of receipt queued.", actor)
    body = body_of(text_of(request, "acknowledgement"))
    queue_letter(request, step=step, topic="Acknowledgement", body=body)


@transaction.atomic
def send_answer(
    *,
    request: Request,
    decisions: Mapping[int, Decision],
    actor: Actor,
    remarks: str = "",
    revision: int | None = None,
) -> None:
    _open_theirs(request, actor, revision)
    pairs = decided(request, decisions)
    check_last_days(pairs, request.today)
    for each, decision in pairs.items():
        if each.outcome == Outcome.DEEMED:
            raise Refused(_("%s is already deemed coordinated; write a follow-up instead.") % each)
        if decision.outcome in _NEED_WORDS and not decision.note.strip():
            message = _("%s: give the reasons, or say what more we need.") % each
            raise Refused(message, field=f"note_{each.pk}")
    step = log(request, "answer", f"Answer queued. {summary_of(pairs)}", actor)
    rest = request.assignments.filter(outcome=Outcome.UNANSWERED).exclude(pk__in=decisions)
    conditional = any(each.conditions for each in pairs.values())
    text = text_of(
        request, "answer", remarks=remarks, rest=rest.exists(), with_conditions=conditional
    )
    name, content = f"{request}-{step}.json", write_answer(request, pairs)
    file = file_document(request, Document.Kind.ANSWER_DATA, name, content, "application/json")
    mail = queue_letter(
        request,
        step=step,
        topic="Reply",
        body=body_of(text, list(pairs), pairs),
        attachments=[file],
        hold=True,
    )
    order_pdf(request, Document.Kind.ANSWER, letter_facts("Reply", text, pairs), mail)
    enter_replies(request, pairs, mail=mail, step=step, actor=actor)
    settle(request)
