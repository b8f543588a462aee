"""Ten users at once, for `benchmarks.load`. Import it once Django has started."""

import random
import statistics
import time
from collections import defaultdict
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import replace
from http.client import HTTPConnection
from itertools import count
from multiprocessing import get_context
from multiprocessing.synchronize import Event

from django.db import connection

from benchmarks.office import session_cookie
from coordination.models import Request
from coordination.services.case_file import add_note
from office.access import COMMAND_LINE
from stations.models import Cell
from stations.services.cells import edit_cell

USERS = 10
PAGES = (
    "/",
    "/requests/?page={page}",
    "/requests/?status=running&sort=ends_on&page={page}",
    "{request}",
    "/cells/?page={page}",
    "/cells/?status=needs_request&page={page}",
    "/cells/?sort=margin&page={page}",
    "/cells/?q=site+{site}",
)
_FIRST_PAGES = 10


def time_pages(port: int, *, seconds: float, pause_s: float = 0) -> dict[str, list[float]]:
    """Each user opens the kinds of page in turn. Returns the visits' times in ms, by kind."""
    cookie = "; ".join(map("=".join, session_cookie().items()))
    addresses = [each.get_absolute_url() for each in Request.objects.only("reference")]
    times_ms, end = defaultdict(list), time.monotonic() + seconds

    def visit_pages(user: int) -> None:
        browser, chance = HTTPConnection("127.0.0.1", port), random.Random(user)
        for turn in count(user):
            time.sleep(chance.uniform(0, 2 * pause_s))
            if time.monotonic() > end:
                return
            kind = PAGES[turn % len(PAGES)]
            path = kind.format(
                page=chance.randint(1, _FIRST_PAGES),
                request=chance.choice(addresses),
                site=chance.randint(100, 30_000),
            )
            start = time.perf_counter()
            browser.request("GET", path, headers={"Cookie": cookie})
            answer = browser.getresponse()
            answer.read()
            times_ms[kind].append(1000 * (time.perf_counter() - start))
            assert answer.status == 200, path

    with ThreadPoolExecutor(USERS) as pool:
        list(pool.map(visit_pages, range(USERS)))
    return times_ms


def print_times(times_ms: dict[str, list[float]]) -> None:
    p95_ms = {kind: statistics.quantiles(times_ms[kind], n=20)[-1] for kind in PAGES}
    for kind in PAGES:
        print(
            f"  {kind:52} {len(times_ms[kind]):3} visits, "
            f"median {statistics.median(times_ms[kind]):4.0f} ms, "
            f"95th percentile {p95_ms[kind]:4.0f} ms"
        )
    print(f"  The slowest page, 95th percentile: {max(p95_ms.values()):.0f} ms", flush=True)


@contextmanager
def saving_every(seconds: float) -> Iterator[None]:
    """In a process of its own, so that the saves do not hold up the users' stopwatches."""
    forking = get_context("fork")
    stop = forking.Event()
    saver = forking.Process(target=_save, args=(seconds, stop))
    connection.close()
    saver.start()
    try:
        yield
    finally:
        stop.set()
        saver.join()
    assert saver.exitcode == 0, "The saves failed."


def _save(seconds: float, stop: Event) -> None:
    """By turns, a cell is changed and checked again, and a note is added to a request."""
    chance = random.Random(0)
    cell_ids = list(Cell.objects.filter(country="LVA").values_list("pk", flat=True))
    request_ids = list(Request.objects.values_list("pk", flat=True))
    while not stop.wait(seconds):
        cell = Cell.objects.get(pk=chance.choice(cell_ids))
        weaker = replace(cell.data, eirp_dbm=round(cell.eirp_dbm - 0.1, 1))
        edit_cell(cell=cell, data=weaker, revision=cell.revision, actor=COMMAND_LINE)
        stop.wait(seconds)
        request = Request.objects.get(pk=chance.choice(request_ids))
        add_note(request=request, text="An invented note.", actor=COMMAND_LINE)
