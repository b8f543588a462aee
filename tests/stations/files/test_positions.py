import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from stations.files.coordinates import parse_coordinate
from tests.support.station_files import one_cell, reading, refused, rows_with

NO_DEGREES = {"latitude": None, "longitude": None}
PLACE = (57 + 46 / 60 + 31 / 3600, 26 + 1 / 60 + 5 / 3600)


def place(changes):
    cell = one_cell(changes)
    return cell.latitude, cell.longitude


@pytest.mark.parametrize(
    ("latitude", "longitude"),
    [
        ("57,775278", "26,018056"),
        ("57.775278°N", "E 26.018056"),
        ("5.7775278E+01", "2.6018056e1"),
        ("57°46′31″ N", "26°01′05″ E"),
        ("57º 46’ 31”", "26˚ 1' 5''"),
        ("57 46 31.0", "26 01 05,0"),
        ("57N46'31\"", "26E01'05\""),
        ("57N4631", "026E0105"),
        ("+574631", "+0260105"),
        ("57.46.31", "26.01.05,0"),
        ("574631N", "0260105E"),
        ("N574631.0", "E260105.0"),
        ("N 57°46.5167'", "E 026°01.0833'"),
        ("57:46:31", "26-01-05"),
        ("57d46m31s", "26d 01m 05s E"),
        ("57°46'31\" Z", "26°01'05\" a.g."),
    ],
)
def test_degrees_are_read_in_each_spelling(latitude, longitude):
    assert place({"latitude": latitude, "longitude": longitude}) == pytest.approx(PLACE, abs=1e-6)


@pytest.mark.parametrize(
    "typed",
    ["57.775278, 26.018056", "57.775278,26.018056", "57,775278 26,018056", "57 46 31N 26 01 05E"],
)
def test_both_coordinates_may_share_a_column(typed):
    assert place(NO_DEGREES | {"Coordinates": typed}) == pytest.approx(PLACE, abs=1e-6)


@pytest.mark.parametrize(
    ("x", "y", "expected", "system"),
    [
        # The origin of L-EST97, and the point of LKS-92's central meridian at 57° N.
        ("6 375 000", "500 000,0", (57.517553931, 24), "L-EST97"),
        ("317385.92", "500000", (57, 24), "LKS-92"),
        ("26.0181", "57.7753", (57.7753, 26.0181), "WGS84"),
        ("57.7753", "26.0181", (57.7753, 26.0181), "WGS84"),
    ],
)
def test_x_and_y_are_told_apart_by_range(x, y, expected, system):
    changes = NO_DEGREES | {"X (m)": x, "Y (m)": y}
    assert place(changes) == pytest.approx(expected, abs=1e-6)
    assert reading(rows_with(changes)).layout.columns[-1].note == system


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"latitude": "25.98", "longitude": "57.745"}, "are swapped"),
        ({"latitude": "26°01′05″ E", "longitude": "57°46′31″ N"}, "are swapped"),
        (NO_DEGREES | {"X": "620000", "Y": "6405000"}, "X is north"),
        (NO_DEGREES | {"X": "620000", "Y": "405000"}, "X is north"),
        (NO_DEGREES | {"X": "441600", "Y": "6404100"}, "If they are UTM, do not swap them"),
        (NO_DEGREES | {"X": "1234567", "Y": "7654321"}, "neither L-EST97 nor LKS-92"),
        ({"latitude": "574631", "longitude": "260105"}, "are not degrees"),
        ({"latitude": "57 61 00"}, "60 or more"),
        ({"latitude": "57.5 30"}, "fraction before"),
        ({"latitude": "-57.745"}, "wrong sign"),
        ({"latitude": "0", "longitude": "0"}, "missing one"),
        ({"latitude": "95"}, "not on the globe"),
        ({"X": "6375000", "Y": "500000"}, "m from the place given as latitude"),
        ({"latitude": "57", "A": "46", "longitude": "26", "B": "1"}, "whole degrees"),
        ({"latitude": "57.5", "Lat min": "46"}, "as whole numbers"),
        ({"latitude": "57", "Lat min": "", "Lat sec": "31"}, "as whole numbers"),
        ({"latitude": "57", "Lat min": "46", "Lat sec": "61"}, "under 60"),
        ({"latitude": None, "Latitude (DMS)": "57.4631"}, "the heading says minutes"),
        ({"latitude": None, "Latitude (DD.MMSS)": "57.7753"}, "60 or more"),
    ],
)
def test_a_position_that_cannot_be_right_is_named(changes, cause):
    (problem,) = refused(rows_with(changes)).problems
    assert problem.row == 2
    assert cause in problem.cause


@settings(max_examples=150)
@given(
    st.integers(10, 89),
    st.integers(0, 59),
    st.integers(0, 599),
    st.sampled_from(["{}°{}′{}″ N", "{} {} {}", "{}N{:02}'{}\"", "{}{:02}{:04.1f}N", "N{}:{}:{}"]),
)
def test_any_angle_comes_back(degrees, minutes, tenths, form):
    value = parse_coordinate(form.format(degrees, minutes, tenths / 10)).value
    assert value == pytest.approx(degrees + minutes / 60 + tenths / 36000, abs=1e-8)
