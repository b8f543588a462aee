import pytest
from django.core.exceptions import PermissionDenied
from django.core.files.uploadedfile import SimpleUploadedFile

from office.errors import Refused
from office.models import Role
from office.models.files import path_of
from office.services.history import history_of
from stations.models import AntennaPattern, Cell, RecordedBlock
from stations.services import patterns
from stations.services.library import add_pattern, record_block, remove_block, remove_pattern
from stations.services.staleness import notice_changes
from tests.support.cells import cell_data
from tests.support.people import ENGINEER, VIEWER
from tests.support.register import estonian, msi, register, synchronised, work_off_checks

pytestmark = pytest.mark.usefixtures("office")


def added(file_name="panel.msi", content=None):
    return add_pattern(file_name=file_name, content=content or msi(), actor=ENGINEER)


def restart():
    """Forgets the files that this process has read."""
    patterns._shelf.cache_clear()
    patterns._pattern.cache_clear()


def uploaded(client, content, name="panel.msi", clockwise="yes"):
    data = {"file": SimpleUploadedFile(name, content), "clockwise": clockwise}
    return client.post("/patterns/", data, follow=True)


def test_an_uploaded_pattern_is_plotted_and_shapes_the_field(sign_in):
    client = sign_in(Role.ENGINEER)
    assert "data:image/svg+xml" in uploaded(client, msi()).text
    assert "mirrored" in uploaded(client, msi("Back", front_db=20), "back.pln", "no").text
    front, back = register(cell_data(pattern="panel"), cell_data(cell="2", pattern="Back"))
    assert back.margin_db > front.margin_db + 10
    assert [users for _, users in client.get("/patterns/").context["rows"]] == [1, 1]


@pytest.mark.parametrize(
    ("content", "cause"),
    [(msi()[:-400], "line"), (b"\x00\xff" * 50, "panel.msi"), (b" " * 1_000_001, "panel.msi")],
    ids=["cut off", "binary", "too large"],
)
def test_a_bad_pattern_is_refused_at_its_field(sign_in, content, cause):
    (error,) = uploaded(sign_in(Role.ENGINEER), content).context["form"].errors["file"]
    assert cause in error and not AntennaPattern.objects.exists()


@pytest.mark.parametrize(
    ("used_as", "file_name", "name"),
    [
        ("Example panel", "PANEL.MSI", "Other"),
        ("panel", "panel.pln", "Other"),
        ("Example panel", "other.msi", "Example panel"),
        ("Example panel", "Example panel.msi", "Other"),
    ],
)
def test_a_new_file_takes_no_cell_from_its_pattern(used_as, file_name, name):
    added()
    register(cell_data(pattern=used_as), checked=False)
    with pytest.raises(Refused):
        added(file_name, msi(name, front_db=20))
    assert AntennaPattern.objects.count() == 1


def test_a_pattern_is_removed_only_when_no_cell_uses_it(sign_in):
    client, pattern = sign_in(Role.ENGINEER), added()
    register(cell_data(pattern="example PANEL"), checked=False)
    assert "1 cell uses this pattern" in client.post(f"/patterns/{pattern.pk}/remove/").text
    register(cell_data(), checked=False)
    client.post(f"/patterns/{pattern.pk}/remove/")
    assert not AntennaPattern.objects.exists()
    assert history_of(pattern.key).last().action == "pattern_removed"


def test_a_lost_pattern_file_fails_its_cells_and_no_others(sign_in):
    lost = added(content=msi("To be lost"))
    added("namesake.msi", msi("panel", front_db=20))
    register(cell_data(pattern="panel"), cell_data(cell="plain"))
    path_of(lost.file.sha256).unlink()
    restart()
    notice_changes()
    work_off_checks()
    verdicts = dict(Cell.objects.values_list("cell", "verdict"))
    assert verdicts == {"EX-1": "failed", "plain": "coordinate"}
    assert "cannot be read" in sign_in(Role.VIEWER).get(lost.get_absolute_url()).text
    remove_pattern(pattern=lost, actor=ENGINEER)
    with pytest.raises(Refused):
        remove_pattern(pattern=lost, actor=ENGINEER)


def test_a_recorded_block_turns_our_cells_that_overlap_it_until_it_is_removed(sign_in):
    client = sign_in(Role.ENGINEER)
    theirs = estonian(technology="NR", synchronised=True)
    ours, *_ = register(synchronised(), synchronised(cell="touching", frequency_mhz=2340), theirs)
    client.post("/unsynchronised/", {"low_mhz": 2325, "high_mhz": 2330, "reason": "Letter 7"})
    assert list(Cell.objects.filter(verdict="pending")) == [ours]
    work_off_checks()
    assert "The office has recorded: Letter 7." in client.get(ours.get_absolute_url()).text
    client.post(f"/unsynchronised/{RecordedBlock.objects.get().pk}/remove/")
    work_off_checks()
    assert Cell.objects.get(pk=ours.pk).verdict == "free"
    assert "It said: Letter 7" in client.get("/unsynchronised/").text


def test_the_page_lists_the_blocks_of_their_unsynchronised_cells(sign_in):
    register(estonian(), estonian(cell="EE-2"), cell_data(frequency_mhz=2350), checked=False)
    registered = sign_in(Role.VIEWER).get("/unsynchronised/").context["registered"]
    assert registered == [(2310, 2330, "Example EST B", 2)]


@pytest.mark.parametrize(
    ("low_mhz", "high_mhz", "reason", "field"),
    [
        (2320, 2320, "x", "high_mhz"),
        (2390, 2400, "x", "low_mhz"),
        (float("nan"), 2320, "x", "low_mhz"),
        (2300, 2_320_000, "x", "high_mhz"),
        (2300, 2320, " ", "reason"),
        (2300, 2320, "a\x00", "reason"),
    ],
)
def test_a_block_that_cannot_be_meant_is_refused(low_mhz, high_mhz, reason, field):
    with pytest.raises(Refused) as refusal:
        record_block(low_mhz=low_mhz, high_mhz=high_mhz, reason=reason, actor=ENGINEER)
    assert refusal.value.field == field


def test_a_viewer_changes_neither_patterns_nor_blocks():
    pattern = added()
    block = record_block(low_mhz=2300, high_mhz=2320, reason="x", actor=ENGINEER)
    for step in (
        lambda: add_pattern(file_name="b.msi", content=msi(), actor=VIEWER),
        lambda: remove_pattern(pattern=pattern, actor=VIEWER),
        lambda: record_block(low_mhz=2300, high_mhz=2320, reason="x", actor=VIEWER),
        lambda: remove_block(block=block, actor=VIEWER),
    ):
        with pytest.raises(PermissionDenied):
            step()
