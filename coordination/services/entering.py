"""Enters the other Party's request by hand, when its mail has no file that can be read."""

from typing import Any

from django.db import transaction
from django.utils import timezone

from coordination.models import Request
from coordination.references import references_of
from coordination.services.incoming import IS_THE_REQUEST, enter_request
from correspondence.models import IncomingMail
from correspondence.services.review import mark_reviewed
from correspondence.services.tray import file_under
from office.access import Actor
from office.models import Office


def stated_in(mail: IncomingMail) -> dict[str, Any]:
    """What the mail says of the request, for an officer to confirm."""
    theirs = references_of(Office.current().peer_party, mail.subject)
    return {
        "received_on": timezone.localdate(mail.arrived_at),
        "peer_reference": next(iter(theirs), ""),
    }


@transaction.atomic
def enter_from_mail(*, mail: IncomingMail, actor: Actor, **particulars: Any) -> list[Request]:
    """As `enter_request`. The mail leaves the tray and starts each request's thread."""
    requests = enter_request(actor=actor, **particulars)
    for request in requests:
        filing = file_under(mail=mail, thread=request.key, actor=actor)
        if not filing.reviewed_at:
            mark_reviewed(filing=filing, actor=actor, note=IS_THE_REQUEST)
    return requests
