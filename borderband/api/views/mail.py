"""The operations on the mail of a request or a complaint. `thread` says which one it is."""

from dataclasses import replace

from django.db.models import QuerySet
from django.http import FileResponse
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext as _

from borderband.api.operations import Call, operation
from borderband.api.shapes.common import OutgoingMailShape, SentByHand, SignedLetter
from borderband.api.shapes.mail import JudgementShape, Overruling
from coordination.models import Request
from correspondence.models import Filing, IncomingMail, OutgoingMail
from correspondence.services import overruling, signing
from correspondence.services.sending import record_sent
from correspondence.services.silence import Judgement
from office.access import Role
from office.errors import Refused
from office.views.files import download_of


def incoming(thread: str) -> QuerySet[Filing]:
    filings = Filing.objects.filter(thread=thread).select_related("mail__raw")
    return filings.prefetch_related("mail__attachments")


def outgoing(thread: str) -> QuerySet[OutgoingMail]:
    mails = OutgoingMail.objects.filter(thread=thread)
    return mails.select_related("raw", "signed").prefetch_related("attachments")


def take_filing(call: Call, thread: str) -> Filing | None:
    """The mail that the body names, for the step to mark as reviewed."""
    if (pk := call.data.pop("mail", None)) is None:
        return None
    if filing := incoming(thread).filter(pk=pk).first():
        return filing
    raise Refused(_("No mail with this id is filed here."), field="mail")


@operation(Role.OFFICER, takes=SentByHand, gives=OutgoingMailShape)
def sent_by_hand(call: Call, id: int) -> OutgoingMail:
    """Record that a waiting, refused or bounced mail was sent by other means.

    For a request, that day is day 0.
    """
    mail = get_object_or_404(OutgoingMail, pk=id)
    record_sent(mail=mail, actor=call.actor, **call.data)
    return mail


@operation(Role.OFFICER, gives="application/pdf")
def letter_to_sign(call: Call, id: int) -> FileResponse:
    """Download a waiting letter as the PDF that is to be signed."""
    file = signing.letter_to_sign(get_object_or_404(OutgoingMail, pk=id))
    return download_of(file.name, file.read())


@operation(Role.OFFICER, takes=SignedLetter, gives=OutgoingMailShape)
def signed(call: Call, id: int) -> OutgoingMail:
    """Give a waiting letter its signed file, which then goes in the place of its PDF.

    The file must hold that PDF. The signature itself is not validated.
    """
    mail = get_object_or_404(OutgoingMail, pk=id)
    signing.attach_signed(mail=mail, actor=call.actor, **call.data)
    return mail


@operation(Role.OFFICER, gives=OutgoingMailShape)
def send_as_it_is(call: Call, id: int) -> OutgoingMail:
    """Let the mail server send a letter that waits for a signature, or to be sent by hand."""
    mail = get_object_or_404(OutgoingMail, pk=id)
    signing.send_as_it_is(mail=mail, actor=call.actor)
    return mail


@operation(Role.VIEWER, lists=JudgementShape)
def silence(call: Call, reference: str) -> list[Judgement]:
    """List the mail that would hold a request's deeming, and the mail that was set aside.

    The list is empty unless the request is our own and its deeming is still ahead.
    """
    page = call.page(overruling.judgements_on(get_object_or_404(Request, reference=reference).key))
    # Judging leaves the texts in the database, so those of this page are fetched at once.
    whole = IncomingMail.objects.select_related("raw").in_bulk([each.mail.pk for each in page])
    return [replace(each, mail=whole[each.mail.pk]) for each in page]


@operation(Role.OFFICER, takes=Overruling, gives=JudgementShape)
def overrule(call: Call, reference: str, id: int) -> Judgement | None:
    """Make a mail that was set aside hold the deeming, or let one pass that holds it."""
    thread = get_object_or_404(Request, reference=reference).key
    mail = get_object_or_404(IncomingMail, pk=id)
    overruling.overrule(mail=mail, thread=thread, actor=call.actor, **call.data)
    return overruling.judgement_of(mail, thread)
