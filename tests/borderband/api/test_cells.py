import pytest

from office.inputs import Upload
from stations.files.writer import cells_csv
from stations.models import Cell, Check
from tests.borderband.api.caller import faults
from tests.support import operators
from tests.support.cells import cell_data
from tests.support.register import marginal, register

CELL = cell_data().to_dict()


def test_a_cell_is_added_changed_and_removed_and_its_checks_remain(api):
    added = api.post("cells/", 201, **CELL)
    assert {name: added[name] for name in CELL} == CELL
    assert added["result"]["margin_db"] == Cell.objects.get().result.margin_db < 0
    cell = f"cells/{added['id']}/"
    assert faults(api.post("cells/", 400, **CELL)) == ["cell"]
    assert faults(api.patch(cell, 400, pci=11)) == ["revision"]
    assert faults(api.patch(cell, 400, revision=1, pci=504)) == ["pci"]
    fix = next(each for each in api.get(f"{cell}fixes/")["fixes"] if each["kind"] == "power")
    changed = api.patch(cell, revision=1, **fix["changes"])
    assert (changed["verdict"], changed["revision"], changed["azimuth_deg"]) == ("free", 2, 30)
    assert api.patch(cell, 409, revision=1, pci=11)["code"] == "conflict"
    checks = api.rows(f"checks/?cell={added['id']}")
    assert [(each["result"]["verdict"], each["current"]) for each in checks] == [
        ("coordinate", False),
        ("free", True),
    ]
    api.delete(cell)
    assert api.get(cell, 404)["code"] == "not_found"
    assert [each["current"] for each in api.rows("checks/")] == [False, False]


@pytest.mark.parametrize("asking", ["cells/", "cells/{id}/", "checks/"])
def test_a_free_verdict_is_not_given_out_once_its_operator_arrangement_has_lapsed(
    api, desk, asking
):
    operators.agree(operators.pair(), ends_on=operators.START.replace(month=3))
    (cell,) = register(cell_data())
    assert cell.verdict == "free"
    desk.go(30)  # and no sweep
    answer = api.get(asking.format(id=cell.pk))
    (shown,) = answer.get("results", [answer])
    if asking == "checks/":
        assert not shown["current"]
    else:
        assert (shown["verdict"], shown["margin_db"], shown.get("result")) == (
            "pending",
            None,
            None,
        )


def test_trying_cells_saves_nothing_and_one_failure_stops_no_other(api):
    cells = [CELL, CELL | {"pattern": "absent.msi"}, CELL | {"eirp_dbm": -20}]
    loud, unknown, quiet = api.post("checks/try/", cells=cells)["results"]
    assert (loud["result"]["verdict"], quiet["result"]["verdict"]) == ("coordinate", "free")
    assert unknown["result"] is None and "absent.msi" in unknown["failure"]
    assert list(quiet["warnings"]) == ["eirp_dbm"]
    assert not Cell.objects.exists() and not Check.objects.exists()
    assert loud["result"] == api.post("cells/", 201, **CELL)["result"]


def test_every_fault_in_a_list_of_cells_is_named_by_its_place(api):
    cells = [CELL, CELL | {"height_m": -1, "pci": 600}, CELL | {"azimuth": 3}]
    assert faults(api.post("checks/try/", 400, cells=cells)) == [
        "cells[1].height_m",
        "cells[1].pci",
        "cells[2].azimuth",
    ]


def test_an_action_on_several_cells_takes_all_or_none(api, desk):
    desk.draft("A")
    register(cell_data(cell="B"))
    a, b = (each["id"] for each in api.rows("cells/"))
    for action in ("cells/remove/", "checks/runs/", "requests/"):
        assert faults(api.post(action, 400, cells=[b, b + 1])) == ["cells"]
    assert api.post("cells/remove/", 409, cells=[a, b])["code"] == "refused"
    run = api.post("checks/runs/", 202, cells=[a, b])
    assert api.get("cells/?verdict=pending")["count"] == 2
    desk.sweep()
    assert api.get(f"checks/runs/{run['id']}/") == run | {"done": 2, "finished": True}


def test_an_import_asks_what_its_file_leaves_open(api, desk):
    content = cells_csv([cell_data()]).replace(b"eirp_dbm", b"eirp")
    imported = f"imports/{api.post('imports/', 202, file=Upload('a.csv', content))['id']}/"
    desk.sweep()
    unread = api.get(imported)
    assert [each["option"] for each in unread["questions"]] == ["power_unit"]
    seen = {"revision": unread["revision"]}
    assert api.post(f"{imported}save/", 409, **seen)["code"] == "refused"
    assert faults(api.post("requests/draft-needed/", 400, import_id=unread["id"])) == ["import_id"]
    wrong = api.post(f"{imported}answers/", 400, answers={"power_unit": "hp"}, **seen)
    assert faults(wrong) == ["answers.power_unit"]
    api.post(f"{imported}answers/", 202, answers={"power_unit": "dBW"}, **seen)
    desk.sweep()
    assert [each["eirp_dbm"] for each in api.get(imported)["new"]] == [90]
    assert api.post(f"{imported}save/", 409, **seen)["code"] == "conflict"


def test_an_import_shows_what_it_would_change(api, desk):
    register(cell_data())
    file = Upload("a.csv", cells_csv([cell_data(operator="", pci=11)]))
    started = api.post("imports/", 202, file=file, answers={"operator": CELL["operator"]})
    desk.sweep()
    (changed,) = api.get(f"imports/{started['id']}/")["changed"]
    assert changed["steps"] == [["pci", "10", "11"]]


def test_a_marginal_cell_is_accepted_for_the_values_and_basis_that_were_read(api):
    register(marginal(), cell_data(cell="quiet", eirp_dbm=10))
    (cell,) = api.rows("cells/?marginal=true")
    assert (cell["conclusion"], cell["acceptance"]) == ("Marginal towards Estonia", None)
    seen = {name: cell[name] for name in ("id", "revision", "basis")}
    api.post("cells/accept/", 409, cells=[seen | {"basis": "0" * 32}], reason="Flat land.")
    assert faults(api.post("cells/accept/", 400, cells=[seen], reason="")) == ["reason"]
    assert api.post("cells/accept/", cells=[seen], reason="Flat land.") == {"accepted": 1}
    assert api.get(f"cells/{cell['id']}/")["acceptance"]["reason"] == "Flat land."
    changed = api.patch(f"cells/{cell['id']}/", revision=1, pci=11)
    assert (changed["marginal"], changed["acceptance"]) == (True, None)


def test_a_site_across_the_border_waits_for_the_word_whose_it_is(api):
    register(cell_data(), cell_data(cell="over", latitude=57.776698, longitude=26.026022))
    (cell,) = api.rows("cells/?whose=in_doubt")
    assert (cell["cell"], cell["country"], cell["standing"]) == ("over", "", "")
    ours = api.post(f"cells/{cell['id']}/whose/", revision=1, whose="ours")
    assert (ours["country"], ours["standing"]) == ("LVA", "needs_request")
