"""Handing bytes to the mail server, and telling "not now" from "never" (RFC 5321)."""

import base64
import re
import smtplib
import socket
import ssl
from collections.abc import Callable
from contextlib import suppress
from typing import Self

from django.conf import settings
from django.core.exceptions import ImproperlyConfigured

from correspondence import oauth, servers
from correspondence.servers import Server, parse_server
from office.services.restored import is_copy

# How long the server may take (RFC 5321, 4.5.3.2). It may scan the whole mail before its last
# reply, and a client that gives up sooner than this sends the mail twice.
REPLY_SECONDS = 5 * 60
LAST_REPLY_SECONDS = 10 * 60
_BLOCK_BYTES = 65_536
# These replies are about our sign-in and not about the mail (RFC 4954, 6), although they are 5xx.
_NOT_SIGNED_IN = re.compile(r"53[0458]\b|5\d\d 5\.7\.(?:8|9|57|139)\b")
# "Delivery not authorized" (RFC 3463, 3.8). Postfix says it to a client that has not signed in.
_NOT_ALLOWED = re.compile(r"5\d\d 5\.7\.1\b")


class ServerDown(Exception):
    """No mail can go now."""


class Deferred(Exception):
    """This mail cannot go now (4xx)."""


class Unanswered(Deferred):
    """The whole mail was handed over, and no reply came. The server may have accepted it."""


class Rejected(Exception):
    """This mail will never go (5xx)."""


class NotAllowed(Rejected):
    """The server refused by its policy before it saw the mail. Its settings or ours may change."""


def can_send() -> bool:
    return bool(settings.EMAIL_URL or settings.DEMO) and not is_copy()


def _is_final(answer: str) -> bool:
    return answer.startswith("5") and not _NOT_SIGNED_IN.match(answer)


def may_retry(answer: str) -> bool:
    """Whether to try again for an addressee whom the server refused while it accepted others."""
    # Old servers say 552 for "too many recipients" (RFC 5321, 4.5.3.1.10).
    return not _is_final(answer) or answer.startswith("552")


class Connection:
    """Opened by the first mail and kept for the rest."""

    def __init__(self) -> None:
        self._client: smtplib.SMTP | None = None
        # Once the server is down or silent, the other mails do not wait for it again.
        self._down: ServerDown | None = None
        # Called just before a mail's bytes go. If it raises, they do not go.
        self.before_data: Callable[[], object] = lambda: None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        if self._client:
            with suppress(OSError):
                self._wait_for(servers.TIMEOUT_SECONDS)
                self._client.quit()
        self._hang_up()

    def send(self, sender: str, recipients: list[str], raw: bytes) -> dict[str, str]:
        """Returns the server's answer for each addressee it refused while accepting others."""
        if is_copy():
            raise ServerDown("This is a copy for trials, which sends no mail.")
        if settings.DEMO:
            return {}
        if not "".join([sender, *recipients]).isascii():
            raise Rejected("An address has letters that SMTP cannot carry.")
        client = self._open()
        try:
            refused = self._address(client, sender, recipients, len(raw))
            self.before_data()
            self._hand_over(client, raw)
        except BaseException as error:
            self._hang_up()  # the next mail starts afresh, whatever state this one has left
            if isinstance(error, OSError):
                raise Deferred(self._broken(error)) from error
            raise
        return refused

    def _open(self) -> smtplib.SMTP:
        if self._down:
            raise self._down
        try:
            self._client = self._client or _connect()
        except ServerDown as error:
            self._down = error
            raise
        return self._client

    def _address(
        self, client: smtplib.SMTP, sender: str, recipients: list[str], size_bytes: int
    ) -> dict[str, str]:
        self._wait_for(REPLY_SECONDS)
        options = [f"SIZE={size_bytes}"] if client.has_extn("size") else []
        if not (answer := _answer(*client.mail(sender, options))).startswith("2"):
            raise _refusal_of_envelope(answer)
        answers = {}
        for address in recipients:
            answers[address] = _answer(*client.rcpt(address))
            if answers[address].startswith("421"):  # the server is closing the connection
                raise Deferred(answers[address])
        refused = {address: text for address, text in answers.items() if not text.startswith("2")}
        if len(refused) == len(answers):
            raise _refusal_of_envelope(*refused.values())
        return refused

    def _hand_over(self, client: smtplib.SMTP, raw: bytes) -> None:
        _expect("354", client.docmd("DATA"))
        # A dot at the start of a line is doubled, as a dot alone ends the mail (4.5.2).
        content = re.sub(rb"(?m)^\.", b"..", raw).removesuffix(b"\r\n") + b"\r\n"
        # The time limit is for each block, so that a large mail can go over a slow line.
        for start in range(0, len(content), _BLOCK_BYTES):
            client.send(content[start : start + _BLOCK_BYTES])
        self._wait_for(LAST_REPLY_SECONDS)
        try:
            reply = client.docmd(".")
        except OSError as error:
            raise Unanswered(f"{self._broken(error)} The mail may have gone.") from error
        if reply[0] < 200:
            raise Unanswered("The server's last reply made no sense. The mail may have gone.")
        _expect("2", reply)

    def _broken(self, error: OSError) -> str:
        text = f"The connection broke: {error}."
        if isinstance(error.__context__ or error, TimeoutError):
            self._down = ServerDown(text)
        return text

    def _wait_for(self, seconds: float) -> None:
        if self._client and self._client.sock:
            self._client.sock.settimeout(seconds)

    def _hang_up(self) -> None:
        if self._client:
            with suppress(OSError):  # 4.1.1.10 asks for a QUIT; its reply is of no use here
                self._wait_for(0.1)
                self._client.putcmd("QUIT")
            self._client.close()
        self._client = None


def _expect(start: str, reply: tuple[int, bytes]) -> None:
    if not (answer := _answer(*reply)).startswith(start):
        raise _refusal(answer)


def _refusal(*answers: str) -> Exception:
    text = "; ".join(dict.fromkeys(answers))
    return Rejected(text) if all(map(_is_final, answers)) else Deferred(text)


def _refusal_of_envelope(*answers: str) -> Exception:
    refusal = _refusal(*answers)
    by_policy = isinstance(refusal, Rejected) and any(map(_NOT_ALLOWED.match, answers))
    return NotAllowed(str(refusal)) if by_policy else refusal


def _answer(code: int, text: bytes | str) -> str:
    words = text.decode(errors="replace") if isinstance(text, bytes) else text
    return f"{code} {words}".replace("\x00", "")


def _connect() -> smtplib.SMTP:
    try:
        server = parse_server("EMAIL_URL", settings.EMAIL_URL)
    except ImproperlyConfigured as error:
        raise ServerDown(str(error)) from error
    try:
        return _sign_in(server)
    except (OSError, UnicodeError, oauth.TokenError) as error:
        raise ServerDown(f"Cannot use {server.host}:{server.port}: {error}") from error


class _Patient(smtplib.SMTP):
    """It gives up soon on a host that cannot be reached, but waits for a slow greeting."""

    def _get_socket(self, host: str, port: int, timeout: float) -> socket.socket:
        opened: socket.socket = super()._get_socket(host, port, timeout)  # type: ignore[misc]
        opened.settimeout(REPLY_SECONDS)
        # Else a mail's last dot waits some 40 ms, until the server acknowledges the text before it.
        opened.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        return opened


class _PatientOverTls(_Patient, smtplib.SMTP_SSL):
    pass


def _sign_in(server: Server) -> smtplib.SMTP:
    client: smtplib.SMTP
    timeout = servers.TIMEOUT_SECONDS
    if server.scheme == "smtp+ssl":
        client = _PatientOverTls(
            server.host, server.port, timeout=timeout, context=ssl.create_default_context()
        )
    else:
        client = _Patient(server.host, server.port, timeout=timeout)
    try:
        if server.scheme == "smtp+tls":
            client.starttls(context=ssl.create_default_context())
        client.ehlo_or_helo_if_needed()
        if oauth.is_wanted(server):
            oauth.sign_in(server, lambda text: _xoauth2(client, text))
        elif not (server.user + server.password).isascii():
            _login_in_utf8(client, server)
        elif server.user:
            client.login(server.user, server.password)
    except BaseException:
        client.close()
        raise
    return client


def _login_in_utf8(client: smtplib.SMTP, server: Server) -> None:
    """smtplib signs in with ASCII only, although RFC 4616 allows UTF-8."""
    if "PLAIN" in client.esmtp_features.get("auth", "").upper().split():
        mechanism, answers = "PLAIN", [f"\0{server.user}\0{server.password}"]
    else:
        mechanism, answers = "LOGIN", [server.user, server.password]
    code, text = client.docmd("AUTH", mechanism)
    for answer in answers:
        if code == 334:
            encoded = base64.b64encode(answer.encode(errors="surrogateescape"))
            code, text = client.docmd(encoded.decode())
    if code != 235:
        raise smtplib.SMTPAuthenticationError(code, text)


def _xoauth2(client: smtplib.SMTP, text: str) -> None:
    # A challenge carries the reason for a refusal, and wants an empty answer.
    client.auth("XOAUTH2", lambda challenge=None: text if challenge is None else "")
