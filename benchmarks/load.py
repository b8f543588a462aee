"""An office under load: `DATABASE_URL=postgres:///NAME python -m benchmarks.load [pages]`.

It fills an empty database with 100,000 invented cells and 10,000 requests of three cells each.
Then it measures an idle `serve` and times the pages. With `pages` it stops there, and can be run
again on the same database. Without, it goes on to the sweep, a thousand reminders and PDFs, which
use the database up. It needs PostgreSQL, redis-server and Linux.
"""

import os
import socket
import statistics
import subprocess
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from functools import partial
from pathlib import Path
from typing import Any

from benchmarks.memory import measure_idle_serve
from tests.support.smtp import SmtpServer, free_port
from tests.support.waiting import wait_until

CELLS, REQUESTS, DUE = 100_000, 10_000, 1_000
CELERY = [sys.executable, "-m", "celery", "--quiet", "--app", "borderband.celery"]
PDF = """
import time
from coordination.models import Document
from coordination.pdfs import render_document
for pk in {pks}:
    start = time.perf_counter()
    content = render_document(Document.objects.get(pk=pk))
    seconds = time.perf_counter() - start
    megabytes = int(open("/proc/self/status").read().split("VmHWM:")[1].split()[0]) / 1024
    print(f"  {{seconds:.1f}} s, peak {{megabytes:.0f}} MB, {{len(content) // 1000}} kB")
"""


@contextmanager
def running(*command: object) -> Iterator[None]:
    with subprocess.Popen(list(map(str, command)), stdout=subprocess.DEVNULL) as child:
        try:
            yield
        finally:
            child.terminate()


def timed_ms(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return 1000 * (time.perf_counter() - start)


def time_small_pdfs(ids: list[int]) -> None:
    """From the order until the file is stored, on a worker that has just started."""
    from coordination.models import Document
    from coordination.tasks import make_document

    def make(document: Any) -> None:
        document.update(claimed_until=None)
        make_document.delay(document.get().pk)
        while document.filter(file=None).exists():
            time.sleep(0.02)

    with running(*CELERY, "worker", "--queues=long", "--hostname=long@%h", "--concurrency=1"):
        time.sleep(15)
        times_ms = [timed_ms(partial(make, Document.objects.filter(pk=pk))) for pk in ids]
    print("PDFs of 10 cells, a worker's first:", *(f"{ms / 1000:.1f} s" for ms in times_ms))


def time_reminders(smtp: SmtpServer) -> None:
    from benchmarks.office import make_due
    from borderband.tasks import sweep
    from coordination.models import Request

    make_due(DUE)
    start = time.perf_counter()
    sweep.delay()
    while Request.objects.filter(status="reminded").count() < DUE:
        time.sleep(0.5)
    seconds = time.perf_counter() - start
    copies = Counter(mail["Subject"] for mail in smtp.to("coordination@est.example"))
    print(
        f"{len(copies)} reminders, four workers: {seconds:.0f} s, at most",
        max(copies.values()),
        "each",
    )


def start_web(stack: ExitStack) -> int:
    """Returns its port, once it has served every kind of page."""
    from benchmarks.pages import time_pages

    def answers() -> bool:
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", port)) == 0

    port = free_port()
    web = ["gunicorn", "borderband.wsgi", "--config=python:borderband.web", "--log-level=error"]
    stack.enter_context(running(sys.executable, "-m", *web, f"--bind=127.0.0.1:{port}"))
    wait_until(answers, 120)
    time_pages(port, seconds=5)
    return port


def time_users(port: int) -> None:
    from benchmarks.pages import USERS, print_times, saving_every, time_pages

    with saving_every(1):
        print(f"{USERS} users who never pause, and a save every second:")
        print_times(time_pages(port, seconds=25))
        print(f"{USERS} users who pause 2 s on average, and a save every second:")
        print_times(time_pages(port, seconds=100, pause_s=2))


def time_background_work(port: int, smtp: SmtpServer) -> None:
    from benchmarks.office import previews
    from benchmarks.pages import USERS, print_times, saving_every, time_pages
    from borderband.sweep import sweep

    sweep()
    idle_ms = statistics.median(timed_ms(sweep) for _ in range(20))
    print(f"A sweep with nothing due: {idle_ms:.0f} ms")
    *small, large = previews(10, 10, 10, 500)
    with running(*CELERY, "worker", "--queues=clock", "--concurrency=4"):
        time_small_pdfs(small)
        shell = [sys.executable, "-m", "borderband", "shell", "-v0", "-c"]
        print("PDF of 500 cells, in a new process:", flush=True)
        subprocess.run([*shell, PDF.format(pks=[large])], check=True)
        time_reminders(smtp)
    print(f"{USERS} users who pause 2 s on average, a save every 0.1 s, PDFs of 500 cells:")
    with running(*shell, PDF.format(pks=[large] * 99)), saving_every(0.1):
        print_times(time_pages(port, seconds=100, pause_s=2))


def main(folder: Path, stack: ExitStack) -> None:
    measure_idle_serve()  # First, while no other process of ours shares its libraries.
    smtp, redis_port = SmtpServer(), free_port()
    smtp.start()
    stack.callback(smtp.stop)
    stack.enter_context(
        running("redis-server", "--bind", "127.0.0.1", "--port", redis_port, "--save", "")
    )
    os.environ |= {"EMAIL_URL": smtp.url, "REDIS_URL": f"redis://127.0.0.1:{redis_port}/0"}
    os.environ["PYTHONWARNINGS"] = "ignore"
    from benchmarks import register

    register.prepare(folder, CELLS)
    from benchmarks.office import fill_requests
    from coordination.models import Request

    if not Request.objects.exists():
        fill_requests(REQUESTS)
    port = start_web(stack)
    time_users(port)
    if "pages" not in sys.argv:
        time_background_work(port, smtp)


if __name__ == "__main__":
    if not os.environ.get("DATABASE_URL"):
        sys.exit(__doc__)
    with tempfile.TemporaryDirectory() as name, ExitStack() as exits:
        main(Path(name), exits)
