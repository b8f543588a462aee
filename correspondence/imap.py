"""The few IMAP commands that reading needs. None of them changes the mailbox."""

import imaplib
import re
import socket
import ssl
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import datetime, timedelta
from email.utils import format_datetime, parsedate_to_datetime

from imap_tools.imap_utf7 import utf7_encode

from correspondence import oauth, servers
from correspondence.servers import Server

# A server that trickles its answer never trips the socket's time-out.
SESSION_SECONDS = 240
# RFC 9051 sets no limit for a client. A server may need long to search, or to find old mail.
_COMMAND_SECONDS = 120


class MailboxError(Exception):
    """The mailbox cannot be read now."""


class Declined(MailboxError):
    """The server declined one folder or message, and the session goes on."""


class Session:
    def __init__(self, client: imaplib.IMAP4) -> None:
        self._client = client

    def examine(self, folder: str) -> int:
        """Open a folder read-only. Returns its UIDVALIDITY."""
        name = re.sub(r'(["\\])', r"\\\1", utf7_encode(folder).decode())
        status, answer = self._client.select(f'"{name}"', readonly=True)
        validity = self._client.response("UIDVALIDITY")[1][-1]
        if status != "OK" or not (validity or b"").isdigit():
            raise Declined(f"The folder {folder} cannot be opened: {_words(answer[-1])}")
        return int(validity)

    def uids(self, *, after: int, since: datetime) -> list[int]:
        # SINCE knows only dates, in the server's own time zone, so it is asked with room to spare.
        day = "-".join(format_datetime(since - timedelta(days=2)).split()[1:4])
        status, answer = self._client.uid("SEARCH", "UID", f"{after + 1}:*", "SINCE", day)
        if status != "OK":
            raise Declined(f"The server would not list the mail: {_words(answer[-1])}")
        found = {int(uid) for line in answer for uid in re.findall(rb"\d+", line or b"")}
        return sorted(uid for uid in found if uid > after)  # "n:*" always has the last message

    def fetch(self, uid: int) -> tuple[datetime, bytes]:
        """When a message arrived, and its bytes."""
        try:
            status, answer = self._client.uid("FETCH", str(uid), "(INTERNALDATE BODY.PEEK[])")
        except (OSError, self._client.abort) as error:
            raise MailboxError(f"The server hung up over message {uid}: {_words(error)}") from error
        except self._client.error as error:  # BAD ends the command, not the session (7.1.3)
            status, answer = "BAD", [_words(error).encode()]
        self._client.response("FETCH")  # what came before a NO must not pass for the next message
        bodies = [each[1] for each in answer if isinstance(each, tuple)]
        lines = b" ".join(each[0] if isinstance(each, tuple) else each or b"" for each in answer)
        date = re.search(rb'INTERNALDATE "([^"]+)"', lines, re.IGNORECASE)
        if status == "OK" and date and (bodies or b'BODY[] ""' in lines):
            with suppress(ValueError):
                stamp = date[1].decode().replace("-0000", "+0000").replace("-", " ", 2)
                arrived_at = parsedate_to_datetime(stamp)
                if arrived_at.tzinfo:
                    return arrived_at, b"".join(bodies)
        raise Declined(f"The server did not hand over message {uid}: {_words(lines)}")


@contextmanager
def connect(server: Server) -> Iterator[Session]:
    place = f"{server.host}:{server.port}"
    try:
        client = _open(server)
    except (OSError, UnicodeError, imaplib.IMAP4.error) as error:
        raise MailboxError(f"Cannot reach {place}: {_words(error)}") from error
    watchdog = threading.Timer(SESSION_SECONDS, _hang_up, [client])
    watchdog.daemon = True
    watchdog.start()
    try:
        _sign_in(client, server)
        client.socket().settimeout(_COMMAND_SECONDS)
        yield Session(client)
        with suppress(OSError, imaplib.IMAP4.error):
            client.logout()
    except (OSError, UnicodeError, imaplib.IMAP4.error) as error:
        raise MailboxError(f"Reading from {place} failed: {_words(error)}") from error
    finally:
        watchdog.cancel()
        with suppress(OSError):
            client.shutdown()


def _open(server: Server) -> imaplib.IMAP4:
    timeout = servers.TIMEOUT_SECONDS
    if server.scheme == "imaps":
        context = ssl.create_default_context()
        return imaplib.IMAP4_SSL(server.host, server.port, ssl_context=context, timeout=timeout)
    return imaplib.IMAP4(server.host, server.port, timeout=timeout)


def _sign_in(client: imaplib.IMAP4, server: Server) -> None:
    # No password crosses a network in the clear.
    if server.scheme == "imap" and (not server.is_local or "LOGINDISABLED" in client.capabilities):
        if "STARTTLS" not in client.capabilities:
            raise MailboxError(f"{server.host} offers no STARTTLS. Use imaps:// in IMAP_URL.")
        client.starttls(ssl.create_default_context())
    try:
        if oauth.is_wanted(server):
            oauth.sign_in(server, lambda text: _authenticate(client, "XOAUTH2", text))
        elif (server.user + server.password).isascii():
            client.login('"{}"'.format(re.sub(r'(["\\])', r"\\\1", server.user)), server.password)
        else:
            _authenticate(client, "PLAIN", f"\0{server.user}\0{server.password}")
    except client.abort:
        raise
    except (client.error, oauth.TokenError) as error:
        raise MailboxError(f"Sign-in to {server.host} failed: {_words(error)}") from error


def _authenticate(client: imaplib.IMAP4, mechanism: str, text: str) -> None:
    # A second challenge carries the reason for a refusal, and wants an empty answer.
    answers = iter([text.encode()])
    client.authenticate(mechanism, lambda _challenge: next(answers, b""))


def _hang_up(client: imaplib.IMAP4) -> None:
    with suppress(OSError):
        client.socket().shutdown(socket.SHUT_RDWR)


def _words(answer: object) -> str:
    if isinstance(answer, imaplib.IMAP4.error) and answer.args:
        answer = answer.args[0]
    text = answer.decode(errors="replace") if isinstance(answer, bytes) else str(answer)
    return text.replace("\x00", "")[:300]
