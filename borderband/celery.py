"""The Celery app. The database is the queue of record; a message only says "look now"."""

import os
from contextlib import suppress
from importlib import import_module
from typing import Any

from celery import Celery
from celery.signals import celeryd_after_setup, task_prerun
from django.conf import settings
from django.db import close_old_connections

from borderband.memory import prepare_to_fork

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "borderband.settings")
# `migrate` has run Django's checks. Run again, they would copy memory that processes share.
os.environ.setdefault("CELERY_SKIP_CHECKS", "1")

app = Celery("borderband")
app.conf.update(
    # Checks, imports and PDFs have a queue of their own, so that none can delay a reminder.
    task_default_queue="long",
    task_routes={
        "borderband.tasks.sweep": {"queue": "clock"},
        "correspondence.tasks.*": {"queue": "clock"},
    },
    task_ignore_result=True,
    CELERY_DB_REUSE_MAX=1000,  # else each task connects anew, which costs more than a reminder
    task_publish_retry=False,
    task_always_eager=getattr(settings, "TASKS_RUN_AT_ONCE", False),
    task_eager_propagates=True,
    worker_prefetch_multiplier=1,
    worker_enable_remote_control=False,
    worker_hijack_root_logger=False,
    broker_connection_retry_on_startup=True,
    broker_connection_max_retries=None,
    # In memory: the sweep needs no record of its last run, and a killed beat leaves no bad file.
    beat_scheduler="celery.beat:Scheduler",
    beat_schedule={
        "sweep": {
            "task": "borderband.tasks.sweep",
            "schedule": settings.SWEEP_SECONDS,
            # One sweep catches up on everything, so those that piled up meanwhile can go.
            "options": {"expires": max(settings.SWEEP_SECONDS, 300)},
        }
    },
)
if settings.REDIS_URL:
    app.conf.broker_url = settings.REDIS_URL
    # A Redis that accepts and never answers must not hold a page. The sweep finds the work later.
    app.conf.broker_transport_options = {
        "socket_connect_timeout": 3,
        "socket_timeout": 3,
        "max_retries": 0,
    }
else:
    _folder = settings.HOME / "queue"
    _folder.mkdir(exist_ok=True, mode=0o700)
    app.conf.broker_url = "filesystem://localhost/"
    app.conf.broker_transport = "borderband.broker:Transport"
    app.conf.broker_transport_options = {
        "data_folder_in": str(_folder),
        "data_folder_out": str(_folder),
        "control_folder": str(_folder / "control"),
        "polling_interval": 0.1,
    }
app.set_default()
app.autodiscover_tasks()


@celeryd_after_setup.connect
def _warm_up(**kwargs: Any) -> None:
    """Before the worker forks, so that no first PDF waits a second or two for these."""
    if "long" in app.amqp.queues.consume_from:
        from arrangements.loading import shipped
        from stations.figures.scenery import base_map

        base_map(shipped())
        with suppress(OSError):  # no Pango: each PDF reports that, and checks still run
            import_module("weasyprint")
    prepare_to_fork()


@task_prerun.connect
def _drop_dead_connections(task: Any, **kwargs: Any) -> None:
    """As before a page, so that a restart of the database costs no task."""
    if not task.request.is_eager:
        close_old_connections()
