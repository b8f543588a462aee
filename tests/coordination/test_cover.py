"""What a coordination covers, from the reply to the cell's status."""

from dataclasses import replace

import pytest
from django.utils import timezone

from arrangements.conditions import Conditions
from coordination.models import Request
from coordination.refusals import refusals_of
from coordination.services.drafts import draft_requests, draft_where_needed
from coordination.services.incoming import enter_request
from coordination.services.replies import record_reply
from coordination.services.retraction import retract
from coordination.services.withdrawal import withdraw
from coordination.status import Decision, Outcome
from office.errors import Conflict, Refused
from office.models import Role
from office.services.history import history_of
from stations.files.writer import cells_csv
from stations.models import Cell
from stations.services.cells import edit_cell, remove_cells
from stations.services.checks import check_again
from stations.services.comparison import compare_cells
from stations.services.confirmation import confirm_condition
from stations.services.library import add_pattern
from stations.services.retirement import bring_back_cells, retire_cells
from stations.services.statuses import cover_lost_by
from tests.support.cells import cell_data
from tests.support.desk import day, fresh
from tests.support.people import ENGINEER, OFFICER
from tests.support.register import estonian, marginal, msi, register, synchronised, work_off_checks

A = cell_data(cell="A")


def stored(name="A"):
    return Cell.objects.get(cell=name)


def state(name="A"):
    return stored(name).status, stored(name).standing


def history(action):
    return [each.text for each in history_of(stored().key).filter(action=action)]


def agree_if(request, note="", **values):
    decision = Decision(Outcome.CONDITIONAL, note, Conditions(**values))
    decisions = {each.pk: decision for each in request.assignments.all()}
    record_reply(request=request, decisions=decisions, replied_on=request.today, actor=OFFICER)


def test_a_cell_that_breaks_a_condition_is_not_coordinated_and_one_that_meets_it_is(desk):
    agree_if(desk.send(A), eirp_dbm=57, azimuth_deg=200)
    assert state() == ("breaks_condition", "breaks_condition")
    assert "at most 57 dBm, but the cell has 60 dBm" in stored().status_note
    assert (
        "breaks a condition"
        in draft_where_needed(cells=Cell.objects.all(), actor=OFFICER).left_out[0]
    )
    register(replace(A, eirp_dbm=57))
    assert state() == ("breaks_condition", "breaks_condition")
    register(met := replace(A, eirp_dbm=57, azimuth_deg=200))
    assert state() == ("coordinated", "conditional")
    register(replace(met, height_m=80))
    assert state() == ("needs_request", "needs_new_request")
    register(replace(A, frequency_mhz=2340))
    assert state() == ("needs_request", "needs_new_request")


def test_a_cover_ends_with_its_last_day_even_if_no_sweep_runs(desk, sign_in):
    agree_if(desk.send(A), until=day(3))

    def listed(*when):
        desk.go(*when)
        return sign_in(Role.VIEWER).get("/cells/").context["rows"][0].status

    assert listed(3, "23:59:59") == "coordinated"
    assert listed(4, "00:00") == "breaks_condition"
    assert listed(2) == "coordinated"  # the clock had been ahead


@pytest.mark.parametrize(
    ("note", "status"), [("", "coordinated"), ("Not at night.", "unconfirmed")]
)
def test_words_beside_a_last_day_alone_must_be_confirmed_too(desk, note, status):
    agree_if(desk.send(A), note, until=day(400))
    assert state() == (status, "conditional")


def test_a_condition_in_words_waits_for_an_engineer_and_for_each_change(desk, sign_in):
    agree_if(desk.send(A), "Not at weekends.")
    assert state() == ("unconfirmed", "conditional")
    with pytest.raises(Conflict):
        confirm_condition(cell=stored(), revision=1, words="Other.", reason="So.", actor=ENGINEER)
    engineer, url = sign_in(Role.ENGINEER), f"/cells/{stored().pk}/condition/"
    shown = engineer.get(stored().get_absolute_url()).text
    assert "an engineer must confirm" in shown and f"{url}confirm/" in shown
    assert "It may transmit" not in shown
    page = engineer.get(f"{url}confirm/")
    assert "Not at weekends." in page.text
    engineer.post(f"{url}confirm/", page.context["form"].initial | {"reason": "They promise."})
    assert state() == ("coordinated", "conditional")
    assert history("condition_confirmed")[0].endswith("“Not at weekends.”: They promise.")
    register(replace(A, site="Renamed"))
    assert state()[0] == "coordinated"
    register(replace(A, eirp_dbm=59))
    assert state()[0] == "unconfirmed"
    confirm_condition(cell=stored(), revision=3, reason="Still so.", actor=ENGINEER)
    engineer.post(f"{url}withdraw/", {"reason": "A slip."})
    assert state()[0] == "unconfirmed"
    register(replace(A, eirp_dbm=70))
    with pytest.raises(Refused, match="no condition in words"):
        confirm_condition(cell=stored(), revision=4, reason="So.", actor=ENGINEER)


def test_a_harmless_change_keeps_a_running_clock_and_history_says_why_once(desk):
    request = desk.send(A)
    desk.sweep(64)
    register(replace(A, latitude=57.745005, polarisation="X"))
    assert stored().get_status_display() == "Waiting until 2027-04-16"
    assert not draft_where_needed(cells=Cell.objects.all(), actor=OFFICER).requests
    check_again(cell_ids=[stored().pk], actor=ENGINEER)
    assert state() == ("checking", "")
    desk.sweep(66)
    assert state() == ("coordinated", "deemed")
    (why,) = history("cover_kept")
    assert why.startswith(f"{request} still covers the cell. Where it is over the level")


def test_a_replaced_pattern_keeps_the_cover_only_with_no_more_field(desk):
    def replace_with(content):
        add_pattern(file_name="panel.msi", content=content, actor=ENGINEER)
        assert state()[0] == "checking"
        work_off_checks()
        return state()[0]

    add_pattern(file_name="panel.msi", content=msi(), actor=ENGINEER)
    panel = replace(A, pattern="panel", electrical_tilt_deg=0)
    desk.reply(desk.send(panel), A="agreed")
    assert replace_with(msi(front_db=3)) == "needs_request"
    assert "The antenna pattern is not the one sent." in history("cover_lost")[0]
    register(replace(panel, eirp_dbm=30))
    assert state()[0] == "coordinated"


def test_a_retraction_ends_the_cover_in_its_own_transaction(desk):
    request = desk.send(A)
    desk.reply(request, A="agreed")
    ids = [request.assignments.get().pk]
    retract(request=fresh(request), assignments=ids, reason="A slip.", actor=OFFICER)
    assert state() == ("waiting", "requested")


def test_a_refusal_stands_through_a_harmless_change_and_is_cited(desk):
    desk.reply(desk.send(A), A="refused")
    register(rounded := replace(A, latitude=57.745005))
    assert state() == ("refused", "refused")
    again = desk.send(rounded)
    (refusal,) = refusals_of(again, list(again.assignments.all()))
    assert not refusal.louder
    assert state() == ("waiting", "requested")


def test_a_marginal_cell_does_not_keep_its_cover_with_more_power(desk):
    desk.reply(desk.send(marginal(cell="A", eirp_dbm=26)), A="agreed")
    assert state()[0] == "coordinated"
    register(marginal(cell="A"))
    assert state() == ("marginal", "")


def test_a_preview_says_which_changes_would_end_a_cover(desk):
    desk.reply(desk.send("A", "B", "C", "D"), A="agreed", B="agreed", C="agreed")
    changes = {"A": {"pci": 11}, "B": {"polarisation": "X"}, "C": {"eirp_dbm": 0, "pci": 11}}
    changes["D"] = {"eirp_dbm": 63}
    changed = compare_cells([cell_data(cell=name, **new) for name, new in changes.items()]).changed
    assert cover_lost_by(changed) == {
        stored("A").pk: "The PCI has changed.",
        stored("D").pk: "The field at the border is up to 3.0 dB higher than before.",
    }


def test_a_dismantled_cell_is_retired_and_never_drafted_again(desk, sign_in):
    request = desk.send(A)
    desk.reply(request, A="agreed")
    ids = [request.assignments.get().pk]
    withdraw(request=fresh(request), assignments=ids, reason="Dismantled.", actor=OFFICER)
    with pytest.raises(Refused, match=rf"{request} \(A\)"):
        remove_cells(cell_ids=[stored().pk], actor=ENGINEER)
    draft = desk.draft(A)
    engineer, chosen = sign_in(Role.ENGINEER), {"cell": stored().pk}
    assert "Retire this cell?" in engineer.post("/cells/retire/", chosen).text
    assert engineer.post("/cells/retire/", chosen | {"confirmed": 1}).context["form"].errors
    engineer.post("/cells/retire/", chosen | {"confirmed": 1, "reason": "Dismantled."})
    assert state() == ("retired", "retired")
    assert history("cell_retired") == ["Retired: Dismantled."]
    assert not Request.objects.filter(pk=draft.pk)
    assert not draft_where_needed(cells=Cell.objects.all(), actor=OFFICER).requests
    with pytest.raises(Refused, match="A: retired"):
        draft_requests(cells=Cell.objects.all(), actor=OFFICER)
    with pytest.raises(Conflict):
        edit_cell(cell=stored(), data=replace(A, pci=3), revision=1, actor=ENGINEER)
    engineer.post("/cells/bring-back/?status=retired", {"all": 1, "confirmed": 1, "reason": "Up."})
    assert state() == ("needs_request", "needs_request")


def test_a_retired_cell_bears_on_no_other(office):
    theirs, _ours = register(estonian(), synchronised(cell="A"))
    assert state()[0] == "needs_request"
    retire_cells(cell_ids=[theirs.pk], reason="Gone.", actor=ENGINEER)
    work_off_checks()
    assert state()[0] == "free"
    bring_back_cells(cell_ids=[theirs.pk], reason="Back.", actor=ENGINEER)
    assert state()[0] == "checking"
    work_off_checks()
    assert state()[0] == "needs_request"


def test_a_retired_cell_of_theirs_comes_back_when_they_coordinate_it_again(desk):
    def deemed_by(last_day):
        file = "theirs.csv", cells_csv([estonian()])
        enter_request(received_on=timezone.localdate(), uploads=[file], actor=OFFICER)
        desk.sweep(last_day + 1)

    deemed_by(65)
    retire_cells(cell_ids=[stored("EE-1").pk], reason="Gone.", actor=ENGINEER)
    desk.sweep(200)
    assert state("EE-1")[0] == "retired"
    deemed_by(265)
    assert Cell.objects.filter(cell="EE-1", status="theirs").count() == 1


def test_counts_follow_the_filters_and_keep_finished_cells_and_theirs_apart(desk, sign_in):
    desk.reply(desk.send("A", "B"), A="agreed")
    *_, gone = register(
        estonian(), cell_data(cell="C", operator="Other"), cell_data(cell="D"), cell_data(cell="E")
    )
    retire_cells(cell_ids=[gone.pk], reason="Gone.", actor=ENGINEER)
    viewer = sign_in(Role.VIEWER)

    def counts(query):
        return dict(viewer.get(f"/cells/?{query}").context["counts"])

    everything = {"coordinated": 1, "waiting": 1, "needs_request": 2, "theirs": 1, "retired": 1}
    assert counts("") == counts("status=waiting") == everything
    assert counts("operator=Other") == {"needs_request": 1}
    kinds = sorted(point[3] for point in viewer.get("/cells/map/points/").json())
    assert kinds == ["coordinate", "coordinate", "coordinated", "theirs", "waiting"]
    exported = b"".join(viewer.get("/cells/export/results.csv?q=b&country=LVA").streaming_content)
    assert b"Waiting until 2027-04-16,waiting,requested," in exported
