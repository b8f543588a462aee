"""Our request under a wrong address, a refusing server, a hold or a clock that ran ahead."""

import pytest

from borderband.clock import confirm_date
from borderband.sweep import sweep
from coordination.services.arrivals import file_as_no_answer
from coordination.services.dates import correct_day_0, extend
from coordination.services.deeming import (
    deemed_too_early,
    let_deeming_go_ahead,
    reopen_early_deemings,
)
from coordination.services.sending import resend_request
from coordination.services.telling import untold
from correspondence.models import OutgoingMail
from correspondence.services.sending import record_sent
from office.errors import Refused
from office.models import Office
from tests.coordination.test_corrections import WHY, retract_last
from tests.coordination.test_drafts import standing
from tests.coordination.test_special_cases import deemed
from tests.support.cells import cell_data
from tests.support.desk import alerts, day, fresh, mail_from_them, outcomes, status
from tests.support.mail import delivery_report
from tests.support.people import OFFICER, THEIRS
from tests.support.smtp import text_of


def misaddressed(desk):
    Office.objects.update(peer_email="mistyped@est.example")
    request = desk.send()
    desk.sweep(45)
    correct_day_0(request=request, received_on=day(0), **WHY)  # before anybody saw the slip
    desk.go(50)
    Office.objects.update(peer_email=THEIRS)
    desk.sweep(60)
    assert "none of the other Party's present addresses" in text_of(desk.staff_mail()[-1])
    desk.sweep(66)
    assert "none of the other Party's present addresses" in fresh(request).hold
    return request


def test_a_request_to_a_mistyped_address_is_held_until_it_is_sent_again(desk):
    request = misaddressed(desk)
    resend_request(request=request, actor=OFFICER)
    desk.sweep()
    assert (fresh(request).received_on, status(request), alerts()) == (
        day(66),
        "awaiting_reply",
        [],
    )
    desk.sweep(111)
    desk.sweep(132)
    assert (request.assignments.get().outcome_on, len(desk.letters())) == (day(131), 3)


def test_a_request_to_a_mistyped_address_is_held_until_its_arrival_is_confirmed(desk):
    request = misaddressed(desk)
    correct_day_0(request=request, received_on=day(0), **WHY)
    retract_last(request)
    assert "present addresses" in fresh(request).hold
    correct_day_0(request=request, received_on=day(0), **WHY)
    with pytest.raises(Refused, match="undelivered or misaddressed"):
        resend_request(request=request, actor=OFFICER)
    let_deeming_go_ahead(request=request, actor=OFFICER)
    assert request.assignments.get().outcome_on == day(65)


def test_a_confirmed_arrival_lets_the_deeming_go_on(desk):
    request = misaddressed(desk)
    correct_day_0(request=request, received_on=day(0), **WHY)
    desk.sweep()
    assert request.assignments.get().outcome_on == day(65)


@pytest.mark.parametrize("subject", ["On {}", "About your letter"], ids=["filed", "in the tray"])
def test_the_reminder_says_that_an_unreviewed_message_is_being_read(desk, subject):
    request = desk.send()
    desk.go(43)
    desk.receive(mail_from_them(subject.format(request)))
    desk.sweep(45)
    text = text_of(desk.letters("Reminder")[0])
    assert "reading the message that reached us on 25 March 2027" in text
    assert "We have no reply" not in text


def test_a_request_that_bounced_after_its_deeming_is_not_deemed_again_after_an_extension(desk):
    request = deemed(desk)
    desk.receive(delivery_report(request.mail), arrived=1)
    extend(request=request, ends_on=day(70), **WHY)
    desk.sweep(71)
    assert "reached none of" in fresh(request).hold


def refused_by_the_server(desk):
    desk.smtp.refusals[THEIRS] = "550 No such user"
    request = desk.send()
    assert request.status == "undelivered"
    desk.go(10)
    return request


def test_after_a_550_the_sending_by_hand_day_0_and_their_refusal_are_all_recorded(desk):
    request = refused_by_the_server(desk)
    record_sent(mail=request.mail, sent_on=day(2), actor=OFFICER)
    assert (status(request), fresh(request).received_on) == ("awaiting_reply", day(2))
    correct_day_0(request=request, received_on=day(4), **WHY)
    desk.reply(request, on=8, A="refused")
    assert (status(request), fresh(request).received_on, alerts()) == ("refused", day(4), [])


def test_an_undelivered_request_takes_a_day_0_directly(desk):
    request = refused_by_the_server(desk)
    correct_day_0(request=request, received_on=day(4), **WHY)
    assert (request.status, request.ends_on) == ("awaiting_reply", day(69))
    retract_last(request)
    assert status(request) == "undelivered"


def test_a_letter_that_was_replaced_is_not_recorded_as_sent_by_hand(desk):
    request = refused_by_the_server(desk)
    first = request.mail
    resend_request(request=request, actor=OFFICER)
    with pytest.raises(Refused, match="sent again since"):
        record_sent(mail=first, sent_on=day(2), actor=OFFICER)


@pytest.mark.parametrize("number", [0, 3])
def test_an_officer_confirms_day_0_of_a_request_that_may_have_gone_earlier(desk, number):
    desk.smtp.stop()
    request = desk.send()
    OutgoingMail.objects.filter(pk=request.mail_id).update(maybe_sent_at=request.mail.created_at)
    desk.smtp.start()
    desk.sweep(3)
    correct_day_0(request=request, received_on=day(number), **WHY)
    retract_last(request)
    desk.sweep(70)
    assert "may already have gone on 10 February" in fresh(request).hold
    correct_day_0(request=request, received_on=day(number), **WHY)
    desk.sweep()
    assert request.assignments.get().outcome_on == day(number + 65)


@pytest.mark.parametrize("reply", [None, "refused", "under_discussion"])
def test_a_deeming_that_was_due_under_a_hold_is_not_lost_to_a_later_modification(desk, reply):
    first = desk.send()
    (filing,) = desk.receive(mail_from_them("Thank you", answering=first.mail))
    desk.sweep(70)
    desk.send(cell_data(cell="A", eirp_dbm=62))
    assert outcomes(first) == {"A": "unanswered"}
    if reply:
        desk.reply(first, on=0, A=reply, filing=filing)
    else:
        file_as_no_answer(request=first, filing=filing, actor=OFFICER)
    desk.sweep()
    assert (
        first.assignments.values_list("outcome", "outcome_on").get()
        == {
            None: ("deemed", day(65)),
            "refused": ("refused", day(0)),
            "under_discussion": ("withdrawn", day(70)),
        }[reply]
    )
    assert standing() == "requested"


@pytest.mark.parametrize("letters_went", [True, False])
def test_after_a_clock_that_ran_ahead_the_request_keeps_its_true_days(desk, letters_went):
    request = desk.send()
    desk.smtp.data_reply = "250 OK" if letters_went else "451 Try later"
    for number in (45, 60, 375):
        desk.sweep(number)
    desk.smtp.data_reply = "250 OK"
    desk.smtp.envelopes.clear()
    desk.go(10)
    assert list(deemed_too_early()) == [request]
    sweep()
    confirm_date(actor=OFFICER)
    desk.sweep()
    assert (status(request), desk.letters()) == ("awaiting_reply", [])
    assert len(untold(request)) == letters_went
    assert (f"The other Party needs a correction on {request}" in alerts()) == letters_went
    desk.smtp.envelopes.clear()
    desk.sweep(45)
    desk.sweep(60)
    assert (status(request), len(desk.letters("Reminder"))) == ("reminded", 1)
    assert f"{request} ends on 16 April 2027" in desk.staff_subjects()
    desk.sweep(66)
    assert (request.assignments.get().outcome_on, untold(request)) == (day(65), [])
    assert reopen_early_deemings(actor=OFFICER) == []
