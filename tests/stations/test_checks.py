import threading
from datetime import UTC, datetime, timedelta

import pytest
import time_machine
from django.core.exceptions import PermissionDenied
from django.db import connection

from arrangements.context import AgreedLevel
from correspondence.models import Alert
from stations.models import Cell, Check, CheckRun, Chunk, RecordedBlock
from stations.services import checks, context, queue
from stations.services.cells import edit_cell, remove_cells
from stations.services.checks import check_again, check_now, check_one, run_chunk
from stations.services.queue import due_ids, overall_progress
from stations.services.staleness import notice_changes, stale_among
from tests.support.cells import cell_data
from tests.support.people import ENGINEER, VIEWER
from tests.support.register import estonian, register, synchronised, work_off_checks

pytestmark = pytest.mark.usefixtures("office")


def verdicts():
    return dict(Cell.objects.values_list("cell", "verdict"))


def numbered(count):
    return [cell_data(cell=f"N-{number}") for number in range(count)]


def record_block():
    RecordedBlock.objects.create(low_mhz=2300, high_mhz=2320, reason="A letter")


def during_the_first_check(monkeypatch, happening):
    real, happenings = checks.check_cells, [happening]

    def interrupted(cells, context):
        results = real(cells, context)
        if happenings:
            happenings.pop()()
        return results

    monkeypatch.setattr(checks, "check_cells", interrupted)


def test_a_run_is_split_into_chunks_and_counts_each_once(monkeypatch):
    monkeypatch.setattr(queue, "CHUNK_CELLS", 2)
    register(*numbered(5), checked=False)
    first, *others = due_ids()
    run_chunk(first)
    run_chunk(first)
    assert (overall_progress().done, overall_progress().total, due_ids()) == (2, 5, others)
    work_off_checks()
    assert (CheckRun.objects.get().done, Check.objects.count()) == (5, 5)
    assert overall_progress().finished


def test_the_chunk_of_a_dead_worker_is_taken_up_when_its_claim_runs_out(monkeypatch, settings):
    def die():
        raise SystemExit

    with time_machine.travel(datetime(2027, 2, 10, tzinfo=UTC), tick=False) as clock:
        register(cell_data(), checked=False)
        (chunk_id,) = due_ids()
        during_the_first_check(monkeypatch, die)
        with pytest.raises(SystemExit):
            run_chunk(chunk_id)
        run_chunk(chunk_id)
        assert (due_ids(), verdicts()) == ([], {"EX-1": "pending"})
        clock.shift(timedelta(seconds=settings.CLAIM_SECONDS))
        work_off_checks()
    assert verdicts() == {"EX-1": "coordinate"}


@pytest.mark.django_db(transaction=True)
def test_two_workers_check_each_cell_once(monkeypatch):
    monkeypatch.setattr(queue, "CHUNK_CELLS", 2)
    monkeypatch.setattr(queue, "enqueue", lambda *task: None)
    register(*numbered(12), checked=False)
    chunk_ids, start = due_ids(), threading.Barrier(2)

    def work():
        start.wait()
        for chunk_id in chunk_ids:
            run_chunk(chunk_id)
        connection.close()

    workers = [threading.Thread(target=work) for _ in range(2)]
    for worker in workers:
        worker.start()
    for worker in workers:
        worker.join()
    assert (Check.objects.count(), CheckRun.objects.get().done) == (12, 12)
    assert (set(verdicts().values()), Chunk.objects.count()) == ({"coordinate"}, 0)


def test_a_result_is_not_stored_for_a_cell_that_changed_while_it_was_checked(monkeypatch):
    register(cell_data(eirp_dbm=10), checked=False)
    during_the_first_check(monkeypatch, lambda: register(cell_data(), checked=False))
    run_chunk(due_ids()[0])
    assert verdicts() == {"EX-1": "pending"}
    work_off_checks()
    assert verdicts() == {"EX-1": "coordinate"}


def test_a_result_is_not_stored_across_a_change_of_context(monkeypatch):
    register(synchronised(), checked=False)
    during_the_first_check(monkeypatch, record_block)
    run_chunk(due_ids()[0])
    assert [check.result["verdict"] for check in Check.objects.all()] == ["coordinate"]


def test_a_worker_leaves_the_result_of_whoever_checked_a_cell_sooner(monkeypatch):
    first, second = register(*numbered(2), checked=False)
    during_the_first_check(monkeypatch, lambda: check_now([first]))
    work_off_checks()
    assert (first.checks.count(), second.checks.count()) == (1, 1)
    assert (set(verdicts().values()), overall_progress().finished) == ({"coordinate"}, True)


def test_a_cell_removed_while_it_is_checked_holds_up_no_run(monkeypatch):
    gone, _ = register(*numbered(2), checked=False)
    during_the_first_check(monkeypatch, lambda: remove_cells(cell_ids=[gone.pk], actor=ENGINEER))
    work_off_checks()
    assert (verdicts(), overall_progress().finished) == ({"N-1": "coordinate"}, True)


def test_one_cell_that_fails_stops_no_other_and_staff_hear_of_it(monkeypatch):
    real = checks.check_cells

    def faulty(cells, context):
        return 1 / 0 if any(cell.cell == "N-3" for cell in cells) else real(cells, context)

    with monkeypatch.context() as patch:
        patch.setattr(checks, "check_cells", faulty)
        failed = register(*numbered(5))[3]
    assert list(verdicts().values()).count("coordinate") == 4
    assert (failed.verdict, failed.result, stale_among([failed])) == ("failed", None, [failed])
    assert "ZeroDivisionError" in failed.failure
    assert "N-3" in Alert.objects.get().text
    check_again(cell_ids=[failed.pk], actor=ENGINEER)
    work_off_checks()
    assert set(verdicts().values()) == {"coordinate"}
    assert Alert.objects.get().cleared_at


def test_no_verdict_stands_while_the_terrain_is_lost_and_all_return_with_it(office, tmp_path):
    register(cell_data(eirp_dbm=10))
    office.use_terrain, office.terrain_folder = True, str(tmp_path / "gone")
    office.save()
    notice_changes()
    work_off_checks()
    assert "Terrain is switched on" in Cell.objects.get(verdict="failed").failure
    office.use_terrain = False
    office.save()
    notice_changes()
    work_off_checks()
    assert verdicts() == {"EX-1": "free"}


def test_no_cell_is_free_on_a_day_with_no_arrangement_in_force():
    with time_machine.travel(datetime(2024, 9, 19, 12, tzinfo=UTC)):
        (cell,) = register(cell_data(eirp_dbm=10))
    assert (cell.verdict, cell.failure) == ("failed", "No arrangement is in force today.")


def test_a_new_engine_makes_every_result_stale(monkeypatch):
    cells = register(cell_data(), synchronised(cell="S"))
    assert stale_among(cells) == []
    monkeypatch.setattr(context, "ENGINE_VERSION", "next")
    assert stale_among(cells) == cells
    notice_changes()
    assert set(verdicts().values()) == {"pending"}


def test_an_object_from_before_an_edit_is_stale():
    (old,) = register(cell_data())
    new = edit_cell(cell=old, data=cell_data(pci=11), revision=1, actor=ENGINEER)
    assert [cell.revision for cell in stale_among([old, new])] == [1]
    assert stale_among(check_now([old])) == []


def test_a_repeated_check_leaves_an_object_current_but_one_in_a_new_context_does_not():
    (held,) = register(synchronised())
    check_now(Cell.objects.all())
    assert stale_among([held]) == []
    record_block()
    (new,) = check_now(Cell.objects.all())
    assert (held.verdict, new.verdict, held.revision) == ("free", "coordinate", new.revision)
    assert [cell.verdict for cell in stale_among([held, new])] == ["free"]


def test_an_unsynchronised_cell_across_the_border_turns_the_cells_that_it_overlaps():
    register(synchronised(), synchronised(cell="beside", frequency_mhz=2340))
    (theirs,) = register(estonian(), checked=False)
    assert verdicts() == {"EX-1": "pending", "beside": "free", "EE-1": "pending"}
    work_off_checks()
    assert Cell.objects.get(cell="EX-1").result.regime == "unsynchronised"
    assert Alert.objects.get().title == "1 cell that was free now needs coordination"
    remove_cells(cell_ids=[theirs.pk], actor=ENGINEER)
    work_off_checks()
    assert verdicts() == {"EX-1": "free", "beside": "free"}


def test_their_block_counts_even_if_only_a_part_of_it_is_in_the_band():
    register(estonian(frequency_mhz=2295))
    (ours,) = register(synchronised(frequency_mhz=2310))
    assert ours.result.regime == "unsynchronised"


def test_their_blocks_are_joined_where_they_meet_and_nowhere_else():
    blocks = {2310: 20, 2305: 5, 2325: 10, 2355: 10}
    register(
        *(estonian(cell=f"E{at}", frequency_mhz=at, bandwidth_mhz=w) for at, w in blocks.items())
    )
    over, between = register(synchronised(), synchronised(cell="between", frequency_mhz=2340))
    (finding,) = over.result.findings
    assert "2300-2330 MHz" in finding.text
    assert between.result.regime == "synchronised"


@pytest.mark.parametrize(
    "other",
    [
        estonian(latitude=58.38, longitude=26.72),
        estonian(technology="NR", synchronised=True),
        cell_data(cell="ours"),
    ],
    ids=["beyond the border area", "synchronised", "on our own side"],
)
def test_other_cells_turn_none(other):
    register(synchronised())
    register(other, checked=False)
    assert verdicts()["EX-1"] == "free"


def test_staff_hear_of_a_cell_that_turned_even_if_it_is_queued_again_meanwhile(monkeypatch):
    monkeypatch.setattr(queue, "CHUNK_CELLS", 1)
    first, second = register(synchronised(cell="first"), synchronised(cell="second"))
    record_block()
    notice_changes()
    run_chunk(due_ids()[0])
    check_again(cell_ids=[first.pk], actor=ENGINEER)
    check_now([second])
    work_off_checks()
    told = " ".join(alert.text for alert in Alert.objects.all())
    assert (told.count("first"), told.count("second")) == (1, 1)


def test_an_edit_that_turns_a_cell_raises_no_alert():
    register(cell_data(eirp_dbm=10))
    register(cell_data())
    assert not Alert.objects.exists()


def test_an_operator_arrangement_frees_only_its_cells_and_only_while_it_lasts(monkeypatch, sign_in):
    cell, _ = register(cell_data(), cell_data(cell="other", operator="Example LVA B"))
    agreed = AgreedLevel(
        name="Example pact",
        operators=(cell.operator,),
        low_mhz=2300,
        high_mhz=2390,
        levels_dbuvm={("border", "data"): 80},
    )
    with monkeypatch.context() as patch:
        patch.setattr(context, "agreed_levels", lambda on: (agreed,))
        notice_changes()
        assert verdicts() == {"EX-1": "pending", "other": "coordinate"}
        work_off_checks()
        page = sign_in("viewer").get(cell.get_absolute_url()).text
    assert "Without the operator arrangement" in page and "would be 36.02 dBµV/m" in page
    assert verdicts()["EX-1"] == "free"
    notice_changes()
    assert verdicts() == {"EX-1": "pending", "other": "coordinate"}


def test_a_stored_check_cannot_be_changed_and_a_viewer_starts_none():
    (cell,) = register(cell_data())
    with pytest.raises(TypeError):
        cell.latest_check.save()
    with pytest.raises(PermissionDenied):
        check_again(cell_ids=[cell.pk], actor=VIEWER)
    with pytest.raises(PermissionDenied):
        check_one(cell=cell, actor=VIEWER)


def test_the_progress_bar_polls_until_its_run_is_done(sign_in):
    client = sign_in("viewer")
    register(*numbered(2), checked=False)
    path = f"/cells/progress/?run={CheckRun.objects.get().pk}"
    assert "0 of 2 done" in client.get(path).text
    work_off_checks()
    assert client.get(path)["HX-Refresh"] == "true"
    assert "The checks are done" in client.get("/cells/progress/?quiet=1").text
