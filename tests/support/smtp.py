import asyncio
import socket
from email import message_from_bytes, policy

from aiosmtpd.controller import Controller


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


class SmtpServer:
    """A real SMTP server on loopback that keeps what it accepts."""

    def __init__(self, **options):
        self.port = free_port()
        self.url = f"smtp://127.0.0.1:{self.port}"
        self.envelopes = []
        self.refusals = {}  # address -> the reply to RCPT
        self.sender_reply = self.data_reply = "250 OK"
        self.data_seconds = 0  # between keeping a mail and saying so
        self.hangs_up = False  # in place of saying so
        self.mailboxes = {}  # address -> the ImapServer that gets its mail
        self._options = options
        self._controller = None

    def start(self):
        self._controller = Controller(self, hostname="127.0.0.1", port=self.port, **self._options)
        self._controller.start()

    def stop(self):
        if self._controller:
            self._controller.stop()
        self._controller = None

    async def handle_MAIL(self, server, session, envelope, address, options):
        if self.sender_reply.startswith("250"):
            envelope.mail_from = address
        return self.sender_reply

    async def handle_RCPT(self, server, session, envelope, address, options):
        if address in self.refusals:
            return self.refusals[address]
        envelope.rcpt_tos.append(address)
        return "250 OK"

    async def handle_DATA(self, server, session, envelope):
        if self.data_reply.startswith("250"):
            self.envelopes.append(envelope)
            for address in self.mailboxes.keys() & envelope.rcpt_tos:
                self.mailboxes[address].deliver(envelope.original_content)
        if self.data_seconds:
            await asyncio.sleep(self.data_seconds)
        if self.hangs_up:
            server.transport.abort()
        return self.data_reply

    def to(self, address):
        return [
            message_from_bytes(envelope.original_content, policy=policy.default)
            for envelope in self.envelopes
            if address in envelope.rcpt_tos
        ]


def text_of(mail):
    return mail.get_body(("plain",)).get_content().replace("\r\n", "\n")


def attachments_of(mail):
    return {part.get_filename(): part.get_payload(decode=True) for part in mail.iter_attachments()}
