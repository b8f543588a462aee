"""Turns a row of the outbox into the bytes of a mail."""

from email import policy
from email.message import EmailMessage
from email.utils import format_datetime

from django.utils import timezone

from correspondence.models import OutgoingMail
from correspondence.reading.headers import LETTER_HEADER

# Seven-bit, so that no server on the way needs to re-encode it.
_POLICY = policy.SMTP.clone(cte_type="7bit")
# Folding at 78 would turn a long Message-ID into encoded words, and break the thread.
_UNFOLDED = _POLICY.clone(refold_source="none")


def one_line(text: str) -> str:
    """Text for a header: no line break, no control character, nothing to decode as one."""
    words = "".join(letter if letter.isprintable() else " " for letter in text).split()
    return " ".join(words).replace("=?", "= ?")


def compose(mail: OutgoingMail) -> bytes:
    message = EmailMessage(policy=_POLICY)
    message["From"] = mail.sender
    message["To"] = ", ".join(mail.recipients)
    if mail.cc:
        message["Cc"] = ", ".join(mail.cc)
    message["Subject"] = one_line(mail.subject)
    message["Date"] = format_datetime(timezone.localtime())
    message.set_raw("Message-ID", mail.message_id)
    if references := [each for each in mail.references if _is_message_id(each)]:
        message.set_raw("In-Reply-To", references[-1])
        message.set_raw("References", "\r\n ".join(references))
    if mail.automatic:
        message["Auto-Submitted"] = "auto-generated"
        message["X-Auto-Response-Suppress"] = "OOF, AutoReply"  # Exchange heeds only this
    message.set_raw(LETTER_HEADER, mail.message_id)
    message.set_content(mail.body)
    for file in mail.attachments.order_by("name", "pk"):
        maintype, _, subtype = file.content_type.partition("/")
        if maintype in ("message", "multipart"):  # these may not be base64-encoded
            maintype, subtype = "application", "octet-stream"
        message.add_attachment(file.read(), maintype, subtype, filename=one_line(file.name))
    return message.as_bytes(policy=_UNFOLDED)


def _is_message_id(text: str) -> bool:
    return text.isascii() and text.isprintable() and " " not in text and 2 < len(text) < 900
