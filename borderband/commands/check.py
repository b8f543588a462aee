import os
import sys
from itertools import combinations
from pathlib import Path

import click

from arrangements.arrangement import Arrangement, ArrangementError
from arrangements.check import check_cells
from arrangements.context import CheckError, Context
from arrangements.loading import load, shipped
from borderband import check_output
from borderband.file_options import file_options
from borderband.startup import BadInput
from radio.patterns import PatternError, PatternLibrary
from radio.terrain import Terrain, TerrainError
from stations.files.options import ReadOptions
from stations.files.problems import FileError
from stations.files.reader import Reading, read_cells_file

_FOLDER = click.Path(exists=True, file_okay=False, path_type=Path)
_MOST_WORKERS = 8


@click.command("check")
@click.argument("file", type=click.Path(path_type=Path))
@click.option(
    "--format",
    "output",
    type=click.Choice(list(check_output.WRITERS)),
    default="table",
    show_default=True,
    help="How to print the results.",
)
@click.option("--patterns", type=_FOLDER, help="A folder of antenna patterns, or ZIPs of them.")
@click.option("--terrain", type=_FOLDER, help="A folder of SRTM tiles or GeoTIFF height models.")
@click.option(
    "--arrangement",
    "folders",
    type=_FOLDER,
    multiple=True,
    help="A folder with an arrangement.toml, to use in place of the built-in one. May be repeated.",
)
@file_options
def command(
    file: Path,
    output: str,
    patterns: Path | None,
    terrain: Path | None,
    folders: tuple[Path, ...],
    options: ReadOptions,
) -> None:
    """Check a station file against the Arrangement, with no database."""
    if output == "xlsx" and sys.stdout.isatty():
        raise BadInput("A workbook cannot be shown here. Send it to a file: > results.xlsx")
    try:
        context = Context(
            arrangements=_arrangements(folders),
            patterns=PatternLibrary.from_folder(patterns) if patterns else None,
            terrain=Terrain(terrain) if terrain else None,
        )
        reading = read_cells_file(
            file,
            options,
            arrangements=context.arrangements,
            patterns=context.patterns or PatternLibrary(),
        )
        for warning in reading.warnings:
            click.echo(f"Warning: {warning}", err=True)
        _require_patterns(reading, context, file.name)
        results = check_cells(reading.cells, context, workers=min(_cores(), _MOST_WORKERS))
    except (FileError, PatternError, TerrainError, CheckError) as error:
        lacks_folder = not patterns and "no antenna pattern" in str(error)
        hint = "\nName the folder that holds the patterns with --patterns." if lacks_folder else ""
        raise BadInput(f"{error}{hint}") from error
    check_output.WRITERS[output](reading.cells, results)


def _arrangements(folders: tuple[Path, ...]) -> tuple[Arrangement, ...]:
    found = []
    for folder in folders:
        try:
            found.append(load(folder, base=shipped()))
        except ArrangementError as error:
            raise BadInput(f"{folder}: {error}") from error
    # A cell is checked against one, and could be called free while the other says it is not.
    for one, other in combinations(found, 2):
        (low_mhz, high_mhz), (other_low_mhz, other_high_mhz) = one.band_mhz, other.band_mhz
        shared = one.parties.keys() & other.parties.keys()
        if shared and low_mhz < other_high_mhz and other_low_mhz < high_mhz:
            raise BadInput(
                f"{one.key} and {other.key} both cover frequencies of {min(shared)}. "
                "Check against each in a run of its own."
            )
    return tuple(found) or (shipped(),)


def _require_patterns(reading: Reading, context: Context, name: str) -> None:
    library = context.patterns or PatternLibrary()
    problems = []
    for index, cell in enumerate(reading.cells):
        for field in ("pattern", "ssb_pattern"):
            try:
                if pattern := getattr(cell, field):
                    tilt_deg = cell.electrical_tilt_deg
                    library.choose(
                        pattern, frequency_mhz=cell.frequency_mhz, electrical_tilt_deg=tilt_deg
                    )
            except PatternError as error:
                cause = f"Cell {cell.cell}: {error}".rstrip(".")
                problems.append(reading.problem(index, field, cause))
    if problems:
        raise FileError(problems, name=name)


def _cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1
