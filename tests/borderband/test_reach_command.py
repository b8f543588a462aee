import json

import pytest
import shapely
from click.testing import CliRunner

from borderband.cli import main

CELLS = """site,cell,latitude,longitude,technology,frequency_mhz,bandwidth_mhz,eirp_dbm,azimuth_deg
A,near,57.76,26.0,LTE,2320,20,62,30
B,far,56.5,25.5,LTE,2320,20,62,30
C,other band,57.76,26.0,LTE,2395,20,62,30
"""


@pytest.fixture
def reach(tmp_path):
    (tmp_path / "cells.csv").write_text(CELLS)
    return lambda *options: CliRunner().invoke(
        main, ["reach", str(tmp_path / "cells.csv"), *options]
    )


def test_json_lists_every_cell_in_the_files_order(reach):
    ran = reach("--set", "height_m=40", "--format", "json")
    near, far, other = json.loads(ran.stdout)
    assert near == {
        "cell": "near",
        "area_km2": pytest.approx(187.7, rel=0.01),
        "depth_km": pytest.approx(9.85, abs=0.1),
        "towns": ["Valga"],
    }
    assert far == {"cell": "far", "area_km2": 0, "depth_km": 0, "towns": []}
    assert other == {"cell": "other band", "area_km2": None, "depth_km": None, "towns": []}
    assert "other band is out of scope" in ran.stderr
    assert "Valga" in reach("--set", "height_m=40").stdout


def test_geojson_has_a_feature_a_cell_and_the_inner_contours_on_request(reach):
    options = "--set", "height_m=40", "--format", "geojson"
    features = json.loads(reach(*options).stdout)["features"]
    near, far, _ = (shapely.geometry.shape(feature["geometry"]) for feature in features)
    assert near.is_valid and near.contains(shapely.Point(26.047, 57.778)) and far.is_empty
    assert all(part.exterior.is_ccw for part in near.geoms)
    features = json.loads(reach(*options, "--contours").stdout)["features"]
    assert [each["properties"]["over_level_db"] for each in features] == [0, 10, 20, 0, 0]


def test_bad_input_exits_2_with_its_cause(reach):
    ran = reach()
    assert (ran.exit_code, ran.stdout) == (2, "") and "height" in ran.stderr
