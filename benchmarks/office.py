"""Invented requests in bulk, for `benchmarks.load`. Import it once Django has started."""

from copy import copy
from dataclasses import asdict
from datetime import timedelta

from django.conf import settings
from django.db import connection
from django.test import Client
from django.utils import timezone

from arrangements.loading import shipped
from benchmarks.register import USER
from coordination.models import Assignment, Request
from coordination.services.drafts import draft_requests
from coordination.services.previews import preview_pdf
from correspondence.models import OutgoingMail
from office.access import COMMAND_LINE
from office.models import Event, Role, User
from stations.models import Cell
from stations.services.checks import check_now
from stations.services.statuses import refresh_statuses

_OURS = Cell.objects.filter(country="LVA", verdict="coordinate").select_related("latest_check")
_RUNNING_SHARE = 5  # one in five, and a quarter of those are the other Party's


def fill_requests(count: int) -> str:
    """Written straight into the tables. Returns the address of a running one."""
    if Request.objects.exists():
        raise SystemExit("This database has requests. Name an empty one.")
    rules, today = shipped(), timezone.localdate()
    cells = list(_OURS.order_by("pk")[: 3 * count])
    mails = OutgoingMail.objects.bulk_create(_mail(number) for number in range(1, count + 1))
    model = Request(
        arrangement_key=rules.key,
        arrangement_version=rules.version,
        periods=asdict(rules.periods),
        time_zone=rules.time_zone,
        cell_count=3,
    )
    requests = []
    for number, mail in enumerate(mails, 1):
        request, is_running = copy(model), number % _RUNNING_SHARE == 0
        theirs = number % (4 * _RUNNING_SHARE) == 0
        request.pk, request.reference = number, f"LVA-2020-{number:05d}"
        request.direction, request.mail = ("incoming", None) if theirs else ("outgoing", mail)
        request.status = "awaiting_reply" if is_running else "deemed_coordinated"
        request.received_on = today - timedelta(number % 29 if is_running else 70 + number % 700)
        request.reminder_on, request.ends_on = request.clock.reminder_on, request.clock.ends_on
        requests.append(request)
    Request.objects.bulk_create(requests, batch_size=1000)
    Assignment.objects.bulk_create(
        (
            _assignment(request, cells[(3 * request.pk + sector) % len(cells)])
            for request in requests
            for sector in range(3)
        ),
        batch_size=1000,
    )
    refresh_statuses([cell.pk for cell in cells])
    Event.objects.bulk_create(
        Event(subject=request.key, action="invented", text="An entry.", actor="the benchmark")
        for request in requests
        for _ in range(6)
    )
    connection.cursor().execute(f"SELECT setval('coordination_request_id_seq', {count})")
    connection.cursor().execute("VACUUM ANALYZE")
    return requests[_RUNNING_SHARE - 1].get_absolute_url()


def _mail(number: int) -> OutgoingMail:
    return OutgoingMail(
        thread=f"request:{number}",
        step="request-1",
        message_id=f"<{number}@lva.example>",
        recipients=["coordination@est.example"],
        subject="An invented request",
        state="sent",
        accepted_at=timezone.now(),
    )


def _assignment(request: Request, cell: Cell) -> Assignment:
    outcome = "unanswered" if request.is_running else "deemed"
    assignment = Assignment(request=request, cell=cell, outcome=outcome)
    assignment.freeze(cell.data)
    assignment.result = cell.latest_check.result
    return assignment


def make_due(count: int) -> None:
    """Moves that many of our running requests to their day 45."""
    running = Request.objects.filter(status="awaiting_reply", direction="outgoing")
    ids, today = list(running.values_list("pk", flat=True)[:count]), timezone.localdate()
    Request.objects.filter(pk__in=ids).update(
        received_on=today - timedelta(45), reminder_on=today, ends_on=today + timedelta(20)
    )


def session_cookie() -> dict[str, str]:
    client = Client()
    client.force_login(User.objects.get_or_create(email=USER, role=Role.ENGINEER)[0])
    return {settings.SESSION_COOKIE_NAME: client.cookies[settings.SESSION_COOKIE_NAME].value}


def previews(*sizes: int) -> list[int]:
    """The ids of documents, not yet made, for drafts of so many cells, really checked."""
    ids, cells = [], iter(check_now(_OURS.order_by("-pk")[: 3 * sum(sizes)]))
    for size in sizes:
        chosen = [next(c for c in cells if c.verdict == "coordinate").pk for _ in range(size)]
        drafted = draft_requests(cells=Cell.objects.filter(pk__in=chosen), actor=COMMAND_LINE)
        document = preview_pdf(request=drafted.requests[0])
        # No sweep is to make it meanwhile.
        document.claimed_until = timezone.now() + timedelta(1)
        document.save()
        ids.append(document.pk)
    return ids
