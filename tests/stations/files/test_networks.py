"""A whole network's file: several sheets, other bands, rows out of use, and antenna models."""

from dataclasses import replace

import openpyxl
import pytest
import xlwt

from arrangements.loading import shipped
from radio.patterns import PatternLibrary
from stations.files.options import ReadOptions
from stations.files.problems import FileError
from stations.files.reader import read_cells
from stations.files.writer import cells_csv
from tests.support.cells import cell_data
from tests.support.paths import ROOT
from tests.support.station_files import (
    as_csv,
    as_ods,
    as_xlsx,
    reading,
    refused,
    rows_with,
    saved,
    warnings_of,
)

SITES = [["Name", "Latitude", "Longitude"], ["A", 57.74, 25.98], ["B", 57.7, 25.9]]
TRANSMITTERS = [
    ["Site", "Transmitter", "Height (m)", "Azimuth"],
    ["B", "B_1", 45, 10],
    ["a", "A_1", 30, 20],
]
CELLS = [
    ["Name", "Transmitter", "EARFCN", "Bandwidth", "EIRP (dBm)"],
    ["A1", "A_1", 38850, 20, 60],
    ["B1", "B_1", 38850, 20, 61],
]
LIBRARY = PatternLibrary.from_folder(ROOT / "tests/data/cases/exports/zipped")


def book(cells=CELLS, **sheets):
    return as_xlsx(cells, before={"Sites": SITES, "Transmitters": TRANSMITTERS} | sheets)


def placed(content, **options):
    cells = reading(content, **options).cells
    return [(cell.cell, cell.latitude, cell.height_m) for cell in cells]


def network(rows, arrangements=None, **options):
    loaded = arrangements or [shipped()]
    return read_cells(
        as_csv(rows), "cells", ReadOptions(**options), arrangements=loaded, patterns=LIBRARY
    )


def test_sheets_are_joined_by_name_whatever_their_order_and_titles():
    content = book(Sites=[["Sites of Example"], [], *SITES], Notes=[["Made by", "the planner"]])
    assert placed(content) == [("A1", 57.74, 30), ("B1", 57.7, 45)]
    assert 'joined by name, and not "Notes"' in warnings_of(content)


def test_sectors_find_their_antennas_by_site_and_number():
    sheets = {
        "Sites": [["Site ID", *SITES[0][1:]], *SITES[1:]],
        "Antennas": [["Site ID", "Antenna ID", "Height (m)"], ["A", 7, 30], ["B", 7, 45]],
        "Sector_Antennas": [["Site ID", "Sector ID", "Antenna ID"], ["A", 1, 7], ["B", 1, 7]],
    }
    cells = [["Site ID", "Sector ID", *CELLS[0][2:]], ["A", 1, 38850, 20, 60]]
    content = as_xlsx([*cells, ["B", 1, 38850, 20, 60]], before=sheets)
    assert placed(content) == [("A_1", 57.74, 30), ("B_1", 57.7, 45)]


@pytest.mark.parametrize(
    ("sheets", "message"),
    [
        (
            {"cells": [*CELLS, ["C1", "C_1", 38850, 20, 60]]},
            'Sheet Cells, row 4, column Transmitter: "C_1" is not on the sheet "Transmitters"',
        ),
        ({"Sites": SITES[:2]}, 'Sheet Transmitters, row 2, column Site: "B" is not on the sheet'),
        ({"Sites": [*SITES, ["A", 57.1, 25.1]]}, 'Sheet Sites, row 4: "A" is already in row 2'),
        ({"Sites": [*SITES[:2], ["B", "north", 25.9]]}, "Sheet Sites, row 3, column Latitude"),
        ({"cells": CELLS[:2]}, 'Sheet Transmitters, row 2: no cell belongs to "B_1"'),
    ],
)
def test_a_row_that_joins_nothing_or_is_at_fault_is_named_on_its_own_sheet(sheets, message):
    assert message in str(refused(book(**sheets)))


def test_one_antenna_may_serve_a_list_of_sectors():
    sheets = {"Sites": SITES[:2], "Antennas": [["Site", "Sectors", "Height"], ["A", "1, 2", 30]]}
    cells = [["Site", "Sector ID", *CELLS[0][2:]], *(["A", n, 38850, 20, 60] for n in (1, 2))]
    assert placed(as_xlsx(cells, before=sheets)) == [("1", 57.74, 30), ("2", 57.74, 30)]


def test_a_site_with_no_cell_can_be_passed_over():
    content = book(Sites=[*SITES, ["Spare", 57.1, 25.1]])
    assert "--unused-rows skip" in str(refused(content))
    assert 'no cell belongs to "Spare"' in warnings_of(content, unused_rows="skip")


def test_of_two_sheets_of_cells_the_chosen_one_is_joined():
    content = book(**{"NR cells": [CELLS[0], ["A5", "A_1", 464000, 20, 60]]})
    assert [question.option for question in refused(content).questions] == ["sheet"]
    assert placed(content, sheet="NR cells") == [("A5", 57.74, 30)]


def test_a_transmitter_that_is_switched_off_takes_its_cells_with_it():
    marks = ["Active", False, True]
    content = book(Transmitters=[[*r, m] for r, m in zip(TRANSMITTERS, marks, strict=True)])
    assert "1 of 2 rows is marked" in str(refused(content))
    assert placed(content, inactive_rows="skip") == [("A1", 57.74, 30)]


def hidden_in_xls(rows):
    workbook = xlwt.Workbook()
    sheet = workbook.add_sheet("Cells")
    for number, row in enumerate(rows):
        for column, value in enumerate(row):
            sheet.write(number, column, value)
    sheet.row(2).hidden = True
    return saved(workbook.save)


def hidden_in_xlsx(rows):
    workbook = openpyxl.Workbook()
    for row in rows:
        workbook.active.append(row)
    workbook.active.row_dimensions[3].hidden = True
    return saved(workbook.save)


@pytest.mark.parametrize("save", [hidden_in_xls, hidden_in_xlsx, lambda r: as_ods(r, hidden=[2])])
def test_a_hidden_row_is_asked_about_in_each_kind_of_workbook(save):
    content = save(rows_with({}, {}, {}))
    assert "1 of 3 rows is hidden, by a filter or by hand: row 3" in str(refused(content))
    assert reading(content, hidden_rows="skip").rows == [2, 4]
    assert read_cells(content, "theirs", unattended=True).rows == [2, 3, 4]


def test_on_air_may_be_a_status_in_place_of_a_date():
    assert reading(rows_with({"On air": "yes"}, {"On air": "no"}), inactive_rows="skip").rows == [2]


def test_a_status_that_is_not_understood_is_read_and_named():
    rows = rows_with({"Status": "Planned"}, {"Status": "Phase 2"})
    assert len(reading(rows).cells) == 2
    assert 'whatever this status means: "Phase 2"' in warnings_of(rows)


MIXED = rows_with(
    {"frequency_mhz": None, "Frequency (MHz)": "2320"},
    {"Frequency (MHz)": "806", "height_m": "", "bandwidth_mhz": "10"},
    {"Frequency (MHz)": "", "technology": "UMTS 2100", "eirp_dbm": "n.a"},
    {"Frequency (MHz)": "3600", "technology": "NR", "bandwidth_mhz": "100"},
)


def test_the_faults_of_rows_outside_every_arrangement_stop_nothing():
    found = network(MIXED)
    assert [cell.cell for cell in found.cells] == ["EX-1"]
    assert [(each.row, each.technology) for each in found.outside] == [
        (3, "LTE"),
        (4, "UMTS"),
        (5, "NR"),
    ]


def test_another_loaded_arrangement_takes_the_rows_of_its_band():
    found = network(MIXED, [shipped(), replace(shipped(), band_mhz=(3400, 3800))])
    assert [cell.cell for cell in found.cells] == ["EX-1", "EX-4"]


def test_under_our_own_heading_a_row_of_another_band_is_left_to_the_check():
    found = network(rows_with({}, {"frequency_mhz": "3600"}, {"technology": "GSM"}))
    assert ([cell.frequency_mhz for cell in found.cells], len(found.outside)) == ([2320, 3600], 1)


@pytest.mark.parametrize(
    ("heading", "good", "doubtful", "message"),
    [
        ("Frequency (MHz)", "2320", "2.32", "cannot be right"),
        ("Frequency (MHz)", "2320", "38850", "is an EARFCN"),
        ("earfcn", "38850", "2320", "a channel number, or MHz"),
    ],
)
def test_a_misread_frequency_does_not_pass_for_another_band(heading, good, doubtful, message):
    with pytest.raises(FileError, match=message):
        network(rows_with({"frequency_mhz": None, heading: good}, {heading: doubtful}))


def test_one_block_over_the_edge_among_good_ones_is_a_warning():
    rows = rows_with({"frequency_mhz": None, "Frequency": "2320"}, {"Frequency": "2300"})
    assert "Row 3, column Frequency: the block 2290–2310 MHz crosses" in warnings_of(rows)


def test_an_additional_tilt_adds_to_that_of_the_file_which_the_model_chose():
    columns = {"Antenna": "EX65", "E-tilt": "2", "Additional electrical downtilt": "3"}
    (cell,) = network(rows_with(columns)).cells
    assert (cell.pattern, cell.electrical_tilt_deg) == ("EX65_2330_02T.msi", 5)


def test_a_total_tilt_leaves_to_the_bracket_what_the_pattern_lacks():
    (cell,) = network(rows_with({"pattern": "EX65_2330_04T", "Total tilt": "5"})).cells
    assert (cell.mechanical_tilt_deg, cell.electrical_tilt_deg) == (1, 4)


def test_a_rows_own_gain_counts_before_its_patterns():
    power = {"eirp_dbm": None, "Tx power (dBm)": "43", "pattern": "EX65_2330_04T"}
    found = network(rows_with(power | {"Gain (dBi)": "15"}, power))
    assert [cell.eirp_dbm for cell in found.cells] == [58, 60]


def test_an_unknown_model_is_an_error_only_where_its_gain_is_needed():
    found = network(rows_with({"Antenna model": "XY90"}))
    assert (found.cells[0].pattern, "reference antenna" in str(found.warnings)) == ("", True)
    with pytest.raises(FileError, match='no antenna pattern "XY90"'):
        network(rows_with({"Antenna model": "XY90", "eirp_dbm": None, "Tx power (W)": "20"}))


def test_the_other_partys_namesakes_keep_their_names():
    cells = [cell_data(site=site, cell="1") for site in "AB"]
    assert reading(cells_csv(cells)).cells == cells
    rows = as_csv(rows_with({"cell": "1"}, {"cell": "1", "site": "B"}))
    assert [cell.cell for cell in read_cells(rows, "", unattended=True).cells] == ["1", "1"]


def test_a_file_of_other_technologies_alone_is_refused_unless_it_was_mailed():
    content = as_csv(rows_with({"technology": "GSM", "frequency_mhz": "945"}))
    assert "must be LTE or NR" in str(refused(content))
    mailed = read_cells(content, "theirs", unattended=True)
    assert (mailed.cells, [row.cell for row in mailed.outside]) == ([], ["EX-1"])
    with pytest.raises(FileError, match="Row 3"):
        read_cells(content + b"A,B,57,7,26,0,LTE,2320,20,40,60\n", "theirs", unattended=True)
