import gc
import sys
from pathlib import Path

import click

from arrangements.check import check_and_keep
from borderband import check_output
from borderband.check_input import cells_to_check, check_options, workers
from borderband.startup import BadInput
from stations.files.options import ReadOptions


@click.command("check")
@click.option(
    "--format",
    "output",
    type=click.Choice(list(check_output.WRITERS)),
    default="table",
    show_default=True,
    help="How to print the results.",
)
@check_options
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
    gc.set_threshold(20_000)  # results pile up by the million objects, and none is garbage
    writer = check_output.WRITERS[output]
    with cells_to_check(file, patterns, terrain, folders, options) as (cells, context):
        entries = check_and_keep(writer.entry, cells, context, workers=workers())
    writer.write(entries)
