"""Letters that wait for an officer, who signs them or sends them by hand."""

from datetime import timedelta

from django.db import transaction
from django.db.models import Q
from django.utils import timezone
from django.utils.translation import gettext as _

from correspondence.models import OutgoingMail
from correspondence.models.outgoing import STAFF_THREAD
from correspondence.proof import require_signed_letter
from correspondence.services.alerts import tell_staff
from correspondence.services.outbox import fix_bytes
from correspondence.signed import CONTAINER_TYPE
from correspondence.threads import matter_of
from office.access import SWEEP, Actor, Role
from office.errors import Refused
from office.inputs import Upload
from office.jobs import for_each
from office.models import StoredFile
from office.pdf import render_pdf
from office.services.files import store
from office.services.history import record
from office.turn import take_turn
from office.wording import in_english, written

State, WaitsFor = OutgoingMail.State, OutgoingMail.WaitsFor
# An officer who signs at once should get no mail about it.
_TELL_AFTER = timedelta(hours=1)
_LONGEST_WAIT_OF_A_REMINDER = timedelta(hours=4)


def letter_to_sign(mail: OutgoingMail) -> StoredFile:
    """The letter's PDF. For a letter that has none, one is made from its text, once."""
    if mail.letter_pdf is None:
        _require_unsent(mail)
        matter = matter_of(mail.thread)
        context = {
            "mail": mail,
            "reference": matter,
            "req": matter,
            "dated": timezone.localdate(mail.created_at),
        }
        with in_english():
            content = render_pdf("correspondence/letter_pdf.html", context)
        file = store(name=f"{matter}-letter-{mail.pk}.pdf", content=content)
        OutgoingMail.objects.filter(pk=mail.pk, letter_pdf=None).update(letter_pdf=file)
        mail.refresh_from_db()
    assert mail.letter_pdf
    return mail.letter_pdf


@transaction.atomic
def attach_signed(*, mail: OutgoingMail, file: Upload, actor: Actor, by_hand: bool = False) -> None:
    """The signed file takes the place of the files that it holds, and the letter may go."""
    actor.require(Role.OFFICER)
    file.check("file")
    _lock_unsent(mail)
    if mail.signed_id:
        raise Refused(_("This letter is signed already."))
    if mail.letter_pdf is None:
        raise Refused(_("Download the letter first, and sign that file."), field="file")
    attached = {each: each.read() for each in mail.attachments.all()}
    held = require_signed_letter(file, mail.letter_pdf.read(), list(attached.values()))
    content_type = "" if file.name.lower().endswith(".pdf") else CONTAINER_TYPE
    mail.signed = store(name=file.name, content=file.content, content_type=content_type)
    mail.attachments.remove(*(each for each, content in attached.items() if content in held))
    mail.attachments.add(mail.signed)
    text = f"Signed file attached to “{mail}”: {mail.signed}, SHA-256 {mail.signed.sha256}."
    record(subject=mail.thread, action="signed", text=text, actor=actor)
    _wait_for(mail, WaitsFor.HAND if by_hand else "")


@transaction.atomic
def send_as_it_is(*, mail: OutgoingMail, actor: Actor) -> None:
    """Let the mail server send a letter that was waiting for an officer."""
    actor.require(Role.OFFICER)
    _lock_unsent(mail)
    if not mail.waits_for:
        raise Refused(_("This letter is not waiting for an officer."))
    how = "with its signature" if mail.signed_id else "unsigned"
    text = f"Left to the mail server, {how}: {mail}."
    record(subject=mail.thread, action="let_go", text=text, actor=actor)
    _wait_for(mail, "")


def _lock_unsent(mail: OutgoingMail) -> None:
    take_turn()
    mail.refresh_from_db(from_queryset=OutgoingMail.objects.select_for_update(no_key=True))
    _require_unsent(mail)


def _require_unsent(mail: OutgoingMail) -> None:
    if mail.state == State.PREPARING:
        raise Refused(_("The letter's PDF is still being made. Try again in a moment."))
    if mail.thread == STAFF_THREAD or not mail.can_change:
        raise Refused(_("This letter is no longer waiting to be sent."))


def _wait_for(mail: OutgoingMail, waits_for: str) -> None:
    mail.waits_for = waits_for
    mail.save(update_fields=["waits_for", "signed"])
    fix_bytes(mail)


def watch_waiting_letters() -> None:
    """No letter waits unnoticed: staff are told of it every day, and a reminder goes by itself."""
    now = timezone.now()
    waiting = OutgoingMail.objects.filter(state=State.QUEUED).exclude(waits_for="")
    # Only a reminder expires. It must go before its last day has ended (3.2).
    pressing = Q(created_at__lte=now - _LONGEST_WAIT_OF_A_REMINDER)
    pressing |= Q(expires_at__lte=now + _TELL_AFTER)
    for_each(list(waiting.filter(pressing, expires_at__gt=now).values_list("pk", flat=True)), _go)
    for mail in waiting.filter(created_at__lte=now - _TELL_AFTER).defer("body"):
        tell_staff(
            key=f"mail:{mail.pk}:waiting:{timezone.localdate()}",
            title=f"{mail.get_waits_for_display()}: {mail}",
            text=f"It was written on {written(timezone.localdate(mail.created_at))}, and the "
            "other Party does not have it. A request or an answer counts only once it has gone.",
            url=mail.get_absolute_url(),
        )


def _go(pk: int) -> None:
    send_as_it_is(mail=OutgoingMail.objects.get(pk=pk), actor=SWEEP)
