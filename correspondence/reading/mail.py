"""Reads one mail and decides what kind it is.

If its kind is in doubt, it counts as a message, which a person has to look at.
"""

import hashlib
import logging
from dataclasses import dataclass, field
from email import message_from_bytes
from email.message import Message
from email.parser import BytesHeaderParser

from correspondence.reading import harmless, msg, outlook
from correspondence.reading.content import MAX_DEPTH, MAX_TEXT_LETTERS, Content, File
from correspondence.reading.headers import LETTER_HEADER as LETTER_HEADER
from correspondence.reading.headers import (
    addressees,
    authors,
    header,
    mailbox,
    message_ids,
    own_ids,
)
from correspondence.reading.reports import Report, delivery_report, is_read_receipt, own_content
from correspondence.reading.subjects import says
from correspondence.reading.text import decode

_MAX_ADDRESSES = 500
_MAX_REFERENCES = 200

logger = logging.getLogger(__name__)


@dataclass(frozen=True)
class Mail:
    kind: str
    automatic: bool
    message_id: str
    references: list[str]
    sender: str
    sender_name: str
    subject: str
    text: str
    files: list[File]
    problems: list[str]
    report: Report | None
    # It passes on what someone else wrote, whoever its sender is.
    passed_on: bool
    fingerprint: str
    # From, Sender, Reply-To and the like, also of the mails inside it.
    addresses: list[str] = field(default_factory=list)
    addressees: list[str] = field(default_factory=list)
    # Its Message-ID, and those that it had before a relay replaced it.
    own_ids: list[str] = field(default_factory=list)
    # It has a document, another mail or something that stays closed.
    brings_more: bool = False


def read_headers(raw: bytes) -> Message:
    """Raises CannotUnpack for a damaged .msg file."""
    if raw.startswith(msg.SIGNATURE):
        return _parsed(raw, Content())
    return BytesHeaderParser().parsebytes(_without_lead(raw))


def read_mail(raw: bytes) -> Mail:
    """Of an .eml or a .msg file. What cannot be taken apart is a message with its raw text."""
    try:
        message = _parsed(raw, content := Content())
        content.add_part(message)
        report = delivery_report(message, content.text)
        kind = _kind(message, content, report)
        return _mail(message, content, None if kind == "message" else report, kind)
    except Exception as error:
        logger.warning("A mail could not be taken apart: %r", error)
        problem = "The mail is damaged, so it is shown as it came. Open the exact copy."
        content = Content(texts=[decode(raw[: MAX_TEXT_LETTERS + 1])], problems=[problem])
        return _mail(BytesHeaderParser().parsebytes(_without_lead(raw)), content, None, "message")


def _parsed(raw: bytes, content: Content) -> Message:
    if not raw.startswith(msg.SIGNATURE):
        return message_from_bytes(_without_lead(raw))
    reasons: list[str] = []
    message = outlook.as_message(msg.read_msg(raw, MAX_DEPTH), reasons)
    content.note_unopened("The .msg file", reasons)
    return message


def _without_lead(raw: bytes) -> bytes:
    return raw.removeprefix(b"\xef\xbb\xbf").lstrip(b"\r\n")


def _mail(message: Message, content: Content, report: Report | None, kind: str) -> Mail:
    name, sender = mailbox(message, "From")
    subject, text = header(message, "Subject")[:1000], content.text
    if len(text) > MAX_TEXT_LETTERS:
        content.problems.append("Only the start of the text is shown. Open the exact copy.")
    message_id = next(iter(message_ids(message, "Message-ID")), "")
    reply_to = mailbox(message, "Reply-To")[1]
    said = (message_id, header(message, "Date"), sender, subject, text)
    files = [hashlib.sha256(file.content).hexdigest() for file in content.files]
    addresses = [each for mail in [message, *content.enclosed] for each in authors(mail)]
    return Mail(
        kind=kind,
        automatic=kind != "message" or _is_automatic(message),
        message_id=message_id,
        references=_references(message, content),
        sender=sender,
        sender_name=name[:200],
        subject=subject,
        text=text[:MAX_TEXT_LETTERS],
        files=content.files,
        problems=list(dict.fromkeys(content.problems)),
        report=report,
        passed_on=bool(content.enclosed)
        or says("forward", subject)
        or reply_to not in ("", sender),
        fingerprint=hashlib.sha256(repr((said, files)).encode()).hexdigest() if message_id else "",
        addresses=list(dict.fromkeys(addresses))[:_MAX_ADDRESSES],
        addressees=addressees(message),
        own_ids=own_ids(message),
        brings_more=content.brings_more,
    )


def _references(message: Message, content: Content) -> list[str]:
    found = [each for mail in content.enclosed for each in message_ids(mail, "Message-ID")]
    for mail in [*content.enclosed, message]:
        found += message_ids(mail, "References") + message_ids(mail, "In-Reply-To")
    unique = list(dict.fromkeys(found))
    del unique[1:-_MAX_REFERENCES]  # the first is the one that began the thread
    return unique


def _kind(message: Message, content: Content, report: Report | None) -> str:
    if report and report.kind != "receipt":
        return report.kind
    # A receipt may return our own letter, which is no document of the sender's.
    reported = report is not None or is_read_receipt(message)
    own = own_content(message) if reported else content
    # The other Party's Borderband sends its reminders automatically, and yet they are letters.
    if own.brings_more or LETTER_HEADER in message:
        return "message"
    if harmless.is_receipt(message, own.text, reported=reported):
        return "receipt"
    return "auto_reply" if harmless.is_out_of_office(message, own.text) else "message"


def _is_automatic(message: Message) -> bool:
    return (
        _auto_submitted(message) not in ("", "no")
        or harmless.calls_itself_an_auto_reply(message)
        or says("auto_reply", header(message, "Subject"))
        or header(message, "Precedence").lower() in ("bulk", "junk", "list")
        or header(message, "Return-Path") == "<>"
    )


def _auto_submitted(message: Message) -> str:
    words = header(message, "Auto-Submitted").lower().replace(";", " ").split()
    return words[0] if words else ""
