"""A verdict that no longer holds is shown nowhere, and staff get one list of such cells."""

import sqlite3
from contextlib import closing
from datetime import timedelta

from arrangements.results import ENGINE_VERSION
from correspondence.models import Alert, OutgoingMail
from office.models import Role
from stations.files.writer import cells_csv
from stations.models import Cell
from stations.services import alerts, queue
from stations.services.checks import check_now, run_chunk
from stations.services.imports import import_file
from stations.services.library import add_pattern, record_block
from tests.borderband.api.caller import Caller, token_of
from tests.coordination.test_cover import agree_if
from tests.support import operators
from tests.support.cells import cell_data
from tests.support.cli import borderband
from tests.support.desk import day
from tests.support.paths import ROOT
from tests.support.people import ENGINEER
from tests.support.register import accept, marginal, msi, register, synchronised


def lists():
    return list(Alert.objects.filter(key__startswith="no-longer-free"))


def test_one_list_comes_however_many_chunks_and_other_checks_it_takes(desk, monkeypatch, sign_in):
    monkeypatch.setattr(queue, "CHUNK_CELLS", 1)
    monkeypatch.setattr(alerts, "_NAMED_IN_ALERT", 2)
    cells = register(*(synchronised(cell=name) for name in "ABC"), cell_data(eirp_dbm=10))
    record_block(low_mhz=2300, high_mhz=2340, reason="Their letter.", actor=ENGINEER)
    run_chunk(queue.due_ids()[0])
    check_now([cells[1]])
    assert lists() == []
    desk.sweep()
    desk.sweep(1)
    (told,) = lists()
    assert told.text.endswith("- and 1 more")
    assert OutgoingMail.objects.filter(step=told.key).count() == 1
    assert sign_in(Role.VIEWER).get(told.url).context["rows"] == cells[:3]


def test_a_cell_whose_acceptance_ends_is_listed_and_one_that_never_had_one_is_not(desk):
    accepted, _never = register(marginal(cell="A"), marginal(cell="B"))
    accept(accepted)
    operators.agree(operators.pair(), border_dbuvm=29.5)
    desk.sweep()
    (told,) = lists()
    assert told.title == "1 cell is no longer free"
    assert told.text.endswith("- A at Example Valka: marginal, so accept it or request it")


def test_a_cell_whose_condition_has_run_out_is_listed_once(desk):
    agree_if(desk.send(), until=day(3))
    desk.sweep(3, "23:59")
    assert lists() == []
    desk.sweep(4)
    desk.sweep(5)
    (told,) = lists()
    assert told.title == "1 cell is no longer free or coordinated" in desk.staff_subjects()
    assert "- A at Example Valka: breaks a condition (LVA-2027-0001)." in told.text


def test_a_coordinated_cell_is_listed_only_if_a_new_check_ends_its_cover(desk):
    add_pattern(file_name="panel.msi", content=msi(), actor=ENGINEER)
    panel = cell_data(cell="A", pattern="panel", azimuth_deg=45, electrical_tilt_deg=0)
    desk.reply(desk.send(panel, "B"), A="agreed", B="agreed")
    operators.agree(operators.pair(), border_dbuvm=29.5)
    desk.sweep()
    assert lists() == []
    add_pattern(file_name="panel.msi", content=msi(front_db=3), actor=ENGINEER)
    desk.sweep()
    (told,) = lists()
    assert told.title == "1 cell is no longer free or coordinated"
    assert "- A at Example Valka: needs coordination (LVA-2027-0001). The antenna" in told.text


PAGES = [
    "/cells/", "/cells/{cell}/", "/cells/{cell}/fixes/", "/checks/{check}/", "/imports/{imported}/",
    "/cells/map/points/", "/cells/export/results.csv", "/cells/export/results.geojson",
    "/operators/arrangements/{agreed}/cells/", "/search/?q=Example", "/api/v1/cells/",
    "/api/v1/cells/{cell}/", "/api/v1/checks/{check}/",
]  # fmt: skip


def test_no_answer_shows_a_verdict_whose_operator_arrangement_has_lapsed(desk, sign_in):
    agreed = operators.agree(operators.pair(), ends_on=day(0) + timedelta(1))
    content = cells_csv([cell_data(effective_height_m=40), cell_data(cell="B", eirp_dbm=61)])
    imported = import_file(name="cells.csv", content=content, actor=ENGINEER)
    api = Caller(token_of("viewer"))
    for page in PAGES:
        desk.go(0)
        cell, _ = check_now(Cell.objects.order_by("pk"))
        assert cell.verdict == "free"
        desk.go(2)  # and no sweep runs
        ids = {"cell": cell.pk, "check": cell.latest_check_id}
        url = page.format(**ids, imported=imported.pk, agreed=agreed.pk)
        if url.startswith("/api/"):
            api.get(url.removeprefix("/api/v1/"))
        else:
            response = sign_in(Role.VIEWER).get(url)
            assert response.status_code == 200, url
        # The verdict is withdrawn, so that whatever the page read was "being checked".
        assert Cell.objects.get(pk=cell.pk).verdict == "pending", url


def test_after_an_upgrade_all_is_checked_again_and_staff_get_one_list(tmp_path):
    def run(*command):
        done = borderband(*command, BORDERBAND_HOME=tmp_path)
        assert done.returncode == 0, done.stderr

    run("restore", "--no-hold", ROOT / "tests/data/released/demo-1.0.0.zip")
    with closing(sqlite3.connect(tmp_path / "db.sqlite3", isolation_level=None)) as database:
        # The demo's cells are sound. Two get an effective height of 0, which the release believed.
        for name, more_db in (("LV-04C", 10), ("LV-06C", 0)):
            database.execute(
                "UPDATE stations_cell SET effective_height_m = 0, eirp_dbm = eirp_dbm + ? "
                "WHERE cell = ?",
                (more_db, name),
            )
        database.execute(
            "UPDATE stations_check SET inputs = (SELECT json_set(inputs, '$.effective_height_m', "
            "effective_height_m, '$.eirp_dbm', eirp_dbm) FROM stations_cell WHERE id = cell_id) "
            "WHERE cell_id IN (SELECT id FROM stations_cell WHERE effective_height_m = 0)"
        )
        stored = database.execute("SELECT * FROM stations_check ORDER BY id").fetchall()
        frozen = "SELECT data, result FROM coordination_assignment ORDER BY id"
        sent = database.execute(frozen).fetchall()

        run("sweep")
        run("sweep")

        checks = database.execute("SELECT * FROM stations_check ORDER BY id").fetchall()
        assert checks[: len(stored)] == stored and database.execute(frozen).fetchall() == sent
        engines = database.execute(
            "SELECT DISTINCT json_extract(result, '$.engine_version') FROM stations_cell "
            "JOIN stations_check ON stations_check.id = latest_check_id"
        )
        assert engines.fetchall() == [(ENGINE_VERSION,)] != [("1",)]
        told = "SELECT text FROM correspondence_alert WHERE key LIKE 'no-longer-free%'"
        ((text,),) = database.execute(told)
    now = {line.split()[1]: line.rpartition(": ")[2] for line in text.splitlines()[1:]}
    assert now == {"LV-04C": "needs coordination", "LV-06C": "marginal, so accept it or request it"}
