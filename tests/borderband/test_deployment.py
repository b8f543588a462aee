"""The commands of the compose file, as plain processes on PostgreSQL and a Redis of their own."""

import json
import re
import shlex
import socket
from contextlib import ExitStack
from pathlib import Path

import pytest

from tests.support.cli import borderband
from tests.support.paths import ROOT
from tests.support.people import OURS, PASSWORD, THEIRS
from tests.support.services import own_database
from tests.support.smtp import attachments_of
from tests.support.stack import PROXIED, SERVICES, SITE, Stack

CHIEF = "chief@lva.example"


@pytest.fixture
def stack(tmp_path, smtp):
    with own_database() as url:
        stack = Stack(
            tmp_path,
            DATABASE_URL=url,
            EMAIL_URL=smtp.url,
            BORDERBAND_URL=SITE,
            BORDERBAND_BACKUP_FOLDER=tmp_path / "backups",
            BORDERBAND_SWEEP_SECONDS=2,
            BORDERBAND_LOG_LEVEL="info",
        )
        yield stack
        for name in list(stack.running):
            stack.kill(name)


@pytest.mark.services
def test_the_compose_files_commands_run_an_office(stack, smtp):
    assert stack.start("migrate").wait() == 0
    for name in SERVICES.keys() - {"migrate", "postgres"}:
        stack.start(name)
    stack.wait_until(lambda: stack.ask("/health/").json()["sweep"] == "ok")
    assert stack.ask("/health/").json()["office"] == "failing"

    setup = borderband("setup", **stack.settings).stdout.strip().removeprefix(SITE)
    office = {"party": "LVA", "our_email": OURS, "peer_email": THEIRS}
    answer = stack.post(setup, **office, email=CHIEF, password=PASSWORD, password_again=PASSWORD)
    assert [each.secure for each in answer.cookies if each.name == "borderband"] == [True]
    assert stack.ask("/static/borderband.css", headers=PROXIED).status_code == 200
    stack.wait_until(lambda: stack.ask("/health/").status_code == 200)
    assert len(list((stack.folder / "backups").iterdir())) == 1
    for name in ("web", "clock", "long"):
        assert stack.health_check(name) == 0

    sent = borderband("request", ROOT / "examples" / "cells.csv", "--send", **stack.settings)
    assert sent.returncode == 0, sent.stderr
    mail = stack.wait_until(lambda: smtp.to(THEIRS))[0]
    assert any(content.startswith(b"%PDF") for content in attachments_of(mail).values())
    assert list((stack.folder / "appendonlydir").glob("*.aof"))

    loaded = {name: Path(f"/proc/{stack.running[name].pid}/maps") for name in ("long", "clock")}
    assert [name for name, maps in loaded.items() if "libpango" in maps.read_text()] == ["long"]

    for _ in range(5):
        stack.post("/accounts/login/", login=CHIEF, password="wrong")
    stack.kill("web")
    stack.start("web")
    answer = stack.wait_until(
        lambda: stack.post("/accounts/login/", login=CHIEF, password=PASSWORD)
    )
    assert "Too many failed" in answer.text

    assert stack.ask(setup, headers=PROXIED).status_code == 404
    log = stack.log.read_text()
    assert "/setup/***/" in log and setup not in log and "Traceback" not in log


def test_a_browsers_spare_connections_keep_nobody_waiting(tmp_path):
    stack = Stack(tmp_path)
    with ExitStack() as exits:
        stack.start("web")
        exits.callback(stack.kill, "web")
        stack.wait_until(lambda: stack.ask("/static/icon.svg").ok)
        address = "127.0.0.1", stack.web_port
        spare = [exits.enter_context(socket.create_connection(address)) for _ in range(12)]
        assert stack.ask("/static/icon.svg").ok
        # Had they taken the threads, the server would have had to drop some to answer that.
        for each in spare:
            each.sendall(b"GET /static/icon.svg HTTP/1.0\r\nHost: localhost\r\n\r\n")
            assert b" 200 " in each.recv(100)


def test_the_image_runs_as_no_root_and_the_web_only_answers_this_machine():
    dockerfile = (ROOT / "docker" / "Dockerfile").read_text()
    assert int(re.findall(r"^USER (.+)", dockerfile, re.M)[-1]) > 0
    (command,) = re.findall(r"^CMD (.+)", dockerfile, re.M)
    assert json.loads(command) == shlex.split(SERVICES["web"]["command"])
    published = [port for service in SERVICES.values() for port in service.get("ports", [])]
    assert published == ["127.0.0.1:8000:8000"]
