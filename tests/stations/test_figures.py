from xml.etree import ElementTree

import numpy as np
import pytest
import shapely

from arrangements.check import check_cell
from arrangements.context import Context
from arrangements.explain import PathProfile, line_fields
from radio.msi import read_pattern
from stations.figures import RED, field_plot, margin_map, overview_map, path_plot, polar_plot
from stations.figures.scenery import BANDS, runs_by_margin
from tests.support.cells import cell_data
from tests.support.register import msi, synchronised

CONTEXT = Context()
ARRANGEMENT = CONTEXT.arrangements[0]
CELLS = {
    "two lines": synchronised(eirp_dbm=70),
    "two signals": synchronised(aas=True, ssb_eirp_dbm=50, pci=200),
    "by the border": cell_data(latitude=57.776034, longitude=26.020526),
    "on the coast": cell_data(latitude=57.75, longitude=22.59, azimuth_deg=None),
    "far away": cell_data(latitude=59.43, longitude=24.75, eirp_dbm=-30),
}


def parsed(svg):
    assert b"nan" not in svg and b"inf" not in svg
    return ElementTree.fromstring(svg)


def texts(svg):
    return [node.text.replace("\u2009", "") for node in parsed(svg).findall("{*}text")]


def points(node):
    pairs = node.get("d").strip("MZ").split("L")
    return np.array([pair.split() for pair in pairs], dtype=float)


@pytest.mark.parametrize("cell", CELLS.values(), ids=CELLS)
def test_a_cells_figures_name_its_levels_the_countries_and_the_data(cell):
    result, fields = check_cell(cell, CONTEXT), line_fields(cell, CONTEXT)
    chart, plot = margin_map(cell, result, fields, ARRANGEMENT), field_plot(fields)
    assert {cell.cell, "ESTONIA", "Border", "6 km line"} <= set(texts(chart))
    # From Tallinn, too little of Latvia is in view to hold its name.
    assert "LATVIA" in texts(chart)
    assert "OpenStreetMap" in texts(chart)[-1]
    for test in result.tests:
        assert f"evel {round(test.limit_dbuvm, 1):g}" in " ".join(texts(plot))
    assert len(chart) + len(plot) < 60_000


@pytest.mark.parametrize("cell", CELLS.values(), ids=CELLS)
def test_the_line_at_a_worst_point_has_the_colour_of_its_margin(cell):
    result = check_cell(cell, CONTEXT)
    runs = runs_by_margin(line_fields(cell, CONTEXT), ARRANGEMENT, result.country)
    worst = shapely.Point(result.worst.longitude, result.worst.latitude)
    on_top = [band for band, path in runs if shapely.LineString(path).distance(worst) < 1e-5][-1]
    assert on_top is [band for band in BANDS if band.from_db <= result.margin_db][-1]
    assert on_top is runs[-1][0]


@pytest.mark.parametrize(("change_db", "over"), [(1, True), (-1, False)])
def test_the_worst_point_is_plotted_on_the_right_side_of_the_level(change_db, over):
    margin_db = check_cell(cell_data(), CONTEXT).margin_db
    plot = parsed(field_plot(line_fields(cell_data(eirp_dbm=60 + margin_db + change_db), CONTEXT)))
    level = points(plot.find("{*}path[@stroke-dasharray]"))
    worst = points(plot.find(f"{{*}}path[@fill='{RED}']"))
    assert (worst[:, 1].mean() < level[0, 1]) == over  # y runs downwards


def test_a_name_stays_text_on_the_overview_and_neighbours_share_a_label():
    cells = [
        cell_data(site="<image href='x'/>\x01Ā&", latitude=57.75, longitude=22.59),
        cell_data(site="Valka 1"),
        cell_data(site="Valka 2", latitude=57.746),
    ]
    chart = overview_map(cells, [check_cell(cell, CONTEXT) for cell in cells], ARRANGEMENT)
    assert {"<image href='x'/> Ā&", "Valka 1 and 1 more"} <= set(texts(chart))


def test_an_overview_of_many_sites_or_none_stays_small():
    places = np.random.default_rng(1).uniform((57.2, 24.5), (57.5, 27.3), (5000, 2))
    cells = [cell_data(latitude=north, longitude=east) for north, east in places.tolist()]
    chart = overview_map(cells, [], ARRANGEMENT)
    assert len(chart) < 400_000 and "Example Valka" not in " ".join(texts(chart))
    assert "LATVIA" in texts(overview_map([], [], ARRANGEMENT))


@pytest.mark.parametrize("length_km", [0.01, 12, 300])
def test_a_gap_in_the_terrain_is_left_blank_and_named(length_km):
    ground_m = np.full(800, 50.0)
    ground_m[300:340] = np.nan
    distance_km = np.linspace(0, length_km, 800)
    plot = path_plot(
        PathProfile(distance_km=distance_km, ground_m=ground_m, antenna_m=90, receiver_m=53)
    )
    assert "Ground (blank: no data)" in texts(plot)
    assert parsed(plot).find("{*}path[@fill='#d9cfb8']") is not None
    assert plot.count(b'fill="#d9cfb8"') == 2


def test_the_polar_plots_point_up_and_to_the_right():
    plot = parsed(polar_plot(read_pattern(msi(), "a.msi")))
    horizontal, vertical = map(points, plot.findall("{*}path[@stroke-width='1.4']"))
    assert horizontal[horizontal[:, 1].argmin()].tolist() == [pytest.approx(120, abs=4), 43]
    assert vertical[vertical[:, 0].argmax()].tolist() == [452, 135]
