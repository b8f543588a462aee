"""A hundred days of an office's work, played with the clock set back."""

from collections.abc import Callable
from datetime import timedelta
from functools import partial

from django.db import transaction
from django.utils import timezone

from arrangements.conditions import Conditions
from borderband.demo.clock import as_if_at
from borderband.demo.invented import OFFICER, OURS, THEIRS, site, their_mail
from borderband.demo.others import agree_between_operators, complain, write_to_operator
from borderband.startup import work_without_workers
from borderband.sweep import sweep
from coordination.models import Request
from coordination.services.answers import acknowledge, send_answer
from coordination.services.delivery import record_undelivered
from coordination.services.drafts import draft_requests
from coordination.services.past import record_past
from coordination.services.replies import record_reply
from coordination.services.sending import send_request
from coordination.services.withdrawal import withdraw
from coordination.status import Decision, Outcome
from correspondence.services.intake import store_mail
from office.inputs import Upload
from office.models import Office
from office.services.setup import open_office
from stations.files.options import ReadOptions
from stations.files.writer import cells_csv
from stations.models import Cell, Verdict
from stations.services.imports import import_file

_AGREED = Decision(Outcome.AGREED)
_REFUSED = Decision(Outcome.REFUSED, "It points at an Estonian site on the same block.")
_QUIETER = Decision(Outcome.CONDITIONAL, conditions=Conditions(eirp_dbm=58, electrical_tilt_deg=6))
_QUESTION = Decision(Outcome.UNDER_DISCUSSION, "They ask for the antenna's pattern.")
_SITES = (
    "Valka", "Ainaži", "Ape", "Rūjiena", "Ipiķi", "Staicele", "Gaujiena", "Korneti", "Omuļi",
    "Ramata", "Pededze", "Ērģeme", "Valmiera", "Strenči",
)  # fmt: skip


def _story() -> dict[int, list[Callable[[], object]]]:
    """What happened, by the number of days ago. A sweep follows each day."""
    return {
        100: [_open, _import, partial(_enter_past, "Naukšēni", "4.1-2/17")],
        99: [partial(_send, name) for name in ("Valka", "Ainaži", "Ape", "Rūjiena")],
        80: [partial(_reply, "Ainaži", _AGREED, _AGREED, _QUIETER), partial(_ask, "Mõniste", 1)],
        75: [partial(_reply, "Ape", _REFUSED, _AGREED, _AGREED), partial(_answer, "Mõniste")],
        70: [partial(_reply, "Rūjiena", _REFUSED)],
        61: [partial(_send, "Ipiķi"), partial(_ask, "Valga", 2)],
        54: [partial(_send, "Staicele"), lambda: acknowledge(request=_of("Valga"), actor=OFFICER)],
        40: [partial(_send, "Gaujiena"), partial(_reply, "Staicele", _QUESTION)],
        33: [partial(_send, "Korneti"), partial(_send, "Omuļi")],
        16: [partial(_withdraw, "Korneti"), partial(_ask, "Häädemeeste", 3)],
        12: [complain, agree_between_operators],
        9: [partial(_send, "Ramata")],
        2: [partial(_never_arrived, "Ramata"), partial(_write_back, "Omuļi")],
        1: [partial(_draft, "Pededze"), write_to_operator, _invite],
    }


def fill_demo(say: Callable[[str], None]) -> None:
    """Does nothing if the demo has been filled before."""
    if Office.objects.exists():
        return
    say("Making the demo's invented requests…")
    work_without_workers()
    morning = timezone.localtime().replace(hour=10, minute=0)
    with transaction.atomic():
        for days_ago, events in _story().items():
            with as_if_at(morning - timedelta(days_ago)):
                for event in events:
                    event()
                if failures := sweep():
                    raise RuntimeError(f"The demo's sweep failed: {failures}")


def _open() -> None:
    open_office(party="LVA", email=OURS, peer_email=THEIRS, actor=OFFICER)


def _import() -> None:
    content = cells_csv(cell for name in _SITES for cell in site(name))
    import_file(name="invented-stations.csv", content=content, actor=OFFICER)


def _enter_past(name: str, number: str) -> None:
    """A request that was sent and agreed before the office had Borderband."""
    today = timezone.localdate()
    facts = {
        "request_number": number,
        "sent_on": str(today - timedelta(50)),
        "outcome": "agreed",
        "outcome_on": str(today - timedelta(20)),
    }
    file = Upload("invented-past.csv", cells_csv(site(name)))
    record_past(file=file, options=ReadOptions(values=facts), actor=OFFICER)


def _of(name: str) -> Request:
    return Request.objects.filter(assignments__data__site=name).distinct().get()


def _draft(name: str) -> Request:
    return draft_requests(
        cells=Cell.objects.filter(site=name, verdict=Verdict.COORDINATE), actor=OFFICER
    ).requests[0]


def _send(name: str) -> None:
    send_request(request=_draft(name), actor=OFFICER)


def _by_id(request: Request, *decisions: Decision) -> dict[int, Decision]:
    return dict(zip(request.assignments.values_list("pk", flat=True), decisions, strict=True))


def _reply(name: str, *decisions: Decision) -> None:
    request = _of(name)
    by_id = _by_id(request, *decisions)
    record_reply(request=request, decisions=by_id, replied_on=request.today, actor=OFFICER)


def _withdraw(name: str) -> None:
    request = _of(name)
    ids = request.assignments.values_list("pk", flat=True)
    withdraw(request=request, assignments=ids, reason="The site is given up.", actor=OFFICER)


def _never_arrived(name: str) -> None:
    record_undelivered(request=_of(name), reason="They cannot find it.", actor=OFFICER)


def _ask(name: str, number: int) -> None:
    subject = f"Coordination request EST-{timezone.localdate().year}-{number:04d}"
    mail = their_mail(subject, f"We ask for your agreement to {name}.", notice_for=name)
    store_mail(mail, timezone.now())


def _answer(name: str) -> None:
    request = _of(name)
    send_answer(request=request, decisions=_by_id(request, *[_AGREED] * 3), actor=OFFICER)


def _invite() -> None:
    """This mail names no request, so it waits in the tray."""
    mail = their_mail("Our next meeting", "May we meet in Valga next month?")
    store_mail(mail, timezone.now())


def _write_back(name: str) -> None:
    sent = _of(name).mail
    assert sent
    text = "We agree to sectors B and C. For sector A we ask for 2° more downtilt."
    store_mail(their_mail(f"Re: {sent.subject}", text, answering=sent.message_id), timezone.now())
