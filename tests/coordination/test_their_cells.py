"""Which of their cells are in the register, and with which values."""

import contextlib
from dataclasses import replace
from importlib import import_module
from random import Random

import pytest
from django.apps import apps

from coordination.models import Assignment, Proposal, Request
from coordination.models.theirs import RegisteredCell
from coordination.services.incoming import enter_request
from coordination.services.retraction import retract, retractable
from coordination.services.their_corrections import void_request
from coordination.services.withdrawal import withdraw
from office.access import SWEEP
from office.errors import Refused
from stations.files.notice_writer import write_notices
from stations.files.notices import Notice
from stations.files.writer import cells_csv
from stations.models import Cell
from stations.services.cells import edit_cell, remove_cells
from stations.services.other_party import save_their_cells
from tests.coordination.test_foreign_requests import one, send
from tests.coordination.test_incoming import A, B, ask
from tests.support.cells import cell_data
from tests.support.desk import day, fresh, outcomes
from tests.support.people import OFFICER, THEIRS
from tests.support.register import register

IN_STEP = {"technology": "NR", "synchronised": True, "pci": 200}
SYNC_A, SYNC_B = replace(A, **IN_STEP), replace(B, **IN_STEP)
FAR_A = replace(SYNC_A, site="Teine", latitude=58.1, longitude=25.2)


@pytest.fixture
def ours(desk):
    """Says whether our cell is free, which it is only while the other side is synchronised."""
    register(cell_data(cell="Ours", technology="NR", synchronised=True, eirp_dbm=50))

    def is_free():
        desk.sweep()
        return Cell.objects.get(cell="Ours").verdict == "free"

    assert is_free()
    return is_free


def theirs():
    return [cell.data for cell in Cell.objects.filter(country="EST").order_by("cell", "site")]


def request_for(desk, *cells):
    number = Request.objects.count() + 1
    return ask(desk, f"Request EST-2027-{number:04d}", s_csv=cells_csv(cells))


def agreed(desk, *cells):
    request = request_for(desk, *cells)
    desk.reply(request, **{cell.cell: "agreed" for cell in cells})
    return request


def edit(name="A", **changes):
    cell = Cell.objects.get(cell=name, country="EST")
    edit_cell(cell=cell, data=replace(cell.data, **changes), revision=cell.revision, actor=OFFICER)


def suppress(request, *names):
    ids = request.assignments.filter(name__in=names).values_list("pk", flat=True)
    withdraw(request=fresh(request), assignments=ids, reason="SUPPRESS.", actor=OFFICER)


def void(request):
    void_request(request=fresh(request), reason="The wrong file.", actor=OFFICER)


@pytest.mark.parametrize(
    "namesake",
    [FAR_A, replace(FAR_A, site=A.site), replace(SYNC_A, operator="Example EST B")],
)
def test_a_namesake_at_another_site_or_of_another_operator_is_another_cell(desk, ours, namesake):
    agreed(desk, A)
    second = agreed(desk, namesake)
    assert second.assignments.get().supersedes is None
    assert (set(theirs()), ours()) == ({A, namesake}, False)
    suppress(second, "A")
    assert (theirs(), ours()) == ([A], False)


@pytest.mark.parametrize("form", ["notice", "table"])
def test_namesakes_in_one_file_are_two_cells(desk, form):
    notices = [
        Notice(action="ADD", ref_id=str(n), cells=[cell]) for n, cell in enumerate([A, FAR_A])
    ]
    noticed = write_notices(notices, administration="EST", sent_on=day(0), email=THEIRS)
    ask(desk, **({"n_txt": noticed} if form == "notice" else {"s_csv": cells_csv([A, FAR_A])}))
    desk.sweep(66)
    assert theirs() == [A, FAR_A]


def test_their_cell_may_have_the_operator_and_name_of_one_of_ours(desk, ours):
    agreed(desk, replace(A, operator=cell_data().operator, cell="Ours"))
    desk.sweep()
    assert Cell.objects.get(country="LVA").verdict == "coordinate"
    assert len(theirs()) == 1


@pytest.mark.parametrize("sister", ["agreed", "refused", None])
def test_an_engineers_mark_stays_when_a_sister_cell_is_answered_or_deemed(desk, ours, sister):
    request = request_for(desk, SYNC_A, SYNC_B)
    desk.reply(request, A="agreed")
    edit(synchronised=False)
    if sister:
        desk.reply(fresh(request), B=sister)
    desk.sweep(66)
    assert (theirs()[0].synchronised, ours()) == (False, False)


def test_a_modification_stays_when_the_sister_of_the_old_cell_is_deemed(desk, ours):
    desk.reply(request_for(desk, SYNC_A, SYNC_B), A="agreed")
    desk.go(5)
    agreed(desk, A)
    desk.sweep(66)
    assert (theirs(), ours()) == ([A, SYNC_B], False)


def test_the_request_received_last_counts_in_whatever_order_they_are_coordinated(desk, ours):
    desk.go(10)
    agreed(desk, A)
    file = ("s.csv", cells_csv([SYNC_A]))
    (older,) = enter_request(received_on=day(2), uploads=[file], actor=OFFICER)
    desk.reply(older, A="agreed")
    assert (theirs(), ours()) == ([A], False)


def test_a_modification_counts_only_while_it_is_coordinated(desk, ours):
    agreed(desk, A)
    modification = request_for(desk, SYNC_A)
    assert (theirs(), ours()) == ([A], False)
    desk.sweep(66)
    assert (theirs(), ours()) == ([SYNC_A], True)
    desk.reply(fresh(modification), on=60, A="refused", reason="Our letter was in time.")
    assert (theirs(), ours()) == ([A], False)


def test_a_newer_request_replaces_an_edit_and_voiding_it_brings_the_edit_back(desk, ours):
    agreed(desk, SYNC_A)
    edit(eirp_dbm=55, gain_dbi=17, synchronised=False)
    louder = agreed(desk, replace(SYNC_A, eirp_dbm=63))
    marked = replace(SYNC_A, gain_dbi=17, synchronised=False)
    assert (theirs(), ours()) == ([replace(marked, eirp_dbm=63)], False)
    void(louder)
    assert theirs() == [replace(marked, eirp_dbm=55)]


def test_an_edit_that_is_newer_than_a_modification_stays_when_that_is_deemed(desk):
    agreed(desk, SYNC_A)
    request_for(desk, replace(SYNC_A, eirp_dbm=63, pci=201))
    edit(eirp_dbm=55)
    desk.sweep(66)
    assert theirs() == [replace(SYNC_A, eirp_dbm=55, pci=201)]


def test_an_edit_of_the_old_values_never_makes_a_modified_cell_synchronised(desk, ours):
    agreed(desk, replace(SYNC_A, synchronised=None))
    request_for(desk, replace(SYNC_A, synchronised=False))
    edit(synchronised=True)
    desk.sweep(66)
    assert not ours()


def test_an_overturned_deeming_takes_the_cells_out_of_the_register(desk, ours):
    request = request_for(desk, A, SYNC_B)
    desk.sweep(66)
    assert not ours()
    desk.reply(fresh(request), on=60, A="refused", reason="Our letter was in time.")
    assert (theirs(), ours()) == ([SYNC_B], True)


def test_a_suppressed_cell_leaves_with_its_earlier_values_and_can_be_requested_again(desk, ours):
    agreed(desk, A)
    suppress(agreed(desk, replace(A, eirp_dbm=63)), "A")
    assert (theirs(), ours()) == ([], True)
    agreed(desk, replace(A, eirp_dbm=50))
    assert [each.eirp_dbm for each in theirs()] == [50]


def test_a_cell_that_an_engineer_added_returns_to_the_engineers_values(desk, ours):
    register(A)
    request = agreed(desk, SYNC_A)
    assert theirs() == [SYNC_A]
    void(request)
    assert (theirs(), ours()) == ([A], False)


def test_a_cell_that_an_engineer_renamed_or_removed_is_not_added_again(desk):
    request = request_for(desk, A, B, replace(A, cell="C", azimuth_deg=90))
    desk.reply(request, A="agreed", B="agreed")
    edit(cell="Renamed")
    remove_cells(cell_ids=[Cell.objects.get(cell="B").pk], actor=OFFICER)
    desk.sweep(66)
    assert [each.cell for each in theirs()] == ["C", "Renamed"]


def test_a_plain_notice_and_its_modifications_are_one_cell(desk):
    desk.reply(send(desk, one()), **{"77": "agreed"})
    refused = send(desk, one("91", action="MODIFY", target="77", sectors=[(210, 20)]))
    desk.reply(refused, **{"91": "refused"})
    send(desk, one("92", action="MODIFY", target="77", lat="575000", sectors=[(210, 13)]))
    desk.sweep(66)
    assert [(each.cell, each.eirp_dbm) for each in theirs()] == [("92", 43)]


def test_the_upgrade_mends_what_an_earlier_version_left_in_the_register(desk, ours):
    """It let a namesake overwrite a cell and an edit, and kept a suppressed cell."""
    first, second = request_for(desk, SYNC_A, B), request_for(desk, FAR_A)

    def write(request, cell, pk=None):
        return save_their_cells(cells=[(pk, cell)], actor=SWEEP, source=f"request {request}")[0]

    pk = write(first, SYNC_A)
    write(first, B)
    edit(synchronised=False)
    write(second, FAR_A, pk)
    Assignment.objects.filter(name="A").update(outcome="agreed", outcome_on=day(0))
    Assignment.objects.filter(name="B").update(outcome="withdrawn", suppressed=True)
    second.assignments.update(supersedes=first.assignments.get(name="A"))
    import_module("coordination.migrations.0006_carry_over_their_cells").link_their_cells(
        apps, None
    )
    desk.sweep()
    assert (theirs(), ours()) == ([replace(SYNC_A, synchronised=False), FAR_A], False)
    assert outcomes(second) == {"A": "agreed"}
    assert not RegisteredCell.objects.filter(is_outdated=True).exists()


def test_two_carriers_of_one_sector_are_two_cells_and_each_is_modified_alone(desk, ours):
    upper = replace(SYNC_A, frequency_mhz=2345)
    agreed(desk, A)
    louder = replace(A, eirp_dbm=63)
    second = ask(desk, "EST-2027-0002", a_csv=cells_csv([upper]), b_csv=cells_csv([louder]))
    assert [bool(each.supersedes) for each in second.assignments.all()] == [False, True]
    desk.sweep(66)
    assert (set(theirs()), ours()) == ({upper, louder}, False)


def test_a_modification_after_the_last_day_does_not_end_what_was_due_to_be_deemed(desk, ours):
    first = request_for(desk, A)
    desk.go(70)
    desk.reply(request_for(desk, SYNC_A), A="refused")
    assert (outcomes(first), Proposal.objects.count()) == ({"A": "deemed"}, 0)
    assert (theirs(), ours()) == ([A], False)


@pytest.mark.parametrize("seed", range(4))
def test_after_any_steps_each_site_has_its_last_coordinated_values(desk, seed):
    random, places = Random(seed), [A, replace(A, site="Teine", latitude=58.1, longitude=25.2)]
    for number in range(14):
        desk.go(number)
        requests = list(Request.objects.all())
        step = random.choice(["ask", "ask", "agreed", "agreed", "refused", "end", "void", "undo"])
        if step == "ask" or not requests:
            request_for(desk, replace(random.choice(places), eirp_dbm=40 + number))
            continue
        request = random.choice(requests)
        with contextlib.suppress(Refused):
            if step == "undo" and (last := retractable(request).last()):
                retract(request=request, entries=[last.pk], reason="A slip.", actor=OFFICER)
            elif step == "void":
                void(request)
            elif step == "end":
                suppress(request, "A")
            elif step != "undo":
                desk.reply(request, A=step, reason="Changed.")
        expected = {}
        for each in Assignment.objects.all():
            if each.outcome == "agreed":
                expected[each.frozen.site] = each.frozen
            elif each.suppressed:
                expected.pop(each.frozen.site, None)
        assert theirs() == [expected[site] for site in sorted(expected)]
