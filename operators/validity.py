"""When an operator arrangement is in force (4.1). It follows from the records' dates alone."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, timedelta
from functools import cached_property

from django.db.models import QuerySet, TextChoices
from django.utils import timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from office.services.versions import OPERATOR_WARNING_DAYS, Term, terms
from office.wording import written
from operators.models import OperatorArrangement, Right
from operators.models.operators import block_text

DAY = timedelta(days=1)


class Status(TextChoices):
    IN_FORCE = "in_force", _("In force")
    COMING = "coming", _("Starts later")
    WAITING = "waiting", _("Not in force")
    LAPSED = "lapsed", _("Lapsed")
    ENDED = "ended", _("Ended")

    @property
    def tone(self) -> str:
        tones = {"in_force": "good", "coming": "busy", "waiting": "warn", "lapsed": "bad"}
        return tones.get(self.value, "plain")


@dataclass(frozen=True)
class Turn:
    """The first day in force, or the first day out of it."""

    day: date
    in_force: bool


@dataclass(frozen=True)
class Validity:
    """An operator arrangement as it stands on `day`."""

    arrangement: OperatorArrangement
    term: Term  # of the arrangement that it deviates from
    day: date

    def obstacles_on(self, day: date) -> list[str]:
        """Why it is not in force on that day; nothing if it is."""
        return [*self._dates(day), *self._consents(day), *self._rights(day)]

    @cached_property
    def obstacles(self) -> list[str]:
        return self.obstacles_on(self.day)

    @cached_property
    def turns(self) -> list[Turn]:
        """Past and future, as far as the records tell."""
        turns: list[Turn] = []
        for day in sorted(self._days_of_change()):
            in_force = not self.obstacles_on(day)
            if in_force != (bool(turns) and turns[-1].in_force):
                turns.append(Turn(day, in_force))
        return turns

    @property
    def next_turn(self) -> Turn | None:
        return next((turn for turn in self.turns if turn.day > self.day), None)

    @property
    def status(self) -> Status:
        if not self.obstacles:
            return Status.IN_FORCE
        if self.day > (self.arrangement.ends_on or date.max):
            return Status.ENDED
        if self.turns and self.turns[0].day <= self.day:
            return Status.LAPSED
        return Status.COMING if self.turns else Status.WAITING

    @property
    def last_day(self) -> date | None:
        """The known end of one that is in force."""
        return self.next_turn.day - DAY if self.next_turn and not self.obstacles else None

    @property
    def ends_soon(self) -> bool:
        return (
            self.last_day is not None and (self.last_day - self.day).days <= OPERATOR_WARNING_DAYS
        )

    @property
    def cause_of_end(self) -> str:
        if self.last_day is None:
            return ""
        if self.last_day == self.arrangement.ends_on:
            return gettext("This is the last day that the operators agreed on.")
        causes = self.obstacles_on(self.last_day + DAY)
        return gettext("From the next day: %s") % " ".join(causes)

    def _dates(self, day: date) -> Iterable[str]:
        starts_on, ends_on = self.arrangement.starts_on, self.arrangement.ends_on
        if day < starts_on:
            yield gettext("Its first day is %s.") % written(starts_on)
        if ends_on and day > ends_on:
            yield gettext("Its last day was %s.") % written(ends_on)
        if not self.term.version_on(day):
            yield gettext("The %s is not in force.") % self.term.nearest_version(day).title

    def _consents(self, day: date) -> Iterable[str]:
        # It has operators of both countries, so these are both Parties.
        for party in sorted({operator.party for operator in self.arrangement.operators.all()}):
            given = [each for each in self.arrangement.consents.all() if each.party == party]
            if any(consent.stands_on(day) for consent in given):
                continue
            if ended := [end for each in given if (end := each.withdrawn_on) and end <= day]:
                text = gettext("The consent of %(party)s is withdrawn from %(day)s.")
                yield text % {"party": party, "day": written(ended[-1])}
            else:
                yield gettext("No consent of %s is recorded.") % party

    def _rights(self, day: date) -> Iterable[str]:
        block = self.arrangement.low_mhz, self.arrangement.high_mhz
        for operator in self.arrangement.operators.all():
            held = [each for each in operator.rights.all() if each.exclusive and each.held_on(day)]
            if gaps := _gaps(*block, held):
                text = gettext("%(operator)s holds no exclusive right to %(blocks)s.")
                blocks = ", ".join(block_text(*gap) for gap in gaps)
                yield text % {"operator": operator, "blocks": blocks}

    def _days_of_change(self) -> set[date]:
        own = self.arrangement
        days: set[date | None] = {*self.term.days_of_change()}
        for consent in own.consents.all():
            days |= {consent.given_on, consent.withdrawn_on}
        rights = [right for operator in own.operators.all() for right in operator.rights.all()]
        for first, last in [
            (own.starts_on, own.ends_on),
            *((r.starts_on, r.ends_on) for r in rights),
        ]:
            days |= {first, last and last + DAY}
        return {day for day in days if day}


def _gaps(low_mhz: float, high_mhz: float, rights: list[Right]) -> list[tuple[float, float]]:
    """The parts of a block that the rights, taken together, leave out."""
    gaps = []
    for right in sorted(rights, key=lambda right: right.low_mhz):
        if low_mhz < right.low_mhz < high_mhz:
            gaps.append((low_mhz, right.low_mhz))
        if right.low_mhz < high_mhz:
            low_mhz = max(low_mhz, right.high_mhz)
    return [*gaps, (low_mhz, high_mhz)] if low_mhz < high_mhz else gaps


def validities(
    arrangements: QuerySet[OperatorArrangement] | None = None, on: date | None = None
) -> list[Validity]:
    """Of all, today, unless told otherwise. Five queries; one if there is none."""
    rows = OperatorArrangement.objects.all() if arrangements is None else arrangements
    found = list(rows.prefetch_related("consents", "operators__rights"))
    by_key = terms() if found else {}
    return [
        Validity(each, by_key[each.arrangement_key], on or timezone.localdate()) for each in found
    ]


def validity_of(arrangement: OperatorArrangement, on: date | None = None) -> Validity:
    return validities(OperatorArrangement.objects.filter(pk=arrangement.pk), on)[0]
