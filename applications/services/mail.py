"""What becomes of a decision letter's mail, and the operator's answers to it."""

import re

from applications.models import DecisionLetter
from applications.services.letters import SERIES, log
from correspondence.models import Filing, IncomingMail, OutgoingMail
from correspondence.services.alerts import tell_staff
from office.access import SWEEP

_REFERENCE = re.compile(rf"\b{SERIES}-\d{{4}}-\d{{4,9}}\b")
_MOST_REFERENCES = 100
_LETTERS = DecisionLetter.objects.defer("facts")


def mail_changed(mail: OutgoingMail) -> None:
    letter = _letter_of(mail.thread)
    log(letter, f"letter_{mail.state}", f"Decision letter {letter}: {mail.state}.", SWEEP)


def match(mail: IncomingMail) -> list[str]:
    cited = _REFERENCE.findall(f"{mail.subject} {mail.text}")[:_MOST_REFERENCES]
    return [letter.key for letter in _LETTERS.filter(reference__in=cited)]


def by_reference(reference: str) -> str | None:
    letter = _LETTERS.filter(reference__iexact=reference).first()
    return letter.key if letter else None


def mail_arrived(filing: Filing) -> None:
    letter, mail = _letter_of(filing.thread), filing.mail
    text = f"Mail from {mail.sender or 'an unknown sender'}: {mail.subject}"
    log(letter, "mail", text, SWEEP)
    # A program's mail gets no alert by mail, which it might answer in turn.
    if mail.kind == IncomingMail.Kind.MESSAGE and not mail.automatic:
        tell_staff(
            key=f"filing:{filing.pk}:operator",
            title=f"Mail on the decision letter {letter}",
            text=text,
            url=filing.get_absolute_url(),
        )


def _letter_of(thread: str) -> DecisionLetter:
    return _LETTERS.get(pk=int(thread.partition(":")[2]))
