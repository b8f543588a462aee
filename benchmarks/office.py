"""Invented requests in bulk, for `benchmarks.load`. Import it once Django has started."""

from collections.abc import Iterator
from datetime import timedelta
from functools import partial
from itertools import starmap

from django.conf import settings
from django.db import connection, transaction
from django.test import Client
from django.utils import timezone

from arrangements.loading import shipped
from benchmarks.register import USER
from coordination.models import Assignment, Document, Request, RequestEntry
from coordination.services.drafts import draft_requests
from coordination.services.entries import Kind
from coordination.services.previews import preview_pdf
from coordination.services.steps import adopt
from correspondence.models import OutgoingMail
from office.access import COMMAND_LINE
from office.models import Event, Role, User
from office.services.files import store
from stations.models import Cell
from stations.services.checks import check_now
from stations.services.statuses import refresh_statuses

_OURS = Cell.objects.filter(country="LVA", verdict="coordinate").select_related("latest_check")
_RUNNING_SHARE = 5  # one in five, and a quarter of those are the other Party's


def fill_requests(count: int) -> None:
    """Written straight into the tables, with the entries, mail and files that a real one has."""
    cells = list(_OURS.order_by("pk")[: 3 * count])
    pdf = store(name="invented.pdf", content=b"%PDF- An invented file.")
    with transaction.atomic():
        mails = OutgoingMail.objects.bulk_create(_mail(number) for number in range(1, count + 1))
        requests = Request.objects.bulk_create(starmap(_request, enumerate(mails, 1)))
        assignments = Assignment.objects.bulk_create(
            (
                _assignment(request, cells[(3 * request.pk + sector) % len(cells)])
                for request in requests
                for sector in range(3)
            ),
            batch_size=1000,
        )
        RequestEntry.objects.bulk_create(_entries(requests, assignments), batch_size=1000)
        Document.objects.bulk_create(
            Document(request=request, kind=kind, file=pdf)
            for request in requests
            for kind in (Document.Kind.REQUEST, Document.Kind.NOTICE, Document.Kind.STATIONS)
        )
        Event.objects.bulk_create(
            Event(subject=request.key, action="invented", text="An entry.", actor="the benchmark")
            for request in requests
            for _ in range(6)
        )
        refresh_statuses([cell.pk for cell in cells])
        connection.cursor().execute(f"SELECT setval('coordination_request_id_seq', {count})")
    connection.cursor().execute("VACUUM ANALYZE")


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


def _request(number: int, mail: OutgoingMail) -> Request:
    is_running, theirs = number % _RUNNING_SHARE == 0, number % (4 * _RUNNING_SHARE) == 0
    age_days = number % 29 if is_running else 70 + number % 700
    request = Request(
        pk=number,
        reference=f"LVA-2020-{number:05d}",
        direction="incoming" if theirs else "outgoing",
        mail=None if theirs else mail,
        status="awaiting_reply" if is_running else "deemed_coordinated",
        received_on=timezone.localdate() - timedelta(age_days),
        cell_count=3,
    )
    adopt(request, shipped())
    request.reminder_on, request.ends_on = request.clock.reminder_on, request.clock.ends_on
    return request


def _assignment(request: Request, cell: Cell) -> Assignment:
    assignment = Assignment(request=request, cell=None if request.is_incoming else cell)
    assignment.freeze(cell.data)
    assignment.result, assignment.notice_ref = cell.latest_check.result, f"N{cell.pk}"
    if not request.is_running:
        assignment.outcome, assignment.outcome_on = "deemed", request.ends_on
    return assignment


def _entries(requests: list[Request], assignments: list[Assignment]) -> Iterator[RequestEntry]:
    for request in requests:
        entry = partial(RequestEntry, request=request, mail=request.mail)
        if request.is_incoming:
            yield entry(kind=Kind.RECEIVED, day=request.received_on)
        else:
            yield entry(kind=Kind.QUEUED)
            yield entry(kind=Kind.SENT, day=request.received_on)
    for each in assignments:
        if each.outcome == "deemed":
            entry = partial(RequestEntry, request=each.request, assignment=each)
            yield entry(kind=Kind.DEEMED, day=each.outcome_on)
            yield entry(kind=Kind.TOLD, outcome="deemed", day=each.outcome_on)


def make_due(count: int) -> None:
    """Moves that many of our running requests to their day 45."""
    running = Request.objects.filter(status="awaiting_reply", direction="outgoing")
    ids, today = list(running.values_list("pk", flat=True)[:count]), timezone.localdate()
    RequestEntry.objects.filter(request__in=ids, kind=Kind.SENT).update(day=today - timedelta(45))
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
