"""Sends our report of interference (3.5).

A worker on the `long` queue makes its PDF afterwards, and the mail waits until then.
"""

from datetime import date
from functools import partial

from celery import signature
from django.db import transaction
from django.utils.translation import gettext as _

from correspondence.models import OutgoingMail
from correspondence.services.alerts import clear_alerts
from correspondence.services.outbox import cancel
from correspondence.services.pdfs import make_pdf
from interference.letters import pdf_name, report_letter
from interference.models import Complaint, Report
from interference.pdfs import render_report
from interference.services.steps import (
    checked_follow_up,
    log,
    queue_letter,
    require_open,
    settle,
)
from office.access import Actor, Role
from office.errors import Refused
from office.inputs import paragraph
from office.jobs import enqueue, unclaimed


@transaction.atomic
def send_report(
    *,
    complaint: Complaint,
    reason: str = "",
    follow_up_on: date | None = None,
    digest: str | None = None,
    actor: Actor,
    revision: int | None = None,
) -> Report:
    """Queue the report; also again, after a failure or with more to tell.

    Evidence that fails 3.4 needs a `reason`, which history keeps and the other Party never sees.
    """
    actor.require(Role.OFFICER)
    complaint.revise(revision)
    require_open(complaint)
    if complaint.is_incoming:
        raise Refused(_("This report is the other Party's. Only our own is sent."))
    if waiting_report(complaint):
        raise Refused(_("A report is already waiting to be sent."))
    letter, reason = report_letter(complaint), paragraph(reason, "reason")
    if not (letter.facts["valid"] or reason):
        message = _("Give a reason for sending them.")
        raise Refused(f"{letter.facts['summary']} {message}", field="reason")
    complaint.follow_up_on = checked_follow_up(follow_up_on)
    mail = queue_letter(complaint, letter, digest)
    for pk in complaint.reports.filter(mail__state__in=OutgoingMail.FAILED).values_list(
        "mail", flat=True
    ):
        clear_alerts(f"mail:{pk}:")
    report = Report.objects.create(
        complaint=complaint, mail=mail, facts=letter.facts, reason=reason
    )
    why = f" Reason for sending: {reason}" if reason else ""
    text = f"Report queued. {letter.facts['summary']}{why}"
    log(complaint, "report_queued", text, actor, step=mail.step)
    settle(complaint)
    enqueue(signature("interference.tasks.make_report"), report.pk)
    return report


def waiting_report(complaint: Complaint) -> Report | None:
    unsent = complaint.reports.filter(mail__state__in=OutgoingMail.UNSENT)
    return unsent.select_related("mail").defer("facts").first()


@transaction.atomic
def cancel_report(*, complaint: Complaint, actor: Actor, revision: int | None = None) -> None:
    """Take back a report that has not gone yet."""
    actor.require(Role.OFFICER)
    complaint.revise(revision)
    report = waiting_report(complaint)
    if report is None or not cancel(report.mail):
        raise Refused(_("The report has gone, or is just being sent."))
    clear_alerts(f"{report.key}:")
    log(complaint, "report_cancelled", "The report was taken back unsent.", actor)
    settle(complaint)


def due_reports() -> list[int]:
    """For the sweep: reports whose PDF nobody is making."""
    waiting = Report.objects.filter(unclaimed(), mail__state=OutgoingMail.State.PREPARING)
    return list(waiting.values_list("pk", flat=True))


def make_report(pk: int) -> None:
    if report := Report.objects.filter(pk=pk, file=None).first():
        name, render = pdf_name(report.facts), partial(render_report, report.facts)
        make_pdf(report, name=name, render=render, mail=report.mail, matter=report.complaint)
