import numpy as np
import pytest
import shapely

from radio.coast import Coast
from radio.earth import GEOD, Site
from radio.routes import Route, fan_to

# Sea from 24 to 25° E, with an island from 24.4 to 24.6° E.
COAST = Coast(shapely.box(24, 56, 25, 59) - shapely.box(24.4, 57, 24.6, 58))


@pytest.mark.parametrize(
    ("start", "end", "share", "on_sea"),
    [
        (23.5, 23.9, 0, False),
        (23.8, 24.2, 0.5, True),
        (24.1, 24.3, 1, True),
        (24.3, 24.5, 0.5, False),
        (23.5, 25.5, 0.4, False),
        (25.5, 23.5, 0.4, False),
        (24.0, 24.2, 1, True),
        (24.0, 23.8, 0, False),
    ],
)
def test_a_paths_sea_is_measured_between_its_crossings_of_the_coast(start, end, share, on_sea):
    fan = fan_to(Site(57.5, start), np.array([57.5]), np.array([end]), COAST)
    assert (fan.sea_share[0], fan.on_sea[0]) == (pytest.approx(share, abs=0.001), on_sea)


def test_a_path_due_south_crosses_the_coast_too():
    fan = fan_to(Site(58.5, 24.5), np.full(3, 57.5), np.array([24.499, 24.5, 24.501]), COAST)
    assert fan.sea_share == pytest.approx([0.5] * 3, abs=0.001)


@pytest.mark.parametrize("site", [Site(57.5001, 23.3), Site(55.7, 28)])
def test_distance_and_azimuth_along_a_line_are_geodesic(site):
    longitudes = np.linspace(23, 26, 601)
    route = Route([(np.full(601, 57.5), longitudes, longitudes)], COAST)
    track = route.seen_from(site, 0.002, np.inf)
    latitudes, longitudes, _ = track.locate(np.arange(len(track.position)))
    start = np.broadcast_to([site.longitude, site.latitude], (len(latitudes), 2)).T
    azimuth_deg, _, distance_m = GEOD.inv(*start, longitudes, latitudes)
    assert track.fan.distance_km == pytest.approx(distance_m / 1000, rel=1e-5, abs=1e-5)
    far = distance_m > 1000
    assert track.fan.azimuth_deg[far] == pytest.approx(azimuth_deg[far], abs=0.001)
    steps_m = GEOD.line_lengths(longitudes, latitudes)
    assert (steps_m / distance_m[1:]).max() < 0.00201


@pytest.mark.parametrize("seed", range(12))
def test_a_winding_line_has_no_step_that_is_too_long_and_no_point_between_its_stretches(seed):
    chance = np.random.default_rng(seed)
    latitudes, longitudes = np.array([[57.5], [23]]) + chance.uniform(
        -0.001, 0.003, (2, 400)
    ).cumsum(axis=1)
    stretches = [
        (latitudes[s], longitudes[s], longitudes[s]) for s in (slice(150), slice(200, 400))
    ]
    route, away_deg = Route(stretches, COAST), [0, 1e-5, 0.01, 0.5][seed % 4]
    track = route.seen_from(Site(latitudes[70] + away_deg, longitudes[70]), 0.002, 0.02)
    second = track.starts[1]
    assert track.position[[0, second - 1, second, -1]].tolist() == [0, 149, 150, 349]
    latitudes, longitudes, _ = track.locate(np.arange(len(track.position)))
    steps_km = np.delete(GEOD.line_lengths(longitudes, latitudes), second - 1) / 1000
    furthest_km = np.maximum(track.fan.distance_km[1:], track.fan.distance_km[:-1])
    assert steps_km.max() < 0.0201
    assert (steps_km < 0.00201 * np.delete(furthest_km, second - 1) + 1e-6).all()
