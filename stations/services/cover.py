"""Holding a cell against one of its assignments: its conditions, and what it covers."""

import logging
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property

from arrangements.cells import CellData
from arrangements.context import CheckError, Context
from arrangements.coverage import Cover, cover_of, covers, is_another_station, terms_digest
from arrangements.emissions import patterns_of
from office.errors import Refused
from stations.models import CoverTest
from stations.models.cells import NO_RESULT
from stations.services.context import Footing, arrangements_to_show, current_footing, short_digest
from stations.services.patterns import with_patterns
from stations.standing import Standing
from stations.status import Asked, Facts, Fit

logger = logging.getLogger(__name__)

_Patterns = tuple[str, str]  # the digests of the data channel's pattern and of the SSB's


@dataclass(frozen=True)
class Version:
    """A cell's values, with the content of its patterns."""

    data: CellData
    patterns: _Patterns


class Fitter:
    """Serves many cells on one day. It reads the context only if one of them needs it."""

    def __init__(self, today: date, footing: Footing | None = None) -> None:
        self._today, self._given = today, footing

    def fit(self, asked: Asked, *, cell: CellData, facts: Facts, confirmation: str = "") -> Fit:
        if why := is_another_station(asked.frozen, cell):
            return Fit(Cover(False, why))
        if breaches := self._breaches(asked, cell):
            return Fit(Cover(False), breaches)
        checked = facts.verdict not in NO_RESULT
        if not checked and (cell.pattern or cell.ssb_pattern):
            return Fit(None)  # only its check shows which files these names now mean
        try:
            old, new = Version(asked.agreed, asked.pattern_digests), self._version(cell)
            refused = asked.standing == Standing.REFUSED
            cover = _by_values(old, new, refused=refused)
            if cover is None and checked:
                cover = self._by_fields(old, new, everywhere=facts.marginal)
                # A refusal stands only against the same field. Less is asked for anew.
                if refused and cover.kept and not self._by_fields(new, old).kept:
                    cover = Cover(False, "The field is lower than the one that was refused.")
        except Exception as error:  # a reply must be recorded even if no field can be computed
            if not isinstance(error, CheckError | Refused):
                logger.exception("The cover of cell %r could not be tested", cell.cell)
            why = f"The cell cannot be compared with its request. {error}"
            return Fit(Cover(False, why))
        confirmed = bool(asked.words) and confirmation == self.confirmation_of(asked, cell)
        return Fit(cover, confirmed=confirmed)

    def includes(self, outer: Version, inner: Version, *, everywhere: bool = False) -> bool:
        """Whether a coordination of the one would cover the other. False if that is not known."""
        if is_another_station(outer.data, inner.data):
            return False
        try:
            cover = _by_values(outer, inner, refused=False)
            return (cover or self._by_fields(outer, inner, everywhere=everywhere)).kept
        except (CheckError, Refused):
            return False

    def confirmation_of(self, asked: Asked, cell: CellData) -> str:
        """An engineer confirms these words for these values. A change of either ends that."""
        values = terms_digest(cell), cell.eirp_dbm, cell.ssb_eirp_dbm, cell.in_service
        return short_digest(asked.assignment_id, asked.words, values, self._version(cell).patterns)

    @cached_property
    def _footing(self) -> Footing:
        return self._given or current_footing()

    @property
    def _context(self) -> Context:
        if self._footing.context is None:
            raise Refused(self._footing.fault)
        return self._footing.context

    @cached_property
    def _arrangements(self) -> Context:
        return Context(arrangements=arrangements_to_show())

    def _breaches(self, asked: Asked, cell: CellData) -> list[str]:
        if not asked.conditions:
            return []
        arrangement = self._arrangements.arrangement_for(cell)
        return asked.conditions.broken_by(cell, self._today, arrangement)

    def _version(self, cell: CellData) -> Version:
        if not (cell.pattern or cell.ssb_pattern):
            return Version(cell, ("", ""))
        data, ssb = patterns_of(cell, self._context)
        return Version(cell, (data.digest if data else "", ssb.digest if ssb else ""))

    def _by_fields(self, old: Version, new: Version, *, everywhere: bool = False) -> Cover:
        key = short_digest(old, new, everywhere, self._footing.basis_of(new.data))
        if stored := CoverTest.objects.filter(key=key).first():
            return Cover(stored.kept, stored.why)
        was, now = (with_patterns(self._context, each.data, each.patterns) for each in (old, new))
        cover = cover_of(old.data, new.data, now, coordinated_in=was, everywhere=everywhere)
        if old.patterns != new.patterns:
            cover = replace(cover, why=f"The antenna pattern is not the one sent. {cover.why}")
        test = CoverTest(key=key, kept=cover.kept, why=cover.why)
        CoverTest.objects.bulk_create([test], ignore_conflicts=True)
        return cover


def _by_values(old: Version, new: Version, *, refused: bool) -> Cover | None:
    """None if only the fields can tell."""
    if old.patterns != new.patterns or not covers(old.data, new.data):
        return None
    if covers(new.data, old.data):
        return Cover(True)
    if refused:
        return Cover(False, "The power is lower than the one that was refused.")
    return Cover(True, "Only the power has changed, and it is lower.")
