"""Sends Django's own mail, such as a password reset.

Such mail holds secrets, so it is never stored in the outbox.
"""

import logging
from collections.abc import Sequence

from django.core.mail import EmailMessage
from django.core.mail.backends.base import BaseEmailBackend
from django.utils.crypto import salted_hmac

from correspondence import smtp
from office.models import Office

logger = logging.getLogger(__name__)


def account_mark() -> str:
    """On each such mail, so that neither it nor its bounce is stored from the mailbox."""
    return salted_hmac("correspondence.backend", "account mail", algorithm="sha256").hexdigest()[
        :32
    ]


class Backend(BaseEmailBackend):
    def send_messages(self, email_messages: Sequence[EmailMessage]) -> int:
        sent = 0
        with smtp.Connection() as connection:
            for message in email_messages:
                message.from_email = Office.current().email
                message.extra_headers["X-Borderband-Account"] = account_mark()
                raw = message.message().as_bytes().replace(b"\n", b"\r\n")
                try:
                    connection.send(message.from_email, message.recipients(), raw)
                    sent += 1
                except (smtp.ServerDown, smtp.Deferred, smtp.Rejected) as error:
                    logger.error("An account mail could not be sent: %s", error)
        return sent
