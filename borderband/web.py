"""gunicorn's settings: `gunicorn --config python:borderband.web borderband.wsgi`."""

import socket
from typing import Any

preload_app = True
workers = 2
# A process takes a connection only when it has a thread for it, and keeps none open. Otherwise
# users pile up on one process while the other core idles.
# A third thread would share the same core. A page would then wait longer after each of its queries.
threads = worker_connections = 2
keepalive = 0

_SILENCE_SECONDS = 120


def when_ready(server: Any) -> None:
    """Browsers open spare connections. Linux can keep those from a thread until they speak."""
    for listener in server.LISTENERS:
        if hasattr(socket, "TCP_DEFER_ACCEPT") and listener.family != socket.AF_UNIX:
            listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_DEFER_ACCEPT, _SILENCE_SECONDS)
