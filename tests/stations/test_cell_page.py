import re
from html import unescape

import pytest
from hypothesis import given
from hypothesis import strategies as st

from arrangements.results import Term
from office.models import Event, Role
from stations.forms.cells import as_typed
from stations.models import Cell, Check
from stations.templatetags.cells import adding_up_to, margin
from tests.support.cells import cell_data
from tests.support.register import register, synchronised
from tests.support.terrain import write_tile

HTMX = {"HX-Request": "true"}


@pytest.fixture
def engineer(sign_in):
    return sign_in(Role.ENGINEER)


def words(response):
    assert response.status_code == 200
    return " ".join(unescape(re.sub(r"<[^>]+>", " ", response.text)).split())


def typed(data=None, **changes):
    return as_typed((data or cell_data()).to_dict()) | changes


def test_the_page_gives_the_verdict_and_all_behind_it(engineer):
    (cell,) = register(synchronised(aas=True, ssb_eirp_dbm=30, pci=None))
    answer = engineer.get(cell.get_absolute_url())
    text, result = words(answer), cell.result
    assert result.findings and len(result.tests) == 2
    for expected in (
        result.sentence,
        *(finding.text for finding in result.findings),
        *result.assumptions,
        *(f"{test.latitude:.5f}, {test.longitude:.5f}" for test in result.tests),
        *(term.label for test in result.tests for term in (*test.budget, *test.level_terms)),
        "on the land border",
        "on the sea boundary",
        "A beam pointed straight at this point",
    ):
        assert expected in text
    assert "#clause-annex-4" in answer.text
    assert [point.kind for point in answer.context["map"].points] == ["site", "worst", "worst"]


def test_a_name_stays_text_on_the_page_and_its_map(engineer):
    (cell,) = register(cell_data(cell="<b>x</b>", site="</script><b>y"))
    for path in (cell.get_absolute_url(), "/cells/", f"/cells/{cell.pk}/try/"):
        assert "<b>" not in engineer.get(path).text


def test_a_cell_out_of_scope_is_not_called_free(engineer):
    (cell,) = register(cell_data(frequency_mhz=2385))
    text = words(engineer.get(cell.get_absolute_url()))
    assert "Out of scope" in text and "not wholly inside" in text and "Passes Exceeds" not in text


def test_a_pending_cell_shows_no_verdict_until_it_is_checked(engineer):
    register(cell_data(eirp_dbm=10))
    (cell,) = register(cell_data(), checked=False)
    text = words(engineer.get(cell.get_absolute_url()))
    assert "has no verdict" in text and "Free to use" not in text and "No, superseded" in text
    assert "superseded" in words(engineer.get(f"/checks/{cell.latest_check_id}/"))
    assert engineer.get(f"/cells/{cell.pk}/waiting/").status_code == 204
    assert "Needs coordination (3.1)" in words(
        engineer.post(f"/cells/{cell.pk}/check/", follow=True)
    )
    assert engineer.get(f"/cells/{cell.pk}/waiting/")["HX-Refresh"] == "true"


def test_a_failed_check_shows_its_cause_and_no_older_verdict(office, engineer):
    (cell,) = register(cell_data(eirp_dbm=10))
    office.use_terrain = True
    office.save()
    text = words(engineer.post(f"/cells/{cell.pk}/check/", follow=True))
    assert "The check failed" in text and "no folder is set" in text and "Free to use" not in text
    assert "no folder is set" in words(engineer.get(f"/cells/{cell.pk}/try/"))


def test_with_terrain_the_page_shows_the_ground_and_a_new_tile_withdraws_the_verdict(
    office, engineer, tmp_path
):
    for west in (25, 26):
        write_tile(tmp_path, 57, west, lambda latitudes, longitudes: 50 + 100 * (latitudes - 57))
    office.use_terrain, office.terrain_folder = True, str(tmp_path)
    office.save()
    (cell,) = register(cell_data())
    text = words(engineer.get(cell.get_absolute_url()))
    assert "Ground towards the worst point" in text and "Predicted with terrain" in text
    write_tile(tmp_path, 58, 25, lambda latitudes, longitudes: 150)
    assert "has no verdict" in words(engineer.get(cell.get_absolute_url()))


def test_each_fix_that_helps_leads_to_values_that_are_free(engineer):
    (cell,) = register(synchronised(synchronised=False, eirp_dbm=38, slot_pattern="DSUUD"))
    fixes = engineer.get(f"/cells/{cell.pk}/fixes/", headers=HTMX).context["fixes"]
    helping = {fix.kind: query for _, fix, query in fixes if fix.helps}
    assert len(fixes) == 5 and {"power", "synchronisation"} <= helping.keys()
    for query in helping.values():
        assert "Free to use" in words(engineer.get(f"/cells/{cell.pk}/try/?{query}"))


def test_a_free_cell_shows_its_power_to_spare(engineer):
    (cell,) = register(cell_data(eirp_dbm=10))
    spare = margin(cell.margin_db).lstrip("+")
    assert f"may rise by {spare} dB" in words(engineer.get(f"/cells/{cell.pk}/fixes/"))


def test_trying_values_saves_nothing_and_leads_to_the_form(engineer):
    (cell,) = register(cell_data())
    before = Check.objects.count(), Event.objects.count(), cell.data
    answer = engineer.get(f"/cells/{cell.pk}/try/?eirp_dbm=50&pci=", headers=HTMX)
    assert answer.context["tried"].margin_db == pytest.approx(cell.margin_db + 10)
    assert answer.context["changes"] == "eirp_dbm=50&pci="
    form = engineer.get(f"/cells/{cell.pk}/edit/?eirp_dbm=50").context["form"]
    assert (form["eirp_dbm"].value(), form["height_m"].value()) == ("50", "40")
    assert (Check.objects.count(), Event.objects.count(), Cell.objects.get().data) == before


@pytest.mark.parametrize(
    ("query", "cause"),
    [
        ("eirp_dbm=nan", "Enter a number"),
        ("eirp_dbm=", "required"),
        ("height_m=1e300", "cannot be right"),
        (f"pci={'9' * 30}", "PCI"),
        ("pattern=gone", "no antenna pattern"),
        ("slot_pattern=%00", "Null characters"),
    ],
)
def test_a_value_that_cannot_be_tried_is_named(engineer, query, cause):
    (cell,) = register(cell_data(), checked=False)
    text = words(engineer.get(f"/cells/{cell.pk}/try/?{query}", headers=HTMX))
    assert cause in text and "Margin" not in text


def test_a_cell_is_added_by_form_and_comes_back_checked(engineer):
    data = typed(latitude="57°44′42″ N", longitude="25,98", in_service="2027-03-01")
    assert "Needs coordination (3.1)" in words(engineer.post("/cells/add/", data, follow=True))
    cell = Cell.objects.get()
    assert (cell.latitude, cell.longitude, cell.aas, cell.synchronised) == (
        57.745,
        25.98,
        False,
        None,
    )
    copy = engineer.get(f"/cells/{cell.pk}/copy/").context["form"]
    assert (copy["cell"].value(), copy["site"].value()) == ("", "Example Valka")


@pytest.mark.parametrize(
    ("changes", "faulty"),
    [
        ({"pci": "600", "height_m": "3000"}, {"pci", "height_m"}),
        ({"latitude": "25.98", "longitude": "57.745"}, {"latitude"}),
        ({"latitude": "25.98 E", "longitude": "north"}, {"latitude", "longitude"}),
        ({"in_service": "9999-12-31"}, {"in_service"}),
        ({"eirp_dbm": "inf", "site": ""}, {"eirp_dbm", "site"}),
        ({"pattern": "gone"}, {"pattern"}),
        ({"cell": "taken"}, {"cell"}),
    ],
)
def test_a_bad_form_keeps_what_was_typed_with_each_error_at_its_field(engineer, changes, faulty):
    register(cell_data(cell="taken"), checked=False)
    form = engineer.post("/cells/add/", typed(**changes)).context["form"]
    assert (set(form.errors), Cell.objects.count()) == (faulty, 1)
    assert {name: form[name].value() for name in changes} == changes


def test_saving_the_form_untouched_changes_nothing(engineer):
    data = synchronised(latitude=57.74512345678912, eirp_dbm=50 + 1 / 3, clock_offset_us=1e-7)
    (cell,) = register(data)
    form = engineer.get(f"/cells/{cell.pk}/edit/").context["form"]
    answer = engineer.post(f"/cells/{cell.pk}/edit/", {each.name: each.value() for each in form})
    assert (answer.status_code, Cell.objects.get().revision) == (302, 1)


def test_the_second_of_two_editors_gets_a_conflict(engineer):
    (cell,) = register(cell_data())
    engineer.post(f"/cells/{cell.pk}/edit/", typed(pci="11", revision=1))
    second = engineer.post(f"/cells/{cell.pk}/edit/", typed(pci="12", revision=1))
    assert "Somebody else changed" in words(second)
    assert (second.context["form"]["pci"].value(), Cell.objects.get().pci) == ("12", 11)


def test_a_viewer_may_look_and_try_but_not_change(sign_in):
    (cell,) = register(cell_data())
    viewer = sign_in(Role.VIEWER)
    assert "/edit/" not in viewer.get(f"/cells/{cell.pk}/try/?pci=1").text
    for path in ("/cells/add/", f"/cells/{cell.pk}/edit/", f"/cells/{cell.pk}/check/"):
        assert viewer.post(path, typed(cell="2", revision=1)).status_code == 403


@given(st.lists(st.floats(-200, 200), min_size=1, max_size=9))
def test_the_terms_as_shown_add_up_to_the_sum_as_shown(values):
    terms = [Term("", value) for value in (60, *values)]
    total = round(60 + sum(values), 2)
    shown = [term.value_db for term in adding_up_to(terms, total)]
    assert sum(shown) == pytest.approx(total, abs=1e-6)
    assert shown[0] == 60
    assert shown[1:] == pytest.approx(values, abs=0.01001)


def test_a_margin_is_never_shown_better_than_it_is():
    assert [margin(each) for each in (-0.001, 0, 0.09, 3.99, None)] == [
        "−0.1", "+0.0", "+0.0", "+3.9", "–",
    ]  # fmt: skip
