import random
from math import asin, atan2, cos, degrees, log10, radians, sin, sqrt

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from radio.aas import Panel
from radio.antennas import Measured, Sector, tilted
from radio.msi import read_pattern
from tests.support.patterns import msi, sector_msi

PEAK_DBI = 6.4 + 10 * log10(96)


def gain(antenna, azimuth_deg, elevation_deg):
    return antenna.gain_db(np.array([azimuth_deg], float), np.array([elevation_deg], float))[0]


def sector(mechanical=0, electrical=0, across=65, up=7.55872, azimuth_deg=0):
    return Sector(
        azimuth_deg=azimuth_deg,
        mechanical_tilt_deg=mechanical,
        electrical_tilt_deg=electrical,
        h_beamwidth_deg=across,
        v_beamwidth_deg=up,
    )


def turned(phi, e, tilt):
    phi, e, tilt = radians(phi), radians(e), radians(tilt)
    ahead = cos(e) * cos(phi) * cos(tilt) - sin(e) * sin(tilt)
    up = sin(e) * cos(tilt) + cos(e) * cos(phi) * sin(tilt)
    return degrees(atan2(cos(e) * sin(phi), ahead)), degrees(asin(up))


def f1336(phi, e, electrical, across, up):
    """The Recommendation's formulas, one direction at a time."""
    s = e + electrical
    xv = abs(90 * s / (90 + electrical if s >= 0 else 90 - electrical)) / up
    floor = -12 + 10 * log10(6.6) - 15 * log10(180 / up)

    def horizontal(x):
        return max(-12 * x**2 if x <= 0.5 else -12 * x**1.3 - 3 * (1 - 0.5**-0.7), floor)

    if xv < sqrt(1 - 0.36 * 0.3):
        vertical = -12 * xv**2
    elif xv < 4:
        vertical = -12 + 10 * log10(xv**-1.5 + 0.3)
    else:
        slope = 10 * log10((180 / up) ** 1.5 * 0.425 / 6.6) / log10(22.5 / up)
        vertical = -12 + 10 * log10(0.425) - slope * log10(xv / 4)
    ahead = horizontal(abs(phi) / across)
    return ahead + (1 - ahead / horizontal(180 / across)) * vertical


def m2101_dbi(phi, e, steered_phi, steered_e):
    def factor(count, x):
        return count * (np.sinc(count * x) / np.sinc(x)) ** 2

    element = 6.4 - min(min(12 * (phi / 90) ** 2, 30) + min(12 * (e / 65) ** 2, 30), 30)
    phi, e, steered_phi, steered_e = map(np.radians, (phi, e, steered_phi, steered_e))
    rows = factor(4, 2.1 * (np.sin(e) - np.sin(steered_e)))
    columns = factor(8, 0.5 * (np.cos(e) * np.sin(phi) - np.cos(steered_e) * np.sin(steered_phi)))
    return element + 10 * np.log10(rows * columns * factor(3, 0.7 * (np.sin(e) + sin(radians(3)))))


@pytest.mark.parametrize(
    ("phi", "elevation", "mechanical", "electrical", "expected_db"),
    [
        (60, 0, 0, 0, -8.941),
        (180, 0, 0, 0, -24.457),
        (45, 5, 0, 0, -9.622),
        (0, 60, 0, 0, -21.208),
        (60, 0, 6, 0, -10.166),
        (60, 0, 0, 6, -13.157),
        (0, -10, 4, 6, 0),
        (0, 5, -5, 0, 0),
    ],
)
def test_the_sector_gives_the_reference_gains(phi, elevation, mechanical, electrical, expected_db):
    antenna = sector(mechanical, electrical, azimuth_deg=340)
    assert gain(antenna, (340 + phi) % 360, elevation) == pytest.approx(expected_db, abs=0.001)


@given(
    phi=st.floats(-180, 180),
    elevation=st.floats(-59, 59),
    mechanical=st.floats(-30, 30),
    electrical=st.floats(-30, 30),
    across=st.floats(1, 360),
    up=st.floats(0.5, 180) | st.just(22.5),
)
def test_the_sector_follows_f1336(phi, elevation, mechanical, electrical, across, up):
    expected_db = f1336(*turned(phi, elevation, mechanical), electrical, across, up)
    found_db = gain(sector(mechanical, electrical, across, up), phi, elevation)
    assert found_db == pytest.approx(expected_db, abs=1e-6)


def test_a_mechanical_downtilt_lifts_the_back_of_the_panel():
    phi, elevation = tilted(np.array([0.0, 90, 180]), np.zeros(3), 6)
    assert phi == pytest.approx([0, 90, 180])
    assert elevation == pytest.approx([6, 0, -6])


def test_with_no_azimuth_every_direction_is_straight_ahead():
    ahead_db = gain(sector(3, 2), 0, -1)
    assert {gain(sector(3, 2, azimuth_deg=None), a, -1) for a in (0, 90, 200)} == {ahead_db}


@pytest.mark.parametrize(
    ("angles", "expected_dbi"),
    [
        ((0, -3, 0, -3), 26.197),
        ((0, 3, 0, -3), 8.821),
        ((20, 0, 0, -3), 9.676),
        ((170, 0, 0, -3), -15.125),
    ],
)
def test_the_formula_that_the_panel_is_held_to_gives_the_reference_gains(angles, expected_dbi):
    assert m2101_dbi(*angles) == pytest.approx(expected_dbi, abs=0.001)


@pytest.mark.parametrize(("phi", "expected_db"), [(0, -21.4), (60, -24.4), (90, -31.2)])
def test_the_panel_gives_the_reference_medians(phi, expected_db):
    panel = Panel(azimuth_deg=0, mechanical_tilt_deg=3, height_m=40, radius_km=1.6)
    assert gain(panel, phi, -0.2) == pytest.approx(expected_db, abs=0.1)


@pytest.mark.parametrize(
    ("height_m", "radius_km", "tilt_deg"), [(8, 1.6, 0), (40, 1.6, 3), (90, 0.6, 8), (25, 6, -2)]
)
def test_the_panels_median_is_that_of_a_far_denser_crowd(height_m, radius_km, tilt_deg):
    panel = Panel(
        azimuth_deg=0, mechanical_tilt_deg=tilt_deg, height_m=height_m, radius_km=radius_km
    )
    shares = (np.arange(301) + 0.5) / 301
    range_m = np.sqrt(35**2 + shares * ((1000 * radius_km) ** 2 - 35**2))
    down = np.degrees(np.arctan((height_m - 1.5) / range_m)).clip(0, 10)
    beams = tilted(*np.meshgrid(120 * shares - 60, -down), tilt_deg)
    for phi, elevation in [(0, -0.2), (25, -1), (-55, -3), (100, -0.5), (170, -6)]:
        median_db = np.median(m2101_dbi(*turned(phi, elevation, tilt_deg), *beams)) - PEAK_DBI
        assert gain(panel, phi, elevation) == pytest.approx(median_db, abs=0.25)


def test_a_pointed_beam_has_the_whole_gain_of_the_array():
    panel = Panel(azimuth_deg=100, mechanical_tilt_deg=0, height_m=40, radius_km=1.6)
    found_db = panel.pointed_gain_db(np.array([100.0, 140]), np.array([-3.0, -1]))
    assert found_db + PEAK_DBI == pytest.approx([26.197, m2101_dbi(40, -1, 40, -1)], abs=0.001)


@pytest.mark.parametrize("seed", range(25))
def test_the_panels_short_cut_finds_the_strongest_of_all_directions(seed):
    chance = random.Random(seed)
    panel = Panel(
        azimuth_deg=chance.uniform(0, 360),
        mechanical_tilt_deg=chance.uniform(-15, 30),
        height_m=300 ** chance.random(),
        radius_km=10 ** chance.uniform(-1.5, 1.5),
    )
    along = np.linspace(0, 1, 1500)
    azimuth_deg = chance.uniform(0, 360) + 360 ** chance.random() * along
    elevation_deg = -(90 ** chance.random()) * np.sin(3 * along) ** 2
    field_dbuvm = 40 + chance.uniform(0, 10) * np.sin(chance.uniform(1, 30) * along)
    every_dbuvm = field_dbuvm + panel.gain_db(azimuth_deg, elevation_deg)
    found = panel.strongest(field_dbuvm, azimuth_deg, elevation_deg, np.array([0, 400]))
    highest_dbuvm = [every_dbuvm[:400].max(), every_dbuvm[400:].max()]
    assert every_dbuvm[found] == pytest.approx(highest_dbuvm, abs=0.05)


def measured(content, azimuth_deg=0, tilt_deg=0, **options):
    pattern = read_pattern(content, "example.msi", **options)
    return Measured(azimuth_deg=azimuth_deg, mechanical_tilt_deg=tilt_deg, pattern=pattern)


@pytest.mark.parametrize(
    ("phi", "elevation", "expected_db"),
    [
        (10, -4, 0),
        (10, 4, -16),  # the vertical cut's angles run downwards
        (-10, -4, -5),  # the horizontal cut's run clockwise
        (10.5, -4, -0.125),
        (70, 0, -(15 + 0.5 * 8)),
        (180, 0, -30),  # the back lobe counts once
    ],
)
def test_a_patterns_two_cuts_are_joined(phi, elevation, expected_db):
    assert gain(measured(sector_msi()), phi, elevation) == pytest.approx(expected_db, abs=0.01)


def test_an_upload_may_say_that_its_angles_run_anticlockwise():
    assert gain(measured(sector_msi(), clockwise=False), -10, -4) == 0


def test_a_pattern_is_tilted_mechanically():
    ahead = msi(lambda a: abs(a) / 6, lambda a: abs(a - 4))
    assert gain(measured(ahead, tilt_deg=3), 0, -7) == pytest.approx(0)


def test_a_pattern_with_a_weak_back_lobe_keeps_most_of_its_vertical_cut():
    shallow = msi(lambda a: abs(a) / 18, lambda a: abs(a))
    assert gain(measured(shallow), 180, -5) == pytest.approx(-(10 + (1 - 10 / 25) * 5))


def test_a_pattern_attenuates_by_40_db_at_most():
    assert gain(measured(msi(abs, abs)), 100, -60) == -40


def test_with_no_azimuth_a_patterns_peak_may_point_anywhere():
    assert gain(measured(sector_msi(), azimuth_deg=None), 200, -4) == 0


@pytest.mark.parametrize("array", [(1, 1), (1, 4), (2, 8), (3, 5), (8, 16)])
def test_a_panel_of_any_size_has_the_median_of_m2101s_array_factors(array):
    panel = Panel(azimuth_deg=0, mechanical_tilt_deg=0, height_m=40, radius_km=1.6, array=array)
    phi, area = np.meshgrid(np.radians(np.linspace(-60, 60, 400)), np.linspace(0, 1, 200))
    dip = np.minimum(np.arctan(38.5 / np.sqrt(35**2 + area * (1600**2 - 35**2))), np.radians(10))
    direction, up = np.radians(25), np.radians(-1)
    rows = 2.1 * (np.sin(up) + np.sin(dip))
    columns = 0.5 * (np.cos(up) * np.sin(direction) - np.cos(dip) * np.sin(phi))
    factors = [np.sinc(n * x) / np.sinc(x) for n, x in zip(array, (rows, columns), strict=True)]
    median_db = 20 * np.log10(np.median(np.abs(factors[0] * factors[1])))
    pointed_db = panel.pointed_gain_db(np.array([25.0]), np.array([-1.0]))[0]
    assert gain(panel, 25, -1) - pointed_db == pytest.approx(median_db, abs=0.2)


@pytest.mark.parametrize("array", [(1, 1), (1, 2), (2, 8), (3, 5), (8, 16)])
def test_the_bounded_search_of_any_panel_finds_the_strongest_direction(array):
    panel = Panel(azimuth_deg=0, mechanical_tilt_deg=3, height_m=30, radius_km=8, array=array)
    azimuths, elevations = np.linspace(-100, 100, 1500), np.sin(np.linspace(0, 9, 1500)) * 4 - 4
    fields = 6 * np.cos(np.linspace(0, 20, 1500))
    gains_db = panel.gain_db(azimuths, elevations)
    (found,) = panel.strongest(fields, azimuths, elevations, np.array([0]))
    assert (fields + gains_db)[found] == pytest.approx((fields + gains_db).max(), abs=0.01)
    assert gains_db.max() <= panel.highest_db
