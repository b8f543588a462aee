"""Steps of different features, one after the other, as a script would take them."""

import pytest

from office.inputs import Upload
from tests.stations.test_whose import OVER, TOWN, VILLAGE, say, stored
from tests.support.cells import cell_data
from tests.support.desk import day
from tests.support.past import past_csv, row
from tests.support.register import estonian, register

WHY = {"reason": "A slip."}


def standings(api):
    return [(cell["status"], cell["standing"]) for cell in api.rows("cells/")]


def reply(api, request, outcome, on, corrects=False, **terms):
    (assignment,) = api.rows(f"requests/{request}/assignments/")
    decisions = [{"assignment": assignment["id"], "outcome": outcome, **terms}]
    more = {"corrects": True} if corrects else {}
    return api.post(f"requests/{request}/reply/", replied_on=day(on), decisions=decisions, **more)


def retract(api, request):
    ids = [each["id"] for each in api.rows(f"requests/{request}/assignments/")]
    return api.post(f"requests/{request}/retract/", assignments=ids, **WHY)


def record(api, *rows, status=200):
    return api.post("requests/record/", status, file=Upload("past.csv", past_csv(*rows)))


def test_conditions_a_correction_a_retirement_and_their_retractions(api, desk):
    request = desk.send(cell_data(azimuth_deg=45))
    desk.go(10)
    reply(api, request, "agreed", 10)
    assert reply(api, request, "refused", 8)["no_effect"]
    terms = {"conditions": {"eirp_dbm": 57, "azimuth_deg": 200}, "until": day(300)}
    assert reply(api, request, "conditional", 8, corrects=True, **terms)["no_effect"] == []
    assert standings(api) == [("breaks_condition", "breaks_condition")]
    (cell,) = api.rows("cells/")
    address = f"cells/{cell['id']}/"
    cell = api.patch(address, revision=cell["revision"], eirp_dbm=57, azimuth_deg=200)
    assert cell["standing"] == "conditional"
    cell = api.post(f"{address}retire/", revision=cell["revision"], reason="Dismantled.")
    desk.go(70)
    assert [retract(api, request)["status"] for _ in range(3)][-1] == "awaiting_reply"
    desk.sweep()
    assert standings(api) == [("retired", "retired")]
    assert (api.get(f"requests/{request}/")["status"], len(desk.letters())) == ("awaiting_reply", 1)


def test_an_extension_with_the_wrong_year_is_shortened_and_the_reminder_goes(api, desk):
    address = f"requests/{desk.send()}/"
    api.post(f"{address}extend/", ends_on=day(80 + 365), **WHY)
    desk.sweep(62)
    assert api.post(f"{address}extend/", ends_on=day(80), **WHY)["reminder_on"] == str(day(60))
    desk.sweep()
    assert len(desk.letters("Reminder")) == 1


def test_a_past_agreement_that_is_retracted_under_its_modification_covers_nothing(api, desk):
    record(api, row("4-1", -200, outcome="agreed", outcome_on=-190))
    (past,) = api.rows("requests/")
    later = desk.send(cell_data(cell="A", eirp_dbm=63))
    reply(api, later, "refused", 0)
    register(cell_data(cell="A"))
    assert standings(api) == [("coordinated", "coordinated")]
    retract(api, past["reference"])
    desk.sweep(1)
    assert (standings(api), len(desk.letters())) == ([("waiting", "requested")], 1)


@pytest.mark.parametrize("waits_for", ["signature", "hand"])
def test_a_request_that_waits_still_waits_after_a_cell_is_withdrawn_from_it(api, desk, waits_for):
    address = f"requests/{desk.draft('A', 'B')}/"
    api.post(f"{address}send/", waits_for=waits_for)
    desk.sweep()
    first = api.rows(f"{address}assignments/")[0]["id"]
    api.post(f"{address}withdraw/", assignments=[first], **WHY)
    desk.sweep()
    assert (api.get(address)["status"], desk.letters()) == ("queued", [])


@pytest.mark.parametrize("known", [(), (TOWN, VILLAGE), (OVER, TOWN, VILLAGE)])
def test_our_past_request_is_not_taken_for_theirs_by_a_rounded_position(api, desk, known):
    register(*known)
    past = row("4-1", -200, OVER, outcome="agreed", outcome_on=-190)
    assert "request_by" in record(api, past, status=400)["detail"]
    register(OVER)
    say(OVER, ours=True)
    assert record(api, past)["requests"][0]["direction"] == "outgoing"
    assert stored(OVER).status == "coordinated"


def test_their_past_request_is_not_taken_for_ours_by_a_rounded_position(api, desk):
    register(estonian(), estonian(cell="E2", latitude=58.3))
    rounded = estonian(cell="R", site="R", latitude=57.7760, longitude=26.0205)
    assert "request_by" in record(api, row("E-1", -50, rounded), status=400)["detail"]
    record(api, row("E-1", -50, rounded, request_by="theirs"))
    desk.sweep()
    assert (api.rows("requests/")[0]["direction"], desk.letters()) == ("incoming", [])
