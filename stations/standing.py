"""Where a cell stands with the other Party. `status.py` derives it, together with the status."""

from collections.abc import Callable, Collection
from dataclasses import dataclass
from typing import Any

from django.db.models import Expression, Q, QuerySet, TextChoices
from django.utils.translation import gettext_lazy as _


class Standing(TextChoices):
    NEEDS_REQUEST = "needs_request", _("Needs a request")
    NEEDS_NEW_REQUEST = "needs_new_request", _("Changed: needs a new request")
    IN_DRAFT = "in_draft", _("In a draft")
    UNDELIVERED = "undelivered", _("Request not yet delivered")
    REQUESTED = "requested", _("Requested")
    OVERDUE = "overdue", _("Reply overdue")
    UNDER_DISCUSSION = "under_discussion", _("Under discussion")
    REFUSED = "refused", _("Refused")
    COORDINATED = "coordinated", _("Coordinated")
    CONDITIONAL = "conditional", _("Coordinated with conditions")
    DEEMED = "deemed", _("Deemed coordinated")
    BREAKS_CONDITION = "breaks_condition", _("Breaks a condition")
    RETIRED = "retired", _("Retired")

    @property
    def tone(self) -> str:
        if self in AGREED:
            return "good"
        if self in (self.IN_DRAFT, self.REQUESTED):
            return "busy"
        if self in (self.REFUSED, self.BREAKS_CONDITION):
            return "bad"
        return "plain" if self == self.RETIRED else "warn"


AGREED = (Standing.COORDINATED, Standing.CONDITIONAL, Standing.DEEMED)
NEEDING_A_REQUEST = (Standing.NEEDS_REQUEST, Standing.NEEDS_NEW_REQUEST)


@dataclass(frozen=True)
class Provider:
    """Deprecated: a cell's standing is a column, and `services.statuses.Requests` feeds it."""

    expression: Callable[[], Expression]
    having: Callable[[Collection[str]], Q]


def provide(provider: Provider) -> None:
    """Deprecated: use `services.statuses.register_requests`."""


def with_standing(cells: QuerySet[Any]) -> QuerySet[Any]:
    """Deprecated: every cell has `standing`. Call `notice_changes` before you read it."""
    from stations.services.staleness import notice_changes

    notice_changes()
    return cells


def having_standing(cells: QuerySet[Any], standings: Collection[str]) -> QuerySet[Any]:
    """Deprecated: filter by `standing`."""
    return with_standing(cells).filter(standing__in=standings)
