from datetime import date, timedelta

import pytest

from correspondence.models import Alert
from office.errors import Refused
from office.models import Office
from office.models.versions import PreviewPart
from office.services.version_steps import confirm_version
from stations.models import Check
from stations.services import revision_preview
from stations.services.revision_preview import compare, plan, start_preview
from stations.services.revisions import watch_versions
from stations.services.staleness import notice_changes
from tests.support.cells import cell_data
from tests.support.operators import agree, pair
from tests.support.people import ADMINISTRATOR
from tests.support.register import marginal, register, work_off_checks
from tests.support.versions import (
    FIRST,
    TODAY,
    adopt,
    cancel,
    confirm,
    drafted,
    invented,
    noon,
    previewed,
    revision,
)

MARCH = date(2027, 3, 1)
LENIENT = {"non_aas = 30": "non_aas = 90"}


@pytest.fixture(autouse=True)
def _today(time_machine, office):
    time_machine.move_to(noon(TODAY))


def flips(preview):
    return sorted(preview.flips.values_list("cell", "before", "after"))


def rechecked(*cells):
    notice_changes()
    work_off_checks()
    for cell in cells:
        cell.refresh_from_db()
    return [cell.verdict for cell in cells]


def test_the_preview_names_the_flips_that_then_happen_and_earlier_results_stay(time_machine):
    cells = register(
        cell_data(cell="loud"),
        cell_data(cell="quiet", eirp_dbm=0),
        cell_data(cell="edge", eirp_dbm=0, frequency_mhz=2380),
    )
    draft = drafted(revision(LENIENT | {"[2300, 2390]": "[2300, 2380]"}))
    preview = previewed(draft)
    assert flips(preview) == [("edge", "free", "out_of_scope"), ("loud", "coordinate", "free")]
    loud = preview.flips.get(cell="loud")
    assert loud.margin_after_db - loud.margin_before_db == pytest.approx(60, abs=0.1)

    confirm(draft)
    assert rechecked(*cells) == ["coordinate", "free", "free"]
    time_machine.move_to(noon(MARCH))
    assert rechecked(*cells) == ["free", "free", "out_of_scope"]
    results = Check.objects.filter(cell=cells[0]).order_by("pk").values_list("result", flat=True)
    assert [result["arrangement_version"] for result in results] == [FIRST, "2"]


def test_the_preview_calls_no_marginal_cell_free(sign_in):
    register(marginal(cell="doubted"), marginal(cell="failing", eirp_dbm=38))
    draft = drafted(revision({"non_aas = 30": "non_aas = 40"}))
    expected = [("doubted", "marginal", "free"), ("failing", "coordinate", "marginal")]
    assert flips(previewed(draft)) == expected
    page = sign_in("viewer").get(draft.get_absolute_url(), {"after": "marginal"}).text
    assert "Marginal towards Estonia" in page and "Free towards" not in page


def test_the_preview_sees_a_cell_flip_through_the_other_sides_frame():
    synchronised = {"technology": "NR", "synchronised": True, "eirp_dbm": 45}
    register(
        cell_data(cell="ours", **synchronised),
        cell_data(cell="theirs", longitude=26.15, clock_offset_us=1.2, **synchronised),
    )
    draft = drafted(revision({"clock_tolerance_us = 1.5": "clock_tolerance_us = 1"}))
    assert ("ours", "free", "coordinate") in flips(previewed(draft))


def test_the_preview_compares_on_the_versions_date_not_with_todays_verdicts():
    agree(pair(), ends_on=MARCH - timedelta(1))
    (cell,) = register(cell_data())
    assert cell.verdict == "free"
    assert flips(previewed(drafted(revision(LENIENT)))) == [("EX-1", "coordinate", "free")]


def test_a_further_band_brings_its_cells_into_scope_also_unchecked_ones():
    register(cell_data(), cell_data(cell="high", frequency_mhz=3600), checked=False)
    assert flips(previewed(drafted(invented()))) == [("high", "out_of_scope", "coordinate")]


def test_a_part_whose_worker_died_is_taken_up_again_and_counted_once(
    monkeypatch, time_machine, django_capture_on_commit_callbacks, sign_in
):
    monkeypatch.setattr(revision_preview, "CHUNK_CELLS", 2)
    register(*(cell_data(cell=f"EX-{number}") for number in range(5)))
    draft = drafted(revision(LENIENT))
    preview = start_preview(version=draft, actor=ADMINISTRATOR)
    plan(preview.pk)
    first, second, _ = preview.parts.order_by("pk")
    compare(first.pk)
    compare(first.pk)
    PreviewPart.objects.filter(pk=second.pk).update(claimed_until=noon(TODAY) + timedelta(hours=1))
    assert "2 of 5 done" in sign_in("viewer").get(draft.get_absolute_url()).text
    with pytest.raises(Refused, match="Wait until"):
        confirm_version(version=draft, revision=draft.revision, actor=ADMINISTRATOR)

    time_machine.shift(timedelta(hours=2))
    with django_capture_on_commit_callbacks(execute=True):
        watch_versions()
    preview.refresh_from_db()
    assert (preview.done, preview.flips.count()) == (5, 5)


def test_a_preview_that_cannot_run_says_why_and_allows_no_confirmation():
    register(cell_data())
    Office.objects.update(use_terrain=True)
    draft = drafted(revision())
    assert "Terrain is switched on" in previewed(draft).fault
    with pytest.raises(Refused, match="Wait until"):
        confirm(draft)


def test_staff_are_told_once_when_a_version_and_a_cancellation_take_effect(
    time_machine, django_assert_num_queries
):
    adopt(revision())
    cancel(date(2027, 4, 1))
    with django_assert_num_queries(3):
        watch_versions()
    time_machine.move_to(noon(date(2027, 5, 1)))
    watch_versions()
    watch_versions()
    first, second = Alert.objects.order_by("pk").values_list("title", flat=True)
    assert first.endswith("version 2 took effect on 1 March 2027")
    assert second.startswith("The cancellation") and second.endswith("1 April 2027")


def test_no_cell_is_free_under_a_cancelled_arrangement():
    (cell,) = register(cell_data(eirp_dbm=0))
    assert cell.verdict == "free"
    cancel(TODAY)
    assert rechecked(cell) != ["free"]
