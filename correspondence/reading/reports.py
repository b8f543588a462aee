"""Delivery reports: RFC 3464, and the plain text of Exim, qmail and the like.

A report is known by its structure or by its sender, never by its words alone, and only at the
top of a mail: a bounce that a person forwards is a message from that person.
"""

import re
from contextlib import suppress
from dataclasses import dataclass, replace
from email import message_from_string
from email.message import Message

from flufl.bounce import all_failures

from correspondence.reading.content import Content, enclosed_in, parts_of, payload_of
from correspondence.reading.headers import (
    addresses_in,
    header,
    mailbox,
    message_ids,
    own_ids,
    raw_header,
)
from correspondence.reading.subjects import says
from correspondence.reading.text import clean, decode

_STATUS = ("message/delivery-status", "message/global-delivery-status")
_RETURNED = ("message/rfc822", "message/global", "text/rfc822-headers", "message/global-headers")
_DAEMON = re.compile(r"(mailer-daemon|mail-daemon|microsoftexchange[0-9a-f]*)\b")
_RETURNED_ID = re.compile(r"(?im)^[ >]*Message-ID:\s*(<[^<>\s]{1,590}>)")
_REPLACED_ID = re.compile(
    r"(?im)^[ >]*(?:[\w-]{0,30}Original-Message-ID|X-Borderband-Letter):\s*(<[^<>\s]{1,590}>)"
)
# RFC 8098, 3.2.6: any other disposition, or one with "/error", means that nobody has read it.
_WAS_READ = re.compile(r"(?i);\s*(?:displayed|dispatched|processed)\s*(?:$|\()")
_STILL_TRYING = re.compile(
    r"(?i)warning only|only a warning|not need to resend|will (be retried|keep trying|retry)"
)
_KINDS = {"failed": "bounce", "delayed": "delay"}
_DELIVERED = ("delivered", "relayed", "expanded")


@dataclass(frozen=True)
class Report:
    kind: str  # "bounce", "delay", or "receipt" for a delivery that went well
    message_id: str
    # For each addressee, the addresses that it goes by: as we wrote it, and where that led.
    addressees: list[list[str]]
    diagnosis: str = ""
    # An officer must say what it means.
    unclear: bool = False
    # The ids that the returned mail had before a relay replaced its Message-ID.
    earlier_ids: tuple[str, ...] = ()


def delivery_report(message: Message, text: str) -> Report | None:
    parts = _own_parts(message)
    if report := _report(message, parts, text):
        returned = [each for mail in _returned(parts) for each in own_ids(mail)]
        return replace(report, earlier_ids=(*returned, *_REPLACED_ID.findall(text)[:5]))
    return None


def _report(message: Message, parts: list[Message], text: str) -> Report | None:
    sender = _sender_of(message)
    status = next((part for part in parts if part.get_content_type() in _STATUS), None)
    if status is not None and (sender or message.get_content_type() == "multipart/report"):
        about = _about(message, parts, text)
        return _standard(status, about) or Report("bounce", about, [], unclear=True)
    # A filter that refuses a mail says so in the form of a read receipt (RFC 5429, 2.2.1).
    fields = _disposition(message)
    if fields is not None and not _WAS_READ.search(header(fields, "Disposition")):
        about = [*message_ids(fields, "Original-Message-ID"), _about(message, parts, text)][0]
        return Report("bounce", about, [_names_of(fields)], header(fields, "Disposition"), True)
    if sender and fields is None:
        return _plain(message, text, _about(message, parts, text), certain=sender == "server")
    return None


def is_read_receipt(message: Message) -> bool:
    fields = _disposition(message)
    was_read = fields is not None and _WAS_READ.search(header(fields, "Disposition"))
    return bool(was_read) and not own_content(message).brings_more


def own_content(report: Message) -> Content:
    """What a report says and brings itself, without the mail that it returns."""
    content = Content()
    for part in _own_parts(report):
        if part.get_content_maintype() != "message" and part.get_content_type() not in _RETURNED:
            content.add_part(part)
    return content


def _disposition(message: Message) -> Message | None:
    """The fields of a disposition notification (RFC 8098), if the mail is one."""
    if message.get_content_type() == "multipart/report":
        for part in parts_of(message):
            if part.get_content_type().endswith("disposition-notification"):
                return enclosed_in(part)
    return None


def _returned(parts: list[Message]) -> list[Message]:
    return [enclosed_in(part) for part in parts if part.get_content_type() in _RETURNED]


def _own_parts(part: Message) -> list[Message]:
    if part.get_content_maintype() != "multipart":
        return [part]
    return [leaf for each in parts_of(part) for leaf in _own_parts(each)]


def _sender_of(message: Message) -> str:
    """Return "server" if a mail server sent this, "perhaps" if one may have, and otherwise ""."""
    name, address = mailbox(message, "From")
    who, no_return = address or name.lower(), raw_header(message, "Return-Path") == "<>"
    if _DAEMON.match(who) or "X-Failed-Recipients" in message:
        return "server"
    if who.startswith("postmaster") and (no_return or "Auto-Submitted" in message):
        return "server"
    # A postmaster may be a person, and other programs also give no return path.
    is_reply = says("reply", header(message, "Subject"))
    return "perhaps" if (no_return or who.startswith("postmaster")) and not is_reply else ""


def _about(message: Message, parts: list[Message], text: str) -> str:
    """Find the Message-ID of the mail that a report is about.

    The References header is tried last, since it also names the earlier mails of the thread.
    """
    found = [
        *(each for mail in _returned(parts) for each in message_ids(mail, "Message-ID")),
        *message_ids(message, "X-Original-Message-ID"),
        *_RETURNED_ID.findall(text),
        *message_ids(message, "In-Reply-To"),
        *message_ids(message, "References")[-1:],
    ]
    return found[0] if found else ""


def _standard(status: Message, about: str) -> Report | None:
    blocks = _blocks(status)
    actions = [re.split(r"\W", header(block, "Action").lower())[0] for block in blocks]
    for action, kind in _KINDS.items():
        if hit := [block for block, each in zip(blocks, actions, strict=True) if each == action]:
            reasons = (header(each, "Diagnostic-Code") or header(each, "Status") for each in hit)
            diagnosis = "; ".join(dict.fromkeys(re.sub(r"^[\w-]+; ?", "", r) for r in reasons))
            addressees, mixed = [_names_of(block) for block in hit], _KINDS.keys() <= set(actions)
            return Report(kind, about, addressees, diagnosis[:1000], unclear=mixed)
    if actions and all(action in _DELIVERED for action in actions):
        return Report("receipt", about, [])
    return None


def _blocks(status: Message) -> list[Message]:
    """The fields for each addressee."""
    blocks = parts_of(status)
    # For the international type, the library leaves all but the first block as text.
    for rest in [decode(payload_of(block)) for block in blocks]:
        blocks += [message_from_string(each) for each in rest.split("\n\n")]
    return [block for block in blocks if "Action" in block]


def _names_of(block: Message) -> list[str]:
    fields = (header(block, name) for name in ("Original-Recipient", "Final-Recipient"))
    return [address.lower() for text in fields for address in addresses_in(text)]


def _plain(message: Message, text: str, about: str, *, certain: bool) -> Report | None:
    subject = header(message, "Subject")
    failed = addresses_in(header(message, "X-Failed-Recipients"))
    if not (failed or certain) and (says("auto_reply", subject) or says("receipt", subject)):
        return None
    known = bool(failed) or says("delay", subject) or says("bounce", subject)
    if not (known or certain):
        return None
    delayed = not failed and (says("delay", subject) or _STILL_TRYING.search(text[:2000]))
    addressees = [[address.lower()] for address in failed or _addresses_in_text(message)]
    diagnosis = re.search(r"\b[45]\d\d[ -].{1,300}", text[:5000])
    kind = "delay" if delayed else "bounce"
    return Report(
        kind, about, addressees, diagnosis[0] if diagnosis else "", not (known and certain)
    )


def _addresses_in_text(message: Message) -> list[str]:
    with suppress(Exception):  # its detectors are not made for damaged mail
        temporary, permanent = all_failures(message)
        return sorted(clean(decode(address)) for address in temporary | permanent)
    return []
