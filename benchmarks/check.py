"""Times the technical check, and beside it that of an earlier revision.

From the project's root: `python benchmarks/check.py [--beside REVISION] [--runs N] [ROW ...]`.

Rows: 10000, 100000, cold, page, terrain, heights and apart. With none given, all are run. In
`heights` no two of the 10,000 cells on a site have the same height, and in `apart` each has a site
of its own, so that they share less work or none. All cells are invented, and so is the terrain:
rolling hills written as SRTM tiles of 3 arc seconds over both countries.

The two revisions take turns on the same files, and the quickest run of each counts. Memory is the
peak sum over the command's processes, read from /proc (Linux).
"""

import argparse
import csv
import os
import random
import resource
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from math import cos, radians
from pathlib import Path

import numpy as np

ROOT = Path(__file__).resolve().parents[1]
EXAMPLES = ROOT / "examples" / "cells.csv"


def write_cells(path: Path, count: int, stagger_m: float = 0, a_site: int = 3) -> Path:
    """Three a site, a third AAS, within 3 km of the example's places, each site its own height."""
    chance = random.Random(1)
    with EXAMPLES.open(encoding="utf-8") as file:
        examples = list(csv.DictReader(file))
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.DictWriter(file, examples[0])
        writer.writeheader()
        for number in range(count):
            if number % a_site == 0:
                site = invented_site(chance, chance.choice(examples), f"Site {number // a_site}")
            aas = number % 9 in (0, 4, 8)
            sector = {
                "cell": f"C{number}",
                "azimuth_deg": (float(site["azimuth_deg"]) + 120 * (number % 3)) % 360,
                "height_m": round(float(site["height_m"]) + stagger_m * (number % 3), 1),
                "mechanical_tilt_deg": chance.randrange(13) / 2,
                "electrical_tilt_deg": chance.randrange(9),
                "aas": "yes" if aas else "no",
                "technology": "NR" if aas else site["technology"],
                "ssb_eirp_dbm": 25 if aas and number % 2 else "",
            }
            writer.writerow(site | sector)
    return path


def invented_site(chance: random.Random, place: dict[str, str], name: str) -> dict[str, str]:
    latitude = float(place["latitude"]) + chance.uniform(-3, 3) / 111.2
    longitude = float(place["longitude"]) + chance.uniform(-3, 3) / 111.2 / cos(radians(latitude))
    return place | {
        "site": name,
        "latitude": f"{latitude:.6f}",
        "longitude": f"{longitude:.6f}",
        "height_m": f"{chance.uniform(10, 100):.1f}",
        "azimuth_deg": str(chance.randrange(360)),
    }


def write_terrain(folder: Path) -> Path:
    folder.mkdir()
    waves = np.random.default_rng(1).uniform(size=(7, 3))
    steps = np.linspace(0, 1, 1201)
    for south in range(56, 60):
        for west in range(21, 28):
            north_km, east_km = (south + steps[::-1, None]) * 111.2, (west + steps) * 59
            heights = np.full((1201, 1201), 70.0)
            for octave, (stretch, one, other) in enumerate(waves):
                per_km = 0.1 * 2.2**octave
                hills = np.sin(per_km * north_km + 6 * one)
                hills = hills * np.sin(per_km * (0.6 + stretch) * east_km + 6 * other)
                heights += 30 * 0.65**octave * hills
            heights.round().astype(">i2").tofile(folder / f"N{south}E{west:03}.hgt")
    return folder


def memory_mb(pid: int) -> float:
    """Proportional set size, so that pages which the workers share count once."""
    with suppress(OSError, StopIteration):
        lines = Path(f"/proc/{pid}/smaps_rollup").read_text().splitlines()
        own = next(int(line.split()[1]) for line in lines if line.startswith("Pss:")) / 1024
        children = Path(f"/proc/{pid}/task/{pid}/children").read_text().split()
        return own + sum(memory_mb(int(child)) for child in children)
    return 0


@dataclass(frozen=True, order=True)
class Timing:
    wall_s: float
    cpu_s: float
    peak_mb: float

    def __str__(self) -> str:
        return f"{self.wall_s:.2f} s, {self.cpu_s:.2f} s of CPU, {self.peak_mb:.0f} MB"


def unpack(revision: str, folder: Path) -> Path:
    folder.mkdir()
    archive = subprocess.run(
        ["git", "archive", revision], cwd=ROOT, check=True, stdout=subprocess.PIPE
    )
    subprocess.run(["tar", "-x"], cwd=folder, input=archive.stdout, check=True)
    subprocess.run([sys.executable, "-m", "compileall", "-q", folder], check=True)
    return folder


def run_check(code: Path, arguments: list[object]) -> Timing:
    """With the code in this folder, whatever is installed."""
    command = [sys.executable, "-m", "borderband", "check", *map(str, arguments), "--format=json"]
    environment = os.environ | {"PYTHONPATH": str(code)}
    cpu_before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
    start, peak_mb = time.perf_counter(), 0.0
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    with subprocess.Popen(command, cwd=code, env=environment, **quiet) as process:
        while process.poll() is None:
            peak_mb = max(peak_mb, memory_mb(process.pid))
            with suppress(subprocess.TimeoutExpired):
                process.wait(0.25)
    wall = time.perf_counter() - start
    if process.returncode:
        sys.exit(f"{' '.join(command)} failed with status {process.returncode}")
    cpu = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - cpu_before
    return Timing(wall, cpu, peak_mb)


def compare(arguments: list[object], earlier: Path | None, runs: int) -> str:
    codes = [ROOT, earlier] if earlier else [ROOT]
    rounds = [[run_check(code, arguments) for code in codes] for _ in range(runs)]
    now, *then = map(min, zip(*rounds, strict=True))
    if not then:
        return str(now)
    return f"{now}; then {then[0]}; {now.wall_s / then[0].wall_s:.2f} of the time"


def try_cells(folder: Path) -> str:
    """What a page computes for a tried cell in a running server, each at a site new to it."""
    sys.path.insert(0, str(ROOT))
    from arrangements.check import check_cell
    from arrangements.context import Context
    from arrangements.explain import line_fields
    from stations.files.reader import read_cells_file

    context, times_ms = Context(), []
    for example in read_cells_file(EXAMPLES).cells:
        check_cell(example, context)
    for cell in read_cells_file(write_cells(folder / "page.csv", 200)).cells:
        moved = replace(cell, latitude=cell.latitude + 1e-6 * len(times_ms))
        start = time.perf_counter()
        check_cell(moved, context)
        line_fields(moved, context)
        times_ms.append(1000 * (time.perf_counter() - start))
    return f"median {statistics.median(times_ms):.0f} ms, slowest {max(times_ms):.0f} ms"


# Each row writes its files into a folder, and gives the arguments of `borderband check`.
COMMANDS: dict[str, Callable[[Path], list[object]]] = {
    "10000": lambda folder: [write_cells(folder / "cells.csv", 10_000)],
    "100000": lambda folder: [write_cells(folder / "cells.csv", 100_000)],
    "heights": lambda folder: [write_cells(folder / "cells.csv", 10_000, stagger_m=2)],
    "apart": lambda folder: [write_cells(folder / "cells.csv", 10_000, a_site=1)],
    "cold": lambda folder: [write_cells(folder / "cells.csv", 1)],
    "terrain": lambda folder: [
        write_cells(folder / "cells.csv", 1000),
        "--terrain",
        write_terrain(folder / "terrain"),
    ],
}
ROWS = [*COMMANDS, "page"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("rows", nargs="*", metavar="ROW")
    parser.add_argument("--beside", metavar="REVISION", help="a revision that git knows")
    parser.add_argument("--runs", type=int, default=1)
    options = parser.parse_args()
    if not set(options.rows) <= set(ROWS) or options.runs < 1:
        parser.error(f"the rows are {', '.join(ROWS)}, and each is run at least once")
    print(f"{len(os.sched_getaffinity(0))} cores")
    with tempfile.TemporaryDirectory() as scratch:
        earlier = unpack(options.beside, Path(scratch, "code")) if options.beside else None
        for row in options.rows or ROWS:
            folder = Path(tempfile.mkdtemp(dir=scratch))
            if row == "page":
                outcome = try_cells(folder)
            else:
                outcome = compare(COMMANDS[row](folder), earlier, options.runs)
            print(f"{row:>8}: {outcome}", flush=True)


if __name__ == "__main__":
    main()
