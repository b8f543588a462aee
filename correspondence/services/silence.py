"""Which mail holds a deeming. Silence is consent (3.2), so silence must be shown.

Every mail that arrives in a request's period holds its deeming, unless it is one of these:

1. It is known to be harmless: an out-of-office answer or a receipt that brings nothing else
   (`reading/harmless.py`), a mail of our own, or a second copy.
2. It is a stranger's mail, which nothing ties to the other Party or to a letter of ours.
3. It is filed under other matters only, and has been reviewed there, is an operator's, or shows
   no sign of going beyond them.
4. It is a delivery report that we have understood and acted on.
5. An officer has read it and let it pass.

A delivery report holds also when it arrives after the period, since it may undo day 0. An officer
can overrule each of these judgements, either way (`overruling.py`).
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from django.db.models import Q
from django.utils import timezone

from correspondence.models import Filing, IncomingMail, OutgoingMail
from correspondence.models.outgoing import STAFF_THREAD
from correspondence.reading.subjects import says
from correspondence.senders import is_at_our_domain, is_from_them, names_them
from correspondence.services.operators_mail import OPERATOR_THREADS
from correspondence.threads import Period, names_in
from office.models import Office, User
from office.wording import written

Kind = IncomingMail.Kind
HARMLESS: dict[str, str] = {
    Kind.AUTO_REPLY: "An out-of-office answer with no document",
    Kind.RECEIPT: "A receipt with no document",
    Kind.OWN: "A mail of our own",
}
_THEIRS = "A mail from the other Party"
# "Both", "all", "other" and "requests", in English, Latvian and Estonian.
_SEVERAL = re.compile(
    r"(?i)\b(both|all|other|requests|ab(i|us|iem)|vis(i|us|iem)|pārēj\w+|pieprasījum(i|us|iem)"
    r"|mõlema\w*|kõi[kg]\w*|teis(ed|te)\w*|taotlus(ed|te\w*|i))\b"
)
_RETURNED_SUBJECT = re.compile(r"(?im)^[ >]*Subject: *(\S.*)$")
_SERVERS_REFUSAL = re.compile(r"\b5\d\d[ -]#?5\.\d\.\d")


@dataclass(frozen=True)
class Judgement:
    mail: IncomingMail
    holds: bool
    reason: str
    # False for mail that names no matter and has no tie to the other Party, such as advertising.
    related: bool = True

    @property
    def sentence(self) -> str:
        day = written(timezone.localdate(self.mail.arrived_at))
        return f"{self.reason}: “{self.mail}”, which arrived on {day}."


def judge_mail(thread: str, period: Period) -> list[Judgement]:
    """What holds the deeming and what was set aside, oldest first."""
    # The tray comes first, so that a mail which is filed meanwhile is still met.
    found = {each.mail.pk: each for each in _unfiled(thread, period)}
    found |= {each.mail.pk: each for each in _filed_elsewhere(thread, period)}
    found |= {each.mail.pk: each for each in _filed(thread, period)}
    return sorted(found.values(), key=lambda each: (each.mail.arrived_at, each.mail.pk))


def _filed(thread: str, period: Period) -> Iterator[Judgement]:
    in_time = Q(mail__arrived_at__lt=period.until) | Q(mail__kind__in=IncomingMail.REPORTS)
    filings = Filing.objects.filter(in_time, thread=thread).select_related("mail")
    day_0_letter = period.letter.pk if period.letter else None
    for filing in filings.defer("mail__text"):
        mail = filing.mail
        if filing.reviewed_by:
            yield Judgement(mail, False, _read_by(filing.reviewed_by, filing.note))
        elif filing.reviewed_at:
            yield Judgement(mail, False, HARMLESS.get(mail.kind, "A report that is acted on"))
        elif mail.kind == Kind.BOUNCE:
            yield Judgement(mail, True, "A bounce has not been reviewed")
        elif mail.kind != Kind.DELAY:
            yield Judgement(mail, True, "A possible reply has not been reviewed")
        elif mail.unclear_report or (day_0_letter and mail.report_on_id in (day_0_letter, None)):
            yield Judgement(mail, True, "A delay notice leaves day 0 in doubt")
        else:
            yield Judgement(mail, False, "A delay notice on a letter that did not set day 0")


def _filed_elsewhere(thread: str, period: Period) -> Iterator[Judgement]:
    """People answer in the thread that they know, so unread mail on another matter can hold.

    An operator cannot answer a request, so mail on a letter to an operator does not.
    """
    unread = Filing.objects.filter(reviewed_at=None).exclude(thread__startswith=OPERATOR_THREADS)
    mails = IncomingMail.objects.filter(
        pk__in=unread.values("mail"),
        kind=Kind.MESSAGE,
        arrived_at__gte=period.since.replace(microsecond=0),
        arrived_at__lt=period.until,
    )
    for mail in mails.prefetch_related("attachments"):
        if thread in mail.passed_for:
            yield Judgement(mail, False, _read_by(*mail.passed_for[thread]))
        elif _may_also_concern(thread, mail):
            yield Judgement(mail, True, "A mail on another matter has not been reviewed")
        else:
            yield Judgement(mail, False, "It waits for review under another matter")


def _may_also_concern(thread: str, mail: IncomingMail) -> bool:
    """It brings a document, speaks of several requests, or names a cell or a site of this one."""
    said = f"{mail.subject} {mail.text}"
    if mail.attachments.all() or mail.problems or _SEVERAL.search(said):
        return True
    return any(re.search(rf"(?i)\b{re.escape(name)}\b", said) for name in names_in(thread))


def _unfiled(thread: str, period: Period) -> Iterator[Judgement]:
    mails = IncomingMail.objects.filter(
        Q(arrived_at__lt=period.until) | Q(kind__in=IncomingMail.REPORTS),
        Q(in_tray=True) | Q(filings=None, report_on=None, sorted_at__isnull=False),
        arrived_at__gte=period.since.replace(microsecond=0),  # a server counts whole seconds
    )
    come_back = Q(kind=Kind.OWN, message_id__in=OutgoingMail.objects.values("message_id"))
    office = Office.current()
    for mail in mails.exclude(kind=Kind.COPY).exclude(come_back).defer("text"):
        # Their addresses are asked for anew, as the office may have listed more since.
        tie = _THEIRS if is_from_them(mail, office) else mail.tie
        if not mail.in_tray:
            unplaced = "It was dismissed" if tie else "It concerns no letter to the other Party"
            yield Judgement(mail, False, HARMLESS.get(mail.kind, unplaced), related=bool(tie))
        elif thread in mail.passed_for:
            yield Judgement(mail, False, _read_by(*mail.passed_for[thread]))
        elif tie:
            yield Judgement(mail, True, f"{tie} lies in the tray")
        else:
            reason = "Nothing ties it to the other Party or to a letter of ours"
            yield Judgement(mail, False, reason, related=False)


def _read_by(officer: str, note: str) -> str:
    return f"Read by {officer}" + (f": {note.rstrip('.')}" if note else "")


def tie_of(mail: IncomingMail, office: Office) -> str:
    """What keeps a mail that names no matter from being a stranger's. Empty if nothing does."""
    if is_from_them(mail, office):
        return _THEIRS
    written_to = _written_to()
    said = " ".join([mail.sender_name, mail.subject, mail.text, *mail.addresses])
    names_the_party = names_them(said, office, written_to)
    if mail.kind in IncomingMail.REPORTS:
        if not names_the_party and _returns_anothers_mail(mail):
            return ""
        return "A delivery report that cannot be placed"
    if names_the_party:
        return "A mail that names the other Party"
    if "<>" in mail.addresses or _reads_like_a_bounce(mail):
        return "A mail that may be a delivery report"
    is_staff = User.objects.filter(email__iexact=mail.sender).exists()
    if is_staff or is_at_our_domain(mail.sender, office):
        return "A mail from our own office"
    if any(is_at_our_domain(each.strip("<>"), office) for each in mail.references):
        return "An answer to a mail from our office"
    filed = Filing.objects.exclude(thread__startswith=OPERATOR_THREADS)
    if filed.filter(mail__sender=mail.sender, mail__kind=Kind.MESSAGE).exists():
        return "A mail from someone who has written on a matter before"
    if mail.problems or not mail.sender:
        return "A mail that could not be read in full"
    return ""


def _written_to() -> set[str]:
    """The other Party's address may have been changed since a letter went."""
    letters = OutgoingMail.objects.exclude(thread=STAFF_THREAD).order_by()
    letters = letters.exclude(thread__startswith=OPERATOR_THREADS)
    return {
        each for some in letters.values_list("recipients", flat=True).distinct() for each in some
    }


def _reads_like_a_bounce(mail: IncomingMail) -> bool:
    by_a_program = mail.automatic and says("bounce", mail.subject)
    return (
        by_a_program
        or mail.sender.startswith("postmaster@")
        or bool(_SERVERS_REFUSAL.search(mail.text))
    )


def _returns_anothers_mail(report: IncomingMail) -> bool:
    """It names its addressee, and returns a subject that no letter of ours has."""
    subjects = [each.strip() for each in _RETURNED_SUBJECT.findall(report.text)[:20]]
    if report.unclear_report or not (report.reported_addresses and subjects):
        return False
    # A subject may come back encoded, cut short or with a gateway's mark before it.
    ours = OutgoingMail.objects.exclude(thread=STAFF_THREAD).values_list("subject", flat=True)
    return not any("=?" in each for each in subjects) and not any(
        each[:12] in subject or subject[:12] in each for subject in ours for each in subjects
    )
