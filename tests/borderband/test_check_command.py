import csv
import io
import json

import pytest
from click.testing import CliRunner
from openpyxl import load_workbook

from arrangements.check import check_and_keep, check_cell
from arrangements.context import Context
from borderband.check_output import WRITERS
from borderband.cli import main
from stations.files.writer import cells_csv
from tests.support.cells import cell_data
from tests.support.cli import borderband
from tests.support.invented_arrangement import TOML, write_invented
from tests.support.paths import ROOT
from tests.support.patterns import sector_msi
from tests.support.tables import rows_of
from tests.support.terrain import write_region

EXAMPLES = ROOT / "examples/cells.csv"
CELLS = (
    cell_data(cell="=Rūjiena", technology="NR", synchronised=True, aas=True, eirp_dbm=40),
    cell_data(cell="Loud"),
    cell_data(cell="Elsewhere", frequency_mhz=3500, latitude=50.5, longitude=9.9),
)


@pytest.fixture
def check(tmp_path):
    def run(*options, cells=CELLS):
        (tmp_path / "cells.csv").write_bytes(cells_csv(cells))
        arguments = ["check", str(tmp_path / "cells.csv"), *map(str, options)]
        return CliRunner().invoke(main, arguments, catch_exceptions=False)

    return run


def test_json_has_the_promised_shape_and_the_expected_results(tmp_path):
    home = tmp_path / "home"
    done = borderband(
        "check", EXAMPLES, "--format", "json", BORDERBAND_HOME=home, PYTHONPROFILEIMPORTTIME=1
    )
    assert (done.returncode, home.exists()) == (0, False)
    assert "numpy" in done.stderr
    assert "django" not in done.stderr
    results = json.loads(done.stdout)
    assert [result["cell"] for result in results] == [row["cell"] for row in rows_of(EXAMPLES)]
    expected = iter(rows_of(ROOT / "tests/data/cells_expected.csv"))
    for result in results:
        assert list(result) == [
            "cell",
            "country",
            "verdict",
            "regime",
            "tests",
            "findings",
            "marginal",
        ]
        assert result["country"] == result["cell"][:3]
        for test in result["tests"] or [None]:
            row = next(expected)
            assert (result["verdict"], result["regime"]) == (row["verdict"], row["regime"] or None)
            if test:
                assert " ".join(test) == (
                    "line signal field_dbuvm limit_dbuvm margin_db latitude longitude"
                )
                assert (test["line"], test["signal"]) == (row["line"], row["signal"])
                margin_db = float(row["limit_dbuvm"]) - float(row["field_dbuvm"])
                assert test["margin_db"] == pytest.approx(margin_db, abs=float(row["tolerance_db"]))


def test_predict_starts_without_django_too():
    done = borderband("predict", ROOT / "tests/data/paths_expected.csv", PYTHONPROFILEIMPORTTIME=1)
    assert (done.returncode, "numpy" in done.stderr, "django" in done.stderr) == (0, True, False)


def test_the_table_gives_verdicts_findings_and_assumptions(check):
    result = check()
    assert result.exit_code == 0
    for text in (
        "3 checked: 1 free, 1 to coordinate, 1 out of scope.",
        "Elsewhere: The block 3490-3510 MHz is not wholly inside",
        "A beam pointed straight at the worst point would give",
        "Our choice: the border (1.8) includes the sea boundary.",
    ):
        assert text in result.stdout


def test_the_report_shows_both_sums_and_the_worst_point_of_each_part(check):
    printed = check("--format", "report").stdout
    for text in (
        "60.00  Peak e.i.r.p.",
        "36.02  = Level",
        "point on the sea border",
        "not cover this",
    ):
        assert text in printed


def test_csv_and_xlsx_have_a_row_a_test_and_keep_a_name_as_text(check):
    result = check("--format", "csv")
    rows = list(csv.DictReader(io.StringIO(result.stdout)))
    assert [(row["cell"], row["line"]) for row in rows] == [
        ("'=Rūjiena", "border"), ("'=Rūjiena", "inside"), ("Loud", "border"), ("Elsewhere", ""),
    ]  # fmt: skip
    assert "Our choice" in result.stderr
    sheet = load_workbook(io.BytesIO(check("--format", "xlsx").stdout_bytes)).active
    assert (sheet["A2"].value, sheet["A2"].data_type) == ("=Rūjiena", "s")
    assert (sheet["G1"].value, sheet["G4"].value) == ("field_dbuvm", float(rows[2]["field_dbuvm"]))


def test_geojson_has_a_point_for_each_site_and_each_worst_point(check):
    features = json.loads(check("--format", "geojson").stdout_bytes)["features"]
    kinds = " ".join(feature["properties"]["kind"] for feature in features)
    assert kinds == "cell worst_point worst_point cell worst_point cell"
    assert features[0]["geometry"] == {"type": "Point", "coordinates": [25.98, 57.745]}
    assert features[3]["properties"]["margin_db"] == features[4]["properties"]["margin_db"] < 0


@pytest.mark.parametrize("writer", WRITERS.values(), ids=WRITERS)
def test_workers_hand_over_what_a_format_makes_of_the_whole_result(writer):
    cells = [cell_data(cell=f"C{n}", latitude=57.7 - n / 1e4) for n in range(100)]
    entries = check_and_keep(writer.entry, cells, Context(), workers=2)
    assert entries[::33] == [
        writer.entry(cell, check_cell(cell, Context())) for cell in cells[::33]
    ]


def test_the_cells_of_one_file_do_not_make_each_other_unsynchronised(check):
    estonian = cell_data(cell="LTE in Valga", latitude=57.80, longitude=26.08)
    results = json.loads(check("--format", "json", cells=[CELLS[0], estonian]).stdout)
    assert [result["regime"] for result in results] == ["synchronised", "unsynchronised"]


def test_patterns_and_terrain_come_from_folders(check, tmp_path):
    (tmp_path / "panel.msi").write_bytes(sector_msi())
    write_region(tmp_path, lambda *_: 50)
    options = "--format=report", "--patterns", tmp_path, "--terrain", tmp_path
    printed = check(*options, cells=[cell_data(pattern="panel")]).stdout
    assert "Antenna towards the point: pattern panel.msi" in printed
    assert "Terrain clearance at the receiver" in printed


def test_other_arrangements_take_the_place_of_the_built_in_one(check, tmp_path):
    def countries(*folders):
        options = [f"--arrangement={folder}" for folder in folders]
        results = json.loads(check("--format=json", *options).stdout)
        return [result["country"] for result in results if result["tests"]]

    other = write_invented(tmp_path / "other")
    assert countries(other) == ["WST"]
    assert countries(other, ROOT / "arrangements/data/lva-est-2300") == ["LVA", "LVA", "WST"]


def assert_refused(result, message):
    assert (result.exit_code, result.stdout) == (2, "")
    assert message in result.stderr


def test_two_arrangements_that_could_both_cover_a_cell_are_refused(check, tmp_path):
    one = write_invented(tmp_path / "one")
    other = write_invented(tmp_path / "other", TOML.replace("wst-eas-3400", "second"))
    result = check("--arrangement", one, "--arrangement", other)
    assert_refused(result, "wst-eas-3400 and second both cover")


def test_a_folder_without_what_it_should_hold_is_refused(check, tmp_path):
    assert_refused(check("--arrangement", tmp_path), "arrangement.toml cannot be read")
    assert_refused(check("--terrain", tmp_path), "holds no .hgt")
    assert_refused(check("--patterns", tmp_path / "absent"), "does not exist")


def test_a_pattern_that_is_missing_or_cut_off_is_named_with_its_row(check, tmp_path):
    cells = [cell_data(), cell_data(cell="EX-2", pattern="panel.msi")]
    assert_refused(check(cells=cells), "Row 3, column pattern: Cell EX-2: There is no antenna")
    (tmp_path / "panel.msi").write_bytes(b"\n".join(sector_msi().splitlines()[:500]))
    assert_refused(check("--patterns", tmp_path, cells=cells), "panel.msi, line 500")


def test_a_bad_row_or_a_missing_file_exits_2_with_no_traceback(check, tmp_path):
    assert_refused(check(cells=[cell_data(height_m=-5)]), "Row 2, column height_m")
    done = borderband("check", tmp_path / "absent.csv")
    assert (done.returncode, done.stdout, "Traceback" in done.stderr) == (2, "", False)
    assert "absent.csv" in done.stderr
