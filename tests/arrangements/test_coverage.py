from dataclasses import replace

import pytest

from arrangements.context import Context
from arrangements.coverage import cover_of, covers
from tests.support.cells import cell_data

COORDINATED = {"technology": "NR", "aas": True, "ssb_eirp_dbm": 20}


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"eirp_dbm": 59, "ssb_eirp_dbm": -5},
        {"site": "Renamed", "operator": "Example LVA B"},
        {"mechanical_tilt_deg": None, "synchronised": False, "height_m": 40.0},
    ],
)
def test_a_coordination_covers_the_same_cell_at_no_more_power(changes):
    assert covers(cell_data(**COORDINATED), cell_data(**COORDINATED | changes))


@pytest.mark.parametrize(
    "changes",
    [
        {"eirp_dbm": 60.1},
        {"ssb_eirp_dbm": 20.1},
        {"ssb_eirp_dbm": None},
        {"latitude": 57.74501},
        {"frequency_mhz": 2325},
        {"bandwidth_mhz": 10},
        {"technology": "LTE"},
        {"synchronised": True},
        {"pci": 0},
        {"pci": None},
        {"aas": None},
        {"azimuth_deg": 31},
        {"height_m": 39},
        {"pattern": "panel"},
    ],
)
def test_any_other_change_needs_more_than_the_values_compared(changes):
    assert not covers(cell_data(**COORDINATED), cell_data(**COORDINATED | changes))


@pytest.mark.parametrize(
    ("changes", "kept", "why"),
    [
        ({"latitude": 57.745008}, True, "Where it is over the level"),
        ({"latitude": 57.74475, "eirp_dbm": 59}, True, "no higher"),
        ({"latitude": 57.74472, "eirp_dbm": 50}, False, "moved by 31 m"),
        ({"polarisation": "X", "gain_dbi": 17, "slot_pattern": "DDSUU"}, True, "no higher"),
        ({"eirp_dbm": 60.1}, True, "at most 0.10 dB"),
        ({"eirp_dbm": 60.12}, False, "up to 0.12 dB higher"),
        ({"height_m": 30, "eirp_dbm": 59}, True, "no higher"),
        ({"height_m": 45}, False, "at the border"),
        # The worst point gets less, but another stretch of the border gets more.
        ({"azimuth_deg": 90, "eirp_dbm": 57}, False, "at the border"),
        ({"azimuth_deg": 90, "eirp_dbm": 10}, True, "nowhere over the level"),
        ({"bandwidth_mhz": 10, "eirp_dbm": 10}, False, "block"),
        ({"technology": "NR"}, False, "technology"),
        ({"synchronised": True}, False, "synchronisation"),
        ({"pci": 11}, False, "PCI"),
    ],
)
def test_a_change_keeps_the_cover_if_the_field_over_the_level_does_not_rise(changes, kept, why):
    cover = cover_of(cell_data(), cell_data(**changes), Context())
    assert (cover.kept, why in cover.why) == (kept, True), cover.why


def test_the_ssb_and_each_reading_are_compared_too():
    def kept(old, new):
        return cover_of(old, new, Context()).kept

    aas = cell_data(**COORDINATED | {"ssb_eirp_dbm": 30})
    assert not kept(aas, replace(aas, ssb_eirp_dbm=31, eirp_dbm=50))
    assert not kept(aas, replace(aas, ssb_eirp_dbm=None))
    assert not kept(replace(aas, ssb_eirp_dbm=None), aas)
    assert not kept(aas, replace(aas, aas=None))
    assert kept(replace(aas, aas=None), aas)
