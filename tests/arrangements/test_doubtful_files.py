"""Patterns and terrain models that once earned a cell a `free`, through the real check."""

import json

import numpy as np
import pytest
import rasterio
import shapely
from click.testing import CliRunner

from arrangements.context import CheckError, Context
from arrangements.loading import shipped
from borderband.cli import main
from radio.terrain import Terrain, TerrainError
from stations.files.writer import cells_csv
from tests.arrangements.support import check, said
from tests.radio.test_terrain import write_geotiff
from tests.support.cells import cell_data
from tests.support.paths import ROOT
from tests.support.terrain import write_region, write_tile

CASES = ROOT / "tests/data/cases/check"
# 24 km south-west of Valka, where the effective height counts in full.
INLAND = {"latitude": 57.62, "longitude": 25.70, "azimuth_deg": 45}
# Near Kolka, across the water from the sea boundary.
COASTAL = {"latitude": 57.70, "longitude": 22.45, "azimuth_deg": 340}


def run(*arguments):
    arguments = ["check", *map(str, arguments), "--format", "json"]
    return CliRunner().invoke(main, arguments, catch_exceptions=False)


def over(folder):
    return Context(terrain=Terrain(folder))


def hill(latitudes, longitudes):
    """The inland mast stands 35 m above the plain."""
    return 50 + 35 * (np.hypot(latitudes - 57.62, (longitudes - 25.7) / 2) < 0.015)


def test_cuts_of_gain_and_angles_from_the_zenith_are_refused(tmp_path):
    done = run(CASES / "cuts-of-gain.csv", "--patterns", CASES / "patterns")
    assert done.exit_code == 2
    assert done.stderr.count("cut holds gains") == 2
    assert done.stderr.count("start at the zenith") == 1
    sound = tmp_path / "sound.csv"
    sound.write_text("\n".join((CASES / "cuts-of-gain.csv").read_text().splitlines()[:2]))
    (result,) = json.loads(run(sound, "--patterns", CASES / "patterns").stdout)
    assert min(test["margin_db"] for test in result["tests"]) == pytest.approx(-7.7, abs=0.06)


@pytest.mark.parametrize("at_sea_m", [0, -30, -32768])
def test_tiles_that_are_0_over_all_their_land_are_refused(tmp_path, at_sea_m):
    write_region(tmp_path, coast(0, at_sea_m), wests=(24, 25))
    (tmp_path / "cells.csv").write_bytes(cells_csv([cell_data(**INLAND)]))
    done = run(tmp_path / "cells.csv", "--terrain", tmp_path)
    assert done.exit_code == 2
    assert "is 0 m over all its land" in done.stderr


def test_one_tile_of_zeros_among_sound_ones_stops_the_cells_that_need_it(tmp_path):
    write_region(tmp_path, hill)
    write_tile(tmp_path, 57, 26, lambda *_: 0)
    with pytest.raises(CheckError, match=r"N57E026\.hgt is 0 m over all its land"):
        check(over(tmp_path), **INLAND)


def model_in(folder, unit, metres, crs=4326):
    folder.mkdir()
    path = folder / "model.tif"
    write_geotiff(path, crs, (25, 58.5), 0.005, lambda *place: hill(*place) / metres, size=400)
    if unit:
        with rasterio.open(path, "r+") as file:
            file.units = [unit]
    return folder


@pytest.mark.parametrize(
    ("unit", "metres", "crs"),
    [
        ("ft", 0.3048, 4326),
        ("US survey foot", 1200 / 3937, 4326),
        ("cm", 0.01, 4326),
        ("", 0.3048, "EPSG:4326+8228"),
    ],
)
def test_a_geotiff_in_another_unit_gives_the_margin_of_one_in_metres(tmp_path, unit, metres, crs):
    in_metres = check(over(model_in(tmp_path / "m", "metre", 1)), **INLAND)
    converted = check(over(model_in(tmp_path / "other", unit, metres, crs)), **INLAND)
    assert converted.worst.effective_height_m == pytest.approx(75, abs=0.01)
    assert converted.margin_db == pytest.approx(in_metres.margin_db, abs=0.01)


@pytest.mark.parametrize(
    ("unit", "crs", "message"),
    [
        ("fathom", 4326, "in 'fathom', a unit that we cannot convert"),
        ("m", "EPSG:4326+8228", "two different units"),
        ("", "EPSG:4326+5715", "holds depths"),
        ("", 2263, "has its grid in feet"),
    ],
)
def test_a_geotiff_whose_unit_is_in_doubt_is_refused(tmp_path, unit, crs, message):
    with pytest.raises(TerrainError, match=message):
        Terrain(model_in(tmp_path / "model", unit, 1, crs))


def test_a_missing_land_tile_makes_a_free_marginal_and_is_named(tmp_path):
    write_region(tmp_path, hill)
    eirp_dbm = cell_data().eirp_dbm + check(over(tmp_path), **INLAND).margin_db + 1.6
    cell = INLAND | {"eirp_dbm": eirp_dbm, "effective_height_m": 40}
    assert check(over(tmp_path), **cell).verdict == "coordinate"
    (tmp_path / "N57E025.hgt").unlink()
    result = check(over(tmp_path), **cell)
    assert (result.verdict, result.marginal) == ("free", True)
    assert "N57E025" in said(result)


@pytest.mark.parametrize("missing", ["N57E025", "N57E026"])  # the mast's tile, and the next
def test_a_missing_tile_hides_no_high_hill_under_the_mast(tmp_path, missing):
    write_region(tmp_path, lambda *place: 3 * hill(*place), wests=(24, 25, 26))
    eirp_dbm = cell_data().eirp_dbm + check(over(tmp_path), **INLAND).margin_db + 1.6
    cell = INLAND | {"eirp_dbm": eirp_dbm, "effective_height_m": 40}
    (tmp_path / f"{missing}.hgt").unlink()
    result = check(over(tmp_path), **cell)
    assert (result.verdict, result.marginal) == ("free", True)
    assert [(each.code, missing in each.remedy) for each in result.doubts] == [
        ("hill_in_terrain_gap", True)
    ]
    assert not check(over(tmp_path), **cell | {"eirp_dbm": eirp_dbm - 10}).marginal


def coast(land_m, sea_m):
    """Its own sea reaches some 100 m further inland than the map's."""
    sea = shipped().geography.sea.buffer(0.001, quad_segs=1)
    return lambda latitudes, longitudes: np.where(
        shapely.contains_xy(sea, longitudes, latitudes), sea_m, land_m
    )


@pytest.fixture(scope="module")
def over_level_sea(tmp_path_factory):
    folder = write_region(tmp_path_factory.mktemp("sea"), coast(20, 0), wests=(21, 22, 23))
    return check(over(folder), **COASTAL).worst


@pytest.mark.parametrize("sea_m", [-32768, -40, -600])
def test_the_sea_is_0_m_where_the_model_has_no_data_or_depths(tmp_path, over_level_sea, sea_m):
    test = check(
        over(write_region(tmp_path, coast(20, sea_m), wests=(21, 22, 23))), **COASTAL
    ).worst
    assert test.terrain_used and over_level_sea.terrain_used
    assert test.effective_height_m == pytest.approx(over_level_sea.effective_height_m)
    assert test.margin_db == pytest.approx(over_level_sea.margin_db)


def test_a_tile_is_not_missed_where_the_path_crosses_only_its_sea(tmp_path):
    cell = {"latitude": 57.55, "longitude": 24.45, "azimuth_deg": 300, "h_beamwidth_deg": 10}
    write_region(tmp_path, coast(20, 0), wests=(23, 24))
    whole = check(over(tmp_path), **cell).worst
    (tmp_path / "N57E023.hgt").unlink()
    test = check(over(tmp_path), **cell).worst
    assert test.longitude < 24 and test.terrain_used
    assert test.margin_db == pytest.approx(whole.margin_db, abs=0.01)
