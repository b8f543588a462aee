"""An Outlook item as an ordinary mail. Both winmail.dat and .msg files hold such an item.

An item is a set of numbered properties, which MS-OXPROPS lists.
"""

import mimetypes
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta
from email import message_from_bytes, message_from_string
from email.message import Message
from email.mime.application import MIMEApplication
from email.mime.message import MIMEMessage
from email.mime.multipart import MIMEMultipart
from email.mime.text import MIMEText
from email.utils import format_datetime

import compressed_rtf
from striprtf.striprtf import rtf_to_text

from correspondence.reading.text import clean, decode, html_as_text

SUBJECT, BODY, CODE_PAGE, SHORT_NAME, DATA = 0x0037, 0x1000, 0x3FFD, 0x3704, 0x3701
_HEADERS, _RTF, _HTML, _HTML_CODE_PAGE = 0x007D, 0x1009, 0x1013, 0x3FDE
_SENT_AT, _DELIVERED_AT, _MIME_TYPE, _CONTENT_ID = 0x0039, 0x0E06, 0x370E, 0x3712
_FILE_NAMES = (0x3707, SHORT_NAME, 0x3001)  # the long name, the short one, the one shown
_SENDERS = (0x5D02, 0x0065, 0x5D01, 0x0C1F)  # some of these may be Exchange's own addresses
_AS_HEADERS = {
    "Subject": SUBJECT,
    "Message-ID": 0x1035,
    "In-Reply-To": 0x1042,
    "References": 0x1039,
}
_CHARSETS = {20127: "ascii", 28591: "iso8859-1", 28594: "iso8859-4", 28603: "iso8859-13"}
_MAX_RTF_BYTES = 5_000_000
# How a property's value is stored (MS-OXCDATA, 2.11.1).
TYPE_OBJECT, TYPE_TEXT, TYPE_UNICODE, TYPE_BINARY = 0x000D, 0x001E, 0x001F, 0x0102


@dataclass
class Item:
    """A message, or one of its attachments."""

    properties: dict[int, bytes | str] = field(default_factory=dict)
    attachments: list["Item"] = field(default_factory=list)
    # For an attachment that is itself a message.
    enclosed: "Item | None" = None
    damaged: bool = False

    def put(self, number: int, value_type: int, value: bytes) -> None:
        if value_type == TYPE_UNICODE:
            self.properties[number] = value.decode("utf-16-le", "replace")
        else:
            self.properties[number] = value

    def data(self, number: int) -> bytes:
        value = self.properties.get(number, b"")
        return value if isinstance(value, bytes) else b""

    def integer(self, number: int) -> int:
        return int.from_bytes(self.data(number)[:4], "little")

    def text(self, number: int, code_page: int = 0) -> str:
        value = self.properties.get(number, "")
        if isinstance(value, str):
            return clean(value).strip()
        code_page = code_page or self.integer(CODE_PAGE) or self.integer(_HTML_CODE_PAGE)
        return decode(value, _CHARSETS.get(code_page, f"cp{code_page}")).strip()

    def moment(self, number: int) -> str:
        """As a header states it. Outlook counts tenths of a microsecond from the year 1601."""
        with suppress(OverflowError):
            if ticks := int.from_bytes(self.data(number)[:8], "little"):
                since = timedelta(microseconds=ticks // 10)
                return format_datetime(datetime(1601, 1, 1, tzinfo=UTC) + since)
        return ""


def as_message(item: Item, problems: list[str]) -> Message:
    """What cannot be read is added to `problems`, as the end of a sentence about the file."""
    if item.damaged:
        problems.append("it is damaged")
    message = MIMEMultipart()
    for name, value in _headers(item):
        message[name] = value
    message.attach(MIMEText(_body(item, problems), "plain", "utf-8"))
    for attachment in item.attachments:
        if attachment.enclosed:
            message.attach(MIMEMessage(as_message(attachment.enclosed, problems)))
        elif part := _file(attachment, item.integer(CODE_PAGE), problems):
            message.attach(part)
    return message


def _headers(item: Item) -> list[tuple[str, str]]:
    """The headers with which it arrived. Mail from within one Exchange has only properties."""
    lines = item.text(_HEADERS)
    if lines.startswith("Microsoft Mail Internet Headers"):
        lines = lines.partition("\n")[2]
    headers = [
        (name, value)
        for name, value in message_from_string(lines).raw_items()
        if not name.lower().startswith(("content-", "mime-"))
    ]
    stated = {name: item.text(number) for name, number in _AS_HEADERS.items()}
    senders = [item.text(number) for number in _SENDERS]
    stated["From"] = next((each for each in senders if "@" in each), max(senders))
    stated["Date"] = item.moment(_SENT_AT)
    if delivered_at := item.moment(_DELIVERED_AT):
        stated["Received"] = f"by Outlook; {delivered_at}"
    present = {name.lower() for name, _ in headers}
    return headers + [each for each in stated.items() if each[1] and each[0].lower() not in present]


def _body(item: Item, problems: list[str]) -> str:
    if text := item.text(BODY):
        return text
    if html := item.text(_HTML, item.integer(_HTML_CODE_PAGE)):
        return html_as_text(html)
    if not (packed := item.data(_RTF)):
        return ""
    if len(packed) > _MAX_RTF_BYTES:
        problems.append("its text is too large")
        return ""
    try:
        rtf = compressed_rtf.decompress(packed).decode("latin-1")
        return clean(rtf_to_text(rtf, errors="replace")).strip()  # type: ignore[no-untyped-call]
    except Exception:  # neither library has an error class of its own
        problems.append("its text is damaged")
        return ""


def _file(attachment: Item, code_page: int, problems: list[str]) -> Message | None:
    name = next(filter(None, (attachment.text(each, code_page) for each in _FILE_NAMES)), "")
    kind = attachment.text(_MIME_TYPE).lower() or mimetypes.guess_type(name)[0] or ""
    if DATA not in attachment.properties:
        problems.append(f"{name or 'an attachment'} is only linked, or in a form not opened here")
        return None
    if kind == "multipart/signed":  # Outlook keeps a signed mail whole, as one attachment
        return message_from_bytes(attachment.data(DATA))
    part = MIMEApplication(attachment.data(DATA))
    part.add_header("Content-Disposition", "attachment", filename=("utf-8", "", name or "file"))
    if kind.startswith("image/") and attachment.text(_CONTENT_ID):  # it may be a logo
        part.replace_header("Content-Type", kind)
        part["Content-ID"] = attachment.text(_CONTENT_ID)
    return part
