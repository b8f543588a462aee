"""The level that a complaint is held against under an FDD arrangement."""

from math import log10

import pytest

from interference.appendix10 import sections
from interference.assessment import assess
from office.errors import Refused
from tests.support.complaints import our_complaint
from tests.support.versions import adopt, band

GSM = {"technology": "GSM", "bandwidth_mhz": 0.2}
LTE = {"frequency_mhz": 806, "bandwidth_mhz": 10, "pci": 10}  # Latvia's PCI, heard from Estonia


@pytest.fixture(autouse=True)
def _loaded(desk):
    adopt(band("fdd-800"))


def levels(**particulars):
    return [each.limit.dbuvm for each in assess(our_complaint(**particulars)).levels]


def test_alignment_decides_the_level_and_unknown_is_read_the_strict_way():
    low, high = (pytest.approx(level + 10 * log10(10 / 5)) for level in (41, 59))
    assert levels(**LTE, aligned=False) == [high]
    assert levels(**LTE, aligned=True)[0] == levels(**LTE)[0] == low


def test_gsm_and_umts_have_their_own_levels_and_class_of_emission():
    assert levels(technology="UMTS", frequency_mhz=940, bandwidth_mhz=5) == [59]
    case = our_complaint(**GSM, frequency_mhz=940)
    assessment = assess(case)
    assert [each.limit.dbuvm for each in assessment.levels] == [19]
    assert ("c", "Class of emission", "G7W") in sections(case, assessment.evidence)[0][1]
    with pytest.raises(Refused, match="GSM has no PCI"):
        our_complaint(**GSM, frequency_mhz=940, pci=1)


def test_a_level_that_holds_only_inside_is_not_held_against_the_border():
    known = assess(our_complaint(**GSM, frequency_mhz=950))
    assert known.levels == []
    assert "holds only 15 km inside" in known.sentence
    unknown = assess(our_complaint(**GSM | {"technology": ""}, frequency_mhz=950))
    assert "may also be a cell whose level holds only 15 km inside" in unknown.sentence
