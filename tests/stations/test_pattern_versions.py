import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from arrangements.check import check_cell
from office.errors import Refused
from office.inputs import Upload
from office.models import Role
from office.models.files import path_of
from office.services.files import store
from stations.models import AntennaPattern, Cell
from stations.services.context import current_context
from stations.services.library import add_patterns, cells_by_pattern, remove_pattern
from stations.services.patterns import as_checked, pattern_library
from tests.stations.test_library import restart
from tests.support.cells import cell_data
from tests.support.patterns import model_files, msi, panel_loss_db, panel_msi, zipped
from tests.support.people import ENGINEER
from tests.support.register import register, work_off_checks

pytestmark = pytest.mark.usefixtures("office")

FILE = "EX65_2330_04T.msi"
MODEL = {"pattern": "EX65", "electrical_tilt_deg": 4}


def add(files, **options):
    return add_patterns(files=[Upload(*file) for file in files.items()], actor=ENGINEER, **options)


def upload(client, files):
    chosen = [SimpleUploadedFile(*file) for file in files.items()]
    return client.post("/patterns/", {"file": chosen, "clockwise": "yes"}, follow=True)


def margin_again_db(cell):
    """The cell's stored result, worked out anew with the patterns that it was made with."""
    return check_cell(cell.data, as_checked(current_context(), cell.data, cell.result)).margin_db


def test_a_zip_and_loose_files_are_added_at_once_and_what_is_left_out_is_listed(sign_in):
    client = sign_in(Role.ENGINEER)
    vendor = zipped(model_files() | {"cut <b>.msi": panel_msi("Cut")[:-300]})
    page = upload(client, {"vendor.zip": vendor, "loose.pln": panel_msi("Loose")})
    assert "7 patterns are added." in page.text
    assert "1 file was left out" in page.text and "cut &lt;b&gt;.msi, line" in page.text
    assert "6 patterns were in the library already." in upload(client, model_files()).text
    assert AntennaPattern.versions.count() == 7
    rows = client.get("/patterns/", {"q": "04t 2330"}).context["rows"]
    assert [shown.stored.file_name for shown, _ in rows] == [FILE]


def test_two_different_files_of_one_name_in_an_upload_are_not_versions():
    first, second = (zipped({"a.msi": panel_msi("A", tilt_deg=tilt)}) for tilt in (2, 4))
    with pytest.raises(Refused, match=r"Several different files are called a\.msi"):
        add({"first.zip": first, "second.zip": second})


def test_a_cell_names_a_model_for_its_data_and_its_ssb_and_the_result_says_which_file():
    add(model_files() | model_files("EXSSB"))
    aas = {"technology": "NR", "aas": True, "ssb_eirp_dbm": 30, "ssb_pattern": "EXSSB"}
    (cell,) = register(cell_data(**MODEL, **aas))
    said = " ".join(cell.result.assumptions)
    assert FILE in said and "EXSSB_2330_04T.msi" in said
    assert cells_by_pattern() == {FILE: 1, "EXSSB_2330_04T.msi": 1}
    add({"EXSSB_2330_04T.msi": panel_msi("New", tilt_deg=4, width_deg=90)})
    assert Cell.objects.get().verdict == "pending"


def test_a_new_version_has_its_cells_checked_again_and_the_earlier_result_keeps_its_own(sign_in):
    add(model_files())
    before, other = register(cell_data(**MODEL), cell_data(cell="2", pattern="EX65_2330_02T"))
    AntennaPattern.objects.update(digest="")  # as the release stored them
    (new,) = add({FILE.lower(): panel_msi("New", tilt_deg=3)}).new_versions
    assert (new.version, Cell.objects.exclude(verdict="pending").get()) == (2, other)
    work_off_checks()
    after = Cell.objects.get(pk=before.pk)
    assert after.margin_db < before.margin_db - 1
    assert margin_again_db(before) == before.result.margin_db
    assert margin_again_db(after) == after.result.margin_db
    old = AntennaPattern.versions.get(file_name=FILE)
    client = sign_in(Role.ENGINEER)
    assert (
        f'"{old.get_absolute_url()}"'
        in client.get(reverse("stations:check", args=[before.latest_check_id])).text
    )
    assert f'"{new.get_absolute_url()}"' in client.get(after.get_absolute_url()).text
    page = client.get(old.get_absolute_url()).text
    assert "left the library" in page and new.get_absolute_url() in page and "Remove" not in page


def test_a_result_keeps_both_slants_when_they_are_removed_and_says_so_when_one_is_lost():
    slants = {"M45": -9, "P45": 9}
    added = add({f"EX65_{s}_04T.msi": panel_msi(s, tilt_deg=4, turn_deg=slants[s]) for s in slants})
    (before,) = register(cell_data(**MODEL))
    with pytest.raises(Refused, match="1 cell uses this pattern"):
        remove_pattern(pattern=added.new[1], actor=ENGINEER)
    register(cell_data(), checked=False)
    for stored in added.new:
        remove_pattern(pattern=stored, actor=ENGINEER)
    assert margin_again_db(before) == before.result.margin_db
    path_of(added.new[0].file.sha256).unlink()
    restart()
    with pytest.raises(Refused, match="lost or refused"):
        margin_again_db(before)


def test_a_models_cell_gets_a_file_that_fits_better_but_is_not_left_between_two():
    add(model_files())
    register(cell_data(**MODEL))
    add(model_files(frequencies=[2320]))
    assert cells_by_pattern() == {"EX65_2320_04T.msi": 1}
    assert Cell.objects.get().verdict == "pending"
    with pytest.raises(Refused, match="would no longer lead to it"):
        add({"EX65_2320_04T_Y2.msi": panel_msi("Y2", 2320, 4, turn_deg=30)})


def test_a_stored_file_that_is_now_refused_fails_its_cells_with_the_reason(sign_in):
    add({"old.msi": panel_msi("Old")})
    register(cell_data(pattern="Old"), checked=False)
    from_zenith = msi(
        lambda a: panel_loss_db(a, 65), lambda a: panel_loss_db(a - 92, 7), "NAME Old"
    )
    AntennaPattern.objects.update(file=store(name="old.msi", content=from_zenith), digest="")
    restart()
    work_off_checks()
    cell, client = Cell.objects.get(), sign_in(Role.VIEWER)
    assert cell.verdict == "failed"
    for page in (cell, AntennaPattern.objects.get()):
        assert "start at the zenith" in client.get(page.get_absolute_url()).text
    assert "Cannot be used" in client.get("/patterns/").text
    add({"old.msi": panel_msi("Old", tilt_deg=3)})
    work_off_checks()
    assert Cell.objects.get().verdict == "coordinate"


def test_a_lost_file_counts_again_once_it_is_back():
    (stored,) = add({"a.msi": panel_msi("A")}).new
    register(cell_data(pattern="A"), checked=False)
    path_of(stored.file.sha256).unlink()
    restart()
    work_off_checks()
    assert Cell.objects.get().verdict == "failed"
    assert add({"a.msi": panel_msi("A")}).unchanged == [stored]
    work_off_checks()
    assert Cell.objects.get().verdict == "coordinate"


def test_an_unchanged_library_costs_one_query_and_reads_no_file(django_assert_num_queries):
    add(model_files())
    library = pattern_library()
    with django_assert_num_queries(1):
        assert pattern_library() is library
