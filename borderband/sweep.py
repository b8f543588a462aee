"""One pass over everything that is due. It has no lower bound, so downtime heals itself."""

import logging
from collections.abc import Callable
from functools import partial
from typing import Any

from celery import signature
from django.db.models import Max
from django.utils import timezone

from applications.services.letters import due_letters, stop_outdated_letters
from applications.services.prompts import prompt_for_settled
from applications.tasks import make_decision_letter
from borderband.clock import check_clock, tell_of_gap
from borderband.digest import send_digests
from borderband.health import HEARTBEAT, note_long_work, watch_disk
from borderband.upkeep.nightly import back_up_nightly, backup_is_due
from coordination import tasks as request_tasks
from coordination.services.deadlines import keep_deadlines, stop_unsent_requests
from coordination.services.documents import due_documents
from coordination.services.their_cells import due_checks
from coordination.services.their_register import derive_outdated_cells
from coordination.services.their_tray import warn_of_possible_requests
from coordination.services.waiting_mail import offer_waiting_mail
from correspondence.models import OutgoingMail
from correspondence.services.alerts import alert_staff, tell_staff
from correspondence.services.mailbox import read_mailbox
from correspondence.services.sending import report_changes, send_due
from correspondence.services.sorting import sort_pending
from interference.services.reports import due_reports
from interference.tasks import make_report
from office.jobs import enqueue, for_each
from office.models import Heartbeat, Office
from operators.services.watch import watch_arrangements
from stations.services import imports, queue
from stations.services.revisions import watch_versions
from stations.services.staleness import notice_changes
from stations.tasks import check_chunk, work_on_import

logger = logging.getLogger(__name__)

_PING_SECONDS = 300  # after that, a later ping has taken its place

# What each task of the long queue still has to do, by the database. Documents first: mail waits.
_LONG_WORK: list[tuple[Callable[[], list[int]], Any]] = [
    (due_documents, request_tasks.make_document),
    (due_reports, make_report),
    (due_letters, make_decision_letter),
    (due_checks, request_tasks.check_incoming),
    (imports.due_ids, work_on_import),
    (queue.due_ids, check_chunk),
]


def sweep(*, with_workers: bool = False) -> list[str]:
    """Returns what failed. Without workers, the long work is done here too."""
    now, failures = timezone.now(), []
    if Office.objects.exists():
        if not check_clock():
            send_due()  # which lets only mail to staff go while the clock is in doubt
            return []
        parts: dict[str, Callable[[], object]] = {
            "gap": tell_of_gap,
            "mailbox": read_mailbox,
            "waiting mail": offer_waiting_mail,
            "sorting": sort_pending,
            "deliveries": report_changes,
            "deadlines": partial(keep_deadlines, now),
            "possible requests": partial(warn_of_possible_requests, now),
            "their cells": derive_outdated_cells,
            "ended arrangements": stop_unsent_requests,
            "operator arrangements": partial(
                watch_arrangements, warn=tell_staff, alert=alert_staff
            ),
            "versions": watch_versions,
            "stale checks": notice_changes,
            "digests": send_digests,
            "long work": partial(_long_work, with_workers),
            "settled applications": prompt_for_settled,
            "outdated decision letters": stop_outdated_letters,
            "disk": watch_disk,
            "outbox": _outbox,
            "backup": partial(_back_up, with_workers),
        }
        for name, part in parts.items():
            try:
                part()
            except Exception as error:
                logger.exception("The sweep failed at: %s", name)
                failures.append(f"{name}: {error}")
    state = {"succeeded_at": now, "error": "; ".join(failures)}
    if not Heartbeat.objects.filter(name=HEARTBEAT).update(**state):
        Heartbeat.objects.get_or_create(name=HEARTBEAT, defaults=state)
    return failures


def _long_work(with_workers: bool) -> None:
    def start(kind: tuple[Callable[[], list[int]], Any]) -> None:
        due, task = kind
        for_each(due(), partial(enqueue, task) if with_workers else task)

    if with_workers:
        enqueue(signature("borderband.tasks.ping", expires=_PING_SECONDS))
    else:
        note_long_work()
    for_each(_LONG_WORK, start)


def _back_up(with_workers: bool) -> None:
    if not with_workers:
        back_up_nightly()
    elif backup_is_due():
        enqueue(signature("borderband.tasks.back_up"))


def _outbox() -> None:
    last = OutgoingMail.objects.aggregate(last=Max("pk", default=0))["last"]
    try:
        send_due()
    finally:
        # Sending writes mail of its own, such as the word to staff that a reminder went.
        if written := list(OutgoingMail.objects.filter(pk__gt=last).values_list("pk", flat=True)):
            send_due(written)
