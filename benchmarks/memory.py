"""The memory of an idle `borderband serve`: `python -m benchmarks.memory`. Needs Linux."""

import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

from tests.support.cli import COMMAND, environment
from tests.support.smtp import free_port

# By then each worker has swept several times, and has loaded all that a sweep needs.
_IDLE_SECONDS = 15


def measure_idle_serve() -> None:
    """PSS counts a page that several processes share only once, so the figures can be added."""
    with tempfile.TemporaryDirectory() as home:
        settings = environment(
            BORDERBAND_HOME=home,
            BORDERBAND_PARTY="LVA",
            BORDERBAND_EMAIL="coordination@lva.example",
            BORDERBAND_PEER_EMAIL="coordination@est.example",
            BORDERBAND_SWEEP_SECONDS=2,
        )
        command = [*COMMAND, "serve", "--port", str(free_port())]
        with subprocess.Popen(command, env=settings, stdout=subprocess.PIPE, text=True) as serve:
            try:
                if not any("Ctrl-C" in line for line in serve.stdout or ()):
                    sys.exit("serve did not start.")
                time.sleep(_IDLE_SECONDS)
                sizes_mb = [_pss_mb(pid) for pid in _family(serve.pid)]
            finally:
                serve.terminate()
    print(f"An idle serve, {len(sizes_mb)} processes: {sum(sizes_mb):.0f} MB (PSS)")


def _family(pid: int) -> Iterator[int]:
    yield pid
    for children in Path(f"/proc/{pid}/task").glob("*/children"):
        for child in children.read_text().split():
            yield from _family(int(child))


def _pss_mb(pid: int) -> float:
    return int(Path(f"/proc/{pid}/smaps_rollup").read_text().split("Pss:")[1].split()[0]) / 1024


if __name__ == "__main__":
    measure_idle_serve()
