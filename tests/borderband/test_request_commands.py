import json
import socket
from zipfile import ZipFile

import pytest
from click.testing import CliRunner

from borderband.cli import main
from borderband.demo import fill_demo
from coordination.models import Request
from coordination.status import Status
from stations.files.writer import cells_csv
from stations.models import Cell
from tests.support.cells import cell_data
from tests.support.cli import borderband
from tests.support.register import msi


@pytest.fixture
def run(monkeypatch, tmp_path):
    for module in ("commands.sweep", "demo.story"):  # it would outlast the test
        monkeypatch.setattr(f"borderband.{module}.work_without_workers", lambda: None)

    def invoke(*arguments, file=None):
        (path := tmp_path / "cells.csv").write_bytes(file or b"")
        return CliRunner().invoke(main, [*arguments, *[str(path)] * (file is not None)])

    return invoke


def test_request_drafts_then_sends_the_same_draft_and_never_a_second(desk, run):
    file = cells_csv([cell_data(cell="Loud"), cell_data(cell="Quiet", eirp_dbm=5)])
    assert run("request", file=file).stdout == "LVA-2027-0001\n"
    assert json.loads(run("requests", "--format", "json").stdout) == [
        {
            "reference": "LVA-2027-0001",
            "direction": "outgoing",
            "status": "draft",
            "number": "",
            **dict.fromkeys(["received_on", "reminder_on", "ends_on"]),
        }
    ]
    sent = run("request", "--send", file=file)
    assert sent.stdout == "LVA-2027-0001\n"
    assert "Warning: coverage radius is not stated for Loud." in sent.stderr
    assert (Request.objects.get().status, desk.letters()) == ("queued", [])
    assert run("sweep").exit_code == 0
    assert "awaiting_reply  2027-02-10  2027-03-27  2027-04-16" in run("requests").stdout
    again = run("request", "--send", file=file)
    assert (again.exit_code, again.stdout, Request.objects.count()) == (0, "", 1)


def test_request_sends_every_draft_of_the_file_and_none_that_holds_other_cells(desk, run):
    own, mixed = desk.draft("A"), desk.draft("B", "Other")
    result = run("request", "--send", file=cells_csv([cell_data(cell=name) for name in "ABC"]))
    assert result.stdout.split() == [own.reference, "LVA-2027-0003"]
    assert f"B: already in draft {mixed}, with cells that are not in this file" in result.stderr
    assert list(Request.objects.values_list("status", flat=True)) == ["queued", "draft", "queued"]


def test_request_says_that_the_last_one_never_arrived(desk, run):
    desk.smtp.data_reply = "550 No"
    request = desk.send("A")
    result = run("request", "--send", file=cells_csv([cell_data(cell="A")]))
    assert f"{request} is undelivered" in result.stderr


def test_a_bad_row_names_its_place_and_saves_nothing(desk, run):
    file = cells_csv([cell_data(cell="A"), cell_data(cell="B", height_m=41)])
    result = run("request", file=file.replace(b",41,", b",tall,"))
    assert result.exit_code == 2
    assert "Row 3, column height_m" in result.stderr
    assert not Cell.objects.exists()


def test_the_sweep_warns_of_mail_that_has_not_gone(desk, run):
    desk.smtp.stop()
    desk.send()
    result = run("sweep")
    assert result.exit_code == 0
    assert "“Coordination request LVA-2027-0001” has not been sent" in result.stderr


def test_an_installation_that_is_not_ready_says_what_to_do(db, run, tmp_path):
    assert "BORDERBAND_PARTY" in run("sweep").stderr
    result = borderband("requests", BORDERBAND_HOME=tmp_path / "new")
    assert result.returncode == 2
    assert "Run `borderband migrate` first" in result.stderr


def test_serve_refuses_a_port_that_is_taken(run):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        result = run("serve", "--port", str(taken.getsockname()[1]))
    assert result.exit_code == 2
    assert "already in use" in result.stderr


def test_the_demo_has_requests_at_every_stage_and_sends_nothing(
    db, run, settings, smtp, quick_pdfs, time_machine
):
    time_machine.move_to("2027-04-01T21:30Z")
    settings.DEMO = True
    fill_demo(say=print)
    fill_demo(say=print)
    stages = set(Request.objects.values_list("status", flat=True))
    # The next sweep sends what is queued, and the shipped arrangement leaves nothing overdue.
    assert stages == set(Status) - {Status.QUEUED, Status.OVERDUE}
    assert Request.objects.filter(direction="incoming").count() == 3
    assert smtp.envelopes == []


def test_request_takes_a_folder_of_patterns_into_the_library(desk, run, tmp_path):
    (folder := tmp_path / "patterns").mkdir()
    file = cells_csv([cell_data(pattern="panel.msi")])
    empty = run("request", "--patterns", str(folder), file=file)
    assert (empty.exit_code, "no antenna pattern" in empty.stderr) == (2, True)
    with ZipFile(folder / "vendor.zip", "w") as archive:
        archive.writestr("panel.msi", msi())
    assert run("request", "--patterns", str(folder), file=file).stdout == "LVA-2027-0001\n"
