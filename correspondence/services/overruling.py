"""An officer overrules what `silence.py` has made of a mail, for one thread."""

from django.db import transaction
from django.utils.translation import gettext as _

from correspondence.models import IncomingMail
from correspondence.services.review import mark_reviewed, reopen
from correspondence.services.silence import Judgement, judge_mail
from correspondence.services.tray import file_under
from correspondence.threads import matter_of, period_of
from office.access import Actor, Role
from office.errors import Conflict, Refused
from office.inputs import paragraph
from office.services.history import record
from office.turn import take_turn


def judgements_on(thread: str) -> list[Judgement]:
    """Empty for a thread on which no deeming is ahead."""
    period = period_of(thread)
    return judge_mail(thread, period) if period else []


def judgement_of(mail: IncomingMail, thread: str) -> Judgement | None:
    return next((each for each in judgements_on(thread) if each.mail.pk == mail.pk), None)


@transaction.atomic
def overrule(*, mail: IncomingMail, thread: str, holds: bool, reason: str, actor: Actor) -> None:
    """Make a mail that was set aside hold the deeming, or let one pass that holds it."""
    actor.require(Role.OFFICER)
    reason = paragraph(reason, "reason", required=True, longest=2000)
    take_turn()
    mail = IncomingMail.objects.select_for_update(no_key=True).get(pk=mail.pk)
    if (judgement := judgement_of(mail, thread)) is None:
        raise Refused(_("This mail has no bearing on a deeming that is still ahead."))
    if judgement.holds == holds:
        raise Conflict(_("This mail already holds it.") if holds else _("It is already set aside."))
    filing = mail.filings.filter(thread=thread).first()
    if not holds and filing:
        mark_reviewed(filing=filing, actor=actor, note=reason)
    elif not holds:
        # It stays where it is, and still holds the other requests.
        mail.passed_for[thread] = [actor.name, reason]
        mail.save(update_fields=["passed_for"])
        _log(mail, thread, f"“{mail}” is no reply to {matter_of(thread)}: {reason}", actor)
    else:
        if mail.kind == mail.Kind.DELAY:  # only an unclear one holds whichever letter it is on
            mail.unclear_report = True
        was_passed = mail.passed_for.pop(thread, None)
        mail.save(update_fields=["passed_for", "unclear_report"])
        if filing:
            reopen(filing=filing, actor=actor)
        elif not (was_passed and mail.in_tray):
            file_under(mail=mail, thread=thread, actor=actor)
        _log(mail, thread, f"“{mail}” holds the deeming of {matter_of(thread)}: {reason}", actor)


def _log(mail: IncomingMail, thread: str, text: str, actor: Actor) -> None:
    for subject in (thread, mail.key):
        record(subject=subject, action="mail_overruled", text=text, actor=actor)
