"""Times the register's pages: `python -m benchmarks.register [CELLS] [exports]`.

DATABASE_URL must name an empty database, or one that this script filled; without it, SQLite in a
temporary folder is used. The cells are invented. The first thousand are really checked, and the
rest share their results. Pages are asked for in this process, one at a time, with no web server.
"""

import os
import statistics
import sys
import tempfile
import time
from pathlib import Path

import django

from benchmarks.check import write_cells

CHECKED = 1000
REPEATS = 7
USER = "benchmark@lva.example"
PAGES = (
    "/cells/",
    "/cells/?page=1000",
    "/cells/?sort=margin",
    "/cells/?sort=-cell&page=1000",
    "/cells/?q=site+123",
    "/cells/?q=nowhere",
    "/cells/?verdict=coordinate&country=LVA&technology=NR",
    "/cells/?status=needs_request",
    "/cells/?status=needs_request&sort=margin",
    "/cells/?standing=deemed",
    "/cells/map/",
    "/cells/map/points/?view=21,56,28,59",
    "/cells/map/points/?view=26,57.77,26.01,57.775",
    "/cells/{cell}/",
    "/cells/{cell}/fixes/",
    "/cells/{cell}/try/?height_m=3{turn}",
)


def fill(folder: Path, count: int) -> None:
    from django.db import connection, transaction

    from office.access import COMMAND_LINE
    from stations.files.reader import read_cells_file
    from stations.models import Cell, CheckRun
    from stations.services.cells import save_cells
    from stations.services.checks import check_now
    from stations.services.comparison import compare_cells
    from stations.services.statuses import refresh_statuses

    cells = read_cells_file(write_cells(folder / "cells.csv", count)).cells
    ids = save_cells(comparison=compare_cells(cells), actor=COMMAND_LINE).cell_ids
    checked = check_now(Cell.objects.filter(pk__in=ids[:CHECKED]))
    with transaction.atomic():
        CheckRun.objects.all().delete()
        for number, cell in enumerate(checked):
            columns = "verdict", "margin_db", "is_marginal", "latest_check"
            shared = {name: getattr(cell, name) for name in columns}
            Cell.objects.filter(pk__in=ids[CHECKED + number :: CHECKED]).update(**shared)
        refresh_statuses(ids)
    connection.cursor().execute("VACUUM")
    connection.cursor().execute("ANALYZE")


def measure(paths: list[str], repeats: int) -> None:
    from django.db import connection
    from django.test import Client
    from django.test.utils import CaptureQueriesContext

    from office.models import Role, User
    from stations.models import Cell

    client = Client(SERVER_NAME="localhost")
    client.force_login(User.objects.get_or_create(email=USER, role=Role.ENGINEER)[0])
    cell = Cell.objects.filter(verdict="coordinate", aas=True).earliest("pk")
    for path in paths:
        times_ms = []
        for turn in range(repeats):
            with CaptureQueriesContext(connection) as queries:
                start = time.perf_counter()
                answer = client.get(path.format(cell=cell.pk, turn=turn))
                size_kb = sum(map(len, answer)) // 1000
                times_ms.append(1000 * (time.perf_counter() - start))
            if answer.status_code != 200:
                sys.exit(f"{path} answered {answer.status_code}.")
        print(
            f"{path:55} median {statistics.median(times_ms):5.0f} ms, "
            f"{len(queries)} queries, {size_kb} kB",
            flush=True,
        )


def prepare(folder: Path, count: int) -> None:
    """Starts Django on a register of that many cells."""
    os.environ |= {
        "DJANGO_SETTINGS_MODULE": "borderband.settings",
        "BORDERBAND_HOME": str(folder),
        "BORDERBAND_PARTY": "LVA",
        "BORDERBAND_EMAIL": "coordination@lva.example",
        "BORDERBAND_PEER_EMAIL": "coordination@est.example",
    }
    django.setup()
    from django.core.management import call_command
    from django.db import connection

    from office.models import User
    from stations.models import Cell, CheckedContext
    from stations.services.context import current_footing

    tables = connection.introspection.table_names()
    if tables and User.objects.exclude(email=USER).exists():
        sys.exit("This database is in use. Name an empty one.")
    call_command("migrate", verbosity=0)
    if not Cell.objects.exists():
        fill(folder, count)
    # The results are invented, so a newer engine need not check them all again.
    CheckedContext.objects.update(digests=current_footing().digests)
    print(f"{Cell.objects.count()} cells on {connection.display_name}")


def main(folder: Path, count: int) -> None:
    os.environ["REDIS_URL"] = ""
    prepare(folder, count)
    from stations.services.exports import EXPORTS

    if "exports" in sys.argv:
        measure([f"/cells/export/{name}" for name in EXPORTS], 1)
    else:
        measure(list(PAGES), REPEATS)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        main(Path(name), next((int(word) for word in sys.argv[1:] if word.isdigit()), 100_000))
