from dataclasses import replace

import pytest

from stations.files import units
from stations.files.cell_fields import CELL_FIELDS
from stations.files.headers import Field, Headings
from stations.files.positions import POSITION_FIELDS, read_positions
from stations.files.table import read_table
from tests.support.station_files import (
    EXAMPLE,
    example_rows,
    one_cell,
    reading,
    refused,
    rows_with,
    warnings_of,
)

HEADINGS = {
    "English": "SITE NAME;Cell  Name;Operator;Latitude (WGS84);Longitude [°];RAT;"
    "Centre frequency (MHz);Bandwidth, MHz;Physical Cell ID;Synchronized (yes/no);TDD pattern;AAS;"
    "Antenna height (m AGL);Effective height (m);E.I.R.P. (dBm);Azimuth (°);"
    "Horizontal beamwidth (deg);Vertical beamwidth;Mechanical tilt;Electrical tilt;"
    "SSB EIRP (dBm/30 kHz);SSB beams",
    "Latvian": "Stacijas nosaukums;Šūna;Operators;Platums;Garums;Tehnoloģija;Frekvence (MHz);"
    "Joslas platums (MHz);PCI;Sinhronizēts;Kadra struktūra;Aktīvā antena;Antenas augstums (m);"
    "Efektīvais augstums (m);Izstarotā jauda EIRP (dBm);Azimuts (grādi);"
    "Horizontālais stara platums;Vertikālais stara platums;Mehāniskais slīpums;"
    "Elektriskais slipums;SSB EIRP (dBm);SSB stari",
    "Estonian": "Tugijaam;Kärg;Operaator;Laiuskraad;Pikkuskraad;Tehnoloogia;Kesksagedus (MHz);"
    "Ribalaius (MHz);PCI;Sünkroniseeritud;Kaadri struktuur;Aktiivantenn;Antenni kõrgus (m);"
    "Efektiivne kõrgus (m);EIRP (dBm);Asimuut;Horisontaalne kiirelaius;Vertikaalne kiirelaius;"
    "Mehaaniline kalle;Elektriline kalle;SSB EIRP (dBm);SSB kiired",
    "a planning tool": "SiteID;Transmitter;MNO;Lat;Long;Tech;DL_Freq_MHz;Channel Width (MHz);"
    "PhyCellId;Sync;FrameStructure;MassiveMIMO;AntHeight;HAAT;MaxEIRPdBm;Azi;HBW;VBW;"
    "Mechanical Downtilt (°);E-Tilt;SSS EIRP per RE (dBm);SSB_Beam_Type",
}


@pytest.mark.parametrize("source", HEADINGS)
def test_the_usual_names_are_understood(source):
    found = reading([HEADINGS[source].split(";"), *example_rows()[1:]])
    assert found.layout.ignored == []
    assert found.cells == reading(EXAMPLE).cells


def test_every_name_leads_to_its_own_field():
    headings = Headings(CELL_FIELDS)
    for field in CELL_FIELDS:
        for name in filter(None, f"{field.name}|{field.aliases}|{field.fallbacks}".split("|")):
            assert headings.match(name).field is field, name


def test_unknown_columns_are_listed_as_ignored():
    rows = rows_with({"Owner": "A", "Site height (m)": "80", "": "stray", "N": "1"})
    assert reading(rows).layout.ignored == ["Owner", "Site height (m)", "[L]", "N"]
    assert 'Ignored columns: "Owner", "Site height (m)", "[L]", "N"' in warnings_of(rows)


def test_a_proper_name_wins_over_a_fallback():
    found = reading(rows_with({"Site ID": "17", "Sector": "1"}))
    assert (found.cells[0].site, found.cells[0].cell) == ("Example Valka", "EX-1")
    assert found.layout.ignored == ["Site ID", "Sector"]


@pytest.mark.parametrize(
    "changes",
    [
        {"eirp_dbm": None, "EIRP (dBm, average)": "47"},
        {"eirp_dbm": None, "Power (dBm)": "47"},
        {"height_m": None, "Height (m ASL)": "140"},
        {"Azimuth (magnetic)": "140"},
        {"Tilt": "4"},
        {"SSB power (dBm)": "20"},
    ],
)
def test_a_heading_that_could_mean_something_else_is_asked_about(changes):
    error = refused(rows_with(changes))
    assert {question.option for question in error.questions} == {"columns"}
    assert list(changes)[-1] in str(error)


def test_columns_can_be_assigned_and_ignored():
    changes = {"eirp_dbm": None, "Power [W]": "1000", "Tilt": "4", "azimuth": "x"}
    columns = {"power [w]": "eirp_dbm", "Tilt": "electrical_tilt_deg", "Azimuth": ""}
    assert one_cell(changes, columns=columns) == replace(one_cell({}), electrical_tilt_deg=4)


def test_a_wrong_assignment_is_refused():
    assert 'no field "hight"' in str(refused(rows_with({}), columns={"height_m": "hight"}))
    assert 'no column "Mast"' in str(refused(rows_with({}), columns={"Mast": "site"}))


def test_two_columns_of_one_name_must_agree():
    header, row = rows_with({})
    rows = [[*header, "height_m"], [*row, "55"]]
    assert '"height_m [H]" and "height_m [J]" give height_m, but differ' in str(refused(rows))
    assert reading(rows, columns={"height_m [H]": ""}).cells[0].height_m == 55


def test_a_unit_row_that_contradicts_the_heading_is_asked_about():
    header, row = rows_with({})
    assert "eirp_dbm (W)" in str(refused([header, [""] * 8 + ["W"], row]))


def test_the_operator_option_fills_only_empty_values():
    cells = reading(rows_with({"operator": "A"}, {"operator": ""}), operator="B").cells
    assert [cell.operator for cell in cells] == ["A", "B"]


def test_another_set_of_fields_uses_the_same_reader():
    fields = (*POSITION_FIELDS, Field("field_dbuvm", "Field", "level", units.FIELD_STRENGTH))
    content = "Survey\nLat;Lon;Level (dBµV/m)\n57°45′ N;26,5;−3,5\n".encode()
    table = read_table(content, "survey.csv", fields)
    assert (read_positions(table), table.numbers("field_dbuvm")) == ([(57.75, 26.5)], [-3.5])
    table.finish()
