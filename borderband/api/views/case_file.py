"""A request's number, owner, notes and files."""

from borderband.api.operations import Call, operation
from borderband.api.shapes import requests as shapes
from borderband.api.shapes.common import EventShape
from borderband.api.views.requests import request_of
from borderband.api.views.steps import take
from coordination.models import Request
from coordination.services import case_file
from office.access import Role
from office.models import Event
from office.services.history import history_of


@operation(Role.ENGINEER, takes=shapes.OwnNumber, gives=shapes.RequestShape)
def number(call: Call, reference: str) -> Request:
    """Give a request the office's own number.

    Once it is no longer a draft, this needs an officer.
    """
    return take(case_file.set_number, call, reference)


@operation(Role.ENGINEER, takes=shapes.Handover, gives=shapes.Requests)
def hand_over(call: Call) -> dict[str, object]:
    """Give requests an owner."""
    case_file.hand_over(actor=call.actor, **call.data)
    return {"requests": call.data["requests"].all()}


@operation(Role.VIEWER, lists=EventShape)
def notes(call: Call, reference: str) -> list[Event]:
    """List the notes on a request."""
    return call.page(history_of(request_of(reference).key).filter(action=case_file.NOTE))


@operation(Role.ENGINEER, takes=shapes.CaseNote, gives=shapes.RequestShape)
def add_note(call: Call, reference: str) -> Request:
    """Add a note to a request. It goes in no letter."""
    return take(case_file.add_note, call, reference)


@operation(Role.ENGINEER, takes=shapes.CaseFile, gives=shapes.RequestShape)
def add_file(call: Call, reference: str) -> Request:
    """Keep a file on a request, such as a reply that came by letter.

    It is then among the request's documents.
    """
    return take(case_file.add_note, call, reference, files=[call.data.pop("file")])
