"""Maps of sites, worst points and margins."""

import math
from collections.abc import Sequence

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from arrangements.arrangement import Arrangement
from arrangements.cells import CellData
from arrangements.explain import LineField
from arrangements.reach import Contour
from arrangements.results import CheckResult
from stations.figures._canvas import BLUE, RED, Legend
from stations.figures.chart import Chart, Position
from stations.figures.scenery import (
    BANDS,
    REACH_EDGE,
    SHADES,
    frame_of,
    over_the_level,
    runs_by_margin,
)

_MOST_SITE_NAMES = 20
_APART_PT = 10
_MARKS = [("Site", BLUE, "triangle"), ("Worst point", RED, "diamond")]


def overview_map(
    cells: Sequence[CellData],
    results: Sequence[CheckResult],
    arrangement: Arrangement,
    contours: Sequence[Contour] = (),
    with_conditions: BaseGeometry | None = None,
) -> bytes:
    """Every site, the worst point of each result, and the contours of the cells' reach."""
    sites = {(cell.longitude, cell.latitude): cell.site for cell in cells}
    worst = [(test.longitude, test.latitude) for each in results if (test := each.worst)]
    shapes = [contour.shape for contour in contours[:1]]
    frame = [frame_of(cell, arrangement, shapes) for cell in cells[:1]]
    chart = Chart([*sites, *worst], arrangement, height_pt=280, least_km=5, frame=frame)
    legend = [*_draw_contours(chart, contours), *chart.line_legend, *_MARKS[: 2 if worst else 1]]
    if with_conditions is not None:
        chart.line(chart.outlines(with_conditions), RED, 1.2)
        legend.append(("Reach with our conditions", RED, "-"))
    chart.draw_lines()
    chart.canvas.marks(chart.place(worst), RED, "diamond", 4)
    chart.canvas.marks(chart.place(list(sites)), BLUE, "triangle", 5)
    for position, names in _neighbours(chart, sites).items():
        more = f" and {len(names) - 1} more" if len(names) > 1 else ""
        chart.label(position, f"{names[0][:17] if more else names[0]}{more}", BLUE)
    return chart.finish(legend)


def margin_map(
    cell: CellData,
    result: CheckResult,
    line_fields: Sequence[LineField],
    arrangement: Arrangement,
    contours: Sequence[Contour] = (),
) -> bytes:
    """The lines that were tested, coloured by margin, over the contours of the cell's reach."""
    site = cell.longitude, cell.latitude
    worst = [(test.longitude, test.latitude) for test in result.tests]
    runs = runs_by_margin(line_fields, arrangement, result.country) if result.country else []
    frame = frame_of(cell, arrangement, over_the_level(contours, runs))
    chart = Chart([site, *worst], arrangement, height_pt=220, least_km=2, frame=frame)
    shades = _draw_contours(chart, contours)
    for band in reversed(BANDS):
        lines = shapely.MultiLineString(
            [shapely.linestrings(path) for each, path in runs if each is band]
        )
        chart.canvas.lines(chart.outlines(lines), band.colour, band.width_pt)
    chart.draw_lines()
    start = chart.place([site])[0]
    chart.line([[start, end] for end in chart.place(worst)], BLUE, 0.6, ":")
    legend = [*((band.label, band.colour, "band") for band in BANDS), *shades]
    legend += [*chart.line_legend, *_MARKS]
    if cell.azimuth_deg is not None:
        turn = math.radians(cell.azimuth_deg)
        chart.line([[start, start + 20 * np.array([np.sin(turn), np.cos(turn)])]], BLUE, 1.4)
        legend.append(("Azimuth", BLUE, "-"))
    chart.canvas.marks(start, BLUE, "triangle", 6)
    chart.canvas.marks(chart.place(worst), RED, "diamond", 4.5)
    chart.label(site, cell.cell, BLUE)
    return chart.finish(legend)


def _draw_contours(chart: Chart, contours: Sequence[Contour]) -> Legend:
    legend = []
    for contour in contours:
        shade, outlines = SHADES[contour.over_db], chart.outlines(contour.shape)
        chart.canvas.areas(outlines, shade.colour)
        if not contour.over_db:
            chart.line(outlines, REACH_EDGE, 0.5)
        legend.append((shade.label, shade.colour, "area"))
    return legend


def _neighbours(chart: Chart, sites: dict[Position, str]) -> dict[Position, list[str]]:
    """Sites whose marks overlap share a label. With too many labels there are none."""
    groups: dict[Position, list[str]] = {}
    for position, name in sites.items():
        apart_pt = np.hypot(*(chart.place(list(groups)) - chart.place(position)).T)
        near = [first for first, pt in zip(groups, apart_pt, strict=True) if pt < _APART_PT]
        groups.setdefault(near[0] if near else position, []).append(name)
        if len(groups) > _MOST_SITE_NAMES:
            return {}
    return groups
