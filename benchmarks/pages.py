"""Ten users at once, for `benchmarks.load`. Import it once Django has started."""

import random
import statistics
import threading
import time
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from http.client import HTTPConnection

from django.db import connection

from benchmarks.office import session_cookie
from coordination.models import Request
from office.access import COMMAND_LINE
from office.services.history import record

USERS = 10
PAGES = (
    "/",
    "/requests/?page={page}",
    "/requests/?status=running&sort=ends_on&page={page}",
    "{request}",
    "/cells/?page={page}",
    "/cells/?standing=needing&page={page}",
)
# Each of these reads the whole register.
SEARCHES = ("/cells/?sort=margin&page={page}", "/cells/?q=site+{site}")
_FIRST_PAGES = 10


def time_pages(port: int, kinds: Sequence[str], *, rounds: int, pause_s: float = 0) -> None:
    """In each round a user opens every kind of page: any request, any of a list's first pages."""
    cookie = "; ".join(map("=".join, session_cookie().items()))
    addresses = [each.get_absolute_url() for each in Request.objects.only("reference")]

    def visits(user: int) -> list[tuple[str, float]]:
        browser, times, chance = HTTPConnection("127.0.0.1", port), [], random.Random(user)
        for turn in range(user, user + (rounds + 1) * len(kinds)):
            time.sleep(chance.uniform(0, 2 * pause_s))
            kind = kinds[turn % len(kinds)]
            path = kind.format(
                page=chance.randint(1, _FIRST_PAGES),
                request=chance.choice(addresses),
                site=chance.randint(100, 30_000),
            )
            start = time.perf_counter()
            browser.request("GET", path, headers={"Cookie": cookie})
            answer = browser.getresponse()
            answer.read()
            times.append((kind, 1000 * (time.perf_counter() - start)))
            assert answer.status == 200, path
        return times[len(kinds) :]  # the first round warms the server up

    with ThreadPoolExecutor(USERS) as pool:
        times = [each for user in pool.map(visits, range(USERS)) for each in user]
    for kind in kinds:
        own = [ms for visited, ms in times if visited == kind]
        p95 = statistics.quantiles(own, n=20)[-1]
        print(f"  {kind:52} median {statistics.median(own):4.0f} ms, 95th percentile {p95:4.0f} ms")


@contextmanager
def saving_every(seconds: float) -> Iterator[None]:
    """After any commit, pages can reuse nothing that they worked out before."""
    stop = threading.Event()

    def save() -> None:
        while not stop.wait(seconds):
            record(subject="benchmark", action="invented", text="An entry.", actor=COMMAND_LINE)
        connection.close()

    with ThreadPoolExecutor(1) as pool:
        saver = pool.submit(save)
        try:
            yield
        finally:
            stop.set()
            saver.result()
