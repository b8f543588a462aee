"""Doubts about the paths: the effective height, the terrain and the tested line."""

from dataclasses import replace

import numpy as np

from arrangements.doubts.rule import Case, Suspicion
from arrangements.trials import Trial
from radio.earth import Site

_STATE_HEIGHT = "State the effective height, or use a terrain model."
# Our choice for ground of unknown height: about as far as the Baltic uplands rise over the plain.
_UNKNOWN_HILL_M = 100
# The mast's place, and then the stretch whose mean gives the effective height (P.1546, Annex 5, 3).
_ALONG_KM = np.array([0.0, *range(3, 16)])


def low_effective_height(case: Case) -> Suspicion | None:
    """Exports write 0 or -99 for an empty value, and P.1546 would take the mast to be in a pit."""
    stated_m, height_m = case.cell.effective_height_m, case.cell.height_m
    if stated_m is None or stated_m >= case.limits.least_effective_height_share * height_m:
        return None
    if case.trials and all(trial.all_over_terrain for trial in case.trials):
        return None  # the stated height is not used
    return Suspicion(
        f"The effective height of {stated_m:g} m is very low for an antenna {height_m:g} m above "
        "ground, and may stand for an empty value.",
        "State the true effective height, or have it computed from a terrain model.",
        {
            "the stated height": case.reading,
            "the height above ground": case.reading.stating(effective_height_m=None),
        },
    )


def assumed_effective_height(case: Case) -> Suspicion | None:
    room_db = case.arrangement.prediction.marginal_db
    if not case.free or case.cell.effective_height_m is not None:
        return None
    if all(t.result.terrain_used or t.result.margin_db >= room_db for t in case.trials):
        return None
    return Suspicion(
        f"The cell has under {room_db:g} dB to spare on an assumed effective height.",
        _STATE_HEIGHT,
        at_stake_db=room_db,
    )


def assumed_height_at_sea(case: Case) -> Suspicion | None:
    """Over sea, height gains the field up to twice what `assumed_effective_height` allows for."""
    room_db = case.arrangement.prediction.marginal_db
    if case.cell.effective_height_m is not None:
        return None
    tests = [trial.result for trial in case.trials if not trial.result.terrain_used]
    least_db = min((test.margin_db for test in tests), default=0)
    if least_db < room_db or not any(t.sea_share and t.margin_db < 2 * room_db for t in tests):
        return None
    high_m = round(case.limits.high_effective_height_share * case.cell.height_m)
    return Suspicion(
        "The effective height is assumed, and it counts for more on a path over sea.",
        _STATE_HEIGHT,
        {f"an effective height of {high_m} m": case.reading.stating(effective_height_m=high_m)},
    )


def terrain_gap(case: Case) -> Suspicion | None:
    if case.context.terrain is None:
        return None
    room_db = case.arrangement.prediction.marginal_db
    gaps = [(trial.coverage, trial.without_terrain_within(room_db)) for trial in case.trials]
    if not any(len(paths) for _, paths in gaps):
        return None
    tiles = sorted({tile for coverage, paths in gaps for tile in coverage.missing_tiles(paths)})
    return Suspicion(
        f"The terrain model does not cover a path whose field comes within {room_db:g} dB of the "
        "level.",
        _add_terrain(tiles),
        at_stake_db=room_db,
    )


def hill_in_terrain_gap(case: Case) -> Suspicion | None:
    """A path without terrain knows nothing of a hill under the mast, which can be worth over 8 dB.

    So a cell that `terrain_gap` lets pass is also tried with its mast on that hill.
    """
    if case.context.terrain is None or not case.free or terrain_gap(case):
        return None
    bare = [trial for trial in case.trials if not trial.all_over_terrain]
    if not bare:
        return None
    cell = case.cell
    high_m = round(cell.height_m + max(_hill_m(case, trial) for trial in bare))
    if high_m <= (cell.height_m if cell.effective_height_m is None else cell.effective_height_m):
        return None
    tiles = {tile for trial in bare for tile in trial.coverage.missing_tiles(trial.examined)}
    return Suspicion(
        "The terrain model does not cover every path, and the mast may stand on a hill.",
        _add_terrain(sorted(tiles)),
        {f"an effective height of {high_m} m": case.reading.stating(effective_height_m=high_m)},
    )


def _hill_m(case: Case, trial: Trial) -> float:
    """How far the mast's ground lies above the known ground towards the worst point."""
    assert case.context.terrain
    terrain = case.context.terrain.with_sea(case.arrangement.geography.sea)
    along_km = np.minimum(_ALONG_KM, trial.result.distance_km)
    site = Site(case.cell.latitude, case.cell.longitude)
    ground_m = terrain.heights_m(
        *site.towards(np.full_like(along_km, trial.result.azimuth_deg), along_km)
    )
    rises_m = ground_m[0] - ground_m[1:]
    return _UNKNOWN_HILL_M if np.isnan(rises_m).all() else float(np.nanmean(rises_m))


def _add_terrain(tiles: list[str]) -> str:
    where = f" in {', '.join(tiles)}" if tiles else ""
    return f"Add the missing terrain{where}."


def gap_between_territories(case: Case) -> Suspicion | None:
    distances_km = {t.result.inside_km for t in case.trials if t.result.line == "inside"}
    if not case.free or not distances_km:
        return None
    beyond = case.arrangement.other_party(case.context.country_of(case.cell) or "")
    broken = [km for km in distances_km if case.arrangement.geography.gap_line(beyond.code, km)]
    if not broken:
        return None
    line = case.arrangement.line_title("inside", broken[0]) if len(broken) == 1 else "inside line"
    return Suspicion(
        f"The two territories do not meet along a part of the border, so there is no {line} there.",
        "Lower the field in that direction, or request coordination.",
        {f"the {line} drawn across that gap": replace(case.reading, across_gap=True)},
    )
