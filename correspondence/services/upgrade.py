"""Judging by today's rule the mail that an earlier version has sorted."""

from django.db import transaction
from django.utils import timezone

from correspondence.models import IncomingMail, OutgoingMail
from correspondence.reading.mail import read_mail
from correspondence.services.filing import announce, unset_review
from correspondence.services.intake import fill
from correspondence.services.silence import HARMLESS
from office.turn import take_turn


def judge_again(pk: int, threads: set[str]) -> None:
    """`threads` are those on which silence counts. What an officer has decided stands."""
    row = IncomingMail.objects.filter(pk=pk)
    read = read_mail(row.select_related("raw").get().raw.read())
    with transaction.atomic():
        take_turn()
        if not row.filter(judged=False).update(judged=True):
            return
        mail = row.get()
        was_harmless = mail.kind in HARMLESS
        if was_harmless and mail.sorted_at and not _may_bear_on(mail, threads):
            return
        fill(mail, read)
        if was_harmless and mail.kind not in HARMLESS:
            for filing in mail.filings.filter(thread__in=threads, reviewed_by=""):
                unset_review(filing)
                announce(filing)
        is_reconsidered = mail.in_tray or (was_harmless and mail.kind not in HARMLESS)
        if is_reconsidered and not mail.filings.exists():
            row.update(in_tray=False, sorted_at=None)  # the same sweep sorts it anew


def _may_bear_on(mail: IncomingMail, threads: set[str]) -> bool:
    if filed_under := set(mail.filings.values_list("thread", flat=True)):
        return bool(filed_under & threads)
    letters = OutgoingMail.objects.filter(thread__in=threads)
    return letters.filter(created_at__date__lte=timezone.localdate(mail.arrived_at)).exists()
