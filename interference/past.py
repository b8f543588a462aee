"""What set the levels on an earlier day, as far as the office's records tell.

A measurement is held against the level of its own day. Operator arrangements have dates. The
register and the recorded blocks have none, so they are wound back by their history to how they
stood at the end of that day.
"""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date, datetime, time, timedelta
from functools import cached_property

from django.db.models import QuerySet
from django.utils import timezone

from arrangements.arrangement import Arrangement
from arrangements.cells import CellData, block_of
from arrangements.context import Context, UnsynchronisedBlock
from office.models import Event, Office
from office.services.history import history_of
from office.wording import written
from stations.models import Cell, RecordedBlock
from stations.services.context import context_on
from stations.services.derived import Deriver
from stations.services.rows import batches, with_data

_Block = tuple[str, float, float]  # a Party's code, and the lower and upper edge in MHz

# History names a recorded block only in its text, as "2300–2340 MHz".
_EDGES = re.compile(r"([0-9.]+)–([0-9.]+) MHz")


@dataclass(frozen=True)
class Past:
    day: date

    def context(self, arrangement: Arrangement) -> Context:
        """With that day's operator arrangements and unsynchronised blocks (1.9, 2.2, 4.1)."""
        context = context_on([arrangement], on=self.day, blocks=())
        reason = f"So it was on {written(self.day)}."
        blocks = {*self._recorded_blocks(), *self._blocks_of_cells(context)}
        unsynchronised = tuple(
            UnsynchronisedBlock(party=party, low_mhz=low_mhz, high_mhz=high_mhz, reason=reason)
            for party, low_mhz, high_mhz in sorted(blocks)
        )
        return replace(context, unsynchronised=unsynchronised)

    @cached_property
    def cells(self) -> dict[int, CellData]:
        """By id, the values on that day of the cells that have been changed or removed since."""
        earlier: dict[int, dict[str, object]] = {}
        for subject, before in self._since("cell_changed", "cell_removed").values_list(
            "subject", "before"
        ):
            if (pk := _id_in(subject)) not in self._added:
                # The first change after that day has the value that the column then had.
                earlier[pk] = (before or {}) | earlier.get(pk, {})
        today = {
            pk: cell.to_dict()
            for ids in batches(list(earlier))
            for cell, pk in with_data(Cell.objects.filter(pk__in=ids), "pk")
        }
        return {pk: CellData.from_dict(today.get(pk, {}) | was) for pk, was in earlier.items()}

    @cached_property
    def _added(self) -> set[int]:
        return set(map(_id_in, self._since("cell_added").values_list("subject", flat=True)))

    @cached_property
    def _retired(self) -> set[int]:
        steps = Event.objects.filter(action__in=("cell_retired", "cell_brought_back"))
        last = dict(steps.filter(noticed_at__lt=self._end).values_list("subject", "action"))
        return {_id_in(subject) for subject, action in last.items() if action == "cell_retired"}

    @property
    def _end(self) -> datetime:
        return timezone.make_aware(datetime.combine(self.day + timedelta(days=1), time.min))

    def _since(self, *actions: str) -> QuerySet[Event]:
        if self.day >= timezone.localdate():
            return Event.objects.none()
        return Event.objects.filter(action__in=actions, noticed_at__gte=self._end)

    def _blocks_of_cells(self, context: Context) -> Iterator[_Block]:
        """A cell that was entered later counts only if it states that it was in service by then."""
        columns = "pk", "in_service", "country", "frequency_mhz", "bandwidth_mhz"
        today = Cell.objects.filter(unsynchronised_at_border=True).values_list(*columns)
        for pk, in_service, country, frequency_mhz, bandwidth_mhz in today:
            was_there = pk not in self._added or (in_service or date.max) <= self.day
            if was_there and pk not in self.cells and pk not in self._retired:
                yield country, *block_of(frequency_mhz, bandwidth_mhz)
        deriver = Deriver(context)
        whose = dict(Cell.objects.exclude(whose="").values_list("pk", "whose"))
        for pk, cell in self.cells.items():
            place = deriver.place(cell, whose.get(pk, ""))
            if place["unsynchronised_at_border"] and pk not in self._retired:
                yield place["country"], *cell.block_mhz

    def _recorded_blocks(self) -> Iterator[_Block]:
        """Those that had been recorded by then, also if they have been removed since."""
        standing: Counter[tuple[float, float]] = Counter()
        for event in history_of(RecordedBlock.key).filter(noticed_at__lt=self._end):
            if edges := _EDGES.search(event.text):
                step = 1 if event.action == "block_recorded" else -1
                standing[float(edges[1]), float(edges[2])] += step
        kept = RecordedBlock.objects.filter(recorded_at__lt=self._end)
        party = Office.current().peer_party
        for low_mhz, high_mhz in {*+standing, *kept.values_list("low_mhz", "high_mhz")}:
            yield party, low_mhz, high_mhz


def _id_in(subject: str) -> int:
    return int(subject.partition(":")[2])
