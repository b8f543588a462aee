"""Requests that were sent or received before the office had Borderband. Today is day 0."""

import random
from datetime import date
from itertools import permutations

import pytest
from django.db import transaction

from coordination.models import Assignment, Request, RequestEntry
from coordination.services.dates import correct_day_0, extend
from coordination.services.deeming import let_deeming_go_ahead
from coordination.services.delivery import record_undelivered
from coordination.services.past import record_past
from coordination.services.retraction import retract
from coordination.services.sending import resend_request
from coordination.services.their_corrections import void_request
from coordination.services.withdrawal import withdraw
from correspondence.models import OutgoingMail
from correspondence.services.review import mark_reviewed
from office.errors import Refused
from office.inputs import Upload
from office.models import Event, Office
from stations.files.notice_writer import write_notices
from stations.files.notices import Notice
from stations.files.options import ReadOptions
from stations.files.problems import FileError
from stations.models import Cell
from tests.support.cells import cell_data
from tests.support.desk import alerts, day, fresh, mail_from_them, outcomes, status
from tests.support.past import past_csv, record, row
from tests.support.people import OFFICER
from tests.support.register import register

THEIR_CELL = cell_data(
    site="Example Valga", cell="EE-1", operator="Example EST", latitude=57.81, longitude=26.06
)


def statuses():
    return dict(Cell.objects.values_list("cell", "status"))


def mail_written():
    subjects = OutgoingMail.objects.values_list("subject", flat=True)
    return [each for each in subjects if "The sweep did not run" not in each]


def everything():
    models = Request, Assignment, RequestEntry, Cell, Event, OutgoingMail
    return [list(model.objects.order_by("pk").values()) for model in models]


def void(request):
    void_request(request=fresh(request), reason="The wrong file.", actor=OFFICER)


def test_every_outcome_gives_its_status_and_nobody_is_mailed(desk):
    old, silent, theirs = record(
        row("4-2/1", -300, "Agreed", outcome="Agreed", outcome_on=-280, reminded_on=-255),
        row("4-2/1", -300, "Loud", outcome="agreed", outcome_on=-280, conditions="eirp_dbm=57"),
        row("4-2/1", -300, "Met", outcome="conditional", conditions="eirp_dbm=60"),
        row("4-2/1", -300, "Words", outcome="conditional", conditions="Only by day"),
        row("4-2/1", -300, "Refused", outcome="refused", outcome_on=-200, conditions="Too near"),
        row("4-2/1", -300, "Talk", outcome="under discussion", outcome_on=-280),
        row("4-2/1", -300, "Gone", outcome="withdrawn", outcome_on=-290),
        row("4-2/1", -300, "Deemed", outcome="deemed"),
        row("4-2/2", -200, "Silent"),
        row("EE/7", -100, THEIR_CELL, outcome="deemed"),
    )
    desk.sweep()
    desk.sweep(100)
    assert statuses() == {
        **{"Agreed": "coordinated", "Loud": "breaks_condition", "Met": "coordinated"},
        **{"Words": "unconfirmed", "Refused": "refused", "Talk": "under_discussion"},
        **{"Gone": "needs_request", "Deemed": "coordinated", "Silent": "waiting", "EE-1": "theirs"},
    }
    assert (old.number, old.received_on, old.reminded_on) == ("4-2/1", day(-300), day(-255))
    assert old.assignments.get(name="Deemed").outcome_on == day(-235)
    assert old.assignments.get(name="Refused").note == "Too near"
    assert (theirs.direction, theirs.peer_reference) == ("incoming", "EE/7")
    assert alerts() == [f"The deeming of {silent} is held"]
    assert mail_written() == []


def test_entering_a_file_again_changes_nothing_even_after_the_request_has_moved_on(desk):
    rows = row("1/27", -50, "A"), row("1/27", -50, "B", outcome="refused"), row("E", -9, THEIR_CELL)
    letters = [Upload("request.pdf", b"%PDF-1")]
    rows[0]["letters"] = "Request.pdf"
    first = record(*rows, letters=letters)
    for when in (0, 16):
        desk.sweep(when)
        before = everything()
        assert record(*rows, letters=letters) == first
        assert everything() == before
    assert outcomes(first[0]) == {"A": "deemed", "B": "refused"}
    assert first[0].documents.filter(file__name="request.pdf").count() == 1


@pytest.mark.parametrize(
    ("sent_on", "reminded_on", "reminder_goes"), [(-10, "", 35), (-50, "", 0), (-50, -5, None)]
)
def test_a_running_request_is_reminded_once_and_deemed_on_its_true_last_day(
    desk, sent_on, reminded_on, reminder_goes
):
    [request] = record(row("4.1-2/123", sent_on, reminded_on=reminded_on))
    last_day = sent_on + 65
    for when in sorted({0, 1, last_day - 21, last_day - 20, last_day} - set(range(-99, 0))):
        desk.sweep(when)
        due = reminder_goes is not None and when >= reminder_goes
        assert (len(desk.letters("Reminder")), len(desk.letters())) == (due, due)
    assert status(request) == "reminded"
    desk.sweep(last_day + 1, "00:01")
    assert request.assignments.get().outcome_on == day(last_day)
    assert statuses() == {"A": "coordinated"}
    assert len(desk.letters("Deemed")) == 1
    assert all("4.1-2/123" in letter["Subject"] for letter in desk.letters())


def test_a_reply_that_quotes_the_number_is_filed_and_holds_the_deeming(desk):
    [request] = record(row("4.1-2/123", -60, reminded_on=-15))
    [filing] = desk.receive(mail_from_them("Your letter No. 4.1-2/123"))
    assert filing.thread == request.key
    desk.sweep(10)
    assert "possible reply" in fresh(request).hold
    mark_reviewed(filing=filing, actor=OFFICER, note="No answer.")
    desk.sweep()
    assert status(request) == "deemed_coordinated"


def test_their_mail_that_lay_in_the_tray_before_the_entering_holds_the_deeming(desk):
    desk.receive(mail_from_them("About your cells"), arrived=-3)
    [request] = record(row("1/27", -60, reminded_on=-15))
    desk.sweep(10)
    assert "lies in the tray" in fresh(request).hold


@pytest.mark.parametrize("strict", [False, True])
def test_a_request_that_ended_with_no_outcome_waits_for_an_officer(desk, strict):
    Office.objects.update(strict_reading=strict)
    silent, answered = record(row("1", -67, "A"), row("2", -66, "B"))
    assert "An officer must say what happened" in fresh(silent).hold
    desk.sweep(0)
    desk.sweep(30)
    assert statuses() == {"A": "waiting", "B": "waiting"}
    let_deeming_go_ahead(request=fresh(silent), actor=OFFICER)
    desk.reply(fresh(answered), on=-20, B="refused")
    desk.sweep()
    assert statuses() == {"A": "coordinated", "B": "refused"}
    assert silent.assignments.get().outcome_on == day(-2)
    assert (alerts(), mail_written()) == ([], [])


def test_a_request_that_is_entered_on_its_last_day_still_runs(desk):
    [request] = record(row("1", -65, reminded_on=-20))
    desk.sweep(1)
    assert status(request) == "deemed_coordinated"


def test_their_running_request_is_deemed_against_us_and_is_never_reminded(desk):
    [request] = record(row("EE/7", -50, THEIR_CELL))
    assert mail_written() == []
    desk.sweep(0)
    desk.sweep(16)
    assert (status(request), statuses()) == ("deemed_coordinated", {"EE-1": "theirs"})
    assert desk.letters() == []


REFUSED = {"outcome": "refused", "outcome_on": -290}


def test_the_order_of_entering_does_not_matter(desk):
    rows = [
        row("1", -400, outcome="agreed", outcome_on=-390),
        row("2", -300, eirp_dbm=63, **REFUSED),
        row("3", -200, eirp_dbm=62),
        row("4", -180, outcome="conditional", conditions="eirp_dbm=55", eirp_dbm=59),
    ]
    for order in random.Random(1).sample(list(permutations(rows)), 5):
        with transaction.atomic():
            for each in order:
                record(each)
            desk.sweep()
            cell = Cell.objects.get()
            assert (cell.eirp_dbm, cell.status) == (59, "breaks_condition")
            assert Request.objects.get(number="3").status == "withdrawn"
            assert alerts() == []
            transaction.set_rollback(True)


def test_the_register_keeps_newer_values_and_is_held_against_the_past(desk):
    register(cell_data(cell="Louder", eirp_dbm=66), cell_data(cell="Quieter", eirp_dbm=58))
    record(*(row("1", -300, name, outcome="deemed") for name in ("Louder", "Quieter")))
    assert dict(Cell.objects.values_list("cell", "eirp_dbm")) == {"Louder": 66, "Quieter": 58}
    assert statuses() == {"Louder": "needs_request", "Quieter": "coordinated"}


def test_an_old_agreement_does_not_hide_the_condition_of_a_request_sent_since(desk):
    request = desk.send("A")
    desk.reply(request, A="conditional")
    record(row("1", -300, outcome="agreed"))
    assert statuses() == {"A": "unconfirmed"}


def test_a_wrong_entry_is_voided_and_entered_again(desk):
    [first] = record(row("1", -40, "A"))
    [wrong] = record(row("2", -30, "A", eirp_dbm=66), row("2", -30, "Typo"))
    assert (status(first), Cell.objects.get(cell="A").eirp_dbm) == ("withdrawn", 66)
    void(wrong)
    desk.sweep()
    assert (status(first), statuses()) == ("awaiting_reply", {"A": "waiting"})
    assert Cell.objects.get().eirp_dbm == 60
    [right] = record(row("2", -30, "B"))
    assert right != wrong and status(right) == "awaiting_reply"
    with pytest.raises(Refused, match="already void"):
        void(wrong)
    assert mail_written() == []


def test_a_request_that_was_sent_from_here_cannot_be_voided(desk):
    with pytest.raises(Refused, match="Withdraw it instead"):
        void(desk.send())


def test_correcting_what_has_ended_mails_nobody_and_deems_nothing(desk):
    [request] = record(*(row("1", -300, name, outcome="deemed") for name in "AB"))
    first = request.assignments.first().pk
    retract(request=fresh(request), assignments=[first], reason="Wrong.", actor=OFFICER)
    desk.sweep()
    assert outcomes(request) == {"A": "unanswered", "B": "deemed"}
    correct_day_0(request=fresh(request), received_on=day(-310), reason="Stamp.", actor=OFFICER)
    desk.sweep()
    assert (statuses(), mail_written()) == ({"A": "waiting", "B": "waiting"}, [])
    with pytest.raises(Refused, match="not in force"):
        correct_day_0(
            request=fresh(request), received_on=date(2023, 1, 1), reason="?", actor=OFFICER
        )


def test_an_extension_makes_a_past_request_run_again(desk):
    [request] = record(row("1", -70))
    extend(request=request, ends_on=day(30), reason="Agreed in January.", actor=OFFICER)
    desk.sweep(10)
    assert (len(desk.letters("Reminder")), alerts()) == (1, [])


def test_an_extension_in_the_file_moves_the_reminder_and_the_deeming(desk):
    running, over = record(
        row("1", -300, "A", extended_to=30), row("2", -200, "B", extended_to=-9, outcome="deemed")
    )
    assert (running.reminder_on, running.ends_on, running.hold) == (day(10), day(30), "")
    assert over.assignments.get().outcome_on == day(-9)


def test_retracting_a_past_reminder_leaves_the_rest_and_makes_the_reminder_due(desk):
    [request] = record(row("1", -50, reminded_on=-5, extended_to=16))
    reminder = request.entries.get(kind="reminded").pk
    retract(request=request, entries=[reminder], reason="It never went.", actor=OFFICER)
    desk.sweep()
    assert (fresh(request).received_on, fresh(request).ends_on) == (day(-50), day(16))
    assert len(desk.letters("Reminder")) == 1


def test_a_past_request_can_be_withdrawn_modified_and_sent_again(desk):
    old, lost = record(
        *(row("1", -300, name, outcome="deemed") for name in "AB"), row("2", -10, "C")
    )
    first = old.assignments.first().pk
    withdraw(request=old, assignments=[first], reason="Dismantled.", actor=OFFICER)
    modification = desk.send(cell_data(cell="B", eirp_dbm=63))
    assert modification.assignments.get().supersedes.request == old
    record_undelivered(request=lost, reason="They never had it.", actor=OFFICER)
    assert status(lost) == "undelivered"
    resend_request(request=fresh(lost), actor=OFFICER)
    desk.sweep()
    assert fresh(lost).received_on == day(0)
    assert (len(desk.letters("Withdrawal")), len(desk.letters()), alerts()) == (1, 3, [])


def test_a_number_in_our_own_form_is_the_reference_and_is_not_given_again(desk):
    other, own = record(row("17", -30, "A"), row("LVA-2027-0001", -20, "B"))
    assert (own.reference, other.reference) == ("LVA-2027-0001", "LVA-2027-0002")


def test_an_itu_notice_is_entered_with_values_for_the_whole_file(desk):
    notice = Notice(action="ADD", ref_id="X-1", cells=[cell_data()])
    content = write_notices([notice], administration="LVA", sent_on=day(-9), email="a@b.example")
    options = ReadOptions(values={"request_number": "9", "sent_on": str(day(-9))})
    plan = record_past(file=Upload("T12.txt", content), options=options, actor=OFFICER)
    assert plan.requests[0].request.ends_on == day(56)
    with pytest.raises(FileError, match="request_number"):
        record_past(file=Upload("T12.txt", content), actor=OFFICER)


@pytest.mark.parametrize(
    ("bad", "column", "cause"),
    [
        (row("2", 1), "sent_on", "11 February 2027 is still ahead"),
        (row("2", ""), "sent_on", "a value is required"),
        (row("", -9), "request_number", "a value is required"),
        (row("2", -9, outcome="refused", conditions="\x1b[1m"), "conditions", "control char"),
        (row("2" * 61, -9), "request_number", "longer than 60"),
        (row("2", date(2024, 9, 19)), "sent_on", "no arrangement was in force"),
        (row("2", -9, reminded_on=-10), "reminded_on", "is before day 0"),
        (row("2", -9, outcome="agreed", outcome_on=-10), "outcome_on", "is before day 0"),
        (row("2", -9, outcome="agreed", outcome_on=1), "outcome_on", "still ahead"),
        (row("2", -9, extended_to=56), "extended_to", "after the ordinary last day"),
        (row("2", -9, outcome_on=-1), "outcome", "no outcome"),
        (row("2", -9, outcome="agreed?"), "outcome", "is not one of"),
        (row("2", -65, outcome="deemed"), "outcome", "before the last day"),
        (row("2", -99, outcome="deemed", outcome_on=-35), "outcome_on", "before the last day"),
        (row("2", -9, outcome="conditional"), "conditions", "state the conditions"),
        (row("2", -9, outcome="agreed", conditions="power=3"), "conditions", "power"),
        (row("2", -99, outcome="deemed", conditions="eirp_dbm=3"), "conditions", "only with"),
        (row("2", -9, letters="lost.pdf"), "letters", "not among the letters"),
        (row("2", -9, frequency_mhz=2600), "frequency_mhz", "covers this block"),
        (row("2", -9, pattern="Unknown"), "pattern", "Unknown"),
        (row("2", -9, THEIR_CELL, request_by="ours"), "latitude", "on their side"),
        (row("1", -21, "B"), "sent_on", "but 2027-01-21 in row 2"),
        (row("1", -20, "Good"), "cell", "already in row 2"),
        (row("1", -20, THEIR_CELL), "latitude", "both countries"),
        (row("old", -301, "Old"), "sent_on", "already entered, as LVA-2027-0001"),
        (row("old", -300, "Old", eirp_dbm=61, **REFUSED), "eirp_dbm", "other values of eirp_dbm"),
        (row("OLD", -300, "Old", outcome="agreed"), "outcome", 'the outcome "refused"'),
        (row("old", -300, "Other", **REFUSED), "cell", "already entered"),
    ],
)
def test_one_bad_row_is_named_and_nothing_is_entered(desk, bad, column, cause):
    record(row("old", -300, "Old", **REFUSED))
    before = everything()
    with pytest.raises(FileError) as refused:
        record(row("1", -20, "Good"), bad)
    problem = refused.value.problems[0]
    assert (problem.row, problem.column) == (3, column)
    assert cause in problem.cause
    assert everything() == before


def test_what_was_assumed_is_said(desk):
    register(cell_data(cell="C", operator="Another spelling"))
    rows = (
        row("1", -300, "A", outcome="agreed"),
        row("1", -300, "B", outcome="refused", outcome_on=-100),
        row("1", -300, "C", outcome="deemed", outcome_on=-230),
    )
    plan = record_past(file=Upload("past.csv", past_csv(*rows)), actor=OFFICER)
    assert [(each.row, each.column) for each in plan.warnings] == [
        *((2, "outcome_on"), (3, "outcome_on"), (4, "outcome_on"), (4, "operator"))
    ]


@pytest.mark.parametrize("heading", ["Status", "Their word"])
def test_outcomes_under_another_heading_are_asked_about(desk, heading):
    values = row("1", -20, outcome="refused", outcome_on="")
    values[heading] = values.pop("outcome")
    with pytest.raises(FileError, match="seems to hold outcomes"):
        record(values)
    [request] = record(values, options=ReadOptions(columns={heading: "outcome"}))
    assert status(request) == "refused"
