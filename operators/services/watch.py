"""Writes history and tells staff when a date changes the state of an operator arrangement."""

from datetime import date
from functools import partial
from typing import Protocol

from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from office.access import SWEEP
from office.jobs import for_each
from office.services.history import record
from office.services.versions import Due
from office.wording import written
from operators.models import OperatorArrangement
from operators.validity import Turn, Validity, validities


class Tell(Protocol):
    """A way to reach staff. Mail lives in a package above this one."""

    def __call__(self, *, key: str, title: str, text: str, url: str) -> None: ...


def watch_arrangements(*, warn: Tell, alert: Tell) -> None:
    """Record each start and lapse since the last pass, and warn of each end that is near."""
    due = [each.arrangement for each in validities() if _unnoticed(each) or _unwarned(each)]
    for_each(due, partial(_catch_up, warn=warn, alert=alert))


def falling_due() -> list[Due]:
    """Those whose last day is within the warning period, soonest first."""
    return sorted(_end_of(each) for each in validities() if each.ends_soon)


def _end_of(validity: Validity) -> Due:
    assert validity.last_day
    return Due(
        day=validity.last_day,
        title=_("Operator arrangement %s ends") % validity.arrangement,
        text=validity.cause_of_end,
        url=validity.arrangement.get_absolute_url(),
    )


def _unnoticed(validity: Validity) -> list[Turn]:
    own = validity.arrangement
    turns = [turn for turn in validity.turns if own.noticed_on < turn.day <= validity.day]
    earlier = [turn for turn in validity.turns if turn.day <= min(own.noticed_on, validity.day)]
    # A record entered or changed since may have rewritten the past.
    then = earlier[-1] if earlier else Turn(turns[0].day if turns else validity.day, False)
    if then.in_force == own.noticed_in_force:
        return turns
    return [then, *turns] if earlier or not turns else turns[1:]


def _unwarned(validity: Validity) -> bool:
    return validity.ends_soon and validity.arrangement.warned_of != validity.last_day


@transaction.atomic
def _catch_up(stale: OperatorArrangement, *, warn: Tell, alert: Tell) -> None:
    row = OperatorArrangement.objects.filter(pk=stale.pk)
    for validity in validities(row.select_for_update()):
        for turn in _unnoticed(validity):
            _note_turn(validity, turn, alert)
        if _unwarned(validity):
            _warn(validity, warn)
        row.update(
            noticed_on=timezone.localdate(),
            noticed_in_force=not validity.obstacles,
            warned_of=validity.last_day if validity.ends_soon else None,
        )


def _note_turn(validity: Validity, turn: Turn, alert: Tell) -> None:
    own = validity.arrangement
    if turn.in_force:
        _log(own, "in_force", "In force: the check uses its levels.", turn.day)
        return
    causes = " ".join(validity.obstacles_on(turn.day))
    number = _log(own, "lapsed", f"No longer in force. {causes}", turn.day)
    sequel = "It has since come into force again."
    if validity.obstacles:
        sequel = "Its cells are checked again, and you are told of any that now need coordination."
    alert(
        key=f"{own.key}:{number}",
        title=f"Operator arrangement {own} lapsed on {written(turn.day)}",
        text=f"{causes}\n{sequel}",
        url=own.get_absolute_url(),
    )


def _warn(validity: Validity, warn: Tell) -> None:
    own, end = validity.arrangement, _end_of(validity)
    number = _log(
        own, "warned", f"Staff warned that its last day is {written(end.day)}. {end.text}"
    )
    warn(
        key=f"{own.key}:{number}",
        title=f"{end.title} on {written(end.day)}",
        text=f"{end.text}\nCells that are free only under it will then need coordination.",
        url=end.url,
    )


def _log(own: OperatorArrangement, action: str, text: str, day: date | None = None) -> int:
    return record(subject=own.key, action=action, text=text, actor=SWEEP, effective_on=day).pk
