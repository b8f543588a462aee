"""Whether the machine's clock can be believed. Every legal date is taken from it."""

from datetime import datetime, timedelta

from django.utils import timezone

from office.models import Heartbeat

SWEEP_HEARTBEAT = "sweep"
# A clock that is set right, or changes its zone by mistake, moves by less than this.
CLOCK_TOLERANCE = timedelta(days=1)


def last_sweep_at() -> datetime | None:
    moments = Heartbeat.objects.filter(name=SWEEP_HEARTBEAT).values_list("succeeded_at", flat=True)
    return next(iter(moments), None)


def clock_went_back_from(sweep: Heartbeat | None = None) -> datetime | None:
    """The time of the last sweep, if the clock now stands over a day before it.

    One of the two times is then wrong, and only a person can say which. A caller that has read
    the sweep's heartbeat already may give it.
    """
    last = sweep.succeeded_at if sweep else last_sweep_at()
    return last if last and last - timezone.now() > CLOCK_TOLERANCE else None
