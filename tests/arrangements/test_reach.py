"""A cell's reach against a dense grid, for seeded cells in awkward places."""

import random
from dataclasses import replace

import numpy as np
import pytest
import shapely
from pyproj import Geod

from arrangements.context import CheckError, Context
from arrangements.reach import excess_db, reach_of
from radio.terrain import Terrain
from tests.arrangements.test_search import CONTEXT, invented_cell
from tests.support.cells import cell_data
from tests.support.dense_grid import counted_reach
from tests.support.terrain import write_tile

AT_VALKA = {"latitude": 57.76, "longitude": 26.0, "azimuth_deg": 30, "height_m": 40}


def seeded_cell(*case):
    cell, chance = invented_cell(*case), random.Random(str(case))
    synchronised, eirp_dbm = chance.random() < 0.4, chance.uniform(55, 78)
    return replace(cell, synchronised=synchronised, aas=bool(cell.aas), eirp_dbm=eirp_dbm)


def write_hills(folder, seed=1, wests=(25, 26)):
    """Hills, and woods on them as a surface model has, so that the reach is full of shadows."""
    chance = np.random.default_rng(seed)
    waves = [
        (chance.normal(0, across), chance.normal(0, across / 2), chance.uniform(0, 6), height_m)
        for across, height_m in [(20, 30), (60, 25), (200, 15), (500, 8)]
    ]

    def ground_m(north, east):
        woods_m = chance.normal(0, 4, north.shape)
        return (
            90 + woods_m + sum(m * np.sin(a * north + b * east + turn) for a, b, turn, m in waves)
        )

    for west in wests:
        write_tile(folder, 57, west, ground_m, shape=(1201, 1201))
    return folder


def assert_like_the_grid(cell, context, **options):
    reach, counted = reach_of(cell, context), counted_reach(cell, context, **options)
    assert counted.area_km2 > 0
    assert reach.area_km2 == pytest.approx(counted.area_km2, rel=0.03)
    assert reach.depth_km == pytest.approx(counted.depth_km, abs=0.3)
    assert [town.name for town in reach.towns] == counted.towns
    return reach


@pytest.mark.parametrize(
    "case",
    [
        ("on the border", "panel", 0),  # 2,000 km²
        ("on the border", "panel", 2),  # under a hectare
        ("10 m from it", "narrow", 0),
        ("near it", "pattern", 0),
        ("near it", "sector", 1),  # a sliver along the border
        ("at the coast", "panel", 0),  # over the gulf
        ("at the coast", "panel", 2),  # as far as the tip of an islet
        ("at sea", "sector", 0),
        ("at sea", "sector", 3),  # through a strait
        ("at sea", "pattern", 0),  # an island alone
    ],
    ids=str,
)
def test_area_depth_and_towns_are_those_of_a_dense_grid(case):
    assert_like_the_grid(seeded_cell(*case), CONTEXT)


def test_over_rough_terrain_they_are_those_of_a_dense_grid_too(tmp_path):
    context = Context(terrain=Terrain(write_hills(tmp_path)))
    reach = assert_like_the_grid(
        cell_data(**AT_VALKA, eirp_dbm=52), context, points=70_000, within_tiles=30
    )
    assert reach.terrain_used and not reach.terrain_missing


def test_a_reach_says_where_the_terrain_model_ends_too_soon(tmp_path):
    write_tile(tmp_path, 57, 25, lambda north, east: 50)
    cell = cell_data(**AT_VALKA | {"longitude": 25.98})
    assert reach_of(cell, Context(terrain=Terrain(tmp_path)), rough=True).terrain_missing


def test_the_contours_are_nested_on_their_land_and_have_the_stated_areas():
    reach = reach_of(cell_data(**AT_VALKA), CONTEXT)
    assert [contour.over_db for contour in reach.contours] == [0, 10, 20]
    estonia = CONTEXT.arrangements[0].geography.territories["EST"]
    around = estonia
    for contour in reach.contours:
        area_m2, _ = Geod(ellps="WGS84").geometry_area_perimeter(
            shapely.orient_polygons(contour.shape)
        )
        assert area_m2 / 1e6 == pytest.approx(contour.area_km2, rel=0.005)
        assert (contour.shape - around).area < 0.005 * contour.shape.area
        around = contour.shape
    weaker = reach_of(cell_data(**AT_VALKA, eirp_dbm=cell_data().eirp_dbm - 10), CONTEXT)
    assert weaker.area_km2 == pytest.approx(reach.contours[1].area_km2, rel=0.03)


def test_a_cell_that_does_not_say_whether_it_is_an_aas_reaches_wherever_either_would():
    cell = cell_data(**AT_VALKA, technology="NR", synchronised=True, pci=0, eirp_dbm=85)
    unknown, *known = (reach_of(replace(cell, aas=aas), CONTEXT) for aas in (None, True, False))
    either = shapely.union_all([reach.contours[0].shape for reach in known])
    assert len(unknown.levels_dbuvm) == 2
    assert (unknown.contours[0].shape ^ either).area < 0.02 * either.area


def test_a_cell_far_from_the_border_reaches_nothing_and_one_out_of_scope_has_no_reach():
    far = reach_of(cell_data(latitude=56.5, longitude=25.5), CONTEXT)
    assert (far.area_km2, far.depth_km, far.towns, far.contours) == (0, 0, (), ())
    outside = cell_data(frequency_mhz=2500)
    assert reach_of(outside, CONTEXT) is None
    with pytest.raises(CheckError, match="no level"):
        excess_db(outside, [(57.8, 26.1)], CONTEXT)
