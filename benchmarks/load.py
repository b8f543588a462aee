"""An office under load: `DATABASE_URL=postgres:///EMPTY python -m benchmarks.load`.

Fills the database with 100,000 invented cells and 10,000 requests of three cells each, then times
pages, the sweep, a thousand reminders and PDFs. Needs PostgreSQL and redis-server, and Linux.
"""

import os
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

from tests.support.smtp import SmtpServer, free_port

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


def main(folder: Path, stack: ExitStack) -> None:
    smtp, port, redis_port = SmtpServer(), free_port(), free_port()
    smtp.start()
    stack.callback(smtp.stop)
    stack.enter_context(
        running("redis-server", "--bind", "127.0.0.1", "--port", redis_port, "--save", "")
    )
    os.environ |= {"EMAIL_URL": smtp.url, "REDIS_URL": f"redis://127.0.0.1:{redis_port}/0"}
    os.environ["PYTHONWARNINGS"] = "ignore"
    from benchmarks import register

    register.prepare(folder, CELLS)
    from benchmarks import office
    from benchmarks.pages import PAGES, SEARCHES, USERS, saving_every, time_pages
    from borderband.sweep import sweep

    office.fill_requests(REQUESTS)
    sweep()
    idle_ms = statistics.median(timed_ms(sweep) for _ in range(20))
    print(f"A sweep with nothing due: {idle_ms:.0f} ms")

    web = ["gunicorn", "borderband.wsgi", "--config=python:borderband.web"]
    stack.enter_context(
        running(sys.executable, "-m", *web, f"--bind=127.0.0.1:{port}", "--log-level=error")
    )
    stack.enter_context(running(*CELERY, "worker", "--queues=clock", "--concurrency=4"))
    time.sleep(15)
    print(f"{USERS} users who never pause:")
    time_pages(port, PAGES, rounds=30)
    with saving_every(1):
        print("The same, while something is saved every second:")
        time_pages(port, PAGES, rounds=30)
        print("The same, while they also sort and search:")
        time_pages(port, PAGES + SEARCHES, rounds=15)

    *small, large = office.previews(10, 10, 10, 500)
    time_small_pdfs(small)
    shell = [sys.executable, "-m", "borderband", "shell", "-v0", "-c"]
    print("PDF of 500 cells, in a new process:", flush=True)
    subprocess.run([*shell, PDF.format(pks=[large])], check=True)
    time_reminders(smtp)
    print(f"{USERS} users who pause 2 s on average, a save every 0.1 s, PDFs of 500 cells:")
    with running(*shell, PDF.format(pks=[large] * 99)), saving_every(0.1):
        time_pages(port, PAGES + SEARCHES, rounds=10, pause_s=2)


if __name__ == "__main__":
    if not os.environ.get("DATABASE_URL"):
        sys.exit(__doc__)
    with tempfile.TemporaryDirectory() as name, ExitStack() as exits:
        main(Path(name), exits)
