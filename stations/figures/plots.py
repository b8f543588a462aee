"""Plots of the field along the lines, of a path's ground, and of an antenna pattern."""

import math
from collections.abc import Sequence

import numpy as np
import shapely
from numpy.typing import ArrayLike

from arrangements.explain import LineField, PathProfile
from radio.arrays import Floats
from radio.p1546 import EFFECTIVE_EARTH_RADIUS_KM
from radio.patterns import Cut, Pattern
from stations.figures._canvas import (
    BLUE,
    GRID,
    INK,
    MUTED,
    RED,
    WIDTH_PT,
    Canvas,
    Legend,
    number,
    round_step,
)

_PANEL_PT = 150
_SHOWN_BELOW_DB = 30
_LEAST_SHOWN_KM = 2
_POLAR_DEPTH_DB = 40
_SHADE = "#e6f0f8"
_SIGNALS = {"data": ("Field", "Level", BLUE), "ssb": ("SSB field", "SSB level", "#7b3fa0")}


def field_plot(line_fields: Sequence[LineField], least_height_pt: float = _PANEL_PT) -> bytes:
    """Field against distance, with the level: a panel for each line that was tested."""
    lines = list(dict.fromkeys(field.line for field in line_fields))
    canvas = Canvas(height_pt := max(_PANEL_PT * len(lines), least_height_pt))
    for row, line in enumerate(reversed(lines)):
        panel_pt = row * height_pt / len(lines), (row + 1) * height_pt / len(lines)
        _field_panel(canvas, panel_pt, [each for each in line_fields if each.line == line])
    return canvas.svg()


def path_plot(profile: PathProfile) -> bytes:
    """The ground from the site to a worst point, with the direct ray between the antennas."""
    distance_km, ground_m = profile.distance_km, profile.ground_m
    ends_m = profile.antenna_m, profile.receiver_m
    # Over ground drawn flat, a ray sags by as much as the Earth bulges.
    sag_m = 1000 * distance_km * (distance_km[-1] - distance_km) / (2 * EFFECTIVE_EARTH_RADIUS_KM)
    ray_m = np.linspace(*ends_m, len(distance_km)) - sag_m
    low_m, high_m = np.nanmin([*ground_m, *ends_m]), np.nanmax([*ground_m, *ends_m])
    rim_m = max(0.1 * (high_m - low_m), 2)
    canvas = Canvas(_PANEL_PT)
    axes = _Axes(canvas, (0, _PANEL_PT), (0, distance_km[-1]), (low_m - rim_m, high_m + rim_m))
    axes.name("Distance from the site (km)", "Above sea level (m)")
    known = np.flatnonzero(~np.isnan(ground_m))
    for run in np.split(known, np.flatnonzero(np.diff(known) > 1) + 1) if len(known) else []:
        x = [distance_km[run[0]], *distance_km[run], distance_km[run[-1]]]
        outline = _thinned(axes.place(x, [-np.inf, *ground_m[run], -np.inf]))
        canvas.areas([outline], "#d9cfb8", "#8a7a55")
    ends = axes.place([0, distance_km[-1]], ends_m)
    canvas.lines(axes.curves(distance_km, ray_m), BLUE, 0.9, "--")
    canvas.marks(ends[0], BLUE, "triangle", 5)
    canvas.marks(ends[1], RED, "diamond", 4)
    ground = "Ground (blank: no data)" if len(known) < len(ground_m) else "Ground"
    ray = "Direct ray, with the Earth's curve", BLUE, "--"
    marks = [ray, ("Antenna", BLUE, "triangle"), ("Worst point", RED, "diamond")]
    axes.legend([(ground, "#8a7a55", "-"), *marks])
    return canvas.svg()


def polar_plot(pattern: Pattern) -> bytes:
    """Both cuts, in dB below the peak."""
    canvas = Canvas(250)
    _polar(canvas, WIDTH_PT / 4, pattern.horizontal, 0, "Horizontal, seen from above")
    _polar(canvas, 3 * WIDTH_PT / 4, pattern.vertical, 90, "Vertical, 90° is straight down")
    return canvas.svg()


def _field_panel(canvas: Canvas, panel_pt: tuple[float, float], fields: list[LineField]) -> None:
    stretches = [stretch for field in fields for stretch in field.stretches]
    marked = [dbuvm for field in fields for dbuvm in (field.limit_dbuvm, _peak(field)[1])]
    lowest = min(stretch.field_dbuvm.min() for stretch in stretches)
    low = min(max(lowest, min(marked) - _SHOWN_BELOW_DB), min(marked)) - 3
    high = max(marked) + 0.15 * (max(marked) - low) + 2
    length_km = max(stretch.chainage_km[-1] for stretch in stretches)
    shown_km = _reach_km(fields, low, length_km)
    at_sea = [each.chainage_km[[0, -1]] for each in fields[0].stretches if each.part == "sea"]
    at_sea = [ends for ends in at_sea if ends[0] < shown_km[1] and shown_km[0] < ends[1]]
    axes = _Axes(canvas, panel_pt, shown_km, (low, high), shaded=at_sea)
    title = f"Distance along the {fields[0].title.rpartition(' at the ')[2]} (km)"
    if shown_km != (0, length_km):
        title += f"; lower on the rest of its {length_km:.0f} km"
    axes.name(title, "dBµV/m")
    legend = [entry for field in fields for entry in _draw_field(canvas, axes, field)]
    sea = [("Sea", _SHADE, "band")] if at_sea else []
    axes.legend([*legend, ("Worst point", RED, "diamond"), *sea])


def _peak(field: LineField) -> tuple[float, float]:
    """Its distance along the line, and its field."""
    stretch = max(field.stretches, key=lambda stretch: stretch.field_dbuvm.max())
    at = stretch.field_dbuvm.argmax()
    return float(stretch.chainage_km[at]), float(stretch.field_dbuvm[at])


def _reach_km(fields: list[LineField], floor_dbuvm: float, length_km: float) -> tuple[float, float]:
    """Where any field shows. A mast near the line would else be a needle on hundreds of km."""
    stretches = [stretch for field in fields for stretch in field.stretches]
    along_km = np.concatenate([s.chainage_km[s.field_dbuvm >= floor_dbuvm] for s in stretches])
    rim_km = max(0.05 * np.ptp(along_km), (_LEAST_SHOWN_KM - np.ptp(along_km)) / 2)
    return max(along_km.min() - rim_km, 0), min(along_km.max() + rim_km, length_km)


def _draw_field(canvas: Canvas, axes: "_Axes", field: LineField) -> Legend:
    name, level, colour = _SIGNALS[field.signal]
    curves = [
        c for each in field.stretches for c in axes.curves(each.chainage_km, each.field_dbuvm)
    ]
    canvas.lines(curves, colour, 1.1)
    canvas.lines([axes.place([-np.inf, np.inf], [field.limit_dbuvm] * 2)], colour, 0.9, "--")
    at_km, peak_dbuvm = _peak(field)
    canvas.marks(axes.place([at_km], [peak_dbuvm]), RED, "diamond", 4)
    return [(name, colour, "-"), (f"{level} {number(round(field.limit_dbuvm, 1))}", colour, "--")]


def _thinned(points: Floats) -> Floats:
    return shapely.get_coordinates(
        shapely.LineString(points).simplify(0.15, preserve_topology=False)
    )


def _polar(canvas: Canvas, x: float, cut: Cut, zero_deg: float, title: str) -> None:
    centre, radius_pt = np.array([x, 115]), 92

    def place(angles_deg: ArrayLike, attenuation_db: ArrayLike) -> Floats:
        turns = np.radians(np.add(angles_deg, zero_deg))
        reach = radius_pt * np.clip(1 - np.divide(attenuation_db, _POLAR_DEPTH_DB), 0, None)
        points = np.column_stack([reach * np.sin(turns), reach * np.cos(turns)])
        return np.asarray(centre + points)

    rings_db = range(0, _POLAR_DEPTH_DB, 10)
    canvas.lines([place(np.arange(0, 361, 5), ring) for ring in rings_db], GRID, 0.6)
    canvas.lines([[centre, place([angle], 0)[0]] for angle in range(0, 360, 30)], GRID, 0.6)
    canvas.lines([place(*cut.closed)], BLUE, 1.4)
    for angle in range(0, 360, 30):
        across, up = place([angle], -6)[0]
        canvas.text(across, up - 3, f"{angle}°", "center", MUTED)
    for ring in rings_db[1:]:
        across, up = place([195], ring)[0]
        canvas.text(across, up - 2, f"−{ring}", "center", MUTED, size_pt=6)
    canvas.text(x, 238, f"{title} (dB)", "center")


def _ticks(low: float, high: float, at_least: int) -> Floats:
    step = round_step((high - low) / at_least)
    return np.arange(math.ceil(low / step), math.floor(high / step) + 1, dtype=float) * step


class _Axes:
    """A panel with a grid, the width of the canvas."""

    def __init__(
        self,
        canvas: Canvas,
        panel_pt: tuple[float, float],
        x: tuple[float, float],
        y: tuple[float, float],
        shaded: Sequence[Floats] = (),
    ) -> None:
        self._canvas, self._x, self._y = canvas, x, y
        self._across = left, right = 38.0, WIDTH_PT - 12.0
        self._up = bottom, top = panel_pt[0] + 30, panel_pt[1] - 18
        canvas.areas([self.place(np.repeat(ends, 2), [*y, *y[::-1]]) for ends in shaded], _SHADE)
        grid = []
        for tick in _ticks(*x, 5):
            grid.append(self.place([tick, tick], y))
            canvas.text(grid[-1][0, 0], bottom - 10, number(tick), "center", MUTED)
        for tick in _ticks(*y, int(top - bottom) // 50 + 1):
            grid.append(self.place(x, [tick, tick]))
            canvas.text(left - 4, grid[-1][0, 1] - 2.7, number(tick), "right", MUTED)
        canvas.lines(grid, GRID, 0.5)
        canvas.lines([[(left, top), (left, bottom), (right, bottom)]], INK, 0.6)

    def place(self, x: ArrayLike, y: ArrayLike) -> Floats:
        """What lies outside the panel is put on its edge."""
        across = np.interp(np.asarray(x, dtype=float), self._x, self._across)
        return np.column_stack([across, np.interp(np.asarray(y, dtype=float), self._y, self._up)])

    def curves(self, x: Floats, y: Floats) -> list[Floats]:
        """The pieces of a curve that lie within the panel."""
        if len(x) < 2:
            return []
        (left, right), (bottom, top) = self._x, self._y
        shown = shapely.clip_by_rect(shapely.linestrings(x, y), left, bottom, right, top)
        pieces = (shapely.get_coordinates(piece) for piece in shapely.get_parts(shown))
        return [_thinned(self.place(*piece.T)) for piece in pieces if len(piece) > 1]

    def name(self, x_title: str, y_title: str) -> None:
        self._canvas.text(sum(self._across) / 2, self._up[0] - 22, x_title, "center")
        self._canvas.text(9, sum(self._up) / 2, y_title, "center", upwards=True)

    def legend(self, entries: Legend) -> None:
        self._canvas.legend(self._across[0], self._up[1] + 6, entries)
