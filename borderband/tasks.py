from contextlib import suppress
from typing import Any

from celery import shared_task
from celery.signals import beat_init, task_postrun
from kombu.exceptions import KombuError

from borderband import sweep as sweeping
from borderband.health import note_long_work
from borderband.upkeep.nightly import back_up_nightly


@shared_task
def sweep() -> None:
    sweeping.sweep(with_workers=True)


@shared_task
def back_up() -> None:
    back_up_nightly()


@shared_task
def ping() -> None:
    """Nothing. Every sweep queues it, so that an idle long worker also shows that it is alive."""


@task_postrun.connect
def _show_life(task: Any, **kwargs: Any) -> None:
    if (task.request.delivery_info or {}).get("routing_key") == "long":
        note_long_work()


@beat_init.connect
def _sweep_at_start(**kwargs: Any) -> None:
    # Beat's first tick is a whole interval away, and it will try the broker again.
    with suppress(KombuError):
        sweep.delay()
