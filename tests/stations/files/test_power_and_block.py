import pytest

from tests.support.station_files import one_cell, reading, refused, rows_with, warnings_of

NO_POWER = {"eirp_dbm": None}
NO_BLOCK = {"frequency_mhz": None, "bandwidth_mhz": None}


@pytest.mark.parametrize(
    "columns",
    [
        {"eirp_dbw": "30"},
        {"EIRP (W)": "1000"},
        {"EIRP, kW": "1"},
        {"EIRP": "1 kW"},
        {"ERP (dBm)": "57.85"},
        {"e.r.p. [dBW]": "27,85"},
        {"ERP (W)": "609.54"},
        {"Tx power (W)": "20", "Gain (dBi)": "18", "Feeder loss (dB)": "1.01"},
        {"Raidītāja jauda (dBm)": "45", "Antenas pastiprinājums (dBd)": "12.85"},
        {"EIRP (dBm)": "60", "EIRP (W)": "1000", "ERP (dBW)": "28"},
        {"EIRP (dBm)": "60", "Tx power (dBm)": "46", "Gain (dBi)": "17"},
    ],
)
def test_each_way_to_state_a_power_gives_the_same_eirp(columns):
    assert one_cell(NO_POWER | columns).eirp_dbm == pytest.approx(60, abs=0.001)


def test_a_power_with_no_unit_is_asked_about():
    changes = NO_POWER | {"EIRP": "30"}
    assert "--power-unit dBm | dBW | W | kW" in str(refused(rows_with(changes)))
    assert one_cell(changes, power_unit="dBW").eirp_dbm == 60
    assert one_cell({}, power_unit="W").eirp_dbm == 60


def test_a_values_own_unit_counts_with_a_warning():
    assert one_cell({"eirp_dbm": "100 W"}).eirp_dbm == 50
    assert "not in the heading's dBm" in warnings_of(rows_with({"eirp_dbm": "100 W"}))


def test_each_row_may_state_its_power_in_its_own_way():
    rows = rows_with({"ERP (dBm)": ""}, {"eirp_dbm": "", "ERP (dBm)": "50"})
    assert [cell.eirp_dbm for cell in reading(rows).cells] == [60, 52.15]


def test_a_missing_feeder_loss_is_named():
    rows = rows_with(NO_POWER | {"Tx power (dBm)": "43", "Gain": "17"})
    assert "0 dB was taken" in warnings_of(rows)
    assert "taken as dBi" in warnings_of(rows)


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ({"ERP (dBm)": "60"}, 'this gives 62.15 dBm e.i.r.p., but "eirp_dbm" gives 60'),
        ({"EIRP (W)": "60"}, "differ in row 2"),
        ({"Tx power (dBm)": "30", "Gain (dBi)": "17"}, "this gives 47"),
        ({"Tx power (dBm)": "46", "Gain (dBi)": "17", "Loss (dB)": "1"}, "this gives 62"),
        (NO_POWER | {"Tx power (dBm)": "43"}, "needs the antenna's gain"),
        (NO_POWER | {"Tx power (dBm)": "43", "Gain": "17", "Loss": "-2"}, "from 0 to 30 dB"),
        (NO_POWER | {"ERP (dBW)": "90"}, "column ERP (dBW): 122.15 dBm cannot be right"),
        ({"EARFCN": "39150"}, 'this gives 2350 MHz, but "frequency_mhz" gives 2320'),
        ({"frequency_mhz": None, "EARFCN": "19300"}, "not a downlink channel number of LTE"),
        ({"frequency_mhz": None, "Frequency": "464000"}, "has no unit"),
        ({"frequency_mhz": None, "Frequency": "38850"}, "has no unit"),
        (NO_BLOCK | {"f_low": "2330", "f_high": "2310"}, "not below its upper edge"),
        (NO_BLOCK | {"f_low": "2310", "f_high": ""}, "column f_high"),
        ({"f_low": "2300", "f_high": "2340"}, 'this gives 40 MHz, but "bandwidth_mhz" gives 20'),
    ],
)
def test_columns_that_disagree_or_fall_short_are_refused(columns, message):
    assert message in str(refused(rows_with(columns)))


@pytest.mark.parametrize(
    "columns",
    [
        {"Frequency (kHz)": "2 320 000", "Bandwidth (kHz)": "20000"},
        {"Frequency (GHz)": "2,32", "BW": "20 MHz"},
        {"Frequency": "2.32", "Bandwidth": "20"},
        {"Frequency": "2320000", "Bandwidth": "20000"},
        {"Lower edge (MHz)": "2310", "Upper edge (MHz)": "2330"},
        {"Frekvence no (GHz)": "2.31", "Frekvence līdz (GHz)": "2.33"},
        {"Block (MHz)": "2310–2330"},
        {"DL EARFCN": "38850", "Bandwidth": "20"},
        {"NR-ARFCN": "464000", "EARFCN": "", "Bandwidth": "20"},
    ],
)
def test_each_way_to_state_a_block_gives_the_same_block(columns):
    cell = one_cell(NO_BLOCK | columns)
    assert (cell.frequency_mhz, cell.bandwidth_mhz) == (2320, 20)


def test_the_ssb_may_be_placed_by_its_channel_number():
    assert one_cell({"technology": "NR", "SSB ARFCN": "463010"}).ssb_frequency_mhz == 2315.05
