"""Times the reach. From the project's root: `python benchmarks/reach.py [ROW ...]`.

Rows, each in a process of its own:
  cell, terrain     `borderband reach` on one cell, the whole process, for three kinds of cell
  request           their request of 500 cells against a register of 10,000, and our answer's PDF
  pdf-10, pdf-500   the PDF of our request, with no reach worked out before
  accuracy          the reach against the tests' dense grid, for 120 cells (only when named)
All cells are invented, and so is the terrain.
"""

import os
import resource
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from itertools import product
from pathlib import Path

from check import ROOT, write_cells, write_terrain
from imports import OFFICE

sys.path.insert(0, str(ROOT))

from arrangements.cells import CellData
from arrangements.context import Context
from stations.files.reader import read_cells_file
from stations.files.writer import cells_csv
from tests.support.cells import cell_data

CELLS = {
    "a sector at Valka": cell_data(),
    "perhaps an AAS, 75 dBm": cell_data(technology="NR", aas=None, eirp_dbm=75),
    "over the sea, 75 dBm": cell_data(latitude=57.74, longitude=22.58, azimuth_deg=0, eirp_dbm=75),
}


@contextmanager
def timed(what: str, whose: int = resource.RUSAGE_SELF) -> Iterator[None]:
    wall, cpu = time.perf_counter(), sum(resource.getrusage(whose)[:2])
    yield
    wall, used = time.perf_counter() - wall, resource.getrusage(whose)
    cpu, peak_mb = sum(used[:2]) - cpu, used.ru_maxrss / 1024
    print(f"  {what:34} {wall:6.2f} s {cpu:6.2f} s CPU {peak_mb:5.0f} MB", flush=True)


def one_cell(home: Path, *, terrain: bool) -> None:
    options = ["--terrain", str(write_terrain(home / "terrain"))] if terrain else []
    for name, cell in CELLS.items():
        (home / "cell.csv").write_bytes(cells_csv([cell]))
        command = [sys.executable, "-m", "borderband", "reach", str(home / "cell.csv"), *options]
        with timed(name, resource.RUSAGE_CHILDREN):
            subprocess.run(command, cwd=ROOT, capture_output=True, check=True)


def start_office(home: Path, party: str, count: int) -> list[CellData]:
    """An empty installation, and so many invented cells of this Party."""
    import django
    from django.core.management import call_command

    django.setup()
    call_command("migrate", verbosity=0)
    cells, context = read_cells_file(write_cells(home / "cells.csv", 3 * count)).cells, Context()
    return [cell for cell in cells if context.country_of(cell) == party][:count]


def their_request(home: Path) -> None:
    ours = start_office(home, "LVA", 10_000)
    from django.utils import timezone

    from coordination.pdfs import render_document
    from coordination.reaches import JointReach, jobs_of
    from coordination.services.answers import send_answer
    from coordination.services.incoming import enter_request
    from coordination.services.their_cells import check_incoming
    from coordination.status import Decision, Outcome
    from office.access import COMMAND_LINE
    from tests.support.register import register

    register(*ours)
    theirs = [replace(c, cell=f"Their {c.cell}") for c in start_office(home, "EST", 500)]
    with timed("entered, checked and our side"):
        (request,) = enter_request(
            received_on=timezone.localdate(),
            peer_reference="EST-1",
            uploads=[("cells.csv", cells_csv(theirs))],
            actor=COMMAND_LINE,
        )
        check_incoming(request.pk)
    with timed("its map"):
        area_km2 = JointReach.of(jobs_of(request)).area_km2
    inside = sum(each.neighbours["count"] for each in request.assignments.all())
    print(f"  {area_km2:,.0f} km², and {inside:,} times a cell of ours inside a reach")
    agreed = {each.pk: Decision(Outcome.AGREED) for each in request.assignments.all()}
    send_answer(request=request, decisions=agreed, actor=COMMAND_LINE)
    with timed("our answer's PDF"):
        render_document(request.documents.get(kind="answer"))


def our_pdf(home: Path, count: int) -> None:
    cells = start_office(home, "LVA", 5 * count)
    import weasyprint  # noqa: F401  (a worker has it loaded)

    from coordination.pdfs import render_document
    from coordination.services.drafts import draft_requests
    from coordination.services.previews import preview_pdf
    from office.access import COMMAND_LINE
    from stations.models import Cell
    from tests.support.register import register

    ids = [cell.pk for cell in register(*cells) if cell.verdict == "coordinate"][:count]
    drafted = draft_requests(cells=Cell.objects.filter(pk__in=ids), actor=COMMAND_LINE)
    document = preview_pdf(request=drafted.requests[0])
    with timed(f"{len(ids)} cells"):
        render_document(document)


def accuracy(home: Path) -> None:
    from arrangements.reach import reach_of
    from tests.arrangements.test_reach import seeded_cell
    from tests.arrangements.test_search import ANTENNAS, CONTEXT, PLACES
    from tests.support.dense_grid import counted_reach

    areas, depths = [], []
    for case in product(PLACES, ANTENNAS, range(5)):
        cell = seeded_cell(*case)
        reach, counted = reach_of(cell, CONTEXT), counted_reach(cell, CONTEXT)
        if reach and (reach.area_km2 or counted.area_km2):
            error = abs(reach.area_km2 - counted.area_km2) / (counted.area_km2 or reach.area_km2)
            areas.append((round(100 * error, 2), round(counted.area_km2, 4), case))
            depths.append((round(abs(reach.depth_km - counted.depth_km), 2), case))
    print(f"  {len(areas)} reaches that are not empty")
    print(f"  largest differences of the area (%, km²): {sorted(areas)[-3:]}")
    print(f"  of the depth (km): {sorted(depths)[-3:]}")


ROWS: dict[str, Callable[[Path], None]] = {
    "cell": partial(one_cell, terrain=False),
    "terrain": partial(one_cell, terrain=True),
    "request": their_request,
    "pdf-10": partial(our_pdf, count=10),
    "pdf-500": partial(our_pdf, count=500),
    "accuracy": accuracy,
}

if __name__ == "__main__":
    match sys.argv[1:]:
        case ["--measure", row]:
            ROWS[row](Path(os.environ["BORDERBAND_HOME"]))
        case rows if set(rows) <= set(ROWS):
            for row in rows or list(ROWS)[:-1]:
                print(row, flush=True)
                with tempfile.TemporaryDirectory() as home:
                    environment = os.environ | OFFICE | {"BORDERBAND_HOME": home}
                    command = [sys.executable, __file__, "--measure", row]
                    subprocess.run(command, env=environment, check=True)
        case _:
            sys.exit(__doc__)
