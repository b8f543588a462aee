"""Invented files in the shapes of real exports, each through `borderband check`."""

import json
import shlex

import pytest
from click.testing import CliRunner

from borderband.cli import main
from stations.files.reader import read_cells_file
from tests.support.paths import ROOT

CASES = ROOT / "tests/data/cases"
PLAIN_DB = -1.6


def check(path, options=""):
    folders = {name: str(CASES / "exports" / name) for name in ("patterns", "zipped")}
    arguments = [folders.get(word, word) for word in shlex.split(options)]
    command = ["check", str(CASES / path), "--format", "json", *arguments]
    return CliRunner().invoke(main, command, catch_exceptions=False)


def results(path, options=""):
    done = check(path, options)
    assert done.exit_code == 0, done.stderr
    return json.loads(done.stdout)


def margins(path, options=""):
    return [min(test["margin_db"] for test in each["tests"]) for each in results(path, options)]


@pytest.mark.parametrize(
    ("name", "options", "twin"),
    [
        ("planner-three-sheets.xlsx", "--patterns patterns", "plain-with-patterns.csv"),
        ("planner-flat.csv", "--patterns patterns", "plain-with-patterns.csv"),
        ("model-and-tilt.csv", "--patterns zipped", "plain-with-patterns.csv"),
        ("licence-list.csv", "", "plain-without-patterns.csv"),
        ("unit-columns.csv", "--set technology=LTE", "plain-without-patterns.csv"),
    ],
)
def test_an_export_has_the_margins_of_its_plain_twin(name, options, twin):
    expected = margins(f"exports/{twin}", "--patterns patterns")
    assert len(expected) == 4
    assert margins(f"exports/{name}", options) == pytest.approx(expected, abs=0.011)


@pytest.mark.parametrize(
    ("name", "options", "margin_db"),
    [
        ("plain.csv", "", PLAIN_DB),
        ("group-per-re.xlsx", "", PLAIN_DB),
        ("group-per-5mhz.csv", "", PLAIN_DB),
        ("group-per-5mhz.csv", "--column 'EIRP (dBm)=eirp_dbm'", PLAIN_DB),
        ("heading-per-5mhz.csv", "", PLAIN_DB),
        ("heading-per-5mhz.csv", "--column 'EIRP (dBm/5MHz)=eirp_dbm'", PLAIN_DB),
        ("tilt-in-tenths.csv", "--column E_TILT=electrical_tilt_deg:tenths", PLAIN_DB),
        ("tilt-in-tenths.csv", "--column E_TILT=electrical_tilt_deg:deg", 12.0),
        ("tilt-in-tenths-heading.csv", "", PLAIN_DB),
        (
            "tilt-in-tenths-heading.csv",
            "--column 'Electrical tilt (0.1°)=electrical_tilt_deg'",
            PLAIN_DB,
        ),
        ("unit-column.csv", "--power-unit W", PLAIN_DB),
        ("power-per-port.csv", "--power-per port", PLAIN_DB),
        ("power-per-port.csv", "--power-per cell", 4.4),
        ("total-tilt.csv", "", -1.1),
        ("total-tilt.csv", "--column 'Total tilt=electrical_tilt_deg'", -1.1),
        ("nr-resource-blocks.csv", "--column 'DL Bandwidth=resource_blocks'", PLAIN_DB),
        ("omni-with-azimuth.csv", "", -4.6),
        ("utm.csv", "", PLAIN_DB),
        ("band-as-frequency.csv", "--column Frequency=band --set frequency_mhz=2320", PLAIN_DB),
        ("band-as-frequency.csv", "--column Frequency=lower_edge_mhz", PLAIN_DB),
        ("ssb-as-centre.csv", "--column NR-ARFCN=ssb_arfcn --set frequency_mhz=2310", PLAIN_DB),
        ("filtered-rows.xlsx", "--hidden-rows skip", PLAIN_DB),
        ("status-column.csv", "--inactive-rows skip", PLAIN_DB),
    ],
)
def test_a_file_that_was_misread_gets_its_right_margin(name, options, margin_db):
    assert margins(f"files/{name}", options)[-1] == pytest.approx(margin_db, abs=0.1)


@pytest.mark.parametrize(
    ("path", "words"),
    [
        ("files/tilt-in-tenths.csv", ["tenths of a degree", "--column"]),
        ("files/power-per-port.csv", ["--power-per cell | port"]),
        ("files/nr-resource-blocks.csv", ["NR has no channel of 51 MHz", "--column"]),
        ("files/band-as-frequency.csv", ["2290–2310 MHz", "--column"]),
        ("files/ssb-as-centre.csv", ["band's edge", "NR-ARFCN=ssb_arfcn"]),
        ("files/filtered-rows.xlsx", ["2 of 3 rows are hidden", "--hidden-rows"]),
        ("files/status-column.csv", ["1 of 2 rows", "Dismantled", "--inactive-rows"]),
        ("exports/unit-columns.csv", ["--set technology="]),
        ("exports/planner-flat.csv", ["EX65_2330_02T.msi", "--patterns"]),
        ("exports/planner-three-sheets.xlsx", ["Sheet Transmitters, row 2", "--patterns"]),
    ],
)
def test_a_doubt_is_a_question_that_names_its_option(path, words):
    done = check(path)
    assert (done.exit_code, done.stdout) == (2, "")
    for each in words:
        assert each in done.stderr


@pytest.mark.parametrize(
    ("name", "options", "cells"),
    [
        ("no-technology.csv", "", ["EX1_L23"]),
        ("cell-ids-per-site.csv", "", ["EX1_1", "EX2_1"]),
        ("empty-formula.ods", "", ["EX1_0", "EX1_1", "EX1_2"]),
        ("filtered-rows.xlsx", "--hidden-rows skip", ["EX1_1"]),
        ("filtered-rows.xlsx", "--hidden-rows read", ["EX1_1", "OLD_1", "OLD_2"]),
        ("status-column.csv", "--inactive-rows read", ["EX1_1", "OLD_1"]),
        ("utm.csv", "", ["EX1_1"]),
    ],
)
def test_a_file_gives_its_cells_in_latvia(name, options, cells):
    found = results(f"files/{name}", options)
    assert [(each["cell"], each["country"]) for each in found] == [(c, "LVA") for c in cells]


@pytest.mark.parametrize("kind", ["ods", "xls"])
def test_degrees_that_a_spreadsheet_took_for_hours_are_read(kind):
    first, second = read_cells_file(CASES / f"files/degrees-as-time.{kind}").cells
    assert (first.latitude, first.longitude, first.special_slot) == (57.74, 25.98, "10:2:2")
    place = 57 + 44 / 60 + 24.5 / 3600, 26 + 1 / 60 + 5.25 / 3600
    assert (second.latitude, second.longitude) == pytest.approx(place, abs=1e-7)


def test_the_rows_of_other_bands_are_counted_and_listed():
    done = check("files/other-bands.csv")
    assert [each["cell"] for each in json.loads(done.stdout)] == ["EX1_L23"]
    assert "every loaded arrangement, and not checked: 3 rows" in done.stderr
    for words in ('806 MHz: "EX1_L08"', '1815 MHz: "EX1_L18"', 'GSM at 945 MHz: "EX1_G09"'):
        assert words in done.stderr


def test_a_mobile_stations_notice_is_left_out_with_a_warning():
    reading = read_cells_file(CASES / "files/t12-with-t13.txt")
    assert [(cell.cell, cell.eirp_dbm, cell.site_altitude_m) for cell in reading.cells] == [
        ("EX-1", 72, 60)
    ]
    assert "Line 47: this notice (T13)" in str(reading.warnings[0])


@pytest.mark.parametrize(
    ("option", "message"),
    [
        ("--set technology", "FIELD=VALUE"),
        ("--set colour=red", 'no field "colour"'),
        ("--set technology=radio", 'set for technology cannot be used: "radio" is not LTE or NR'),
    ],
)
def test_a_value_that_cannot_be_set_is_named_once(option, message):
    done = check("exports/unit-columns.csv", option)
    assert (done.exit_code, done.stderr.count(message)) == (2, 1)
