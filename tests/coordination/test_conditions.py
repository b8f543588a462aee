"""Conditions as values, in both directions."""

import json
from dataclasses import replace
from datetime import date

import pytest
from django.urls import reverse

from arrangements.conditions import Conditions
from coordination.answer_files import read_answer
from coordination.models import Document, Proposal
from coordination.models.theirs import RegisteredCell
from coordination.services.answers import send_answer
from coordination.services.replies import enter_reply
from coordination.services.retraction import retract
from coordination.services.their_conditions import breaches_of
from coordination.status import Decision, Outcome
from office.errors import Refused
from office.models import Role
from stations.models import Cell
from stations.services.retirement import retire_cells
from tests.coordination.test_incoming import A, B
from tests.coordination.test_their_cells import SYNC_A, agreed, edit, ours, request_for, theirs
from tests.support.desk import day, fresh, mail_from_them
from tests.support.people import OFFICER
from tests.support.smtp import attachments_of, text_of

__all__ = ["ours"]

LOWER = "eirp_dbm=57; azimuth_deg=200; until=2028-01-01"
IN_WORDS = "e.i.r.p. at most 57 dBm; azimuth 200°; valid until 2028-01-01"


def on_conditions(text, note=""):
    return Decision(Outcome.CONDITIONAL, note, Conditions.from_text(text))


def reply(request, decision, on=None, **options):
    request = fresh(request)
    return enter_reply(
        request=request,
        decisions={request.assignments.first().pk: decision},
        replied_on=request.today if on is None else day(on),
        actor=OFFICER,
        **options,
    )


def standing(request):
    return request.assignments.first().conditions.to_text()


def breaches(request):
    return list(breaches_of(request, request.assignments.all()).values())


@pytest.fixture
def officer(desk, settings, sign_in):
    settings.SESSION_COOKIE_AGE = 10**8
    return sign_in(Role.OFFICER)


def test_conditions_follow_the_reply_that_counts_through_corrections_and_retractions(desk):
    request = desk.send()
    desk.go(10)
    reply(request, on_conditions(LOWER))
    assert standing(request) == LOWER
    assert reply(request, on_conditions("eirp_dbm=50"), on=5).contradicted
    assert standing(request) == LOWER
    assert not reply(request, on_conditions("eirp_dbm=51"), on=5, corrects=True).no_effect
    assert standing(request) == "eirp_dbm=51"
    ids = [request.assignments.get().pk]
    retract(request=fresh(request), assignments=ids, reason="A slip.", actor=OFFICER)
    assert standing(request) == LOWER
    reply(request, Decision(Outcome.AGREED))
    assert standing(request) == ""


def test_after_the_last_day_other_conditions_count_only_on_an_officers_word(desk):
    request = desk.send()
    reply(request, on_conditions(LOWER))
    desk.go(200)
    assert reply(request, on_conditions("eirp_dbm=40")).contradicted
    assert standing(request) == LOWER
    reply(request, on_conditions("eirp_dbm=40"), corrects=True)
    assert standing(request) == "eirp_dbm=40"


def test_conditions_that_cannot_be_are_refused_and_nothing_is_saved(desk):
    request = desk.send()
    for decision, message in [
        (Decision(Outcome.AGREED, "", Conditions(eirp_dbm=57)), "only with the outcome"),
        (Decision(Outcome.CONDITIONAL, "", Conditions(eirp_dbm=float("nan"))), "must be a number"),
        (on_conditions("pci=600"), "at most 503"),
        (on_conditions("ssb_eirp_dbm=20"), "has no SSB"),
        (on_conditions("until=2027-02-09"), "must not be before 10 February 2027"),
    ]:
        with pytest.raises(Refused, match=message):
            reply(request, decision)
    assert request.assignments.get().outcome == "unanswered"


def test_our_answer_states_them_in_its_letter_its_pdf_and_its_file(desk):
    request = request_for(desk, A)
    decision = on_conditions(LOWER, "Thank you.")
    send_answer(request=request, decisions={request.assignments.get().pk: decision}, actor=OFFICER)
    desk.sweep()
    desk.sweep()
    (letter,) = desk.letters("Reply")
    assert f"Agreed with conditions: {IN_WORDS}. Thank you." in text_of(letter)
    assert IN_WORDS in Document.objects.get(kind=Document.Kind.ANSWER).facts["rows"][0]["note"]
    (file,) = [content for name, content in attachments_of(letter).items() if ".json" in name]
    assert read_answer(file).decisions == {("Example EST", "A"): decision}
    # This is all that the first release reads.
    content = json.loads(file)
    (row,) = content["assignments"]
    assert (content["format"], row["outcome"]) == ("borderband-answer-1", "conditional")
    assert row["note"] == f"{IN_WORDS}. Thank you."
    assert standing(request) == LOWER


def answer_file(request="LVA-2027-0001", **values):
    row = {"operator": "Example LVA A", "cell": "A", "outcome": "conditional", "note": "Lower."}
    content = {"format": "borderband-answer-1", "request": request, "assignments": [row | values]}
    return json.dumps(content).encode()


@pytest.mark.parametrize(
    ("values", "expected"),
    [
        ({}, on_conditions("", "Lower.")),
        ({"conditions": {"eirp_dbm": 57}, "remark": ""}, on_conditions("eirp_dbm=57", "Lower.")),
        ({"conditions": {"eirp_dbm": 57, "colour": 1}}, on_conditions("", "Lower.")),
        ({"conditions": {"eirp_dbm": [57]}}, on_conditions("", "Lower.")),
        ({"conditions": [57]}, None),
        ({"conditions": {"eirp_dbm": 57}, "outcome": "agreed"}, None),
    ],
)
def test_no_answer_file_loses_a_condition(values, expected):
    answer = read_answer(answer_file(**values))
    assert (answer and answer.decisions["Example LVA A", "A"]) == expected


def test_their_answer_file_fills_in_the_form(desk, officer):
    request = desk.send()
    file = answer_file(note=IN_WORDS, remark="", conditions=Conditions.from_text(LOWER).to_dict())
    (filing,) = desk.receive(mail_from_them(f"Re: {request}", files={"answer.json": file}))
    assert Proposal.objects.get().decision == on_conditions(LOWER)
    page = officer.get(reverse("coordination:review", args=[request.reference, filing.pk]))
    pk = request.assignments.get().pk
    assert f'name="conditions_{pk}_eirp_dbm" value="57"' in page.text
    assert f'name="conditions_{pk}_until" value="2028-01-01"' in page.text
    assert standing(request) == ""


def test_the_form_takes_shared_conditions_and_a_cells_own(desk, officer):
    request = desk.send("A", "B", "C")
    a, b, c = request.assignments.values_list("pk", flat=True)
    address = reverse("coordination:reply", args=[request.reference])
    form = {
        "revision": request.revision,
        "replied_on": day(0),
        "conditions_all_eirp_dbm": "57",
        "conditions_all_synchronised": "true",
        f"outcome_{a}": "conditional",
        f"outcome_{b}": "conditional",
        f"conditions_{b}_eirp_dbm": "50.5",
        f"outcome_{c}": "agreed",
    }
    for slip, message in [
        ({f"conditions_{b}_azimuth_deg": "400"}, "from 0 to 360°, not “400”"),
        ({f"conditions_{c}_pci": "4"}, "C: conditions go only with the outcome"),
        ({f"outcome_{b}": ""}, "Choose the outcome that the conditions are for."),
    ]:
        page = officer.post(address, form | slip)
        assert message in page.text
        assert 'value="50.5"' in page.text
    page = officer.post(address, form, follow=True)
    assert [each.conditions.to_text() for each in request.assignments.all()] == [
        "eirp_dbm=57; synchronised=true",
        "eirp_dbm=50.5; synchronised=true",
        "",
    ]
    assert "e.i.r.p. at most 50.5 dBm; synchronised operation" in page.text


def test_their_cell_is_registered_as_agreed_and_held_against_the_conditions(desk, officer):
    request = request_for(desk, A, B)
    reply(request, on_conditions(LOWER))
    assert (theirs(), breaches(request)) == ([replace(A, eirp_dbm=57, azimuth_deg=200)], [])
    reply(request, on_conditions("eirp_dbm=50; until=2027-03-01"))
    assert theirs() == [replace(A, eirp_dbm=50)]
    assert RegisteredCell.objects.count() == 1

    edit(eirp_dbm=60)
    desk.reply(fresh(request), B="refused")
    assert "at most 50 dBm, but the cell has 60 dBm" in officer.get(request.get_absolute_url()).text
    edit(eirp_dbm=50)
    desk.sweep(date(2027, 3, 2))
    assert breaches(request) == [["The agreement held until 2027-03-01."]]
    assert len(theirs()) == 1


def test_a_condition_does_not_make_their_cell_synchronised_nor_ours_free(desk, ours):
    request = request_for(desk, replace(SYNC_A, synchronised=False))
    reply(request, on_conditions("synchronised=true"))
    assert not ours()
    assert "is not declared synchronised" in breaches(request)[0][0]
    edit(synchronised=True)
    assert (ours(), breaches(request)) == (True, [])


def test_their_modification_is_held_against_the_conditions_that_it_would_replace(desk):
    first = request_for(desk, A)
    reply(first, on_conditions("eirp_dbm=57"))
    second = request_for(desk, replace(A, eirp_dbm=59))
    sentence = "The condition is e.i.r.p. at most 57 dBm, but the cell has 59 dBm."
    assert breaches(second) == [[f"{first}: {sentence}"]]


def test_a_retired_cell_of_theirs_comes_back_when_a_newer_request_is_coordinated(desk, ours):
    first = request_for(desk, A, B)
    reply(first, on_conditions("eirp_dbm=57"))
    retire_cells(cell_ids=[Cell.objects.get(cell="A").pk], reason="Off the air.", actor=OFFICER)
    desk.reply(fresh(first), B="refused")
    assert ours()
    agreed(desk, replace(A, height_m=45))
    assert (Cell.objects.get(cell="A").retired_on, ours()) == (None, False)
