"""A message's text and files, with those of the messages and archives inside it."""

import binascii
import mimetypes
from contextlib import suppress
from dataclasses import dataclass, field
from email import message_from_bytes
from email.message import Message

from correspondence.reading import archives, msg, outlook, tnef
from correspondence.reading.headers import file_name, header, raw_header
from correspondence.reading.text import clean, decode, html_as_text

MAX_FILES = 200
MAX_UNPACKED_BYTES = 100_000_000
MAX_DEPTH = 4  # of messages and archives inside each other
MAX_TEXT_LETTERS = 500_000
_MAX_LOGO_BYTES = 100_000
_NO_DOCUMENTS = ("pkcs7-signature", "pgp-signature", "vcard", "ms-tnef")


@dataclass(frozen=True)
class File:
    name: str
    content: bytes
    # False for what comes with any mail: a signature, a logo, a business card.
    is_document: bool = True


@dataclass
class Content:
    texts: list[str] = field(default_factory=list)
    files: list[File] = field(default_factory=list)
    enclosed: list[Message] = field(default_factory=list)
    problems: list[str] = field(default_factory=list)

    @property
    def text(self) -> str:
        return "\n\n".join(filter(None, self.texts))

    @property
    def brings_more(self) -> bool:
        """More than its text: a document, another mail, or something that stays closed."""
        return bool(self.enclosed or self.problems) or any(each.is_document for each in self.files)

    def add_part(self, part: Message, depth: int = 0) -> None:
        kind, name = part.get_content_type(), file_name(part)
        if kind in ("message/rfc822", "message/global"):
            self._add_message(enclosed_in(part), depth)
        elif part.get_content_maintype() == "message":  # the fields of a report
            self.texts += [_fields(block) for block in parts_of(part)]
        elif kind == "multipart/alternative" and part.is_multipart():
            self._add_alternatives(parts_of(part), depth)
        elif part.is_multipart():
            for each in parts_of(part):
                self.add_part(each, depth)
        elif part.get_content_maintype() == "multipart" and payload_of(part).strip():
            self.problems.append(
                "The mail's parts cannot be told apart, so it is shown as it came."
            )
            self.add_file(File("parts.txt", payload_of(part)), depth)
            self.texts.append(text_of(part))
        elif _is_body(part, name):
            self._add_text(text_of(part))
        else:
            name = name or ("winmail.dat" if kind.endswith("ms-tnef") else "")
            name = name or f"attachment{mimetypes.guess_extension(kind) or ''}"
            content = payload_of(part)
            self.add_file(File(name, content, _is_document(part, len(content))), depth)

    def _add_text(self, text: str) -> None:
        # A winmail.dat often repeats the text of its mail.
        if not (self.files and self.texts and self.texts[-1].split() == text.split()):
            self.texts.append(text)

    def add_file(self, file: File, depth: int) -> None:
        if len(self.files) >= MAX_FILES:
            self.problems.append(f"Only the first {MAX_FILES} files are listed.")
            return
        if file in self.files:
            return
        self.files.append(file)
        try:
            self._unpack(file, depth)
        except archives.CannotUnpack as reason:
            self.note_unopened(file.name, [str(reason)])

    def note_unopened(self, name: str, reasons: list[str]) -> None:
        self.problems += [f"{name} was not unpacked in full: {reason}." for reason in reasons]

    def _unpack(self, file: File, depth: int) -> None:
        reasons: list[str] = []
        if file.name.lower().endswith(".eml"):
            self._add_message(message_from_bytes(file.content), depth)
        elif file.content.startswith(tnef.SIGNATURE):
            # It is the rest of the mail that it came in, and no enclosed mail.
            self._check_room(len(file.content), depth)
            item = tnef.read_tnef(file.content, MAX_DEPTH)
            self.add_part(outlook.as_message(item, reasons), depth + 1)
        elif msg.is_msg(file.name, file.content):
            self._check_room(len(file.content), depth)
            item = msg.read_msg(file.content, MAX_DEPTH)
            self._add_message(outlook.as_message(item, reasons), depth)
        else:
            room_bytes = MAX_UNPACKED_BYTES - sum(len(each.content) for each in self.files)
            for name, content in archives.members(file.name, file.content, room_bytes):
                self._check_room(len(content), depth)
                self.add_file(File(clean(name), content), depth + 1)
        self.note_unopened(file.name, reasons)

    def _check_room(self, size_bytes: int, depth: int) -> None:
        if depth >= MAX_DEPTH:
            raise archives.CannotUnpack("it is packed too deep")
        if len(self.files) >= MAX_FILES:
            raise archives.CannotUnpack("it has too many files")
        if size_bytes + sum(len(each.content) for each in self.files) > MAX_UNPACKED_BYTES:
            raise archives.CannotUnpack("it is too large")

    def _add_message(self, message: Message, depth: int) -> None:
        if depth >= MAX_DEPTH:
            self.problems.append("An enclosed mail lies too deep to be shown.")
            return
        self.enclosed.append(message)
        lines = [f"{name}: {header(message, name)}" for name in ("From", "Date", "Subject")]
        self.texts.append("\n".join(["--- Enclosed mail ---", *lines]))
        self.add_part(message, depth + 1)

    def _add_alternatives(self, parts: list[Message], depth: int) -> None:
        """The files of all, and one text: the first, unless it is only a stub of a later one."""
        start, best = len(self.texts), ""
        for part in parts:
            self.add_part(part, depth)
            text = "\n\n".join(filter(None, self.texts[start:]))
            del self.texts[start:]
            if len(text) > 2 * len(best):
                best = text
        self.texts.append(best)


def parts_of(part: Message) -> list[Message]:
    payload = part.get_payload() if part.is_multipart() else []
    return [each for each in payload if isinstance(each, Message)]


def payload_of(part: Message) -> bytes:
    # The library knows an encoding only without the blanks that some programs leave after it.
    if encoding := raw_header(part, "Content-Transfer-Encoding"):
        part.replace_header("Content-Transfer-Encoding", encoding.strip('"; '))
    payload = part.get_payload(decode=True)
    return payload if isinstance(payload, bytes) else b""


def text_of(part: Message) -> str:
    text = decode(payload_of(part), part.get_content_charset())
    if part.get_content_type() == "text/html":
        return html_as_text(text[: 10 * MAX_TEXT_LETTERS])
    return text.strip("\n").rstrip()


def enclosed_in(part: Message) -> Message:
    """The message in a part, also where it is base64-encoded against the rules."""
    if not part.is_multipart():
        return message_from_bytes(payload_of(part))
    (inner, *_) = parts_of(part) or [Message()]
    if raw_header(part, "Content-Transfer-Encoding").lower() == "base64" and not inner.keys():
        with suppress(ValueError):
            return message_from_bytes(binascii.a2b_base64(payload_of(inner) + b"=="))
    return inner


def _fields(block: Message) -> str:
    lines = [f"{name}: {header(block, name)}" for name in block.keys()[:50]]
    return clean("\n".join([*lines, text_of(block)])).strip()


def _is_body(part: Message, name: str) -> bool:
    readable = part.get_content_type() in ("text/plain", "text/html", "text/rfc822-headers")
    if part.get_content_maintype() == "multipart":  # returned without its parts
        return True
    return readable and not name and part.get_content_disposition() != "attachment"


def _is_document(part: Message, size_bytes: int) -> bool:
    if part.get_content_maintype() == "image" and size_bytes <= _MAX_LOGO_BYTES:
        return "Content-ID" not in part and part.get_content_disposition() != "inline"
    return not part.get_content_type().endswith(_NO_DOCUMENTS)
