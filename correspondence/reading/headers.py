"""Reads a message's headers as text. A broken header is read as far as possible."""

import binascii
import re
from contextlib import suppress
from datetime import UTC, datetime
from email.message import Message
from email.utils import parsedate_to_datetime
from urllib.parse import unquote_to_bytes

from correspondence.reading.text import decode

_MAX_LENGTH = 20_000
_WORD = r"=\?([^?\s]+)\?([bq])\?([^?]*)\?="
_ADDRESS = r"[^\s<>()\[\],;:\"@]{1,200}@[^\s<>()\[\],;:\"@]{1,255}"
_AUTHORS = (
    "From", "Sender", "Reply-To", "Return-Path", "Resent-From", "X-Original-From",
    "X-Original-Sender",
)  # fmt: skip
# On what Borderband writes, with the mail's Message-ID, as no relay replaces this header.
LETTER_HEADER = "X-Borderband-Letter"
_OWN_IDS = (
    "Message-ID", LETTER_HEADER, "X-Microsoft-Original-Message-ID", "X-Google-Original-Message-ID",
    "X-Original-Message-ID",
)  # fmt: skip


def raw_header(message: Message, name: str) -> str:
    """The first header of that name, unfolded, with its encoded words left as they are."""
    for each, value in message.raw_items():
        if each.lower() == name.lower():
            content = str(value)[:_MAX_LENGTH].encode("utf-8", "surrogateescape")
            return " ".join(decode(content).split())
    return ""


def header(message: Message, name: str) -> str:
    return _decode_words(raw_header(message, name))


def message_ids(message: Message, name: str) -> list[str]:
    # Some programs encode a long one, fold it in the middle, or leave out its brackets.
    text = header(message, name)
    found = re.findall(r"<([^<>]{1,590})>", text) or re.findall(_ADDRESS, text)
    return [f"<{each.replace(' ', '')}>" for each in found]


def mailbox(message: Message, name: str) -> tuple[str, str]:
    """The name and the address. An address that is only part of the name does not count."""
    text = raw_header(message, name)[-2000:]
    bare = re.sub(r'"(?:[^"\\]|\\.)*"|\([^()]*\)', " ", text)
    found = re.findall(f"< ?({_ADDRESS}) ?>", bare) or addresses_in(bare) or [""]
    shown = re.sub(r"<[^<>]*>$", "", text).strip(' "')
    return ("" if shown == found[-1] else _decode_words(shown)), found[-1].lower()


def addresses_in(text: str) -> list[str]:
    return re.findall(_ADDRESS, text)


def authors(message: Message) -> list[str]:
    """Whoever wrote it, sent it or passed it on. "<>" stands for the empty path of a server."""
    found = [each.lower() for name in _AUTHORS for each in addresses_in(header(message, name))]
    return found + ["<>"] * (raw_header(message, "Return-Path") == "<>")


def addressees(message: Message) -> list[str]:
    return [each.lower() for name in ("To", "Cc") for each in addresses_in(header(message, name))]


def own_ids(message: Message) -> list[str]:
    """Its Message-ID, and those that it had before a relay replaced it."""
    return [each for name in _OWN_IDS for each in message_ids(message, name)]


def file_name(part: Message) -> str:
    """As RFC 2231 writes it, or as Outlook does, in encoded words."""
    for name, parameter in (("Content-Disposition", "filename"), ("Content-Type", "name")):
        pattern = rf'(?i)(?:^|[;\s]){parameter}(\*\d{{1,3}})?(\*)? ?= ?(?:"([^"]*)"|([^;]*))'
        pieces = re.findall(pattern, raw_header(part, name))
        pieces = [piece for piece in pieces if piece[0] or piece[1]] or pieces[:1]
        pieces.sort(key=lambda piece: int(piece[0][1:] or 0))
        text = "".join(quoted or plain.strip() for _, _, quoted, plain in pieces)
        if pieces and pieces[0][1] and text.count("'") >= 2:
            charset, _, encoded = text.split("'", 2)
            return decode(unquote_to_bytes(encoded), charset)
        if text:
            return _decode_words(text)
    return ""


def received_at(message: Message) -> datetime | None:
    """When the last server on the way, which is ours, took the message."""
    stamp = raw_header(message, "Received").rpartition(";")[2]
    with suppress(ValueError, OverflowError):
        moment = parsedate_to_datetime(stamp)
        return moment.replace(tzinfo=moment.tzinfo or UTC).astimezone(UTC)
    return None


def _decode_words(text: str) -> str:
    return " ".join(re.sub(rf"(?i){_WORD}(?: ?{_WORD})*", _decode_run, text).split())


def _decode_run(run: re.Match[str]) -> str:
    # Joined before decoding: some programs cut a letter in two between words.
    chunks: list[tuple[str, bytes]] = []
    for charset, encoding, data in re.findall(f"(?i){_WORD}", run[0]):
        try:
            if encoding in "bB":
                content = binascii.a2b_base64(data + "===")
            else:
                content = binascii.a2b_qp(data, header=True)
        except ValueError:
            content = data.encode()
        if chunks and chunks[-1][0] == charset:
            content = chunks.pop()[1] + content
        chunks.append((charset, content))
    return "".join(decode(content, charset.partition("*")[0]) for charset, content in chunks)
