"""What goes wrong on a server that is left running, and how it shows."""

import errno
import os
import shutil
import socket
import stat
import subprocess
from datetime import timedelta
from pathlib import Path
from types import SimpleNamespace

import pytest
import requests
from django.test import Client
from django.urls import reverse
from django.utils import timezone

from borderband import health as healthy
from borderband import probes
from borderband.sweep import sweep
from borderband.upkeep.archive import reading
from office.models import Heartbeat, Role
from office.models.files import path_of
from office.services.files import store
from office.services.restored import COPY_MARK
from tests.support.cli import COMMAND, borderband, environment
from tests.support.desk import alerts
from tests.support.people import OURS, THEIRS
from tests.support.smtp import free_port
from tests.support.waiting import wait_until

OFFICE = {"BORDERBAND_PARTY": "LVA", "BORDERBAND_EMAIL": OURS, "BORDERBAND_PEER_EMAIL": THEIRS}


def failing():
    return {name for name, state in healthy.health().items() if state == "failing"}


@pytest.fixture
def files(office, settings, tmp_path):
    """A copy of the files folder, which a test may break."""
    settings.FILES_ROOT = shutil.copytree(settings.FILES_ROOT, tmp_path / "files")
    return settings.FILES_ROOT


def test_an_installation_that_is_not_set_up_is_not_healthy(db):
    sweep()
    assert "office" in failing()


def test_a_files_folder_that_is_gone_fails_even_after_a_new_one_is_made(files, desk):
    desk.sweep()
    store(name="a.txt", content=b"a")
    assert failing() == set()
    shutil.rmtree(files)
    assert failing() == {"files"}
    store(name="b.txt", content=b"b")
    assert failing() == {"files"}


def test_a_files_folder_that_takes_no_file_fails(files, desk):
    desk.sweep()
    shutil.rmtree(files)
    files.write_text("in the folder's place, since root may write to any folder")
    assert failing() == {"files"}


def test_a_long_worker_that_finishes_nothing_fails_and_is_on_every_page(desk, sign_in):
    desk.sweep(0, "10:00")
    desk.go(0, "10:06")
    Heartbeat.objects.filter(name="sweep").update(succeeded_at=timezone.now())
    assert failing() == {"long_worker"}
    assert "No check, import or PDF has been" in sign_in(Role.VIEWER).get("/cells/").text


def test_a_redis_that_never_answers_fails_and_is_asked_only_once_at_a_time(
    transactional_db, settings, monkeypatch
):
    monkeypatch.setattr(probes, "_latest", {})
    with socket.create_server(("127.0.0.1", 0)) as silent:
        settings.REDIS_URL = f"redis://127.0.0.1:{silent.getsockname()[1]}/0"
        answers = [healthy.health() for _ in range(6)]
        assert {(each["broker"], each["database"]) for each in answers} == {("failing", "ok")}
        silent.setblocking(False)
        with silent.accept()[0], pytest.raises(BlockingIOError):
            silent.accept()


def test_a_disk_that_is_nearly_full_is_named_in_good_time(desk, sign_in, monkeypatch):
    desk.sweep()
    usage = SimpleNamespace(total=50 * 10**9, free=150 * 10**6)
    monkeypatch.setattr(shutil, "disk_usage", lambda folder: usage)
    desk.sweep()
    desk.sweep()
    assert desk.staff_subjects() == ["The server's disk is nearly full"]
    assert failing() == {"disk"}
    desk.go(0, "11:00")
    page = sign_in(Role.VIEWER).get("/cells/").text
    assert "has only 150 MB free" in page and "scheduler" not in page


def test_a_full_disk_is_named_as_the_cause_and_leaves_no_stray_file(files, sign_in, monkeypatch):
    def no_room(handle):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    client = sign_in(Role.ENGINEER)
    client.raise_request_exception = False
    monkeypatch.setattr(os, "fsync", no_room)
    with (Path(__file__).parents[2] / "examples" / "cells.csv").open("rb") as upload:
        answer = client.post(reverse("stations:import"), {"file": upload})
    assert (answer.status_code, "disk is full" in answer.text) == (507, True)
    assert list(files.rglob(".*")) == []


@pytest.mark.django_db(transaction=True)
def test_a_backup_is_made_each_night_and_only_a_whole_one_pushes_out_the_oldest(
    files, desk, settings, tmp_path
):
    settings.BACKUP_FOLDER, settings.BACKUP_KEEP = str(folder := tmp_path / "backups"), 2
    kept = store(name="a.txt", content=b"a")
    for when in ((0, "10:00"), (0, "23:00"), (1, "01:59"), (1, "02:00")):
        desk.sweep(*when)
    (folder / "by-hand.zip").touch()
    desk.sweep(2, "02:00")
    names = ["borderband-nightly-20270211T000000Z.zip", "borderband-nightly-20270212T000000Z.zip"]
    assert sorted(path.name for path in folder.iterdir()) == [*names, "by-hand.zip"]
    with reading(folder / names[1]) as archive:
        assert b"a" in list(archive.files())
    assert healthy.health()["backup"] == "ok"
    desk.go(timezone.now() + timedelta(hours=27))
    assert "backup" in failing()

    path_of(kept.sha256).unlink()
    desk.sweep()
    assert (folder / names[0]).exists() and "backup" in failing()
    assert alerts() == ["The nightly backup has failed"]


def test_a_backup_that_cannot_be_written_alerts_and_a_copy_makes_none(desk, settings, tmp_path):
    (tmp_path / "file").touch()
    settings.BACKUP_FOLDER = str(tmp_path / "file" / "backups")
    desk.sweep()
    assert (alerts(), failing()) == (["The nightly backup has failed"], {"backup"})
    Heartbeat.objects.create(name=COPY_MARK)
    assert healthy.health()["backup"] == "not configured"


def test_every_download_is_logged_for_administrators(sign_in):
    file = store(name="šūnas.csv", content=b"a")
    assert Client().get(file.get_absolute_url()).status_code == 302
    sign_in(Role.VIEWER).get(file.get_absolute_url())
    page = sign_in(Role.ADMINISTRATOR).get("/downloads/", {"q": "viewer@"}).text
    assert page.count(f"šūnas.csv, from {file.get_absolute_url()}") == 1


def test_serve_runs_in_any_folder_and_other_commands_know_its_port(tmp_path):
    home, port = tmp_path / "home", free_port()
    home.mkdir()
    home.chmod(0o755)
    for name in ("stations.py", "office.py"):
        (tmp_path / name).write_text("raise SystemExit('a script of the user')")
    with subprocess.Popen(
        [*COMMAND, "serve", "--port", str(port)],
        cwd=tmp_path,
        env=environment(BORDERBAND_HOME="home", BORDERBAND_SWEEP_SECONDS=1, **OFFICE),
        stdout=subprocess.PIPE,
        text=True,
    ) as server:
        try:
            assert any("Ctrl-C" in line for line in server.stdout)
            url = f"http://127.0.0.1:{port}/health/"
            wait_until(lambda: requests.get(url, timeout=60).ok, 120)
            assert {stat.S_IMODE(path.stat().st_mode) & 0o077 for path in home.iterdir()} == {0}
        finally:
            server.terminate()
    recovered = borderband("recover", "chief@lva.example", "--new", BORDERBAND_HOME=home)
    assert f"http://127.0.0.1:{port}/" in recovered.stdout

    assert borderband("backup", f"{tmp_path}/nightly/", BORDERBAND_HOME=home).returncode == 0
    assert len(list((tmp_path / "nightly").glob("borderband-*.zip"))) == 1
