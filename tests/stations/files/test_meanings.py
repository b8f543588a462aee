"""What stands round a column, and what its values look like as a whole, changes its meaning."""

import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from stations.files.channels import channel_of
from stations.files.qualifiers import qualifiers_in
from tests.support.station_files import (
    as_csv,
    one_cell,
    reading,
    refused,
    rows_with,
    warnings_of,
)

NO_POWER = {"eirp_dbm": None}
GAIN = NO_POWER | {"Gain (dBi)": "17"}
NO_WIDTH = {"bandwidth_mhz": None}
NO_DEGREES = {"latitude": None, "longitude": None}
NR = {"technology": "NR"}


def under(group, changes):
    """The last column gets a heading above it."""
    rows = rows_with(changes)
    return [["Station", *[""] * (len(rows[0]) - 2), group], *rows]


@pytest.mark.parametrize(
    "columns",
    [
        NO_POWER | {"EIRP (dBm/MHz)": "46.99"},
        NO_POWER | {"eirp_dbm_per_5mhz": "53.98"},
        NO_POWER | {"EIRP dBW/10 MHz": "26.99"},
        NO_POWER | {"ERP per 5 MHz (W)": "152.4"},
        NO_POWER | {"EIRP (dBm 5 MHz kohta)": "53.98"},
        NO_POWER | {"EIRP (dBm/200 kHz)": "40"},
        NO_POWER | {"EIRP per RB (dBm)": "40"},
        NO_POWER | {"RS EIRP (dBm)": "29.21"},
        NO_POWER | NR | {"EIRP per RE (dBm)": "28.96", "SCS": "15"},
        NO_POWER | {"EIRP (0.1 dBm)": "600"},
        NO_POWER | {"EIRP per port (dBm)": "56.99", "MIMO": "2x2"},
        NO_POWER | {"EIRP (dBm)": "60", "Number of Tx ports": "4"},
        NO_POWER | {"EIRP (dBm)": "60", "EIRP (dBm/5MHz)": "54", "Max power": "40"},
        NO_POWER | {"EIRP": "30", "Unit": "dBW"},
        NO_POWER | {"EIRP": "53.98", "Notes": "", "Power unit": "dBm/5MHz"},
        NO_POWER | {"EIRP": "1", "Mērvienība": "kW"},
        NO_POWER | {"EIRP (dBm)": "57.85", "Power type": "ERP"},
        GAIN | {"Tx power per port (W)": "5", "TxRxMode": "4T4R"},
        GAIN | {"Total Tx power (dBm)": "43", "Number of Tx ports": "4"},
        GAIN | {"Tx power (dBm)": "43", "Ports": "1"},
        GAIN | {"Tx power (dBm)": "44.5", "Feeder loss (0.1 dB)": "15"},
        GAIN | {"RS EPRE per antenna port (dBm)": "9.2", "Number of Transmission Antennas": "2"},
        GAIN | {"Max Power (dBm)": "43", "RS EPRE per antenna port (dBm)": "9"},
        NO_POWER | {"Tx power (dBm)": "43", "Gain": "14.85", "Gain unit": "dBd"},
        NO_POWER | {"Tx power (dBm)": "43", "Gain": "14.85", "Gain reference": "dBd"},
        NO_POWER | {"Tx power (dBm)": "43", "Gain": "14.85", "Gain type": "D"},
    ],
    ids=str,
)
def test_each_way_to_state_a_power_gives_that_of_the_whole_block(columns):
    found = reading(rows_with(columns))
    assert found.cells[0].eirp_dbm == pytest.approx(60, abs=0.015)
    assert sum(db for _, db in found.sums[0].steps) == pytest.approx(60, abs=0.015)


@pytest.mark.parametrize(
    ("group", "heading", "value"),
    [("dBW", "EIRP", "30"), ("dBm / MHz", "EIRP", "46.99"), ("Uz 5 MHz", "EIRP (dBm)", "53.98")],
)
def test_the_heading_above_a_power_counts(group, heading, value):
    (cell,) = reading(under(group, NO_POWER | {heading: value})).cells
    assert cell.eirp_dbm == pytest.approx(60, abs=0.01)


def test_a_row_of_units_may_say_per_5_mhz_or_tenths():
    header, row = rows_with(NO_POWER | {"EIRP": "53.98", "E-tilt": "25"})
    (cell,) = reading([header, [""] * 8 + ["dBm/5 MHz", "0.1°"], row]).cells
    assert (round(cell.eirp_dbm, 1), cell.electrical_tilt_deg) == (60, 2.5)


@pytest.mark.parametrize(
    "rows",
    [
        [["All powers are per 5 MHz"], *rows_with(NO_POWER | {"EIRP (dBm)": "53.98"})],
        [*rows_with(NO_POWER | {"EIRP (dBm)": "53.98"}), [], ["Note: EIRP is in dBm/5MHz"]],
        [["Operator:", "Example, per 5 MHz"], *rows_with(NO_POWER | {"EIRP (dBm)": "53.98"})],
        under("Spectral density", NO_POWER | {"EIRP (dBm)": "53.98"}),
    ],
)
def test_a_title_or_note_about_the_power_is_asked_about(rows):
    (question,) = refused(rows).questions
    assert {"eirp_dbm:per cell", "eirp_dbm:per 5 MHz"} <= question.choices.keys()
    for answer, eirp_dbm in (("per cell", 53.98), ("per 5 MHz", 60)):
        (cell,) = reading(rows, columns={question.column: f"eirp_dbm:{answer}"}).cells
        assert cell.eirp_dbm == pytest.approx(eirp_dbm, abs=0.01)


@pytest.mark.parametrize(
    ("group", "columns"),
    [
        ("Above sea level", {"height_m": None, "Height (m)": "140"}),
        ("Uplink", {"frequency_mhz": None, "Frequency (MHz)": "2320"}),
        ("Magnetic", {"Azimuth": "10"}),
    ],
)
def test_a_heading_above_that_changes_the_meaning_is_asked_about(group, columns):
    assert group in str(refused(under(group, columns)))


def test_a_reference_signals_power_needs_the_number_of_ports():
    columns = GAIN | {"Reference signal power(0.1dBm)": "92"}
    assert "--power-per" in str(refused(rows_with(columns)))
    assert "--set tx_ports=" in str(refused(rows_with(columns), power_per="port"))
    cell = one_cell(columns, power_per="port", values={"tx_ports": "2"})
    assert cell.eirp_dbm == pytest.approx(60, abs=0.01)


def test_an_ssbs_power_into_the_antenna_gets_the_gain():
    columns = NR | {"SSB power (dBm)": "15", "Gain (dBi)": "17"}
    assert "before the antenna's gain" in str(refused(rows_with(columns)))
    assert one_cell(columns, columns={"SSB power (dBm)": "ssb_conducted_dbm"}).ssb_eirp_dbm == 32


@pytest.mark.parametrize(
    ("columns", "field", "value"),
    [
        ({"E-tilt (1/10 deg)": "25"}, "electrical_tilt_deg", 2.5),
        ({"RET [tenths of a degree]": "25"}, "electrical_tilt_deg", 2.5),
        ({"Mech tilt x10": "30"}, "mechanical_tilt_deg", 3),
        ({"E-tilt (°)": "10"}, "electrical_tilt_deg", 10),
        ({"Azimuth (0,1°)": "1205"}, "azimuth_deg", 120.5),
        ({"Total tilt": "6", "E-tilt": "4"}, "mechanical_tilt_deg", 2),
        ({"Total downtilt (0.1°)": "60", "M-tilt": "1"}, "electrical_tilt_deg", 5),
        ({"E-tilt": "2", "Additional Electrical Downtilt (°)": "3"}, "electrical_tilt_deg", 5),
        ({"Elevation (°)": "-3"}, "mechanical_tilt_deg", 3),
        ({"Elevation angle": "2"}, "mechanical_tilt_deg", -2),
        ({"Elevation": "85"}, "site_altitude_m", 85),
        ({"Altitude (m)": "unknown"}, "site_altitude_m", None),
        ({"height_m": None, "Height": "100", "Height unit": "ft"}, "height_m", 30.48),
        ({"height_m": "100", "Height reference": "AMSL", "Altitude": "60"}, "height_m", 40),
        ({"Azimuth": "0", "tx_ant_omni_indicator": "N"}, "azimuth_deg", None),
        ({"Azimuth": "0", "Omni": "no"}, "azimuth_deg", 0),
        ({"Azimuth": "0", "Omni (yes/no)": "yes"}, "azimuth_deg", None),
        ({"Azimuth": "0", "Directional": "no"}, "azimuth_deg", None),
        ({"Azimuth": "0", "Directivity": "ND"}, "azimuth_deg", None),
        ({"Azimuth": "0", "Antenna": "Omni 11dBi 0Tilt"}, "azimuth_deg", None),
        ({"Azimuth": "0", "Antenna type": "Panel"}, "azimuth_deg", 0),
        ({"Azimuth": "10", "Electrical Azimuth": "0.0"}, "azimuth_deg", 10),
        ({"Azimuth": "120", "E-tilt": "20", "Tilt unit": "0.1°"}, "azimuth_deg", 120),
        ({"Azimuth": "120", "E-tilt": "20", "Tilt unit": "0.1°"}, "electrical_tilt_deg", 2),
        ({"Antenna type": "Massive MIMO"}, "aas", True),
        (NO_WIDTH | {"Downlink bandwidth": "CELL_BW_N50"}, "bandwidth_mhz", 10),
        (NO_WIDTH | NR | {"Downlink bandwidth": "CELL_BW_N40"}, "bandwidth_mhz", 40),
        (NO_WIDTH | NR | {"Downlink bandwidth": "CELL_BW_40M"}, "bandwidth_mhz", 40),
        (NO_WIDTH | {"dlChBw": "20M"}, "bandwidth_mhz", 20),
        (NO_WIDTH | {"dlChannelBandwidth": "15000"}, "bandwidth_mhz", 15),
        (NO_WIDTH | {"Bandwidth": "75 PRB"}, "bandwidth_mhz", 15),
        (NO_WIDTH | {"Bandwidth (RB)": "100"}, "bandwidth_mhz", 20),
        (NO_WIDTH | NR | {"N_RB": "106", "SCS": "30"}, "bandwidth_mhz", 40),
        (NO_WIDTH | {"Emission designator": "5M00G7W--"}, "bandwidth_mhz", 5),
        (NO_WIDTH | {"Bandwidth": "10M0W7D"}, "bandwidth_mhz", 10),
        ({"Class of emission": "18M0W7D"}, "bandwidth_mhz", 20),
        (NO_WIDTH | {"Band Name": "B40_15"}, "bandwidth_mhz", 15),
        ({"technology": None, "Frequency band": "n40"}, "technology", "NR"),
        ({"technology": None, "arfcnDL": "464000"}, "technology", "NR"),
        ({"technology": "TDD-LTE 2300"}, "technology", "LTE"),
        ({"nRPCI": "7", "technology": "5G_NR_TDD"}, "pci", 7),
    ],
    ids=str,
)
def test_a_value_is_read_with_what_its_heading_and_neighbours_say(columns, field, value):
    assert getattr(one_cell(columns), field) == value


@pytest.mark.parametrize(
    ("columns", "words"),
    [
        ({"electricalAntennaTilt": "45"}, "tenths of a degree"),
        ({"M-tilt": "10"}, "all multiples of ten"),
        (GAIN | {"Tx power (dBm)": "43", "Feeder loss": "15"}, "tenths of a dB"),
        (GAIN | {"pMax (dBm)": "43"}, "--power-per"),
        (NO_WIDTH | {"Bandwidth (MHz)": "100"}, "LTE has no channel of 100 MHz"),
        (NO_WIDTH | NR | {"Bandwidth (RB)": "106"}, "--set scs_khz="),
        ({"Total tilt": "6"}, "mechanical or electrical"),
        ({"Total tilt": "6", "M-tilt": "1", "E-tilt": "2"}, "add up to 3°"),
        ({"Elevation": "-2"}, "the site's altitude or the beam's angle"),
        ({"Azimuth": "10", "Electrical Azimuth": "15"}, "degrees to add to the azimuth"),
        ({"Power offset (dB)": "3"}, "decibels to add"),
        (NO_POWER | {"EIRP": "1", "EIRP unit": "kW ERP"}, '"kW ERP" is no unit'),
        ({"Azimuth": "1", "E-tilt": "2", "Notes": "", "Unit": "rad"}, "unit of the one before"),
        (NO_POWER | {"EIRP": "1", "EIRP unit": "hp"}, '"hp" is no unit'),
        ({"frequency_mhz": None, "Band": "40", "Channel Number": "0"}, "outside band 40"),
        (NO_DEGREES | {"Easting": "439274", "Northing": "6400221"}, "--grid"),
        ({"Datum": "Pulkovo 1942"}, "Convert it to WGS84"),
        ({"height_m": None, "Height (m ASL)": "140"}, "above ground, not above the sea"),
    ],
    ids=str,
)
def test_a_column_that_could_mislead_stops_the_file(columns, words):
    assert words in str(refused(rows_with(columns)))


def test_a_column_under_our_own_name_raises_no_question():
    ours = {"electrical_tilt_deg": "20", "frequency_mhz": "2300", "bandwidth_mhz": "51"} | NR
    ours |= NO_POWER | {"tx_power_dbm": "43", "gain_dbi": "17", "Ports": "4"}
    cell = one_cell(ours)
    assert (cell.electrical_tilt_deg, cell.bandwidth_mhz, cell.eirp_dbm) == (20, 51, 60)
    assert "not of one port" in warnings_of(rows_with(ours))


@pytest.mark.parametrize(
    ("columns", "options"),
    [
        ({"Easting": "439274", "Northing": "6400221"}, {"grid": "utm35"}),
        ({"X": "439274", "Y": "6400221"}, {"grid": "utm35"}),
        ({"UTM35 X": "439274", "UTM35 Y": "6400221"}, {}),
        ({"Easting (UTM 35N)": "439274", "Northing (UTM 35N)": "6400221"}, {"grid": "utm34"}),
        ({"X": "439274", "Y": "6400221", "EPSG": "25835"}, {}),
        ({"E": "796334", "N": "6410665", "Zone": "34V"}, {}),
    ],
    ids=str,
)
def test_utm_is_read_in_the_zone_that_is_named(columns, options):
    cell = one_cell(NO_DEGREES | columns, **options)
    assert (cell.latitude, cell.longitude) == pytest.approx((57.74, 25.98), abs=1e-4)


def test_an_antenna_stands_at_its_offset_from_the_site():
    cell = one_cell({"DX (m)": "-59.4", "DY (m)": "111.3"})
    assert (cell.latitude, cell.longitude) == pytest.approx((57.746, 25.979), abs=1e-5)


def test_a_set_value_fills_only_the_rows_that_have_none():
    rows = rows_with({"height_m": "40"}, {"height_m": ""})
    found = reading(rows, values={"height_m": "100 ft", "synchronised": "yes"})
    assert [(cell.height_m, cell.synchronised) for cell in found.cells] == [
        (40, True),
        (30.48, True),
    ]
    assert "in 1 of 2 rows" in str(found.warnings[0])


def test_a_question_lists_every_column_that_could_be_meant():
    others = {f"Remark {number}": "x" for number in range(20)}
    assert '"Remark 19"' in str(refused(rows_with(NO_POWER | others)))


def test_a_file_of_hcm_records_is_refused_by_its_name():
    record = "02320.00000M1FBCPD L Z101032027Example" + " " * 13 + "LVA025E584857N442400000  60"
    error = refused(as_csv([["00EXAMPLE".ljust(219)], [f"{record}20M0W7D  +32.0I".ljust(219)]]))
    assert (len(error.problems), error.questions) == (1, [])
    assert "HCM records" in str(error)


@pytest.mark.parametrize(
    ("number", "stated", "channel"),
    [
        (300, "", ("LTE", 2140)),
        (6300, "", ("LTE", 806)),
        (9435, "", ("LTE", 780.5)),
        (68960, "", ("LTE", 463.4)),
        (636_666, "", ("NR", 3549.99)),
        (2_079_167, "", ("NR", 28000.08)),
        (10_700, "", ("UMTS", 2140)),
        (3012, "UMTS", ("UMTS", 942.4)),
        (975, "GSM", ("GSM", 925.2)),
        (700, "GSM", ("GSM", 1842.8)),
        (19_300, "", None),
    ],
)
def test_a_channel_number_gives_its_frequency(number, stated, channel):
    assert channel_of(number, stated) == channel


@settings(max_examples=40)
@given(st.sampled_from([1, 5, 10]), st.sampled_from([5, 10, 15, 20]), st.integers(100, 600))
def test_a_density_rises_with_the_width_of_the_block(per_mhz, width_mhz, tenths):
    columns = NO_POWER | {f"EIRP (0.1 dBm/{per_mhz} MHz)": tenths, "bandwidth_mhz": width_mhz}
    expected = tenths / 10 + 10 * math.log10(width_mhz / per_mhz)
    assert one_cell(columns).eirp_dbm == pytest.approx(expected)


@settings(max_examples=200)
@given(st.lists(st.sampled_from([*"0159.,/ x_", "per", "MHz", "kHz", "dBm", "RE", "kohta"])))
def test_any_heading_gives_a_scale_and_a_width_above_zero(words):
    said = qualifiers_in("".join(words))
    assert said.scale > 0
    assert not said.per.endswith("MHz") or float(said.per.split()[0]) > 0
