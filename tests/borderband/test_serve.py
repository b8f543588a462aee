"""The processes of `borderband serve`."""

import os
import signal
import subprocess
from contextlib import suppress
from pathlib import Path

import requests

from tests.borderband.test_running import OFFICE
from tests.support.cli import COMMAND, environment
from tests.support.smtp import free_port
from tests.support.waiting import wait_until


def titles_under(pid):
    """By process id, for all descendants."""
    titles = {}
    with suppress(OSError):
        for child in map(int, Path(f"/proc/{pid}/task/{pid}/children").read_text().split()):
            titles |= {child: Path(f"/proc/{child}/cmdline").read_text()} | titles_under(child)
    return titles


def test_each_process_has_its_name_a_killed_one_comes_back_and_none_outlives_serve(tmp_path):
    port, home = free_port(), tmp_path / "home"
    with subprocess.Popen(
        [*COMMAND, "serve", "--port", str(port)],
        env=environment(BORDERBAND_HOME=home, BORDERBAND_SWEEP_SECONDS=1, **OFFICE),
        stdout=subprocess.PIPE,
        text=True,
    ) as server:

        def named(*words):
            titles = titles_under(server.pid)
            return {pid for pid in titles if all(word in titles[pid] for word in words)}

        try:
            assert any("Ctrl-C" in line for line in server.stdout)
            wait_until(lambda: requests.get(f"http://127.0.0.1:{port}/health/", timeout=60).ok, 120)
            wait_until(lambda: len(named("gunicorn")) == 3, 60)
            assert len(named("celery", "clock")) == len(named("celery", "long")) == 3
            assert len(named("celery beat")) == 1
            open_files = [each.resolve() for each in Path(f"/proc/{server.pid}/fd").iterdir()]
            assert not [each for each in open_files if home in each.parents]

            killed = named("celery", "long")
            os.kill(named("--queues=long").pop(), signal.SIGKILL)
            wait_until(lambda: len(named("celery", "long") - killed) == 3, 60)
            started = titles_under(server.pid)
        finally:
            server.terminate()

    def is_running(pid):
        with suppress(OSError):
            return bool(Path(f"/proc/{pid}/cmdline").read_text())

    assert server.returncode == 0
    wait_until(lambda: not any(map(is_running, {*started, *killed})), 30)
