from dataclasses import replace

import pytest

from arrangements.coverage import covers
from stations.models import Cell
from stations.services.library import add_pattern
from stations.standing import NEEDING_A_REQUEST, Standing, having_standing, with_standing
from tests.support.cells import cell_data
from tests.support.people import ENGINEER
from tests.support.register import msi, register, work_off_checks


def test_the_filter_finds_just_the_cells_that_show_each_standing(desk):
    answers = {
        "coordinated": "agreed",
        "conditional": "conditional",
        "refused": "refused",
        "under_discussion": "under_discussion",
        "needs_new_request": "agreed",
    }
    desk.reply(desk.send(*answers, "deemed", "in_draft"), **answers)
    desk.sweep(66)
    desk.reply(desk.send("requested"), requested="refused")
    desk.send("requested", "coordinated")  # asking again undoes no coordination
    desk.draft("in_draft")
    desk.smtp.stop()
    desk.send("undelivered")
    louder = cell_data(cell="needs_new_request", eirp_dbm=61)
    register(louder, replace(louder, cell="needs_request"), cell_data(cell="free", eirp_dbm=5))

    cells = Cell.objects.order_by("cell")
    shown = dict(with_standing(cells).values_list("cell", "standing"))
    reached = set(Standing.values) - {"breaks_condition", "retired", "overdue"}
    assert shown == {name: name for name in reached} | {"free": ""}
    for wanted in [*([name] for name in reached), NEEDING_A_REQUEST]:
        assert {cell.cell for cell in having_standing(cells, wanted)} == set(wanted)


@pytest.mark.parametrize(
    ("change", "covered"),
    [
        ({}, True),
        ({"ssb_eirp_dbm": -5}, True),
        ({"ssb_eirp_dbm": 20.2}, False),
        ({"ssb_eirp_dbm": None}, False),
        ({"ssb_eirp_dbm": 10, "eirp_dbm": 60.2}, False),
    ],
)
def test_the_register_and_the_rule_agree_on_the_ssb_power_that_is_covered(desk, change, covered):
    coordinated = cell_data(cell="A", technology="NR", aas=True, ssb_eirp_dbm=20)
    desk.reply(desk.send(coordinated), A="agreed")
    register(now := replace(coordinated, **change))
    standing = with_standing(Cell.objects.all()).get().standing
    assert standing == ("coordinated" if covered else "needs_new_request")
    assert covers(coordinated, now) == covered


def test_a_refused_cell_with_less_power_needs_a_new_request(desk):
    desk.reply(desk.send("A"), A="refused")
    register(cell_data(cell="A", eirp_dbm=55))
    assert having_standing(Cell.objects.all(), ["needs_new_request"]).count() == 1


def test_a_coordination_does_not_cover_another_file_under_the_same_name(desk):
    def standing_with(content):
        add_pattern(file_name="panel.msi", content=content, actor=ENGINEER)
        work_off_checks()
        (cell,) = with_standing(Cell.objects.all())
        assert list(having_standing(Cell.objects.all(), [cell.standing])) == [cell]
        return cell.standing

    add_pattern(file_name="panel.msi", content=msi(), actor=ENGINEER)
    desk.reply(desk.send(cell_data(cell="A", pattern="panel", electrical_tilt_deg=0)), A="agreed")
    assert standing_with(msi(front_db=3)) == "needs_new_request"
    assert standing_with(msi()) == "coordinated"
