"""What pages show of the other Party's requests."""

from django import template

from coordination.services.their_changes import proposed_endings
from coordination.services.their_tray import PossibleRequest, possible_requests
from correspondence.models import IncomingMail

register = template.Library()
register.simple_tag(proposed_endings)


@register.simple_tag
def possible_request(mail: IncomingMail) -> PossibleRequest | None:
    return next(iter(possible_requests([mail])), None)
