from math import log10, nan

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from radio.p1546 import SEA, Paths, RangeError, predict
from radio.profiles import relief_of
from tests.support.paths import ROOT, reference
from tests.support.tables import rows_of

# Read off the Recommendation's figures for land, 10 % of time, 10 km and 75 m.
AT_2000_MHZ, AT_600_MHZ = (
    next(
        float(row["h75"])
        for row in rows_of(ROOT / "radio/data/p1546_curves.csv")
        if list(row.values())[1:5] == [frequency, "land", "10", "10"]
    )
    for frequency in ("2000", "600")
)


def field(distance_km=10.0, **changes):
    path = {
        "frequency_mhz": 2000,
        "time_percent": 10,
        "tx_height_m": 75,
        "effective_height_m": 75,
        "rx_height_m": 10,
    }
    return predict(Paths(distance_km=np.array([distance_km]), **(path | changes))).field_dbuvm[0]


def test_a_nominal_path_gives_the_tabulated_field():
    assert field() == pytest.approx(AT_2000_MHZ, abs=0.001)


def test_our_band_is_extrapolated_from_600_and_2000_mhz():
    expected = AT_600_MHZ + (AT_2000_MHZ - AT_600_MHZ) * log10(2345 / 600) / log10(2000 / 600)
    assert field(frequency_mhz=2345) == pytest.approx(expected, abs=0.001)


def test_a_rural_receiver_at_3_m_loses_what_section_9_says():
    loss_db = (3.2 + 6.2 * log10(2000)) * log10(3 / 10)
    assert field(rx_height_m=3) == pytest.approx(AT_2000_MHZ + loss_db, abs=0.001)


def test_up_to_40_m_the_field_is_that_of_free_space_along_the_slope():
    assert field(0.03, tx_height_m=50) == pytest.approx(106.9 - 20 * log10(0.05))


def test_the_effective_height_counts_from_3_km_and_in_full_from_15():
    assert field(3, effective_height_m=300) == field(3)
    assert field(15, effective_height_m=300) == pytest.approx(
        field(15, effective_height_m=300, tx_height_m=300), abs=0.01
    )


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("frequency_mhz", 29.9),
        ("frequency_mhz", 4001),
        ("frequency_mhz", nan),
        ("time_percent", 0.5),
        ("time_percent", 51),
        ("location_percent", 100),
        ("distance_km", 0),
        ("distance_km", 1000.1),
        ("tx_height_m", -1),
        ("effective_height_m", nan),
        ("rx_height_m", 0.9),
    ],
)
def test_a_value_outside_the_recommendation_is_an_error(name, value):
    with pytest.raises(RangeError, match=name):
        field(**{name: value})


def test_a_receiver_at_sea_stands_at_least_3_m_high():
    with pytest.raises(RangeError, match="3 m at sea"):
        field(rx_area=SEA, rx_height_m=2)


@given(
    distance_km=st.floats(1e-4, 1000),
    frequency_mhz=st.floats(30, 4000),
    time_percent=st.floats(1, 50),
    tx_height_m=st.floats(0, 1000),
    effective_height_m=st.floats(-1000, 4000),
    rx_height_m=st.floats(3, 100),
    sea_share=st.floats(0, 1),
    rx_area=st.integers(0, SEA),
)
def test_every_path_has_a_field_and_none_beats_the_maximum(**path):
    sea_db = path["sea_share"] * 2.38 * log10(50 / path["time_percent"])
    assert -400 < field(**path) <= 106.9 - 20 * log10(path["distance_km"]) + sea_db + 1e-9


def test_the_profile_quantities_of_every_itu_case_follow_from_its_profile():
    cases = rows_of(reference("p1546/itu_validation.csv"))
    assert len(cases) == 52
    names = "effective_height_m", "tx_clearance_deg", "rx_clearance_deg"
    names += "tx_ground_m", "rx_ground_m"
    for case in cases:
        file = reference(f"p1546/profiles/{case['profile']}")
        distance_km, ground_m = np.loadtxt(file, delimiter=",", skiprows=1).T[:, None]
        heights_m = float(case["tx_height_m"]), float(case["rx_height_m"])
        relief = relief_of(distance_km, ground_m, *heights_m)
        found = [getattr(relief, name)[0] for name in names]
        # Cases that scripts/itu-cases took from the published logs are rounded, and say so.
        rounding = 5 * 10.0 ** -int(case["digits"]) if "digits" in case else 0
        stated = [float(case[name]) for name in names]
        assert found == pytest.approx(stated, abs=1e-6, rel=rounding), case
