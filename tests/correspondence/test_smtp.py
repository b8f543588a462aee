"""Mail servers that are slow, half willing or gone, through to the deeming."""

import threading
import time
from datetime import timedelta

import pytest
from aiosmtpd.smtp import AuthResult
from django.db import OperationalError, connections

from borderband.sweep import sweep
from coordination.services.dates import correct_day_0
from coordination.services.sending import send_request
from correspondence import servers
from correspondence import smtp as transport
from correspondence.models import OutgoingMail
from correspondence.services import sending
from correspondence.services.outbox import cancel
from correspondence.services.sending import record_sent, send_due
from office.models import Office
from tests.correspondence.test_outbox import after_sending, letter
from tests.support.desk import alerts, day, fresh, status
from tests.support.mail import delivery_report
from tests.support.people import OFFICER, THEIRS
from tests.support.smtp import SmtpServer, text_of

pytestmark = pytest.mark.usefixtures("office")
SECOND = "desk@est.example"


def deemed_on(desk, request, when):
    desk.sweep(when)
    assignment = request.assignments.get()
    return assignment.outcome_on if assignment.outcome == "deemed" else None


def test_a_slow_last_reply_is_waited_for_and_gives_one_copy_and_a_day_0(desk, monkeypatch):
    assert (transport.REPLY_SECONDS, transport.LAST_REPLY_SECONDS) == (300, 600)
    monkeypatch.setattr(servers, "TIMEOUT_SECONDS", 0.2)
    monkeypatch.setattr(transport, "REPLY_SECONDS", 0.7)
    desk.smtp.data_seconds = 0.9
    request = desk.send()
    monkeypatch.undo()
    desk.smtp.data_seconds = 0
    desk.sweep(1)
    assert len(desk.letters()) == 1 and deemed_on(desk, request, 66) == day(65)


@pytest.mark.django_db(transaction=True)
def test_no_second_worker_sends_while_the_first_waits_longer_than_a_claim_lasts(smtp, settings):
    url, settings.EMAIL_URL, settings.CLAIM_SECONDS = settings.EMAIL_URL, "", 1
    letter()
    settings.EMAIL_URL, smtp.data_seconds = url, 2
    first = threading.Thread(target=lambda: (send_due(), connections.close_all()))
    first.start()
    time.sleep(1.5)
    send_due()
    first.join()
    assert len(smtp.to(THEIRS)) == 1


def test_a_server_that_never_gives_its_last_reply_gets_no_copy_at_every_sweep(desk):
    desk.smtp.hangs_up = True
    mail = letter()
    for minute in range(5):
        desk.sweep(0, f"10:0{minute}")
    assert len(desk.letters()) == 2 and not cancel(mail)
    desk.smtp.hangs_up = False
    desk.sweep(0, "10:40")
    assert after_sending(mail).state == "sent" and mail.doubt_about_day == ""


@pytest.fixture
def two_addressees(desk):
    Office.objects.update(peer_email=f"{THEIRS}, {SECOND}")
    desk.smtp.refusals[SECOND] = "450 4.2.0 Greylisted"
    return desk.send()


def test_an_addressee_who_is_put_off_alone_is_tried_again(desk, two_addressees):
    assert fresh(two_addressees).received_on == day(0) and len(alerts()) == 1
    desk.smtp.refusals.clear()
    desk.sweep(1)
    desk.sweep(2)
    (first,), (second,) = desk.smtp.to(THEIRS), desk.smtp.to(SECOND)
    assert first.as_bytes() == second.as_bytes() and alerts() == []
    assert deemed_on(desk, two_addressees, 66) == day(65)


def test_an_addressee_who_is_put_off_for_five_days_is_given_up(desk, two_addressees):
    desk.sweep(6)
    mail = OutgoingMail.objects.get(pk=two_addressees.mail_id)
    assert (mail.failed_recipients, mail.reached, mail.retry_at) == ([SECOND], [THEIRS], None)
    assert alerts() == [f"Not every addressee got: {mail}"]


@pytest.mark.parametrize("arrives", [True, False])
def test_day_0_does_not_stand_if_the_only_addressee_of_that_day_bounces(
    desk, two_addressees, arrives
):
    desk.receive(delivery_report(two_addressees.mail, THEIRS))
    if arrives:
        desk.smtp.refusals.clear()
    desk.sweep(3)
    desk.sweep(6)
    assert deemed_on(desk, two_addressees, 66) is None
    assert ("confirm day 0" in fresh(two_addressees).hold) is arrives
    assert (status(two_addressees) == "undelivered") is not arrives


@pytest.mark.parametrize("stage", ["sender", "recipient"])
@pytest.mark.parametrize("demand", ["530 5.7.57 Not authenticated", "554 5.7.1 Access denied"])
def test_a_demand_to_sign_in_only_delays_the_reminder(desk, stage, demand):
    request = desk.send()
    if stage == "sender":
        desk.smtp.sender_reply = demand
    else:
        desk.smtp.refusals[THEIRS] = demand
    desk.sweep(45)
    assert fresh(request).reminder.state == "queued"
    desk.smtp.sender_reply, desk.smtp.refusals = "250 OK", {}
    desk.sweep(45, "10:01")
    assert fresh(request).reminded_on == day(45) and deemed_on(desk, request, 66) == day(65)


@pytest.mark.parametrize("lacking", ["PLAIN", "LOGIN"])
def test_a_password_with_an_umlaut_signs_in_and_a_wrong_one_is_not_shown(desk, settings, lacking):
    def check(server, session, envelope, mechanism, given):
        return AuthResult(success=given.password == "sälasõna".encode(), handled=False)

    server = SmtpServer(
        authenticator=check, auth_require_tls=False, auth_exclude_mechanism=[lacking]
    )
    server.start()
    try:
        settings.EMAIL_URL = f"smtp://desk:v%C3%A4%C3%A4r@127.0.0.1:{server.port}"
        request = desk.send()
        assert "535" in request.mail.error and "ä" not in request.mail.error
        settings.EMAIL_URL = f"smtp://desk:s%C3%A4las%C3%B5na@127.0.0.1:{server.port}"
        desk.sweep()
        assert len(server.to(THEIRS)) == 1 and deemed_on(desk, request, 66) == day(65)
    finally:
        server.stop()


@pytest.mark.parametrize("confirmed", [0, 3])
def test_an_officer_confirms_day_0_if_the_disk_filled_as_the_server_accepted(
    desk, monkeypatch, confirmed
):
    def disk_is_full(*arguments, **options):
        raise OperationalError("database or disk is full")

    request = desk.draft()
    with monkeypatch.context() as patch:
        patch.setattr(sending, "_note", disk_is_full)
        send_request(request=request, actor=OFFICER)
        assert "disk is full" in " ".join(sweep())
    desk.sweep(3)
    assert len(desk.letters()) == 2 and alerts()[0].startswith("The day of receipt is in doubt")
    assert deemed_on(desk, request, 69) is None
    assert "may already have gone on 10 February 2027" in fresh(request).hold
    correct_day_0(
        request=fresh(request), received_on=day(confirmed), reason="They say so.", actor=OFFICER
    )
    assert deemed_on(desk, request, 70) == day(65 + confirmed) and alerts() == []


def test_nothing_is_handed_over_unless_the_attempt_could_be_recorded(smtp):
    with transport.Connection() as connection, pytest.raises(ZeroDivisionError):
        connection.before_data = lambda: 1 / 0
        connection.send("a@lva.example", [THEIRS], b"Subject: x\r\n\r\nx\r\n")
    assert smtp.envelopes == []


def test_an_attempt_that_the_server_put_off_leaves_no_doubt_about_the_day(smtp, time_machine):
    smtp.data_reply = "451 Later"
    mail = after_sending(letter(body="One\n.\n..two"))
    smtp.data_reply = "250 OK"
    time_machine.move_to(mail.created_at + timedelta(days=2))
    assert after_sending(mail).state == "sent" and mail.doubt_about_day == ""
    assert text_of(smtp.to(THEIRS)[0]) == "One\n.\n..two\n"


def test_a_refused_letter_can_be_recorded_as_sent_by_hand(desk):
    desk.smtp.refusals[THEIRS] = "550 5.7.1 No"
    mail = after_sending(letter())
    record_sent(mail=mail, sent_on=day(0), actor=OFFICER)
    assert (mail.state, mail.reached, alerts()) == ("sent", [THEIRS], [])
