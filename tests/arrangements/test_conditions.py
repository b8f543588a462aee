import json
from dataclasses import replace
from datetime import date
from random import Random

import pytest

from arrangements.conditions import KEYS, ConditionError, Conditions
from arrangements.loading import shipped
from tests.support.cells import cell_data

TODAY = date(2027, 3, 1)
CELL = cell_data(technology="NR", eirp_dbm=60, azimuth_deg=30, height_m=40, pci=10)


def any_conditions(random):
    values = {
        "eirp_dbm": round(random.uniform(30, 80), 1),
        "ssb_eirp_dbm": round(random.uniform(-10, 40), 2),
        "height_m": random.randint(5, 90),
        "electrical_tilt_deg": random.randint(-4, 24) / 2,
        "mechanical_tilt_deg": random.randint(-4, 24) / 2,
        "azimuth_deg": random.randint(0, 360),
        "pci": random.randint(0, 1007),
        "synchronised": True,
        "until": date(2028, random.randint(1, 12), 28).isoformat(),
    }
    return Conditions.from_dict({key: values[key] for key in KEYS if random.random() < 0.4})


def test_any_conditions_survive_text_and_json_and_are_met_once_applied():
    random = Random(15)
    for _ in range(300):
        conditions = any_conditions(random)
        assert Conditions.from_text(conditions.to_text()) == conditions
        assert Conditions.from_dict(json.loads(json.dumps(conditions.to_dict()))) == conditions
        cell = any_conditions(random).applied_to(replace(CELL, slot_pattern="DSUUU"))
        agreed = conditions.applied_to(cell)
        assert conditions.broken_by(agreed, TODAY, shipped()) == []
        assert agreed.eirp_dbm <= cell.eirp_dbm
        assert agreed.height_m <= cell.height_m


@pytest.mark.parametrize(
    ("text", "meets", "breaks"),
    [
        ("eirp_dbm=57", {"eirp_dbm": 57}, {"eirp_dbm": 57.1}),
        ("ssb_eirp_dbm=0", {"ssb_eirp_dbm": -1}, {"ssb_eirp_dbm": None}),
        ("height_m=30", {"height_m": 25}, {"height_m": 30.5}),
        ("mechanical_tilt_deg=2", {"mechanical_tilt_deg": 3}, {"mechanical_tilt_deg": None}),
        ("electrical_tilt_deg=0", {"electrical_tilt_deg": None}, {"electrical_tilt_deg": -1}),
        ("azimuth_deg=360", {"azimuth_deg": 0}, {"azimuth_deg": 359}),
        ("azimuth_deg=0", {"azimuth_deg": 0}, {"azimuth_deg": None}),
        ("pci=0", {"pci": 0}, {"pci": None}),
        ("synchronised=yes", {"synchronised": True}, {"synchronised": None}),
        ("synchronised=yes", {"synchronised": True}, {"synchronised": True, "scs_khz": 15}),
    ],
)
def test_each_condition_binds_in_its_own_direction(text, meets, breaks):
    conditions = Conditions.from_text(text)
    assert conditions
    assert conditions.broken_by(replace(CELL, **meets), TODAY, shipped()) == []
    assert len(conditions.broken_by(replace(CELL, **breaks), TODAY, shipped())) == 1


def test_an_agreement_holds_on_its_last_day():
    conditions = Conditions(until=TODAY)
    assert conditions.broken_by(CELL, TODAY) == []
    assert conditions.broken_by(CELL, date(2027, 3, 2)) == ["The agreement held until 2027-03-01."]


def test_a_lower_antenna_has_a_lower_effective_height():
    agreed = Conditions(height_m=30).applied_to(replace(CELL, effective_height_m=55))
    assert (agreed.height_m, agreed.effective_height_m) == (30, 45)


def test_text_may_have_decimal_commas_and_words():
    conditions, words = Conditions.and_words("EIRP_dBm = 57,5, azimuth_deg=200; not at night")
    assert conditions.with_words(words) == "e.i.r.p. at most 57.5 dBm; azimuth 200°. not at night"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("eirp=57", "“eirp” is not a condition"),
        ("eirp_dbm=570", "must be a number from -30 to 100 dBm, not “570”"),
        ("eirp_dbm=nan", "must be a number"),
        ("eirp_dbm=", "has no value"),
        ("eirp_dbm=57; eirp_dbm=50", "stated twice"),
        ("pci=1.5", "a whole number"),
        ("synchronised=no", "can only be true"),
        ("until=31.01.2028", "a date such as 2028-01-31"),
        ("3 dB lower", "is not of the form"),
    ],
)
def test_a_bad_value_is_named(text, message):
    with pytest.raises(ConditionError, match=message):
        Conditions.from_text(text)
