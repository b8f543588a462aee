"""An operator's next list: what the preview foresees and offers, and undoing it."""

from dataclasses import replace

import pytest

from applications.services.letters import send_letter
from applications.services.undoing import undo_import
from coordination.models import Request
from coordination.services.drafts import draft_where_needed
from office.errors import Refused
from office.services.history import history_of
from stations.models import Cell
from stations.services.cells import edit_cell
from stations.services.imports import run_import
from stations.services.retirement import retire_cells
from tests.applications.lists import (
    free,
    id_of,
    letter_on,
    over,
    preview,
    request_for,
    save,
    statuses,
    take_in,
)
from tests.support.people import ENGINEER, OFFICER
from tests.support.register import register, work_off_checks

A, B, C = over("A"), over("B", azimuth_deg=60, pci=11), over("C", azimuth_deg=0, pci=12)
NEXT_LIST = replace(A, cell="A2"), replace(B, eirp_dbm=63), over("D", azimuth_deg=90, pci=13)


@pytest.fixture
def coordinated(desk):
    take_in(A, B, C, over("OTHER", operator="Example LVA B"))
    desk.reply(request_for(desk, "A", "B", "C"), A="agreed", B="agreed", C="agreed")


def named(imported, kind):
    return [each["cell"] for each in imported.preview[kind]]


def register_now():
    work_off_checks()
    return [(cell.pk, cell.data, cell.status) for cell in Cell.objects.order_by("pk")]


def edit(name, **changes):
    cell = Cell.objects.get(cell=name)
    edit_cell(cell=cell, data=replace(cell.data, **changes), revision=cell.revision, actor=ENGINEER)


def refusal_to_undo(imported):
    before = register_now()
    with pytest.raises(Refused) as refused:
        undo_import(imported=imported, actor=ENGINEER)
    assert register_now() == before
    return str(refused.value)


def test_the_preview_names_lost_cover_renames_and_missing_cells(coordinated, sign_in):
    imported = preview(*NEXT_LIST)
    assert named(imported, "losing_cover") == ["B"]
    assert "3.0 dB" in imported.preview["losing_cover"][0]["why"]
    assert [(each["was"], each["cell"]) for each in imported.preview["renamed"]] == [("A", "A2")]
    assert named(imported, "missing") == ["C"]
    assert len(imported.warnings) == 3
    page = sign_in("engineer").get(imported.get_absolute_url()).text
    assert "Rename A to A2" in page and "Retire C" in page and "would lose its cover" in page
    assert " checked" not in page


def test_a_harmless_change_loses_no_cover(coordinated):
    imported = preview(replace(A, eirp_dbm=57), replace(B, polarisation="V"), C)
    assert (imported.changed_count, imported.warnings) == (2, [])


def test_nothing_is_renamed_or_retired_unasked(coordinated):
    take_in(*NEXT_LIST)
    assert [statuses()[name] for name in ("A", "A2", "C")] == [
        *("coordinated", "needs_request", "coordinated")
    ]


def test_a_rename_keeps_history_and_cover_and_a_missing_cell_is_retired(coordinated, sign_in):
    imported, old_id = preview(*NEXT_LIST), id_of("A")
    ticked = {"rename": old_id, "retire": id_of("C"), "revision": imported.revision, "save": ""}
    sign_in("engineer").post(imported.get_absolute_url(), ticked)
    run_import(imported.pk)
    work_off_checks()
    imported.refresh_from_db()
    assert imported.cell_ids == [old_id, id_of("B"), id_of("D")]
    assert (id_of("A2"), imported.new_count, imported.changed_count) == (old_id, 1, 2)
    assert (statuses()["A2"], statuses()["C"]) == ("coordinated", "retired")
    assert "cell A → A2" in " ".join(each.text for each in history_of(f"cell:{old_id}"))


def test_only_what_was_offered_can_be_chosen(coordinated):
    with pytest.raises(Refused, match=f"these ids: {id_of('OTHER')}"):
        take_in(*NEXT_LIST, retire=[id_of("OTHER")])


@pytest.mark.parametrize("name", ["A", "C"])
def test_an_offer_whose_cell_changed_after_the_preview_is_shown_again(coordinated, name):
    imported = preview(*NEXT_LIST)
    edit(name, height_m=39)
    save(imported, rename_all=True, retire_all=True)
    assert (imported.state, imported.preview["overtaken"]) == ("preview", True)
    assert "A2" not in statuses() and "retired" not in statuses().values()


@pytest.mark.parametrize(
    ("new", "renamed"),
    [
        ([free("N", latitude=57.7455, azimuth_deg=190, pci=99)], ["N"]),
        ([free("N", operator="ĒXAMPLE a")], ["N"]),
        ([free("N", latitude=57.747)], []),
        ([free("N", azimuth_deg=200)], []),
        ([free("N", technology="NR")], []),
        ([free("N", frequency_mhz=2340)], []),
        ([free("N", operator="Example LVA B")], []),
        ([free("N"), free("M")], []),
        ([free("N", pci=11), free("M")], ["M"]),
    ],
)
def test_a_cell_seems_renamed_only_if_one_new_cell_takes_its_place(applicant, new, renamed):
    register(free("OLD"), checked=False)
    assert named(preview(*new), "renamed") == renamed


def test_a_retired_cell_is_not_missing_and_stays_retired_if_it_is_listed(desk):
    retired = register(free("R"), free("S", azimuth_deg=90))
    retire_cells(cell_ids=[cell.pk for cell in retired], reason="Dismantled.", actor=ENGINEER)
    (warning,) = preview(free("R")).warnings
    assert "stays retired" in warning.cause


def test_undoing_restores_the_register_and_empties_the_draft(coordinated, sign_in):
    before = register_now()
    imported = take_in(*NEXT_LIST, rename_all=True, retire_all=True)
    draft_where_needed(cells=Cell.objects.filter(cell="D"), actor=ENGINEER)
    client, undo = sign_in("engineer"), f"/imports/{imported.pk}/undo/"
    assert "Undo the import</button>" in client.get(undo).text
    page = client.post(undo, {"revision": imported.revision}, follow=True)
    assert "1 removed, 2 changed back, 1 brought back" in page.text
    assert register_now() == before
    assert Request.objects.count() == 1
    assert "not a saved import" in refusal_to_undo(imported)


@pytest.mark.parametrize("name", ["B", "D"])
def test_a_request_with_a_changed_or_new_cell_stands_in_the_way(coordinated, desk, sign_in, name):
    imported = take_in(*NEXT_LIST)
    sentence = f"The request {request_for(desk, name)} has been sent with {name}."
    assert sentence in refusal_to_undo(imported)
    assert sentence in sign_in("engineer").get(f"/imports/{imported.pk}/undo/").text


def test_a_sent_decision_letter_stands_in_the_way(applicant):
    imported = take_in(free("F"))
    send_letter(letter=letter_on(imported), actor=OFFICER)
    assert "The decision letter DL-2027-0001 has been sent." in refusal_to_undo(imported)


def test_later_work_stands_in_the_way_until_it_is_taken_back(desk):
    first, second = take_in(free("F"), free("G")), take_in(free("F", height_m=30))
    edit("G", height_m=20)
    refusal = refusal_to_undo(first)
    assert f"The later import {second.pk}, list.csv" in refusal and "changed since: F, G" in refusal
    undo_import(imported=second, actor=ENGINEER)
    edit("G", height_m=40)
    undo_import(imported=first, actor=ENGINEER)
    assert statuses() == {}


def test_a_name_that_was_taken_since_stands_in_the_way(desk):
    register(free("OLD"))
    imported = take_in(free("NEW"), rename_all=True)
    register(free("OLD"))
    assert "names that it replaced: OLD" in refusal_to_undo(imported)


def test_an_import_from_before_the_upgrade_cannot_be_undone(desk):
    imported = take_in(free("F"))
    imported.effects.delete()
    assert "earlier version" in refusal_to_undo(imported)
