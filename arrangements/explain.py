"""The detail behind a result: the field along a line or at a point, and a path's ground."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from arrangements.arrangement import LineName, Signal
from arrangements.cells import CellData
from arrangements.check import trials_by_way
from arrangements.context import CheckError, Context, require_numbers
from arrangements.doubts.weighing import readings_of
from arrangements.regime import RegimeStanding, standing_of
from arrangements.results import TestResult
from arrangements.surveys import coast_of, link_of, naming, parts_of
from arrangements.trials import Trial
from radio.arrays import Floats, Indices
from radio.coverage import REFERENCE_EIRP_DBM, Coverage
from radio.earth import GEOD, Site
from radio.routes import fan_to

_EVERY_NTH_OF = 1000  # the check's samples crowd near the mast, where the field changes fast
_EVENLY_SPREAD = 500
_PROFILE_POINTS = 800


@dataclass(frozen=True, eq=False, kw_only=True)
class Stretch:
    part: str
    chainage_km: Floats
    longitudes: Floats
    latitudes: Floats
    field_dbuvm: Floats
    margin_db: Floats


@dataclass(frozen=True, eq=False, kw_only=True)
class LineField:
    line: LineName
    signal: Signal
    title: str
    limit_dbuvm: float
    stretches: tuple[Stretch, ...]
    inside_km: float | None = None


@dataclass(frozen=True, eq=False, kw_only=True)
class PathProfile:
    """Heights are above sea level; the ground is NaN where the model has a gap."""

    distance_km: Floats
    ground_m: Floats
    antenna_m: float
    receiver_m: float


def line_fields(cell: CellData, context: Context) -> list[LineField]:
    """One for each test of the cell's result, each holding that test's worst point."""
    standing = standing_of(cell, context)
    if standing is None:
        return []
    with naming(cell):
        return [_line_field(standing, trial) for trial in trials_by_way(cell, standing, context)[0]]


def path_profile(cell: CellData, test: TestResult, context: Context) -> PathProfile | None:
    """The ground from the mast to a test's worst point. None unless the model has both ends."""
    if context.terrain is None:
        return None
    ends = cell.longitude, cell.latitude, test.longitude, test.latitude
    longitudes, latitudes = np.array(
        GEOD.npts(*ends, _PROFILE_POINTS, initial_idx=0, terminus_idx=0)
    ).T
    with naming(cell):
        terrain = context.terrain.with_sea(context.arrangement_for(cell).geography.sea)
        ground_m = terrain.heights_m(latitudes, longitudes)
    if np.isnan(ground_m[[0, -1]]).any():
        return None
    return PathProfile(
        distance_km=np.linspace(0, test.distance_km, _PROFILE_POINTS),
        ground_m=ground_m,
        antenna_m=float(ground_m[0] + cell.height_m),
        receiver_m=float(ground_m[-1] + context.arrangement_for(cell).prediction.receiver_height_m),
    )


def field_at(
    cell: CellData, points: Sequence[tuple[float, float]], context: Context, signal: Signal = "data"
) -> Floats:
    """In dBµV/m at (latitude, longitude) points; the highest of the readings that count."""
    require_numbers(cell)
    arrangement = context.arrangement_for(cell)
    emissions = [
        (link_of(reading.cell, arrangement, context), emission)
        for reading in readings_of(cell, context)
        for emission in reading.emissions(context)
        if emission.signal == signal
    ]
    if not emissions:
        raise CheckError(cell.cell, "it is no AAS cell with a stated SSB power.")
    if not len(points):
        return np.empty(0)
    latitudes, longitudes = np.array(points, dtype=float).T.copy()
    site = Site(cell.latitude, cell.longitude)
    with naming(cell):
        fan = fan_to(site, latitudes, longitudes, coast_of(arrangement.geography))
        coverages = {link: Coverage(fan, link) for link in dict(emissions)}
        fields = [
            coverages[link].field_dbuvm(emission.antenna, np.arange(len(points)))
            + emission.eirp_dbm
            for link, emission in emissions
        ]
    highest: Floats = np.max(fields, axis=0) - REFERENCE_EIRP_DBM
    return highest


def _line_field(standing: RegimeStanding, trial: Trial) -> LineField:
    result, track = trial.result, trial.coverage.track
    samples = _drawn_samples(trial)
    field_dbuvm = trial.coverage.field_dbuvm(trial.emission.antenna, samples)
    field_dbuvm += trial.emission.eirp_dbm - REFERENCE_EIRP_DBM
    table = np.array([*track.locate(samples), field_dbuvm])
    by_part = np.split(table, np.searchsorted(samples, track.starts[1:]), axis=1)
    stretches = (
        Stretch(
            part=part.name,
            chainage_km=chainage_km,
            longitudes=longitudes,
            latitudes=latitudes,
            field_dbuvm=field,
            margin_db=result.limit_dbuvm - field,
        )
        for part, (latitudes, longitudes, chainage_km, field) in zip(
            parts_of(standing, result.line, result.inside_km), by_part, strict=True
        )
    )
    return LineField(
        line=result.line,
        inside_km=result.inside_km,
        signal=result.signal,
        title=result.title,
        limit_dbuvm=result.limit_dbuvm,
        stretches=tuple(stretches),
    )


def _drawn_samples(trial: Trial) -> Indices:
    track = trial.coverage.track
    every = np.arange(len(track.position))
    chainage_km = track.locate(every)[2]
    spread = np.linspace(chainage_km[0], chainage_km[-1], _EVENLY_SPREAD, endpoint=False)
    chosen = (
        every[:: len(every) // _EVERY_NTH_OF + 1],
        np.searchsorted(chainage_km, spread),
        track.starts,
        every[track.starts - 1],
        trial.worst_samples,
    )
    return np.unique(np.concatenate(chosen))
