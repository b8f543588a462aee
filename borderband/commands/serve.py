import os
import socket
import sys
import warnings
from functools import partial
from importlib import import_module
from pathlib import Path

import click
from setproctitle import getproctitle

from borderband.home import home_folder, note_served_port
from borderband.installation import database_session
from borderband.processes import run_apart, supervise
from borderband.startup import BadInput

_HOST = "127.0.0.1"


@click.command("serve")
@click.option("--port", type=click.IntRange(1, 65535), default=8000, show_default=True)
@click.option("--demo", is_flag=True, help="A separate installation with invented requests.")
def command(port: int, demo: bool) -> None:
    """Migrate, then run web, workers and beat on 127.0.0.1. Ctrl-C stops all."""
    _require_free(port)
    getproctitle()  # Once the environment has changed, this library can no longer name a process.
    os.environ["BORDERBAND_PORT"] = str(port)
    if demo:
        os.environ["BORDERBAND_DEMO"] = "1"
    # Apart, so that no connection to the database and nothing of the migrations is left here.
    environment, greeting = run_apart(partial(_prepare, port))
    os.environ.update(environment)
    # gunicorn and Celery import from their working folder first, where any stations.py may lie.
    os.chdir(Path(__file__).resolve().parents[2])
    _load_shared_code()
    supervise(
        _commands(port), is_ready=partial(_answers, port), when_ready=partial(click.echo, greeting)
    )


def _require_free(port: int) -> None:
    try:
        socket.create_server((_HOST, port)).close()
    except OSError as error:
        message = f"Port {port} cannot be used: {os.strerror(error.errno or 0)}. Choose another."
        raise BadInput(message) from error


def _prepare(port: int) -> tuple[dict[str, str], str]:
    """Migrate. Returns the environment for the servers, and what to say once they run."""
    with database_session():
        from django.conf import settings
        from django.core.management import call_command
        from django.db import connections

        note_served_port(settings.HOME, port)
        call_command("migrate", verbosity=0, interactive=False)
        if settings.DEMO:
            from borderband.demo import fill_demo

            fill_demo(say=click.echo)
        greeting = _greeting()
        connections.close_all()
        return _environment_with_full_paths(), greeting


def _environment_with_full_paths() -> dict[str, str]:
    """The servers run in another folder than the one in which the command was given."""
    from django.conf import settings

    environment = {**os.environ, "BORDERBAND_HOME": str(home_folder())}
    if environment.get("DATABASE_URL", "").startswith("sqlite") and not settings.DEMO:
        database = Path(str(settings.DATABASES["default"]["NAME"])).resolve()
        environment["DATABASE_URL"] = f"sqlite:///{database}"
    return environment


def _load_shared_code() -> None:
    """The servers are forks of this process, so what it has loaded is in memory only once."""
    for name in ("celery.bin.celery", "celery.apps.worker", "borderband.wsgi"):
        import_module(name)
    # Celery's warning about root is about pickled messages; ours are JSON.
    warnings.filterwarnings("ignore", "You're running the worker")


def _commands(port: int) -> dict[str, list[str]]:
    celery = [sys.executable, "-m", "celery", "--quiet", "--app", "borderband.celery"]
    worker = [*celery, "worker", "--without-mingle", "--without-gossip", "--without-heartbeat"]
    return {
        "web": [
            *(sys.executable, "-m", "gunicorn", "borderband.wsgi", f"--bind={_HOST}:{port}"),
            *("--config=python:borderband.web", "--graceful-timeout=3", "--log-level=warning"),
        ],
        "clock worker": [*worker, "--queues=clock", "--hostname=clock@%h", "--concurrency=2"],
        "long worker": [*worker, "--queues=long", "--hostname=long@%h", "--concurrency=2"],
        "beat": [*celery, "beat"],
    }


def _answers(port: int) -> bool:
    with socket.socket() as probe:
        return probe.connect_ex((_HOST, port)) == 0


def _greeting() -> str:
    from django.conf import settings

    from office.services.setup import setup_link

    name = "The Borderband demo" if settings.DEMO else "Borderband"
    lines = [f"{name} runs at {settings.SITE_URL}, with its data in {settings.HOME}."]
    if link := setup_link():
        lines.append(f"First start: open this link to create the administrator.\n\n  {link}\n")
    return "\n".join([*lines, "Ctrl-C stops it."])
