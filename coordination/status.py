"""An assignment's outcomes, and the status of a request that follows from them."""

from collections.abc import Iterable
from dataclasses import dataclass, field

from django.db.models import TextChoices
from django.utils.translation import gettext_lazy as _

from arrangements.conditions import Conditions


class Outcome(TextChoices):
    UNANSWERED = "unanswered", _("Unanswered")
    AGREED = "agreed", _("Agreed")
    CONDITIONAL = "conditional", _("Agreed with conditions")
    UNDER_DISCUSSION = "under_discussion", _("Under discussion")
    REFUSED = "refused", _("Refused")
    WITHDRAWN = "withdrawn", _("Withdrawn")
    DEEMED = "deemed", _("Deemed coordinated")


@dataclass(frozen=True)
class Decision:
    outcome: Outcome
    note: str = ""
    conditions: Conditions = field(default_factory=Conditions)

    @property
    def terms(self) -> str:
        """The conditions in words, and then the note."""
        return self.conditions.with_words(self.note)


class Status(TextChoices):
    DRAFT = "draft", _("Draft")
    QUEUED = "queued", _("Not yet sent")
    UNDELIVERED = "undelivered", _("Undelivered")
    AWAITING_REPLY = "awaiting_reply", _("Awaiting reply")
    REMINDED = "reminded", _("Reminded")
    OVERDUE = "overdue", _("Overdue")
    UNDER_DISCUSSION = "under_discussion", _("Under discussion")
    REFUSED = "refused", _("Refused")
    PARTLY_COORDINATED = "partly_coordinated", _("Partly coordinated")
    DEEMED_COORDINATED = "deemed_coordinated", _("Deemed coordinated")
    COORDINATED = "coordinated", _("Coordinated")
    WITHDRAWN = "withdrawn", _("Withdrawn")


ANSWERS = (Outcome.AGREED, Outcome.CONDITIONAL, Outcome.UNDER_DISCUSSION, Outcome.REFUSED)
COORDINATED = (Outcome.AGREED, Outcome.CONDITIONAL, Outcome.DEEMED)
PENDING = (Outcome.UNANSWERED, Outcome.UNDER_DISCUSSION)
CLOCK_RUNNING = (Status.AWAITING_REPLY, Status.REMINDED, Status.OVERDUE)
NO_DAY_0 = (Status.QUEUED, Status.UNDELIVERED)
OPEN = (Status.DRAFT, *NO_DAY_0, *CLOCK_RUNNING, Status.UNDER_DISCUSSION)

_TONES = {
    "good": (*COORDINATED, Status.COORDINATED, Status.DEEMED_COORDINATED),
    "busy": (Status.AWAITING_REPLY, Status.REMINDED),
    "warn": (Status.QUEUED, Status.UNDER_DISCUSSION, Status.PARTLY_COORDINATED),
    "bad": (Status.UNDELIVERED, Status.OVERDUE, Status.REFUSED),
}


def tone_of(status_or_outcome: str) -> str:
    return next((tone for tone, values in _TONES.items() if status_or_outcome in values), "plain")


def status_of(
    outcomes: Iterable[str],
    *,
    draft: bool,
    received: bool,
    failed: bool,
    reminded: bool,
    overdue: bool = False,
) -> Status:
    """Decide a request's status from its assignments' outcomes. The first rule that fits gives it.

    Withdrawn assignments are left out. The request itself is withdrawn only if all of them are.
    """
    live = set(outcomes) - {Outcome.WITHDRAWN}
    if draft:
        return Status.DRAFT
    if not live:
        return Status.WITHDRAWN
    if not received:
        return Status.UNDELIVERED if failed else Status.QUEUED
    if Outcome.UNANSWERED in live and overdue:
        return Status.OVERDUE
    if Outcome.UNANSWERED in live:
        return Status.REMINDED if reminded else Status.AWAITING_REPLY
    if Outcome.UNDER_DISCUSSION in live:
        return Status.UNDER_DISCUSSION
    if live == {Outcome.REFUSED}:
        return Status.REFUSED
    if Outcome.REFUSED in live:
        return Status.PARTLY_COORDINATED
    return Status.DEEMED_COORDINATED if Outcome.DEEMED in live else Status.COORDINATED
