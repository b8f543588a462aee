"""The compose file's services as plain processes, with a Redis of their own."""

import os
import shlex
import signal
import subprocess
import sys
from contextlib import suppress

import requests
import yaml

from tests.support.cli import environment
from tests.support.paths import ROOT
from tests.support.smtp import free_port
from tests.support.waiting import wait_until

SERVICES = yaml.safe_load((ROOT / "docker" / "compose.yaml").read_text())["services"]
SITE = "https://borderband.example"
PROXIED = {"Host": "borderband.example", "X-Forwarded-Proto": "https", "Origin": SITE}


class Stack:
    def __init__(self, folder, **settings):
        self.folder, self.log = folder, folder / "log"
        self.web_port, self.redis_port = free_port(), free_port()
        redis_url = f"redis://127.0.0.1:{self.redis_port}/0"
        self.settings = {"BORDERBAND_HOME": folder / "home", "REDIS_URL": redis_url, **settings}
        self.running = {}

    def start(self, name):
        command = SERVICES[name]["command"].replace("0.0.0.0:8000", f"127.0.0.1:{self.web_port}")
        if name == "redis":
            words = [*shlex.split(command), "--bind", "127.0.0.1", "--port", str(self.redis_port)]
        else:
            words = [sys.executable, "-m", *shlex.split(command)]
        with self.log.open("a") as log:
            self.running[name] = subprocess.Popen(
                words,
                cwd=self.folder,
                env=environment(**self.settings),
                stdout=log,
                stderr=log,
                start_new_session=True,
            )
        return self.running[name]

    def health_check(self, name):
        """The exit status of the service's own check."""
        _, _, *words = SERVICES[name]["healthcheck"]["test"]
        words = [word.replace(":8000", f":{self.web_port}") for word in words]
        command = [sys.executable, "-m", "borderband", *words]
        return subprocess.run(command, env=environment(**self.settings), check=False).returncode

    def kill(self, name):
        process = self.running.pop(name)
        with suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
        process.wait()

    def wait_until(self, condition):
        def holds():
            with suppress(requests.ConnectionError):
                return condition()

        return wait_until(holds, 240, explain=self.log.read_text)

    def ask(self, path, method="GET", **options):
        url = f"http://127.0.0.1:{self.web_port}{path}"
        return requests.request(method, url, allow_redirects=False, timeout=120, **options)

    def post(self, path, **data):
        """As a browser behind the proxy does it."""
        token = self.ask(path, headers=PROXIED).cookies["csrftoken"]
        headers = PROXIED | {"X-CSRFToken": token, "Cookie": f"csrftoken={token}"}
        return self.ask(path, "POST", data=data, headers=headers)
