"""Asking parts that may never answer, within a time limit."""

import threading
import time
from collections.abc import Callable, Mapping

from django.db import connection, connections

Check = Callable[[], bool | None]  # None: the part is not configured

_PATIENCE_SECONDS = 2.0


class _Probe(threading.Thread):
    def __init__(self, check: Check) -> None:
        super().__init__(daemon=True)
        self._check = check
        self._deadline = time.monotonic() + _PATIENCE_SECONDS
        self._answer: bool | None = False

    def run(self) -> None:
        self._answer = _ask(self._check)
        connections.close_all()

    def answer(self) -> bool | None:
        self.join(max(self._deadline - time.monotonic(), 0))
        return self._answer


_latest: dict[str, _Probe] = {}
_lock = threading.Lock()


def ask_all(checks: Mapping[str, Check]) -> dict[str, bool | None]:
    """A check that raises, or that does not answer in time, gives False.

    A part that still hangs from an earlier call is not asked again and fails at once. So however
    often it is probed, it holds one thread and none of the web server's.
    """
    if connection.in_atomic_block:  # another thread would not see this transaction's rows
        return {name: _ask(check) for name, check in checks.items()}
    with _lock:
        for name, check in checks.items():
            if name not in _latest or not _latest[name].is_alive():
                _latest[name] = _Probe(check)
                _latest[name].start()
        probes = {name: _latest[name] for name in checks}
    return {name: probe.answer() for name, probe in probes.items()}


def _ask(check: Check) -> bool | None:
    try:
        return check()
    except Exception:
        return False
