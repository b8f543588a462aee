"""What `check` and `reach` read: a station file, and all else that a prediction depends on."""

import os
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from datetime import UTC, datetime
from itertools import combinations
from pathlib import Path
from typing import Any

import click

from arrangements import spans
from arrangements.arrangement import Arrangement, ArrangementError
from arrangements.cells import CellData
from arrangements.clock import day_of
from arrangements.context import CheckError, Context
from arrangements.loading import SHIPPED_FOLDER, load, shipped
from borderband.file_options import file_options
from borderband.startup import BadInput
from radio.patterns import PatternError, PatternLibrary
from radio.terrain import Terrain, TerrainError
from stations.files.options import ReadOptions
from stations.files.problems import FileError
from stations.files.reader import Reading, read_cells_file


class _ArrangementFolder(click.Path):
    """The word "built-in" stands for the shipped arrangement's folder."""

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        return SHIPPED_FOLDER if value == "built-in" else super().convert(value, param, ctx)


_FOLDER = click.Path(exists=True, file_okay=False, path_type=Path)
_MOST_WORKERS = 8
_OPTIONS = (
    click.argument("file", type=click.Path(path_type=Path)),
    click.option("--patterns", type=_FOLDER, help="A folder of antenna patterns, or ZIPs of them."),
    click.option(
        "--terrain", type=_FOLDER, help="A folder of SRTM tiles or GeoTIFF height models."
    ),
    click.option(
        "--arrangement",
        "folders",
        type=_ArrangementFolder(exists=True, file_okay=False, path_type=Path),
        multiple=True,
        help="A folder with an arrangement.toml, to use in place of the built-in one. "
        'May be repeated; "built-in" names that one.',
    ),
)


def check_options(command: Callable[..., None]) -> Any:
    """Gives a command the arguments that `cells_to_check` takes."""
    decorated = file_options(command)
    for option in reversed(_OPTIONS):
        decorated = option(decorated)
    return decorated


@contextmanager
def cells_to_check(
    file: Path,
    patterns: Path | None,
    terrain: Path | None,
    folders: tuple[Path, ...],
    options: ReadOptions,
) -> Iterator[tuple[Sequence[CellData], Context]]:
    """A fault in the input becomes `BadInput`, also if it shows only inside the block."""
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
        yield reading.cells, context
    except (FileError, PatternError, TerrainError, CheckError) as error:
        lacks_folder = not patterns and "no antenna pattern" in str(error)
        hint = "\nName the folder that holds the patterns with --patterns." if lacks_folder else ""
        raise BadInput(f"{error}{hint}") from error


def _arrangements(folders: tuple[Path, ...]) -> tuple[Arrangement, ...]:
    found = []
    for folder in folders:
        try:
            found.append(shipped() if folder == SHIPPED_FOLDER else load(folder, base=shipped()))
        except ArrangementError as error:
            raise BadInput(f"{folder}: {error}") from error
    # A cell is checked against one, and could be called free while the other says it is not.
    for one, other in combinations(found, 2):
        shared = one.parties.keys() & other.parties.keys()
        if shared and spans.overlap(one.ranges_mhz, other.ranges_mhz):
            raise BadInput(
                f"{one.key} and {other.key} both cover frequencies of {min(shared)}. "
                "Check against each in a run of its own."
            )
    for each in found:
        if each.in_force_until and each.in_force_until < day_of(datetime.now(UTC), each.time_zone):
            ended = f"{each.key} ended on {each.in_force_until}"
            click.echo(f"Warning: {ended}, so today it makes no cell free.", err=True)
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


def workers() -> int:
    """How many processes a command may share its cells among."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(cores or 1, _MOST_WORKERS)
