import numpy as np
import pytest

from arrangements.check import check_cell, trials_by_way
from arrangements.context import CheckError, Context
from arrangements.explain import path_profile
from arrangements.regime import standing_of
from radio.terrain import Terrain
from tests.arrangements.support import EXAMPLES, check, codes, said
from tests.support.cells import cell_data
from tests.support.terrain import write_region, write_tile

# 24 km south-west of Valka, where the effective height counts in full.
FAR = {"latitude": 57.62, "longitude": 25.70, "azimuth_deg": 45, "eirp_dbm": 66}


def over(folder, ground_m, **options):
    return Context(terrain=Terrain(write_region(folder, ground_m, **options)))


def terms(test):
    return {term.label: term.value_db for term in test.budget}


def test_level_ground_adds_only_the_clearance_term(tmp_path):
    result, default = check(over(tmp_path, lambda *_: 80), **FAR), check(**FAR)
    test = result.worst
    assert (test.terrain_used, test.effective_height_m) == (True, pytest.approx(40))
    clearance_db = terms(test)["Terrain clearance at the receiver"]
    assert clearance_db == pytest.approx(0.05, abs=0.03)
    assert test.field_dbuvm == pytest.approx(default.worst.field_dbuvm + clearance_db, abs=0.01)
    assert sum(terms(test).values()) == pytest.approx(test.field_dbuvm)
    assert (codes(result), result.marginal) == ([], False)
    assert default.marginal
    assert "come from the terrain model" in said(result)
    assert "Terrain clearance at the receiver" not in terms(default.worst)


def test_a_hill_under_the_mast_overrides_the_stated_effective_height(tmp_path):
    def hill(latitudes, longitudes):
        return 50 + 100 * ((np.abs(latitudes - 57.62) < 0.01) & (np.abs(longitudes - 25.7) < 0.01))

    context, cell = over(tmp_path, hill), cell_data(**FAR, effective_height_m=20)
    test = check_cell(cell, context).worst
    level = check(**FAR, height_m=140).worst
    assert test.effective_height_m == pytest.approx(140)
    assert test.elevation_deg == pytest.approx(level.elevation_deg, abs=0.01)
    assert test.field_dbuvm == pytest.approx(level.field_dbuvm, abs=0.1)
    profile = path_profile(cell, test, context)
    assert (profile.antenna_m, profile.receiver_m) == (pytest.approx(190), pytest.approx(53))
    assert profile.distance_km[-1] == test.distance_km


def test_a_ridge_before_the_border_shields_it(tmp_path):
    def ridge(latitudes, longitudes):
        return 50 + 150 * (
            np.abs(np.hypot(latitudes - 57.62, (longitudes - 25.7) * 0.535) - 0.19) < 0.01
        )

    shielded = check(over(tmp_path, ridge), **FAR)
    assert terms(shielded.worst)["Terrain clearance at the receiver"] < -2
    assert shielded.margin_db > check(**FAR).margin_db + 2


def test_with_no_tile_under_the_mast_the_default_stands_in_and_is_named(tmp_path):
    context = over(tmp_path, lambda *_: 80, wests=[26, 27])
    result = check(context, **FAR)
    assert result.margin_db == pytest.approx(check(**FAR).margin_db, abs=0.01)
    assert (result.worst.terrain_used, result.marginal) == (False, True)
    assert "does not cover any path to the border" in said(result)
    assert path_profile(cell_data(**FAR), result.worst, context) is None


def test_a_missing_tile_under_some_paths_is_not_taken_for_sea_level(tmp_path):
    result = check(over(tmp_path, lambda *_: 300, wests=[25]), **FAR)
    assert result.margin_db == pytest.approx(check(**FAR).margin_db, abs=0.1)
    assert "does not cover some paths to the border between its km" in said(result)
    assert (
        f"{result.worst.latitude:.5f}, {result.worst.longitude:.5f}, is predicted without"
        in said(result)
    )


def test_a_gap_in_the_terrain_is_doubted_only_within_8_db_of_the_level(tmp_path):
    context, stated = over(tmp_path, lambda *_: 80, wests=[25]), FAR | {"effective_height_m": 40}
    at_level_dbm = FAR["eirp_dbm"] + check(**stated).margin_db
    near, far = (check(context, **stated | {"eirp_dbm": at_level_dbm - db}) for db in (7.9, 8.1))
    assert (near.marginal, far.marginal) == (True, False)
    assert near.doubts[0].remedy == "Add the missing terrain in N57E026."


def test_a_low_effective_height_is_not_doubted_where_terrain_replaces_it(tmp_path):
    assert not check(over(tmp_path, lambda *_: 80), **FAR, effective_height_m=0).doubts


def test_a_tile_that_breaks_after_it_was_listed_stops_the_check(tmp_path):
    tile = write_tile(tmp_path, 57, 25, lambda *_: 80)
    context = Context(terrain=Terrain(tmp_path))
    tile.write_bytes(b"cut")
    with pytest.raises(CheckError, match=r"Cell EX-1: N57E025\.hgt cannot be read"):
        check(context)


@pytest.fixture(scope="module")
def hills(tmp_path_factory):
    def ground_m(latitudes, longitudes):
        waves = (
            np.sin(n * latitudes) * np.sin(0.6 * n * longitudes) * n**-0.6 for n in (30, 170, 700)
        )
        holes = np.sin(40 * latitudes) * np.sin(25 * longitudes) > 0.997
        return np.where(holes, -32768, 100 + 300 * sum(waves))

    return over(tmp_path_factory.mktemp("hills"), ground_m, shape=(601, 601), wests=(24, 25, 26))


@pytest.mark.parametrize("name", ["LVA-001", "LVA-003", "EST-019", "LVA-025"])
def test_the_search_over_hills_finds_what_trying_every_sample_finds(hills, name):
    cell = EXAMPLES[name]
    trial = trials_by_way(cell, standing_of(cell, hills), hills)[0][0]
    near = np.flatnonzero(trial.coverage.fan.distance_km < trial.result.distance_km + 15)
    highest_dbuvm = trial.coverage.field_dbuvm(trial.emission.antenna, near).max()
    assert trial.result.field_dbuvm == pytest.approx(
        highest_dbuvm + cell.eirp_dbm - 62.15, abs=0.01
    )
