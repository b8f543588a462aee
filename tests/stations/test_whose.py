"""Whose a cell is: sites across the border, namesakes, and what their cells do to ours."""

from dataclasses import replace

import pytest

from coordination.services.drafts import draft_where_needed
from office.errors import Refused
from office.models import Office, Role
from stations.files.reader import read_cells_file
from stations.models import Cell
from stations.services.cells import edit_cell
from stations.services.comparison import compare_cells
from stations.services.exports import export
from stations.services.foresight import consequences_of
from stations.services.imports import import_file
from stations.services.other_party import remove_their_cells, save_their_cells
from stations.services.whose import cells_in_doubt, say_whose
from tests.support.cells import cell_data
from tests.support.paths import ROOT
from tests.support.people import ENGINEER
from tests.support.register import accept, estonian, register, synchronised, work_off_checks

pytestmark = pytest.mark.usefixtures("office")

# The first lies 15 m over the line; the last is synchronised, on the same block.
OVER, TOWN, VILLAGE = read_cells_file(ROOT / "tests/data/cases/check/over-the-border.csv").cells
IN_TARTU = {"site": "Example Tartu", "latitude": 58.38, "longitude": 26.73}


def stored(data):
    work_off_checks()
    return Cell.objects.get(operator=data.operator, cell=data.cell)


def say(data, *, ours):
    cell = stored(data)
    return say_whose(cell=cell, ours=ours, revision=cell.revision, actor=ENGINEER)


def drafted():
    work_off_checks()
    requests = draft_where_needed(cells=Cell.objects.all(), actor=ENGINEER).requests
    return sorted(each.name for request in requests for each in request.assignments.all())


def foreseen(*cells):
    return " ".join(consequences_of(compare_cells(cells)))


@pytest.mark.parametrize("batches", [[(OVER, TOWN, VILLAGE)], [(OVER,), (TOWN, VILLAGE)]])
def test_a_site_just_over_the_border_bears_on_no_other_cell(batches):
    for batch in batches:
        register(*batch)
    assert [cell.cell for cell in cells_in_doubt()] == ["town-1"]
    assert stored(VILLAGE).result.regime == "synchronised"
    assert drafted() == ["town-2"]


def test_once_it_is_ours_it_is_requested_and_stays_ours():
    register(OVER, TOWN, VILLAGE)
    say(OVER, ours=True)
    sector = replace(OVER, cell="town-1b")
    register(replace(OVER, eirp_dbm=61), sector, TOWN)
    assert stored(sector).get_verdict_display() == "Needs coordination towards Estonia"
    assert drafted() == ["town-1", "town-1b", "town-2"]
    assert stored(VILLAGE).result.regime == "synchronised"
    with pytest.raises(Refused, match="in a request of ours"):
        say(OVER, ours=False)


def test_once_it_is_theirs_it_bears_on_ours_until_the_answer_is_changed():
    register(OVER, TOWN, VILLAGE)
    say(OVER, ours=False)
    register(replace(OVER, eirp_dbm=61), TOWN)
    assert stored(OVER).get_verdict_display() == "Needs coordination towards Latvia"
    assert stored(VILLAGE).result.regime == "unsynchronised"
    say(OVER, ours=True)
    assert stored(VILLAGE).result.regime == "synchronised"


def test_a_site_of_ours_on_their_side_is_never_free_by_accident():
    far = replace(OVER, **IN_TARTU, eirp_dbm=20)
    register(far, TOWN, VILLAGE)
    assert stored(far).unaccepted
    with pytest.raises(Refused, match="First say whose"):
        accept(stored(far))
    say(far, ours=True)
    assert stored(far).unaccepted


def test_a_lone_cell_of_ours_that_the_next_list_rounds_across_is_in_doubt():
    register(replace(OVER, latitude=57.7760, longitude=26.0205))
    assert stored(OVER).country == "LVA"
    register(OVER)
    assert (stored(OVER).whose, Cell.objects.count()) == ("in_doubt", 1)
    register(replace(OVER, latitude=57.7760, longitude=26.0205))
    assert (stored(OVER).whose, stored(OVER).country) == ("", "LVA")


def test_their_network_is_not_doubted_for_one_site_on_our_side_or_for_naming_no_operator():
    theirs = [estonian(cell=f"E{n}", site=f"S{n}", latitude=57.85 + n / 100) for n in range(2)]
    register(*theirs, cell_data(operator=theirs[0].operator))
    register(*(replace(cell, operator="") for cell in (OVER, TOWN, VILLAGE)))
    assert not cells_in_doubt().exists()


def test_the_page_asks_and_takes_the_answer(sign_in):
    cell, *_ = register(OVER, TOWN, VILLAGE)
    engineer = sign_in(Role.ENGINEER)
    assert "The site Town of cell town-1 lies in Estonia" in engineer.get(f"/cells/{cell.pk}/").text
    assert engineer.get("/cells/?whose=in_doubt").context["rows"] == [cell]
    engineer.post(f"/cells/{cell.pk}/whose/", {"whose": "ours", "revision": 2})
    assert stored(OVER).whose == "in_doubt"
    engineer.post(f"/cells/{cell.pk}/whose/", {"whose": "ours", "revision": 1})
    assert stored(OVER).country == "LVA"
    with pytest.raises(Refused, match="does not lie in"):
        say(TOWN, ours=False)


def test_their_namesakes_stand_side_by_side_and_an_import_finds_each_again():
    cells = [estonian(), estonian(**IN_TARTU), estonian(frequency_mhz=806, bandwidth_mhz=10)]
    first = register(*cells)
    assert len({cell.pk for cell in first}) == 3
    again = register(*(replace(cell, eirp_dbm=50) for cell in reversed(cells)))
    assert again == first[::-1]
    edit_cell(cell=again[1], data=estonian(**IN_TARTU, pci=201), revision=2, actor=ENGINEER)
    with pytest.raises(Refused, match="already has a cell"):
        edit_cell(cell=again[1], data=estonian(), revision=3, actor=ENGINEER)


def test_a_site_in_doubt_may_not_share_a_name_with_a_cell_of_ours():
    with pytest.raises(Refused, match=r"may be ours: town-2\."):
        register(replace(OVER, cell=TOWN.cell), TOWN, VILLAGE)


def test_their_word_never_touches_our_cell_and_their_cell_can_leave():
    ours, _ = register(synchronised(), cell_data(cell="other", latitude=57.5))
    twin = estonian(operator=ours.operator, cell=ours.cell)
    (pk,) = save_their_cells(cells=[(ours.pk, twin)], actor=ENGINEER, source="request R")
    work_off_checks()
    ours.refresh_from_db()
    assert (ours.data, ours.verdict) == (synchronised(), "coordinate")
    assert Cell.objects.get(pk=pk).country == "EST"  # not in doubt, whatever the operator's name
    assert register(synchronised()) == [ours]
    assert remove_their_cells(cell_ids=[pk, ours.pk], actor=ENGINEER, reason="Suppressed.") == 1
    assert stored(synchronised()).verdict == "free"


def test_their_word_counts_for_a_site_that_is_rounded_onto_our_side():
    register(synchronised())
    rounded = estonian(latitude=57.7760, longitude=26.0205)
    save_their_cells(cells=[(None, rounded)], actor=ENGINEER, source="request R")
    assert (stored(rounded).country, stored(synchronised()).verdict) == ("EST", "coordinate")
    with pytest.raises(Refused, match="does not lie in"):
        save_their_cells(cells=[(None, cell_data(cell="X"))], actor=ENGINEER, source="request R")


def test_their_site_that_a_file_rounds_onto_our_side_is_named_and_can_be_given_back(sign_in):
    rounded = estonian(latitude=57.7760, longitude=26.0205)
    far = [estonian(cell=f"E{n}", site=f"S{n}", latitude=58.3 + n / 100) for n in range(2)]
    assert "are the other Party's: EE-1." in foreseen(rounded, *far)
    cell, *_ = register(rounded, *far, synchronised())
    assert "It is the other Party's" in sign_in(Role.ENGINEER).get(f"/cells/{cell.pk}/").text
    say(rounded, ours=False)
    register(replace(rounded, eirp_dbm=61), *far)
    assert (stored(rounded).country, stored(synchronised()).verdict) == ("EST", "coordinate")
    assert (drafted(), foreseen(rounded, *far)) == (["EX-1"], "")


def test_a_preview_says_what_their_cells_do_to_ours():
    assert "site Town of cell town-1 lies in Estonia" in foreseen(OVER, TOWN, VILLAGE)
    assert "unsynchronised" not in foreseen(OVER, TOWN, VILLAGE)
    register(synchronised(), synchronised(cell="apart", frequency_mhz=2350))
    said = foreseen(estonian())
    assert "border area: EE-1." in said and "may come to need coordination: EX-1." in said
    assert foreseen(estonian(**IN_TARTU)) == ""
    register(estonian())
    assert foreseen(estonian(cell="EE-2")) == ""
    assert "may become free: EX-1." in foreseen(estonian(technology="NR", synchronised=True))


@pytest.mark.parametrize(("party", "peer"), [("LVA", "EST"), ("EST", "LVA")])
def test_the_first_steps_lead_to_a_request_and_change_no_later_verdict(party, peer):
    Office.objects.update(party=party, peer_party=peer)
    real = register(
        synchronised(frequency_mhz=2330, bandwidth_mhz=60),
        estonian(frequency_mhz=2330, bandwidth_mhz=60, technology="NR", synchronised=True),
    )
    examples = read_cells_file(ROOT / "examples/first-steps.csv").cells
    assert foreseen(*examples) == ""
    register(*examples)
    assert [stored(cell.data).latest_check_id for cell in real] == [c.latest_check_id for c in real]
    assert not Cell.objects.filter(unsynchronised_at_border=True).exists()
    assert {"LVA": "TRY-LV-1", "EST": "TRY-EE-1"}[party] in drafted()


def test_an_export_with_namesakes_imports_again_unchanged():
    register(estonian(), estonian(**IN_TARTU), cell_data())
    content = b"".join(export(Cell.objects.all(), "cells.csv"))
    imported = import_file(name="cells.csv", content=content, actor=ENGINEER)
    assert (imported.new_count, imported.changed_count, imported.unchanged_count) == (0, 0, 3)
