"""What the search along a line skips, against computing every sample."""

import random
from dataclasses import replace

import numpy as np
import pytest
import shapely

from radio.aas import Panel
from radio.antennas import Measured, Sector
from radio.coast import Coast
from radio.coverage import Coverage, LineCoverage, Link
from radio.earth import Site
from radio.patterns.msi import read_pattern
from radio.profiles import end_profiles, relief_along, relief_of
from radio.rays import ROUGH_DB
from radio.routes import Route, fan_to
from radio.search import highest
from radio.terrain import Terrain
from tests.support.patterns import lobed_msi
from tests.support.terrain import write_region

# The sea lies west of 24.4° E and holds an islet. The line runs east, from the sea onto the land.
SEA = shapely.box(23, 56, 24.4, 60) - shapely.Point(24.2, 57.8).buffer(0.002)
COAST = Coast(SEA)
LONGITUDES = np.linspace(24.05, 24.75, 141)
LATITUDES = 58 + 0.01 * np.sin(40 * LONGITUDES)
ROUTE = Route([(LATITUDES, LONGITUDES, LONGITUDES)], COAST)
SITES = {
    "30 m from the line": Site(LATITUDES[100] - 0.00027, LONGITUDES[100]),
    "on the coast": Site(57.55, 24.41),
    "inland": Site(57.6, 24.9),
    "far away": Site(57.1, 25.6),
}
ANTENNAS = {
    "sector": lambda **aim: Sector(
        h_beamwidth_deg=65, v_beamwidth_deg=7, electrical_tilt_deg=2, **aim
    ),
    "narrow": lambda **aim: Sector(
        h_beamwidth_deg=3, v_beamwidth_deg=1, electrical_tilt_deg=0, **aim
    ),
    "pattern": lambda **aim: Measured(pattern=read_pattern(lobed_msi(), "lobed.msi"), **aim),
    "panel": lambda **aim: Panel(height_m=40, radius_km=1.6, **aim),
}


def link(terrain=None, height_m=40):
    return Link(
        frequency_mhz=2340,
        height_m=height_m,
        effective_height_m=height_m,
        receiver_height_m=3,
        time_percent=10,
        location_percent=50,
        warm_sea=False,
        land_receiver="rural",
        receiver_clutter_m=10,
        terrain=terrain,
    )


@pytest.fixture(scope="module")
def hills(tmp_path_factory):
    def ground_m(latitudes, longitudes):
        waves = (
            np.sin(n * latitudes) * np.sin(0.6 * n * longitudes) * n**-0.6 for n in (30, 170, 700)
        )
        return 70 + 300 * sum(waves)

    folder = tmp_path_factory.mktemp("hills")
    return Terrain(write_region(folder, ground_m, (601, 601), wests=(24, 25))).with_sea(SEA)


def aimed(name, chance):
    aim = {"azimuth_deg": chance.uniform(-90, 30), "mechanical_tilt_deg": chance.uniform(0, 6)}
    return ANTENNAS[name](**aim)


@pytest.mark.parametrize("site", SITES)
def test_over_terrain_no_path_is_over_its_ceiling_and_none_that_is_skipped_is_the_worst(
    hills, site
):
    chance = random.Random(site)
    track, over_hills = (
        ROUTE.seen_from(SITES[site], 0.002, 0.02),
        link(hills, chance.uniform(15, 90)),
    )
    every, computed = np.arange(len(track.position)), Coverage(track.fan, over_hills)
    shared = LineCoverage(track, over_hills)
    for name in ANTENNAS:
        antenna, coverage = aimed(name, chance), LineCoverage(track, over_hills)
        fields_dbuvm = computed.field_dbuvm(antenna, every)
        (worst,), examined = coverage.worst(antenna)
        assert fields_dbuvm[worst] == pytest.approx(fields_dbuvm.max(), abs=0.001)
        assert len(examined) < len(every) / 2
        # The ceilings that one antenna's search leaves behind must hold for the next.
        (again,), _ = shared.worst(antenna)
        assert fields_dbuvm[again] == pytest.approx(fields_dbuvm.max(), abs=0.001)
        assert computed.reception(every).field_dbuvm.max() <= coverage.ceiling_dbuvm < np.inf
        # A search for what is over a floor starts from the paths that others left behind.
        assert shared.highest_over(antenna, fields_dbuvm.max() + 0.01) is None
        assert shared.highest_over(antenna, fields_dbuvm.max() - 0.01) == pytest.approx(
            fields_dbuvm.max(), abs=0.001
        )
        ceilings_dbuvm, _ = coverage._ceilings(antenna, every)
        assert (ceilings_dbuvm >= fields_dbuvm).all()
        assert np.isfinite(ceilings_dbuvm).any() == (site != "30 m from the line")


@pytest.mark.parametrize("name", ["sector", "panel"])
@pytest.mark.parametrize("site", SITES)
def test_long_steps_find_what_much_finer_steps_find(site, name):
    chance = random.Random(site + name)
    sparse = LineCoverage(ROUTE.seen_from(SITES[site], 0.002, np.inf, 1), link())
    dense = Coverage(ROUTE.seen_from(SITES[site], 0.001, np.inf).fan, link())
    for _ in range(4):
        antenna = aimed(name, chance)
        (spot,) = sparse.spots(antenna, sparse.peaks(antenna)[0])
        found_dbuvm = spot.field_dbuvm + spot.gain_db
        every = np.arange(len(dense.fan.distance_km))
        assert found_dbuvm >= dense.field_dbuvm(antenna, every).max() - 0.06
        # The field is that of the place that is named, also between two samples.
        there = fan_to(SITES[site], np.array([spot.latitude]), np.array([spot.longitude]), COAST)
        there_dbuvm = Coverage(there, link()).field_dbuvm(antenna, np.arange(1))
        assert found_dbuvm == pytest.approx(there_dbuvm[0], abs=0.05)
        assert sparse.highest_over(antenna, found_dbuvm - 0.01) == pytest.approx(
            found_dbuvm, abs=0.01
        )


@pytest.mark.parametrize("name", ANTENNAS)
@pytest.mark.parametrize("site", SITES)
def test_the_gain_that_the_search_gives_is_the_antennas_own(site, name):
    chance = random.Random(site + name)
    coverage = LineCoverage(ROUTE.seen_from(SITES[site], 0.002, np.inf, 1), link())
    every = np.arange(len(coverage.fan.distance_km))
    for antenna in (aimed(name, chance), replace(aimed(name, chance), azimuth_deg=None)):
        (peak,), _ = coverage.peaks(antenna)
        fields_dbuvm = coverage.field_dbuvm(antenna, every)
        found_dbuvm = coverage.reception(every).field_dbuvm[peak.ray] + peak.gain_db
        assert found_dbuvm == pytest.approx(fields_dbuvm[peak.ray], abs=ROUGH_DB)
        assert found_dbuvm == pytest.approx(fields_dbuvm.max(), abs=0.03)


def test_the_ripple_of_a_panels_median_is_followed_between_long_steps():
    chance, site = random.Random(1), Site(57.9, 24.4)
    route = Route([(np.full(141, 58.0), LONGITUDES, LONGITUDES)], Coast(shapely.MultiPolygon()))
    sparse, dense = (
        LineCoverage(route.seen_from(site, 0.002, np.inf, km), link()) for km in (1, np.inf)
    )
    at_samples_db, between_db = [], []
    for _ in range(40):
        antenna = aimed("panel", chance)
        highest_dbuvm = dense.field_dbuvm(antenna, dense.worst(antenna)[0])[0]
        samples, _ = sparse.worst(antenna)
        (spot,) = sparse.spots(antenna, sparse.peaks(antenna)[0])
        at_samples_db.append(highest_dbuvm - sparse.field_dbuvm(antenna, samples)[0])
        between_db.append(highest_dbuvm - spot.field_dbuvm - spot.gain_db)
    assert max(between_db) < 0.04 < max(at_samples_db) < antenna.ripple_db


@pytest.mark.parametrize("seed", range(6))
def test_steps_stay_short_where_the_paths_sweep_over_a_pond(seed):
    chance = random.Random(seed)
    site, pond = Site(58.3, 24.4), shapely.Point(chance.uniform(24.39, 24.41), 58.1).buffer(0.001)
    route = Route([(LATITUDES, LONGITUDES, LONGITUDES)], Coast(pond))
    fan, dense = (route.seen_from(site, 0.002, np.inf, km).fan for km in (1, np.inf))
    assert len(fan.sea_share) < len(dense.sea_share) / 2
    assert np.count_nonzero(fan.sea_share) >= np.count_nonzero(dense.sea_share) - 1 > 0
    assert fan.sea_share.max() == pytest.approx(dense.sea_share.max(), rel=0.1)


@pytest.mark.parametrize("seed", range(20))
def test_bounded_samples_hide_neither_the_highest_value_nor_a_change_of_kind(seed):
    chance = np.random.default_rng(seed)
    envelope = np.cumsum(chance.uniform(-0.05, 0.05, 3000))
    values = envelope - chance.exponential(2, 3000)
    kinds = (np.arange(3000) >= chance.integers(1, 3000)).astype(float)
    found, computed = highest(
        lambda some: (values[some], envelope[some], kinds[some]),
        np.full(2999, 0.05),
        np.array([0, 1000]),
        bound=lambda some: np.array([values[some], envelope[some]]) + 0.1,
    )
    assert found.tolist() == [values[:1000].argmax(), 1000 + values[1000:].argmax()]
    assert {kinds.argmax() - 1, kinds.argmax()} <= set(computed)
    assert len(computed) < 300


@pytest.mark.parametrize("seed", range(10))
def test_a_search_of_the_whole_line_finds_its_highest_value_in_either_stretch(seed):
    values = np.cumsum(np.random.default_rng(seed).uniform(-0.05, 0.05, 3000))
    values[1000:] += 2 * (-1) ** seed  # no swing limits the jump from one stretch to the next
    found, _ = highest(
        lambda some: (values[some], values[some], np.zeros(len(some))),
        np.full(2999, 0.05),
        np.array([0, 1000]),
        of_each=False,
    )
    assert found.tolist() == [values.argmax()]


def test_paths_of_every_length_have_the_relief_of_their_own_profiles(hills):
    chance = np.random.default_rng(1)
    distance_km = np.append(10 ** chance.uniform(-2, 2, 400), [3, 15, 16, 30, 32, 32.5, 33])
    paths = hills, Site(57.1, 25.6), chance.uniform(-50, 0, len(distance_km)), distance_km
    heights_m = 40, chance.uniform(3, 60, len(distance_km))
    expected = relief_of(*end_profiles(*paths), *heights_m)
    for name, found in vars(relief_along(*paths, *heights_m)).items():
        assert found == pytest.approx(getattr(expected, name), abs=0.001), name
