"""The steps that only the other Party's requests have."""

from borderband.api.operations import Call, operation
from borderband.api.shapes.requests import Reason, RequestShape
from borderband.api.shapes.theirs import Merging
from borderband.api.views.steps import take
from coordination.models import Request
from coordination.services.their_changes import decline_endings
from coordination.services.their_corrections import merge_request, void_request
from office.access import Role


@operation(Role.OFFICER, takes=Reason, gives=RequestShape)
def void(call: Call, reference: str) -> Request:
    """Void a request of theirs, or a past request, that was entered by mistake.

    Its status becomes `withdrawn` and its cells leave the register. Nothing is sent.
    """
    return take(void_request, call, reference)


@operation(Role.OFFICER, takes=Merging, gives=RequestShape)
def merge(call: Call, reference: str) -> Request:
    """Merge a request of theirs into an earlier one that it only repeats.

    This one becomes void, and its mail is filed under the earlier one.
    """
    return take(merge_request, call, reference)


@operation(Role.OFFICER, takes=Reason, gives=RequestShape)
def keep(call: Call, reference: str) -> Request:
    """Keep the assignments that a letter entered by hand seemed to withdraw or modify.

    The deeming is then no longer held. To confirm the change instead, record their withdrawal.
    """
    return take(decline_endings, call, reference)
