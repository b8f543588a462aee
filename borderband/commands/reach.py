import json
import sys
from collections.abc import Sequence
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from typing import Any

import click

from arrangements.cells import CellData
from arrangements.context import Context
from arrangements.points import geojson_lines
from arrangements.reach import Reach, reach_of
from arrangements.reach_export import reach_features, reach_values
from borderband.check_input import cells_to_check, check_options, workers

_BATCH_CELLS = 12


@click.command("reach")
@click.option(
    "--format",
    "output",
    type=click.Choice(["table", "json", "geojson"]),
    default="table",
    show_default=True,
    help="How to print the results.",
)
@click.option(
    "--contours", is_flag=True, help="In GeoJSON, add the contours 10 and 20 dB over the level."
)
@check_options
def command(output: str, contours: bool, **inputs: Any) -> None:
    """Show how far into the other country each cell is over its level, with no database."""
    with cells_to_check(**inputs) as (cells, context):
        found = list(zip((cell.cell for cell in cells), _reaches(cells, context), strict=True))
    for name, reach in found:
        if reach is None:
            click.echo(f"Warning: {name} is out of scope, so it has no level or reach.", err=True)
        elif reach.terrain_missing:
            warning = f"Warning: the terrain model does not cover all of the reach of {name}."
            click.echo(f"{warning} The default prediction stands in there.", err=True)
    if output == "json":
        rows = ",\n".join(json.dumps(reach_values(*each)) for each in found)
        click.echo(f"[\n{rows}\n]")
    elif output == "geojson":
        features = (one for each in found for one in reach_features(*each, contours=contours))
        sys.stdout.buffer.writelines(geojson_lines(features))
    else:
        _write_table(found)


def _reaches(cells: Sequence[CellData], context: Context) -> list[Reach | None]:
    work = partial(reach_of, context=context)
    if workers() == 1 or len(cells) <= _BATCH_CELLS:
        return list(map(work, cells))
    pool = ProcessPoolExecutor(workers())
    try:
        return list(pool.map(work, cells, chunksize=_BATCH_CELLS))
    finally:
        pool.shutdown(cancel_futures=True)


def _write_table(found: list[tuple[str, Reach | None]]) -> None:
    width = max(len(name) for name in ["Cell", *(name for name, _ in found)])
    click.echo(f"{'Cell':{width}}  {'Area (km²)':>12}  {'Depth (km)':>10}  Towns")
    for name, reach in found:
        figures = "out of scope"
        if reach is not None:
            towns = ", ".join(town.name for town in reach.towns)
            figures = f"{reach.area_km2:12.2f}  {reach.depth_km:10.1f}  {towns}"
        click.echo(f"{name:{width}}  {figures}".rstrip())
