"""The steps on a request that has been sent or received."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from django.shortcuts import get_object_or_404

from borderband.api.operations import Call, operation
from borderband.api.shapes import requests as shapes
from borderband.api.shapes.common import IncomingMailShape, Step
from borderband.api.shapes.requests import RequestShape
from borderband.api.views import mail
from borderband.api.views.requests import request_of
from coordination.models import Request
from coordination.services import (
    answers,
    arrivals,
    dates,
    deeming,
    delivery,
    incoming,
    retraction,
    sending,
    telling,
    withdrawal,
)
from coordination.services.replies import enter_reply
from correspondence.models import Filing
from office.access import Role
from office.errors import Refused


def take(service: Callable[..., object], call: Call, reference: str, **more: Any) -> Request:
    """Call a service with the body's fields, and give the request as it then stands."""
    service(request=request_of(reference), actor=call.actor, **call.data, **more)
    return request_of(reference)


@contextmanager
def _naming_notes(call: Call) -> Iterator[None]:
    """The services name a field by its assignment; the body has it at a place in a list."""
    try:
        yield
    except Refused as refusal:
        places = {
            f"{name}_{pk}": f"decisions[{n}].{name}"
            for n, pk in enumerate(call.data["decisions"])
            for name in ("note", "conditions")
        }
        refusal.field = places.get(refusal.field or "", refusal.field)
        raise


@operation(Role.OFFICER, takes=shapes.Reply, gives=shapes.Replied)
def reply(call: Call, reference: str) -> Request:
    """Record a reply, with an outcome for each assignment that it answers.

    Any outcome in time rules out deeming. Of several replies the one with the latest date counts,
    but after the last day only one with `corrects` ends an agreement. Read `no_effect` in the
    answer. On the other Party's request this records an answer that we gave by other means, and
    sends nothing.
    """
    request = request_of(reference)
    filing = mail.take_filing(call, request.key)
    with _naming_notes(call):
        recorded = enter_reply(request=request, filing=filing, actor=call.actor, **call.data)
    vars(request).update(
        late=[each.pk for each in recorded.late], no_effect=[each.pk for each in recorded.no_effect]
    )
    return request


@operation(Role.OFFICER, takes=shapes.Retraction, gives=RequestShape)
def retract(call: Call, reference: str) -> Request:
    """Retract what a person entered, as if it had never been entered.

    Nothing is sent. A deeming that becomes due waits for `deem/`, and a correction that the other
    Party needs waits for `correction/`.
    """
    return take(retraction.retract, call, reference)


@operation(Role.OFFICER, takes=Step, gives=RequestShape)
def deem(call: Call, reference: str) -> Request:
    """Let a deeming go ahead that a correction has made due."""
    return take(deeming.let_deeming_go_ahead, call, reference)


@operation(Role.OFFICER, takes=shapes.Correction, gives=RequestShape)
def correction(call: Call, reference: str) -> Request:
    """Tell the other Party that our confirmation or withdrawal no longer holds."""
    return take(telling.send_correction, call, reference)


@operation(Role.OFFICER, takes=shapes.Note, gives=IncomingMailShape)
def no_answer(call: Call, reference: str, id: int) -> Filing:
    """Review a mail as one that answers nothing, so that it no longer holds the deeming."""
    request = request_of(reference)
    filing = get_object_or_404(mail.incoming(request.key), pk=id)
    arrivals.file_as_no_answer(request=request, filing=filing, actor=call.actor, **call.data)
    return filing


@operation(Role.OFFICER, takes=shapes.Day0, gives=RequestShape)
def day_0(call: Call, reference: str) -> Request:
    """Correct or confirm day 0.

    Both dates move with it. If the new end is still ahead, a deeming is overturned. An
    undelivered request takes a day 0 too, if it has reached the other Party by other means.
    """
    return take(dates.correct_day_0, call, reference)


@operation(Role.OFFICER, takes=shapes.Extension, gives=RequestShape)
def extend(call: Call, reference: str) -> Request:
    """Record an extension that both Parties have agreed.

    The new end replaces the last one, also if it is earlier.
    """
    return take(dates.extend, call, reference)


@operation(Role.OFFICER, takes=shapes.Withdrawal, gives=RequestShape)
def withdraw(call: Call, reference: str) -> Request:
    """Withdraw assignments.

    On our request the other Party gets a letter with the reason, and an ITU notice. On theirs this
    records their withdrawal.
    """
    filing = mail.take_filing(call, request_of(reference).key)
    return take(withdrawal.withdraw, call, reference, filing=filing)


@operation(Role.OFFICER, takes=shapes.Reason, gives=RequestShape)
def undelivered(call: Call, reference: str) -> Request:
    """Record that our request never arrived.

    Its clock stops, and any deeming is overturned. It is refused once they have replied.
    """
    return take(delivery.record_undelivered, call, reference)


@operation(Role.OFFICER, takes=Step, gives=RequestShape)
def resend(call: Call, reference: str) -> Request:
    """Send an undelivered or misaddressed request again, for a new day 0."""
    return take(sending.resend_request, call, reference)


@operation(Role.OFFICER, takes=shapes.RepeatedReminder, gives=RequestShape)
def resend_reminder(call: Call, reference: str) -> Request:
    """Send a reminder that failed again."""
    return take(delivery.resend_reminder, call, reference)


@operation(Role.OFFICER, takes=shapes.Entry, gives=shapes.Requests, status=201)
def enter(call: Call) -> dict[str, list[Request]]:
    """Enter a request that the other Party sent by letter.

    One that is mailed to us enters itself.
    """
    files = [call.data.pop(name) for name in ("file", "letter") if name in call.data]
    uploads = [(each.name, each.content) for each in files]
    return {"requests": incoming.enter_request(uploads=uploads, actor=call.actor, **call.data)}


@operation(Role.OFFICER, takes=shapes.TheirFile, gives=RequestShape)
def supply_file(call: Call, reference: str) -> Request:
    """Add a readable file to their request, for assignments known by name only."""
    return take(incoming.supply_file, call, reference, **vars(call.data.pop("file")))


@operation(Role.OFFICER, takes=Step, gives=RequestShape)
def acknowledge(call: Call, reference: str) -> Request:
    """Send an acknowledgement of their request.

    It is no answer, and the clock runs on.
    """
    return take(answers.acknowledge, call, reference)


@operation(Role.OFFICER, takes=shapes.OurAnswer, gives=RequestShape)
def answer(call: Call, reference: str) -> Request:
    """Send our answer to their request.

    It counts from the day on which its mail goes. What it leaves out stays open, and is deemed
    coordinated at the end.
    """
    with _naming_notes(call):
        return take(answers.send_answer, call, reference)


@operation(Role.OFFICER, takes=shapes.TheirReminder, gives=RequestShape)
def their_reminder(call: Call, reference: str) -> Request:
    """Record the other Party's reminder, which moves no date."""
    return take(arrivals.record_their_reminder, call, reference)
