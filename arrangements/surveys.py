"""A cell's coverage of a tested line. The last few are kept, so a site's cells share the work."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache
from math import ceil, inf, radians
from typing import Literal

from arrangements.arrangement import Arrangement, LineName
from arrangements.cells import CellData
from arrangements.context import CheckError, Context
from arrangements.geography import Geography, LinePart
from arrangements.regime import RegimeStanding
from radio.antennas import Antenna
from radio.coast import Coast
from radio.coverage import LineCoverage, Link, ceiling_beyond_dbuvm
from radio.earth import Site
from radio.p1546 import RangeError
from radio.routes import SMOOTH_STEPS, Route, Track
from radio.terrain import TerrainError

_STEP_RAD = 0.002  # samples are this share of their distance apart, or less
_MOST_HALVINGS = 4  # of that step, for a narrow beam
_TERRAIN_STEP_KM = 0.02  # finer than the pixels of a terrain model
# Beyond this many times the antenna's height, a step of 1 % of the distance changes the elevation
# by under 0.001 rad. So even the long steps of a smooth part resolve the vertical beam.
_STEEP_WITHIN_HEIGHTS = 10

_Line = LineName | Literal["gap"]


@contextmanager
def naming(cell: CellData) -> Iterator[None]:
    """Turns a fault of the prediction into one that names the cell."""
    try:
        yield
    except TerrainError as error:
        raise CheckError(cell.cell, str(error)) from error
    except RangeError as error:
        raise CheckError(cell.cell, f"{error.name}: {error.cause}.") from error


def parts_of(
    standing: RegimeStanding, line: LineName, inside_km: float | None = None
) -> tuple[LinePart, ...]:
    """Here and below, an inside line with no `inside_km` is the one under `[lines]`."""
    return _parts(standing.arrangement.geography, line, _beyond(standing, line), inside_km)


def coverage_of(
    cell: CellData,
    standing: RegimeStanding,
    line: _Line,
    antenna: Antenna,
    context: Context,
    inside_km: float | None = None,
) -> LineCoverage:
    """With samples so close together that any two antennas can be compared at them."""
    return _coverage_of(cell, standing, line, context, inside_km, _step_rad(antenna), inf)


def search_coverage_of(
    cell: CellData,
    standing: RegimeStanding,
    line: _Line,
    antenna: Antenna,
    context: Context,
    inside_km: float | None = None,
) -> LineCoverage:
    """With only the samples that it takes to find this antenna's worst point."""
    step_rad, smooth_from_km = _step_rad(antenna), inf
    wide = SMOOTH_STEPS * step_rad <= radians(antenna.turning_resolution_deg)
    if wide and context.terrain is None:
        # In whole kilometres, so that the antennas of a mast share their samples.
        smooth_from_km = max(ceil(_STEEP_WITHIN_HEIGHTS * cell.height_m / 1000), 1)
    return _coverage_of(cell, standing, line, context, inside_km, step_rad, smooth_from_km)


def reaches_gap(
    cell: CellData,
    standing: RegimeStanding,
    antenna: Antenna,
    context: Context,
    floor_dbuvm: float,
    inside_km: float | None = None,
) -> bool:
    """False if the cell is too far from the gap between the territories to exceed the floor."""
    route = _route(standing.arrangement.geography, "gap", _beyond(standing, "gap"), inside_km)
    site = Site(cell.latitude, cell.longitude)
    link = link_of(cell, standing.arrangement, context)
    return ceiling_beyond_dbuvm(link, route.nearest_km(site)) + antenna.highest_db > floor_dbuvm


def link_of(cell: CellData, arrangement: Arrangement, context: Context) -> Link:
    settings = arrangement.prediction
    stated_m = cell.effective_height_m
    return Link(
        frequency_mhz=cell.frequency_mhz,
        height_m=cell.height_m,
        effective_height_m=cell.height_m if stated_m is None else stated_m,
        receiver_height_m=settings.receiver_height_m,
        time_percent=settings.time_percent,
        location_percent=settings.location_percent,
        warm_sea=settings.sea_type == "warm",
        land_receiver=settings.land_receiver,
        receiver_clutter_m=settings.receiver_clutter_m,
        terrain=context.terrain and context.terrain.with_sea(arrangement.geography.sea),
    )


@lru_cache(maxsize=8)
def coast_of(geography: Geography) -> Coast:
    return Coast(geography.sea)


def _step_rad(antenna: Antenna) -> float:
    step_rad, resolution_rad = _STEP_RAD, radians(antenna.resolution_deg)
    for _ in range(_MOST_HALVINGS):
        if step_rad > resolution_rad:
            step_rad /= 2
    return step_rad


def _coverage_of(
    cell: CellData,
    standing: RegimeStanding,
    line: _Line,
    context: Context,
    inside_km: float | None,
    step_rad: float,
    smooth_from_km: float,
) -> LineCoverage:
    track = _track(
        _route(standing.arrangement.geography, line, _beyond(standing, line), inside_km),
        Site(cell.latitude, cell.longitude),
        step_rad,
        inf if context.terrain is None else _TERRAIN_STEP_KM,
        smooth_from_km,
    )
    return _coverage(track, link_of(cell, standing.arrangement, context))


def _beyond(standing: RegimeStanding, line: _Line) -> str:
    """The Party on whose side the line lies. The border is the same line for both."""
    return "" if line == "border" else standing.arrangement.other_party(standing.country).code


def _parts(
    geography: Geography, line: _Line, party: str, inside_km: float | None
) -> tuple[LinePart, ...]:
    if line == "border":
        return geography.border
    draw = geography.inside_line if line == "inside" else geography.gap_line
    return draw(party, inside_km)


@lru_cache(maxsize=24)
def _route(geography: Geography, line: _Line, party: str, inside_km: float | None) -> Route:
    parts = _parts(geography, line, party, inside_km)
    stretches = [(part.latitudes, part.longitudes, part.chainage_km) for part in parts]
    return Route(stretches, coast_of(geography))


@lru_cache(maxsize=6)
def _track(
    route: Route, site: Site, step_rad: float, step_km: float, smooth_from_km: float
) -> Track:
    return route.seen_from(site, step_rad, step_km, smooth_from_km)


@lru_cache(maxsize=8)
def _coverage(track: Track, link: Link) -> LineCoverage:
    return LineCoverage(track, link)
