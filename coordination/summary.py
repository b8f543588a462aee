"""A year's requests in figures. A request belongs to the year of its day 0."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from statistics import median
from typing import Any

from django.db.models import Count
from django.utils.dates import MONTHS_3
from django.utils.translation import gettext as _

from coordination.models import Assignment, Direction, Request
from coordination.status import NO_DAY_0, Outcome, Status

Row = tuple[str, float | None, float | None]  # a label, then ours and theirs


@dataclass(frozen=True)
class Summary:
    months: list[Row]
    statuses: list[Row]
    outcomes: list[Row]
    reply_times: list[Row]

    def tables(self) -> dict[str, list[Row]]:
        return {
            _("Requests by status"): self.statuses,
            _("Assignments by outcome"): self.outcomes,
            _("Time to the first reply"): self.reply_times,
            _("Requests by month"): self.months,
        }


def years() -> list[int]:
    return [day.year for day in Request.objects.dates("received_on", "year", order="DESC")]


def summary_of(year: int) -> Summary:
    requests = Request.objects.filter(received_on__year=year)
    counted = Assignment.objects.filter(request__in=requests, voided=False).order_by()
    requests = requests.filter(pk__in=counted.values("request"))
    months: Counter[tuple[str, object]] = Counter()
    statuses: Counter[tuple[str, object]] = Counter()
    waits: dict[str, list[tuple[int, bool]]] = {direction: [] for direction in Direction}
    columns = "direction", "status", "received_on", "answered_on", "periods"
    for direction, status, received_on, answered_on, periods in requests.values_list(*columns):
        assert isinstance(received_on, date)
        months[direction, received_on.month] += 1
        statuses[direction, status] += 1
        if answered_on:
            days = (answered_on - received_on).days
            waits[direction].append((days, days <= periods["reply_days"]))
    by_outcome = counted.values_list("request__direction", "outcome").annotate(count=Count("pk"))
    outcomes: Counter[tuple[str, object]] = Counter({(d, o): n for d, o, n in by_outcome})
    dated = {each: each.label for each in Status if each not in (Status.DRAFT, *NO_DAY_0)}
    return Summary(
        months=_rows(months, {number: str(name).title() for number, name in MONTHS_3.items()}),
        statuses=_with_total(_rows(statuses, dated)),
        outcomes=_with_total(_rows(outcomes, dict(Outcome.choices))),
        reply_times=_reply_times(*waits.values()),
    )


def _rows(counts: Counter[tuple[str, object]], labels: Mapping[Any, object]) -> list[Row]:
    return [
        (str(label), counts[Direction.OUTGOING, key], counts[Direction.INCOMING, key])
        for key, label in labels.items()
    ]


def _with_total(rows: list[Row]) -> list[Row]:
    return [*rows, (_("All"), sum(row[1] or 0 for row in rows), sum(row[2] or 0 for row in rows))]


def _reply_times(ours: list[tuple[int, bool]], theirs: list[tuple[int, bool]]) -> list[Row]:
    def figures(waits: list[tuple[int, bool]]) -> list[float | None]:
        days = [wait for wait, _prompt in waits]
        prompt = sum(prompt for _wait, prompt in waits)
        return [len(days), prompt, median(days) if days else None, max(days, default=None)]

    labels = [_("Answered"), _("Within the first period"), _("Median (days)"), _("Longest (days)")]
    return list(zip(labels, figures(ours), figures(theirs), strict=True))
