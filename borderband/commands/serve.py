import os
import socket
import sys
from pathlib import Path

import click

from borderband.home import home_folder, note_served_port
from borderband.installation import database_session
from borderband.processes import supervise
from borderband.startup import BadInput

_HOST = "127.0.0.1"


@click.command("serve")
@click.option("--port", type=click.IntRange(1, 65535), default=8000, show_default=True)
@click.option("--demo", is_flag=True, help="A separate installation with invented requests.")
def command(port: int, demo: bool) -> None:
    """Migrate, then run web, workers and beat on 127.0.0.1. Ctrl-C stops all."""
    _require_free(port)
    os.environ["BORDERBAND_PORT"] = str(port)
    if demo:
        os.environ["BORDERBAND_DEMO"] = "1"
    with database_session():
        _prepare(port)
        _leave_the_users_folder()
    supervise(_commands(port), is_ready=lambda: _answers(port), when_ready=_greet)


def _require_free(port: int) -> None:
    try:
        socket.create_server((_HOST, port)).close()
    except OSError as error:
        message = f"Port {port} cannot be used: {os.strerror(error.errno or 0)}. Choose another."
        raise BadInput(message) from error


def _prepare(port: int) -> None:
    from django.conf import settings
    from django.core.management import call_command
    from django.db import connections

    note_served_port(settings.HOME, port)
    call_command("migrate", verbosity=0, interactive=False)
    if settings.DEMO:
        from borderband.demo import fill_demo

        fill_demo(say=click.echo)
    connections.close_all()


def _leave_the_users_folder() -> None:
    """gunicorn and Celery import from their working folder first, where any stations.py may lie."""
    from django.conf import settings

    os.environ["BORDERBAND_HOME"] = str(home_folder())
    database = settings.DATABASES["default"]
    if os.environ.get("DATABASE_URL", "").startswith("sqlite") and not settings.DEMO:
        database["NAME"] = Path(str(database["NAME"])).resolve()
        os.environ["DATABASE_URL"] = f"sqlite:///{database['NAME']}"
    os.chdir(Path(__file__).resolve().parents[2])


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


def _greet() -> None:
    from django.conf import settings
    from django.db import connections

    from office.services.setup import setup_link

    name = "The Borderband demo" if settings.DEMO else "Borderband"
    click.echo(f"{name} runs at {settings.SITE_URL}, with its data in {settings.HOME}.")
    if link := setup_link():
        click.echo(f"First start: open this link to create the administrator.\n\n  {link}\n")
    click.echo("Ctrl-C stops it.")
    connections.close_all()
