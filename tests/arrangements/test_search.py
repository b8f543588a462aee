"""The check's worst point against a dense brute force, for seeded cells in awkward places."""

import random
from dataclasses import replace

import pytest
import shapely

from arrangements.check import check_cell, trials_by_way
from arrangements.context import Context
from arrangements.regime import standing_of
from radio.msi import PatternLibrary, read_pattern
from tests.support import brute_force
from tests.support.cells import cell_data
from tests.support.patterns import lobed_msi

CONTEXT = Context(patterns=PatternLibrary([read_pattern(lobed_msi(), "lobed.msi")]))
GEOGRAPHY = CONTEXT.arrangements[0].geography
SEA_BORDER, LAND_BORDER = sorted(GEOGRAPHY.border, key=lambda part: part.name, reverse=True)
COAST = shapely.get_coordinates(
    brute_force.sea().boundary.intersection(shapely.box(21.5, 57.3, 24.6, 58.3))
)


def beside(chance, longitudes, latitudes, distance_m):
    at = chance.randrange(len(longitudes))
    return brute_force.GEOD.fwd(longitudes[at], latitudes[at], chance.uniform(0, 360), distance_m)


PLACES = {
    "on the border": lambda c: beside(c, LAND_BORDER.longitudes, LAND_BORDER.latitudes, 0),
    "10 m from it": lambda c: beside(c, LAND_BORDER.longitudes, LAND_BORDER.latitudes, 10),
    "near it": lambda c: beside(
        c, LAND_BORDER.longitudes, LAND_BORDER.latitudes, 10 ** c.uniform(1.5, 4.3)
    ),
    "at the coast": lambda c: beside(c, *COAST.T, 10 ** c.uniform(0, 3.3)),
    "at sea": lambda c: beside(
        c, SEA_BORDER.longitudes, SEA_BORDER.latitudes, 10 ** c.uniform(1, 4)
    ),
    "far away": lambda c: (
        c.uniform(21, 28),
        c.choice([c.uniform(55.7, 57), c.uniform(58.7, 59.5)]),
    ),
}
ANTENNAS = {
    "sector": lambda c: {"h_beamwidth_deg": c.choice([33, 65, 90, 360])},
    "narrow": lambda c: {"h_beamwidth_deg": c.uniform(1, 8), "v_beamwidth_deg": c.uniform(0.5, 3)},
    "pattern": lambda c: {"pattern": "lobed"},
    "panel": lambda c: {"aas": True, "radius_km": c.choice([None, None, 0.1, 0.5, 10])},
}


def invented_cell(place, antenna, seed):
    chance = random.Random(f"{place} {antenna} {seed}")
    country = None
    while country is None:
        longitude, latitude = PLACES[place](chance)[:2]
        country = GEOGRAPHY.country_of(latitude, longitude)
    return cell_data(
        latitude=latitude,
        longitude=longitude,
        technology="NR",
        synchronised=True,
        pci={"LVA": 0, "EST": 200}[country],
        height_m=chance.choice(
            [chance.uniform(1, 12), chance.uniform(12, 100), 1000 ** chance.random()]
        ),
        effective_height_m=chance.choice([None, None, chance.uniform(-50, 400)]),
        azimuth_deg=None if chance.random() < 0.1 else chance.uniform(0, 360),
        mechanical_tilt_deg=chance.choice([0, chance.uniform(-10, 20)]),
        electrical_tilt_deg=chance.uniform(-5, 15),
        **ANTENNAS[antenna](chance),
    )


def shortfalls_db(cell):
    """For each test: how far the check is under the brute force, and whether sea is on the way."""
    result = check_cell(cell, CONTEXT)
    # Of a doubtful cell's readings, the result shows the worst.
    worst = trials_by_way(cell, standing_of(cell, CONTEXT), CONTEXT)[0][0]
    antenna = worst.emission.antenna
    if result.tests[0].effective_height_m != cell.effective_height_m:
        cell = replace(cell, effective_height_m=None)
    lines = brute_force.border(), brute_force.inside_line("EE" if result.country == "LVA" else "LV")
    for test, line in zip(result.tests, lines, strict=True):
        field_dbuvm, sea_share = brute_force.worst_field(cell, antenna, line)
        yield field_dbuvm - test.field_dbuvm, sea_share > 0 or test.sea_share > 0


@pytest.mark.parametrize("antenna", ANTENNAS)
@pytest.mark.parametrize("place", PLACES)
def test_the_search_finds_what_a_brute_force_finds(place, antenna):
    for shortfall_db, over_sea in shortfalls_db(invented_cell(place, antenna, seed=0)):
        assert abs(shortfall_db) <= (0.5 if over_sea else 0.1)
