"""Whatever a person entered can be corrected or retracted, and no slip ends in "coordinated"."""

import pytest

from coordination.services.answers import send_answer
from coordination.services.arrivals import record_their_reminder
from coordination.services.dates import correct_day_0, extend
from coordination.services.deeming import let_deeming_go_ahead
from coordination.services.delivery import record_undelivered, resend_reminder
from coordination.services.incoming import enter_request
from coordination.services.retraction import retract, retractable
from coordination.services.sending import resend_request
from coordination.services.telling import outdated_confirmations, send_correction, untold
from coordination.status import Decision, Outcome
from correspondence.services.review import unreviewed
from office.errors import Refused
from office.models import Office
from office.services.history import history_of
from stations.files.writer import cells_csv
from stations.models import Cell
from tests.coordination.test_drafts import standing, take_back
from tests.coordination.test_special_cases import deemed
from tests.support.cells import cell_data
from tests.support.complaints import estonian
from tests.support.desk import alerts, day, fresh, mail_from_them, outcomes, state_of, status
from tests.support.mail import delivery_report
from tests.support.people import OFFICER
from tests.support.smtp import attachments_of, text_of

WHY = {"reason": "A slip.", "actor": OFFICER}


def retract_on(request, *names):
    ids = request.assignments.filter(name__in=names).values_list("pk", flat=True)
    retract(request=request, assignments=ids, **WHY)


def retract_last(request):
    retract(request=request, entries=[retractable(request).last().pk], **WHY)


def test_a_reply_on_the_wrong_request_is_retracted_and_the_clock_runs_on(desk):
    request = desk.send()
    desk.go(10)
    desk.reply(request, A="agreed")
    desk.go(12)
    retract_on(request, "A")
    assert (status(request), fresh(request).answered_on) == ("awaiting_reply", None)
    assert standing() == "requested"
    assert [each.text for each in history_of(request.key)][-2:] == [
        "Reply recorded. Agreed: A (Noted.).",
        "Retracted: A: Agreed (20 February 2027). The reason: A slip.",
    ]
    desk.sweep(45)
    desk.sweep(66)
    assert (status(request), len(desk.letters("Reminder"))) == ("deemed_coordinated", 1)


def test_a_deeming_that_a_retraction_makes_due_waits_for_an_officer(desk):
    request = desk.send()
    desk.reply(request, A="refused")
    desk.go(70)
    with pytest.raises(Refused, match="No deeming"):
        let_deeming_go_ahead(request=request, actor=OFFICER)
    retract_on(request, "A")
    desk.sweep(80)
    assert (outcomes(request), len(desk.letters())) == ({"A": "unanswered"}, 1)
    assert alerts() == [f"The deeming of {request} is held"]
    let_deeming_go_ahead(request=request, actor=OFFICER)
    desk.sweep()
    assert (request.assignments.get().outcome_on, len(desk.letters("Deemed"))) == (day(65), 1)
    retract_last(request)  # the officer's word is an entry too
    desk.sweep()
    assert (outcomes(request), len(untold(request))) == ({"A": "unanswered"}, 1)


def test_the_mail_that_a_retracted_reply_came_in_holds_the_deeming_again(desk):
    request = desk.send("A", "B")
    (filing,) = desk.receive(mail_from_them("No", answering=request.mail))
    desk.reply(request, A="refused", B="refused", filing=filing)
    retract_on(request, "A")
    assert list(unreviewed()) == []
    retract_on(request, "B")
    desk.sweep(66)
    assert (list(unreviewed()), status(request)) == ([filing], "awaiting_reply")


def test_retracting_a_correction_brings_back_the_reply_that_it_replaced(desk):
    request = desk.send()
    desk.go(30)
    desk.reply(request, A="agreed")
    desk.reply(request, on=20, A="refused", corrects=True)
    assert (outcomes(request), standing()) == ({"A": "refused"}, "refused")
    retract_on(request, "A")
    assert outcomes(request) == {"A": "agreed"}
    retract_on(request, "A")
    with pytest.raises(Refused, match="Nothing that can be retracted has been entered on A"):
        retract_on(request, "A")


def test_an_extension_with_the_wrong_year_is_corrected(desk):
    request = desk.send()
    extend(request=request, ends_on=day(455), **WHY)
    extend(request=request, ends_on=day(90), **WHY)
    assert (request.reminder_on, request.ends_on) == (day(70), day(90))
    for number, cause in [(90, "changes nothing"), (64, "must be after 16 April")]:
        with pytest.raises(Refused, match=cause):
            extend(request=request, ends_on=day(number), **WHY)
    desk.sweep(91)
    assert request.assignments.get().outcome_on == day(90)


def test_an_extension_corrected_into_the_past_deems_nothing_by_itself(desk):
    request = desk.send()
    extend(request=request, ends_on=day(455), **WHY)
    desk.go(95)
    extend(request=request, ends_on=day(90), **WHY)
    desk.sweep()
    assert "no officer has let it go ahead" in fresh(request).hold
    extend(request=request, ends_on=day(100), **WHY)
    desk.sweep(101)
    assert request.assignments.get().outcome_on == day(100)


def test_a_request_that_they_have_agreed_cannot_be_recorded_as_never_arrived(desk):
    request = desk.send("A", "B")
    desk.reply(request, A="agreed")
    with pytest.raises(Refused, match="They have replied on A"):
        record_undelivered(request=request, **WHY)
    assert status(request) == "awaiting_reply"


def test_overturning_one_of_two_deemed_cells_gives_a_new_confirmation_of_what_stands(desk):
    request = deemed(desk, "A", "B")
    desk.reply(request, on=60, A="refused", reason="It lay in the post room.")
    desk.sweep()
    first, second = request.documents.filter(kind="confirmation")
    assert [row["name"] for row in second.facts["rows"]] == ["B"]
    assert list(attachments_of(desk.letters("Correction")[0])) == [second.name]
    assert (outdated_confirmations(request, [first, second]), untold(request)) == ([first], [])


STEPS = {
    "reply": lambda desk, r: desk.reply(r, on=60, A="refused", reason="Found."),
    "withdrawal": lambda desk, r: take_back(r, "A"),
    "extension": lambda desk, r: extend(request=r, ends_on=day(90), **WHY),
    "day 0": lambda desk, r: correct_day_0(request=r, received_on=day(10), **WHY),
    "day 0 by a little": lambda desk, r: correct_day_0(request=r, received_on=day(1), **WHY),
    "never arrived": lambda desk, r: record_undelivered(request=r, **WHY),
}


@pytest.mark.parametrize("step", STEPS)
@pytest.mark.parametrize("number", [62, 70])
def test_an_entry_and_its_retraction_change_nothing_and_send_nothing(desk, step, number):
    request = desk.send("A", "B")
    desk.sweep(45)
    desk.sweep(number)
    before, letters = state_of(request), len(desk.letters())
    STEPS[step](desk, fresh(request))
    assert state_of(request) != before
    retract_last(request)
    desk.sweep()
    assert (state_of(request), len(desk.letters()), alerts()) == (before, letters, [])


def test_a_retracted_overturning_whose_letter_has_gone_leaves_a_correction_waiting(desk):
    request = deemed(desk, "A", "B")
    desk.reply(request, on=60, A="refused", reason="Found.")
    desk.sweep()
    retract_on(request, "A")
    desk.sweep()
    assert (status(request), len(desk.letters("Correction"))) == ("deemed_coordinated", 1)
    assert alerts() == [f"The other Party needs a correction on {request}"]
    send_correction(request=request, reason="That letter was on another matter.", actor=OFFICER)
    desk.sweep()
    assert "considered as coordinated: A, B." in text_of(desk.letters("Correction")[1])
    assert alerts() == []
    with pytest.raises(Refused, match="still holds"):
        send_correction(request=request, **WHY)


def test_a_deeming_does_not_come_back_past_a_mail_that_is_unread_again(desk):
    request = deemed(desk)
    (filing,) = desk.receive(mail_from_them("No", answering=request.mail), arrived=60)
    desk.reply(request, on=60, A="agreed", reason="Found.", filing=filing)
    retract_on(request, "A")
    assert outcomes(request) == {"A": "unanswered"}
    assert "possible reply" in fresh(request).hold


def test_an_overturning_for_a_bounced_reminder_can_be_retracted(desk):
    Office.objects.update(strict_reading=True)
    request = deemed(desk)
    desk.receive(delivery_report(request.reminder), arrived=45)
    before = state_of(request)
    resend_reminder(request=request, **WHY)
    retract_last(request)
    desk.sweep()
    assert (state_of(request), len(desk.letters("Reminder"))) == (before, 1)


def test_a_deeming_does_not_come_back_once_a_new_reminder_has_given_them_more_time(desk):
    Office.objects.update(strict_reading=True)
    request = deemed(desk)
    desk.receive(delivery_report(request.reminder), arrived=45)
    resend_reminder(request=request, **WHY)
    desk.sweep(70)
    retract_last(request)
    desk.sweep()
    assert (status(request), request.ends_on) == ("reminded", day(90))
    assert len(desk.letters("Reminder")) == 2


def test_they_must_hear_that_our_withdrawal_is_retracted_before_their_silence_counts(desk):
    request = desk.send()
    take_back(request, "A")
    desk.sweep(5)
    retract_on(request, "A")
    desk.sweep(66)
    assert "has our withdrawal" in fresh(request).hold
    send_correction(request=request, by_other_means=True, **WHY)
    desk.sweep()
    assert (status(request), desk.letters("Correction")) == ("deemed_coordinated", [])


def test_a_correction_that_goes_after_the_last_day_deems_nothing_by_itself(desk):
    request = desk.send()
    take_back(request, "A")
    desk.sweep(5)
    retract_on(request, "A")
    desk.go(70)
    send_correction(request=request, **WHY)
    desk.sweep()
    assert (outcomes(request), len(desk.letters("Correction"))) == ({"A": "unanswered"}, 1)


def test_a_withdrawal_stays_if_the_cell_is_in_a_later_request(desk):
    request = desk.send()
    take_back(request, "A")
    later = desk.send()
    with pytest.raises(Refused, match=f"requested again in {later}"):
        retract_on(request, "A")


def test_a_withdrawal_stays_if_the_request_went_without_that_cell(desk):
    desk.smtp.stop()
    request = desk.send("A", "B")
    take_back(request, "A")
    with pytest.raises(Refused, match="Nothing that can be retracted"):
        retract_on(request, "A")
    take_back(request, "B")
    retract_on(request, "B")
    assert status(request) == "undelivered"  # its mail was cancelled, and nothing goes by itself
    desk.smtp.start()
    resend_request(request=request, actor=OFFICER)
    desk.sweep()
    assert (status(request), len(desk.letters())) == ("awaiting_reply", 1)


def test_retracting_an_agreement_on_a_modified_cell_leaves_it_superseded(desk):
    first = desk.send()
    desk.reply(first, A="agreed")
    second = desk.send(cell_data(cell="A", eirp_dbm=62))
    retract_on(first, "A")
    assert first.assignments.values_list("outcome", "note").get() == (
        "withdrawn",
        f"Superseded by {second}.",
    )


def theirs():
    uploads = [("theirs.csv", cells_csv([estonian("E")]))]
    return enter_request(received_on=day(0), uploads=uploads, actor=OFFICER)[0]


@pytest.mark.parametrize("gone", [False, True])
def test_our_answer_is_stopped_if_it_has_not_gone_and_else_staff_are_told(desk, gone):
    request = theirs()
    decisions = {request.assignments.get().pk: Decision(Outcome.AGREED)}
    send_answer(request=request, decisions=decisions, actor=OFFICER)
    if gone:
        desk.sweep()
        assert Cell.objects.filter(cell="E").exists()
    retract_on(request, "E")
    desk.sweep()
    assert (status(request), len(desk.letters("Reply"))) == ("awaiting_reply", gone)
    assert alerts() == [f"The other Party needs a new answer on {request}"] * gone
    assert not Cell.objects.filter(cell="E").exists()


def test_their_reminder_and_their_withdrawal_can_be_retracted(desk):
    request = theirs()
    before = state_of(request)
    record_their_reminder(request=request, reminded_on=day(0), actor=OFFICER)
    take_back(request, "E")
    retract(request=request, entries=[each.pk for each in retractable(request)], **WHY)
    assert state_of(request) == before


def test_only_a_standing_entry_that_a_person_made_on_this_request_is_retracted(desk):
    request, other = deemed(desk), desk.send("B")
    desk.reply(other, B="agreed")
    foreign = retractable(other).get().pk
    for entries in ([foreign], [request.entries.get(kind="deemed").pk]):
        with pytest.raises(Refused, match="Not all of these entries"):
            retract(request=request, entries=entries, **WHY)
    with pytest.raises(Refused, match="Give a reason"):
        retract(request=other, entries=[foreign], reason=" ", actor=OFFICER)
    retract(request=other, entries=[foreign], **WHY)
    for entries in ([foreign], [other.entries.get(kind="retraction").pk], []):
        with pytest.raises(Refused):
            retract(request=other, entries=entries, **WHY)
