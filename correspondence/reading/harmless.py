"""Which automatic answers are known to be harmless.

Only two are: an out-of-office answer and a read receipt, and only if they bring nothing else.
Each must be shown to be one. `Auto-Submitted: auto-generated` shows nothing, since ticket and
record systems put it on real letters. Whatever is not shown to be harmless is a message, which a
person has to read (`services/silence.py`).
"""

import re
from email.message import Message

from anyascii import anyascii

from correspondence.reading.headers import header
from correspondence.reading.subjects import says

# The patterns are in English, Estonian and Latvian, in lower case and without diacritics.
_ABSENCE = re.compile(
    r"out of (?:the |my )?office|not in the office|\baway\b|\babsen[tc]|vacation|holiday"
    r"|\bon (?:\w+ )?leave|business trip|\bback (?:on|in|at|by)\b|\bbe back\b"
    r"|\b(?:my|i|will) return"
    r"|puhkus|kontorist (?:valjas|eemal)|\beemal\b|lahetus|\bnaasen|olen tagasi"
    r"|prombutn|atvalinajum|arpus biroja|neesmu biroja|komandejum|atgriezis"
)
# A second guard, which can only make a mail wait for an officer: the words of a real answer.
_AN_ANSWER = re.compile(
    r"\bobject(?:s|ed|ions?)?\b|\b(?:dis)?agree[sd]?\b|\brefus|\breject|\bdeclin|(?:not|n't) accept"
    r"|\bour (?:answer|reply|response|decision)|\bdownload"
    r"|vastuvai|\bnoustu|\bei ole nous|\bkeeldu|\bei kooskolasta|vastuskir|\blaadige"
    r"|\biebil[ds]|piekri[tz]|\bnoraid|\batsak|\bnesaskano|atbildes vestul|lejupielad"
)
_QUOTED_FROM_HERE = re.compile(r"^\s*-+ ?original message", re.MULTILINE)


def is_out_of_office(message: Message, text: str) -> bool:
    """Its subject says so. Or its headers say that a program replied, and its text says why."""
    subject = header(message, "Subject")
    declared = header(message, "Auto-Submitted").lower()
    absent = "vacation" in declared or _ABSENCE.search(_own_words(subject, text))
    shown = says("auto_reply", subject) or (calls_itself_an_auto_reply(message) and absent)
    return bool(shown) and not may_be_an_answer(subject, text)


def is_receipt(message: Message, text: str, *, reported: bool) -> bool:
    """`reported` is true if it has the structure of a receipt. Some have only the subject."""
    subject = header(message, "Subject")
    return (reported or says("receipt", subject)) and not may_be_an_answer(subject, text)


def calls_itself_an_auto_reply(message: Message) -> bool:
    flags = (header(message, name).lower() for name in ("X-Autoreply", "X-Autorespond"))
    return (
        header(message, "Auto-Submitted").lower().startswith("auto-replied")
        or any(flag not in ("", "no", "false") for flag in flags)
        or header(message, "Precedence").lower() == "auto_reply"
    )


def may_be_an_answer(subject: str, text: str) -> bool:
    return bool(_AN_ANSWER.search(_own_words(subject, text)))


def _own_words(subject: str, text: str) -> str:
    """Without the lines that are plainly quoted from our own letter."""
    plain = _QUOTED_FROM_HERE.split(anyascii(f"{subject}\n{text}").lower())[0]
    return " ".join(" ".join(line for line in plain.split("\n") if line[:1] != ">").split())
