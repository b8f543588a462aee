"""May this cell transmit? `status_of` is the one place that answers it.

It reads neither the database nor the time. `services/statuses.py` gives it the facts and stores
its answer.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from typing import Literal

from django.db.models import TextChoices
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from arrangements.cells import CellData
from arrangements.conditions import Conditions
from arrangements.coverage import Cover
from stations.standing import AGREED, Standing

Side = Literal["ours", "theirs", "in_doubt", "neither"]


class CellStatus(TextChoices):
    FREE = "free", _("Free")
    COORDINATED = "coordinated", _("Coordinated")
    WAITING = "waiting", _("Waiting for a reply")
    UNDER_DISCUSSION = "under_discussion", _("Under discussion")
    UNDELIVERED = "undelivered", _("Request not yet delivered")
    IN_DRAFT = "in_draft", _("In a draft")
    NEEDS_REQUEST = "needs_request", _("Needs a request")
    MARGINAL = "marginal", _("Marginal, not accepted")
    UNCONFIRMED = "unconfirmed", _("Condition to confirm")
    IN_DOUBT = "in_doubt", _("Whose site?")
    BREAKS_CONDITION = "breaks_condition", _("Breaks a condition")
    REFUSED = "refused", _("Refused")
    FAILED = "failed", _("Check failed")
    CHECKING = "checking", _("Being checked")
    OUT_OF_SCOPE = "out_of_scope", _("Out of scope")
    THEIRS = "theirs", _("The other Party's")
    RETIRED = "retired", _("Retired")

    @property
    def tone(self) -> str:
        return next((tone for tone, statuses in _TONES.items() if self in statuses), "warn")

    @property
    def map_kind(self) -> str:
        """The kind of its point on a map. Two of those names are older than the statuses."""
        return {"needs_request": "coordinate", "checking": "pending"}.get(self.value, self.value)


MAY_TRANSMIT = (CellStatus.FREE, CellStatus.COORDINATED)
# Cells that are no work of ours, whatever their check says.
SET_ASIDE = (CellStatus.THEIRS, CellStatus.RETIRED)
_FINAL = (CellStatus.REFUSED, CellStatus.BREAKS_CONDITION, CellStatus.OUT_OF_SCOPE)
# The office or the other Party has yet to do something before the operator has an answer.
UNSETTLED = tuple(each for each in CellStatus if each not in (*MAY_TRANSMIT, *SET_ASIDE, *_FINAL))

_TONES = {
    "good": MAY_TRANSMIT,
    "busy": (CellStatus.WAITING, CellStatus.IN_DRAFT, CellStatus.CHECKING),
    "bad": (CellStatus.REFUSED, CellStatus.BREAKS_CONDITION, CellStatus.FAILED),
    "plain": (CellStatus.OUT_OF_SCOPE, *SET_ASIDE),
}
_BY_STANDING: dict[str, CellStatus] = {
    Standing.REQUESTED: CellStatus.WAITING,
    Standing.OVERDUE: CellStatus.WAITING,
    Standing.UNDER_DISCUSSION: CellStatus.UNDER_DISCUSSION,
    Standing.UNDELIVERED: CellStatus.UNDELIVERED,
    Standing.REFUSED: CellStatus.REFUSED,
    Standing.BREAKS_CONDITION: CellStatus.BREAKS_CONDITION,
    **dict.fromkeys(AGREED, CellStatus.COORDINATED),
}
_BY_VERDICT = {
    "pending": CellStatus.CHECKING,
    "failed": CellStatus.FAILED,
    "out_of_scope": CellStatus.OUT_OF_SCOPE,
    "coordinate": CellStatus.NEEDS_REQUEST,
    "free": CellStatus.MARGINAL,
}


def status_in_words(status: str, standing: str = "", waiting_until: date | None = None) -> str:
    if status == CellStatus.WAITING and standing == Standing.OVERDUE:
        return str(Standing.OVERDUE.label)
    if status == CellStatus.WAITING and waiting_until:
        return gettext("Waiting until %s") % waiting_until.isoformat()
    if status == CellStatus.COORDINATED and standing in AGREED:
        return str(Standing(standing).label)
    return str(CellStatus(status).label)


@dataclass(frozen=True, kw_only=True)
class Asked:
    """One of our assignments of a cell. It is in a draft, or was sent to the other Party."""

    assignment_id: int
    reference: str  # of its request
    standing: Standing  # what it gives to a cell that it covers
    frozen: CellData
    pattern_digests: tuple[str, str] = ("", "")  # of the patterns that it was sent with
    conditions: Conditions = field(default_factory=Conditions)
    words: str = ""  # a condition that is stated in words alone
    ends_on: date | None = None  # the last day for a reply

    @property
    def agreed(self) -> CellData:
        """The cell as frozen, with the conditions applied."""
        return self.conditions.applied_to(self.frozen)


@dataclass(frozen=True, kw_only=True)
class Facts:
    """Everything that is known about a cell and that its status depends on."""

    side: Side
    verdict: str
    retired: bool = False
    marginal: bool = False
    accepted: bool = False
    asked: tuple[Asked, ...] = ()  # oldest first


@dataclass(frozen=True)
class Fit:
    """How the cell as it is now relates to one assignment."""

    cover: Cover | None  # None while that cannot be known, as before the cell's check
    breaches: Sequence[str] = ()  # a sentence for each condition that it breaks today
    confirmed: bool = False  # an engineer says that it meets the condition in words


@dataclass(frozen=True)
class Determination:
    """A cell's status, with the assignment and the reason that it rests on."""

    status: CellStatus
    standing: str = ""  # a `Standing`, or "" for a cell that needs no request and has none
    asked: Asked | None = None  # the assignment that decides
    note: str = ""  # why that assignment covers the cell, or why it does not


def status_of(facts: Facts, fit: Callable[[Asked], Fit]) -> Determination:
    """Decide a cell's status. The first of these rules that fits gives it.

    1. A cell that is retired, is the other Party's, or has a site in doubt gets that status.
    2. A cell that an agreement covers is coordinated (3.2), whatever its check says.
    3. A cell under every level is free (3.1). If it is marginal, it must have been accepted, and
       the other Party must not have refused it or set a condition that it breaks.
    4. A cell that we have asked for is waiting, is refused, or breaks a condition. If a refused
       cell or one that breaks a condition is in a new draft, its status is "in a draft".
    5. Any other cell has the status that its check gives.
    """
    if facts.retired:
        return Determination(CellStatus.RETIRED, Standing.RETIRED)
    sent = [each for each in facts.asked if each.standing != Standing.IN_DRAFT]
    determined = _from_requests(facts, sent, fit)
    objected = determined.status in (CellStatus.REFUSED, CellStatus.BREAKS_CONDITION)
    if draft := next((each for each in facts.asked if each.standing == Standing.IN_DRAFT), None):
        determined = replace(determined, standing=Standing.IN_DRAFT)
        if objected or determined.status in (CellStatus.NEEDS_REQUEST, CellStatus.MARGINAL):
            determined = Determination(CellStatus.IN_DRAFT, Standing.IN_DRAFT, draft)
    if facts.side == "theirs":
        return Determination(CellStatus.THEIRS, determined.standing)
    if facts.side == "in_doubt":
        return Determination(CellStatus.IN_DOUBT, determined.standing)
    free = facts.verdict == "free" and (not facts.marginal or (facts.accepted and not objected))
    if free and determined.status != CellStatus.COORDINATED:
        return Determination(CellStatus.FREE, determined.standing)
    return determined


def _from_requests(
    facts: Facts, sent: Sequence[Asked], fit: Callable[[Asked], Fit]
) -> Determination:
    """The status that follows from the cell's check and the requests that were sent for it.

    Agreed assignments are tried first, and then the others, in each case from the newest to the
    oldest. The first that covers the cell decides. So an agreement still holds while a modification
    of it is pending, and also after that modification is refused.
    """
    unasked = _BY_VERDICT[facts.verdict]
    fits = [(each, fit(each)) for each in reversed(sent)]
    fits.sort(key=lambda pair: pair[0].standing not in AGREED)
    for asked, found in fits:
        if found.cover and found.cover.kept:
            status = _BY_STANDING[asked.standing]
            if status == CellStatus.COORDINATED and asked.words and not found.confirmed:
                status = CellStatus.UNCONFIRMED
            return Determination(status, asked.standing, asked, found.cover.why)
    if any(found.cover is None for _asked, found in fits):
        return Determination(unasked)
    for asked, found in fits:
        if found.breaches:
            note = " ".join(found.breaches)
            return Determination(
                CellStatus.BREAKS_CONDITION, Standing.BREAKS_CONDITION, asked, note
            )
    standing = ""
    if facts.verdict == "coordinate" and facts.side == "ours":
        standing = Standing.NEEDS_NEW_REQUEST if sent else Standing.NEEDS_REQUEST
    if fits and (cover := fits[0][1].cover):
        return Determination(unasked, standing, fits[0][0], cover.why)
    return Determination(unasked, standing)
