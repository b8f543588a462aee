"""A marginal cell is not called free until an engineer has accepted it."""

import csv
import io

import pytest
from django.urls import reverse

from office.errors import Conflict, Refused
from office.models import Role
from office.services.history import history_of
from stations.models import Cell
from stations.services import context
from stations.services.checks import check_now
from stations.services.marginal import waiting, withdraw_acceptance
from stations.services.staleness import notice_changes
from stations.views import register_map
from tests.support.cells import cell_data
from tests.support.people import ENGINEER
from tests.support.register import accept, marginal, register, synchronised, work_off_checks

pytestmark = pytest.mark.usefixtures("office")


@pytest.fixture
def engineer(sign_in):
    return sign_in(Role.ENGINEER)


def waiting_names():
    return sorted(waiting(Cell.objects.all()).values_list("cell", flat=True))


def upgrade(monkeypatch, version):
    monkeypatch.setattr(context, "ENGINE_VERSION", version)
    notice_changes()
    work_off_checks()


def test_a_marginal_cell_waits_until_it_is_accepted_or_requested(desk):
    first, *_ = register(*(marginal(cell=name) for name in "ABC"), cell_data(eirp_dbm=10))
    assert waiting_names() == ["A", "B", "C"]
    accept(first)
    desk.draft(marginal(cell="B"))
    assert waiting_names() == ["C"]
    withdraw_acceptance(cell=first, reason="The mast is on a hill.", actor=ENGINEER)
    assert waiting_names() == ["A", "C"]
    assert history_of(first.key).last().text.endswith("withdrawn: The mast is on a hill.")


def test_an_acceptance_outlasts_a_repeated_check_and_an_unchanged_import():
    (cell,) = accept(*register(marginal()))
    check_now([cell])
    (cell,) = register(marginal())
    assert cell.get_verdict_display() == "Accepted as free towards Estonia"
    assert (cell.acceptance.reason, cell.acceptance.accepted_by) == (
        "The land is flat.",
        ENGINEER.name,
    )


def test_an_acceptance_ends_for_good_when_the_cell_changes():
    accept(*register(marginal()))
    register(marginal(eirp_dbm=27), checked=False)
    (cell,) = register(marginal())
    assert cell.get_verdict_display() == "Marginal towards Estonia"
    assert history_of(cell.key).last().action == "acceptance_ended"


def test_an_acceptance_ends_for_good_when_the_basis_changes(monkeypatch):
    accept(*register(marginal()))
    engine = context.ENGINE_VERSION
    upgrade(monkeypatch, "next")
    upgrade(monkeypatch, engine)
    assert waiting_names() == ["EX-1"]


@pytest.mark.parametrize("meanwhile", ["edited", "upgraded", "removed"])
def test_nothing_is_accepted_that_the_engineer_did_not_see(meanwhile, monkeypatch):
    seen = register(marginal(cell="A"), marginal(cell="B"))
    if meanwhile == "edited":
        register(marginal(cell="B", eirp_dbm=29))
    elif meanwhile == "upgraded":
        monkeypatch.setattr(context, "ENGINE_VERSION", "next")  # and nobody has noticed yet
    else:
        Cell.objects.filter(cell="B").delete()
    with pytest.raises(Conflict):
        accept(*seen)
    assert not Cell.objects.exclude(acceptance=None).exists()


def test_only_a_marginal_cell_is_accepted_and_only_with_a_reason():
    cell, failing = register(marginal(), cell_data(cell="loud"))
    with pytest.raises(Refused, match="not marginal: loud"):
        accept(cell, failing)
    with pytest.raises(Refused, match="reason"):
        accept(cell, reason=" ")
    assert waiting_names() == ["EX-1"]


def test_list_counts_map_and_export_keep_marginal_cells_apart(engineer, monkeypatch):
    cells = register(marginal(cell="A"), marginal(cell="B"), cell_data(cell="C", eirp_dbm=10))
    accept(cells[1])
    selected = {"true": "AB", "1": "AB", "false": "C", "waiting": "A", "accepted": "B"}
    for state, expected in selected.items():
        rows = engineer.get(f"/cells/?marginal={state}").context["rows"]
        assert "".join(cell.cell for cell in rows) == expected
    listed = engineer.get("/cells/")
    counts = {str(status.label): count for status, count in listed.context["counts"]}
    assert counts == {"Free": 2, "Marginal, not accepted": 1}
    assert [cell.status for cell in listed.context["rows"]] == ["marginal", "free", "free"]
    words = ["Marginal towards Estonia", "Accepted as free towards Estonia", "Free towards Estonia"]

    exported = b"".join(engineer.get("/cells/export/results.csv").streaming_content)
    rows = list(csv.DictReader(io.StringIO(exported.decode("utf-8-sig"))))
    assert [row["conclusion"] for row in rows] == words
    assert [row["accepted"] for row in rows] == ["no", "yes", ""]

    def signs():
        return sorted((point[3], point[6]) for point in engineer.get("/cells/map/points/").json())

    assert signs() == [("free", 1), ("free", 1), ("marginal", 1)]
    monkeypatch.setattr(register_map, "MOST_NAMED", 1)
    assert signs() == [("free", 2), ("marginal", 1)]


def test_the_page_accepts_what_it_showed_and_asks_again_if_that_changed(engineer):
    register(marginal(cell="A"), marginal(cell="B"), cell_data(cell="loud"))
    asked = engineer.post("/cells/accept/", {"all": "1"})
    assert "Accept 2 marginal cells" in asked.text and "One chosen cell is left out" in asked.text
    register(marginal(cell="B", eirp_dbm=29))
    answer = {"seen": asked.context["form"].initial["seen"], "reason": "<b>Flat</b> land."}
    again = engineer.post("/cells/accept/", answer)
    assert "changed since you saw them: B." in again.text and waiting_names() == ["A", "B"]
    engineer.post("/cells/accept/", again.context["form"].initial)
    assert waiting_names() == []
    shown = engineer.get(Cell.objects.get(cell="A").get_absolute_url()).text
    assert "&lt;b&gt;Flat&lt;/b&gt; land." in shown and "<b>Flat" not in shown
    refused = engineer.post("/cells/accept/", {"seen": "1:x", "reason": "r"}, follow=True)
    assert "That is not a list of cells." in refused.text


def test_the_page_can_put_the_cells_into_a_request_instead(desk, engineer):
    register(marginal(cell="A"), marginal(cell="B"))
    asked = engineer.post("/cells/accept/?marginal=waiting", {"all": "1"})
    engineer.post(reverse("coordination:draft"), {"cell": asked.context["ids"]})
    assert Cell.objects.filter(assignments__isnull=False).count() == 2 and waiting_names() == []


def test_a_cells_page_shows_each_doubt_once_and_tries_another_array(engineer):
    (cell,) = register(marginal())
    (doubt,) = cell.result.doubts
    shown = engineer.get(cell.get_absolute_url()).text
    assert shown.count(doubt.remedy) == 1 and "No engineer has accepted" in shown

    def tried_db(query):
        url = f"/cells/{cell.pk}/try/?technology=NR&aas=yes&{query}"
        return engineer.get(url).context["tried"].margin_db

    assert tried_db("aas_rows=2&aas_columns=2") < tried_db("") - 1


def test_the_sectors_of_a_mast_are_offered_pcis_that_nobody_nearby_uses(engineer):
    def offered(cell):
        fixes = engineer.get(f"/cells/{cell.pk}/fixes/").context["fixes"]
        return next(fix.changes["pci"] for _kind, fix, _query in fixes if fix.kind == "pci")

    cells = register(*(synchronised(cell=f"S{n}", pci=200 + n, eirp_dbm=66) for n in range(2)))
    first = [offered(cell) for cell in cells]
    register(synchronised(site="Near", cell="N", latitude=57.70, pci=first[0]))
    assert first[0] != first[1] and first[0] not in [offered(cell) for cell in cells]
