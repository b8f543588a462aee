"""Arrangements of other kinds. Levels are worked out by hand, and fields by a brute force."""

import re
from datetime import UTC, date, datetime
from functools import cache

import numpy as np
import pytest

from arrangements.arrangement import ArrangementError
from arrangements.clock import Clock
from arrangements.context import AgreedLevel, Context
from arrangements.loading import load, read, shipped
from arrangements.results import CheckResult
from radio.antennas import Sector
from tests.arrangements.support import IN_ESTONIA, check, codes, said
from tests.support import brute_force
from tests.support.cells import cell_data
from tests.support.invented_arrangement import TOML, write_invented
from tests.support.versions import BANDS, band

LTE_800 = {"frequency_mhz": 806, "bandwidth_mhz": 10, "effective_height_m": 40}
LTE_450 = {"frequency_mhz": 464, "bandwidth_mhz": 3}
GSM = {"technology": "GSM", "bandwidth_mhz": 0.2, "pci": None, "effective_height_m": 40}
NARROW = GSM | {"bandwidth_mhz": 0.0125}
NR_AAS = {"technology": "NR", "frequency_mhz": 3600, "aas": True, "ssb_eirp_dbm": 20}
THEIR_PCI = 200


@cache
def under(*names):
    return Context(arrangements=tuple(load(BANDS[name]) for name in names))


def levels(result):
    return [(test.inside_km, round(test.limit_dbuvm, 2)) for test in result.tests]


class Isotropic:
    def gain_db(self, azimuth_deg, elevation_deg):
        return np.zeros_like(azimuth_deg)


# 10 log(10 / 5) = 3.01, 10 log(3 / 5) = -2.22, 10 log(12.5 / 25) = -3.01, 10 log(20 / 5) = 6.02.
@pytest.mark.parametrize(
    ("name", "cell", "expected"),
    [
        ("fdd-800", LTE_800, [(None, 62.01), (6, 44.01)]),
        ("fdd-800", LTE_800 | {"pci": THEIR_PCI}, [(None, 62.01), (None, 44.01), (6, 44.01)]),
        (
            "fdd-800",
            LTE_800 | {"pci": None, "aligned": True},
            [(None, 62.01), (None, 44.01), (6, 44.01)],
        ),
        ("fdd-800", LTE_800 | {"pci": THEIR_PCI, "aligned": False}, [(None, 62.01), (6, 44.01)]),
        (
            "fdd-800",
            {"technology": "UMTS", "frequency_mhz": 930, "bandwidth_mhz": 5},
            [(None, 59), (6, 41)],
        ),
        ("fdd-800", GSM | {"frequency_mhz": 947.2}, [(15, 19)]),
        ("fdd-800", GSM | {"frequency_mhz": 947.4}, [(None, 19)]),
        ("fdd-800", GSM | IN_ESTONIA | {"frequency_mhz": 947.2}, [(None, 19)]),
        ("fdd-800", GSM | IN_ESTONIA | {"frequency_mhz": 947.6}, [(15, 19)]),
        ("wide-450", LTE_450, [(None, 49.78), (11, 31.78)]),
        ("wide-450", LTE_450 | {"pci": THEIR_PCI}, [(None, 31.78)]),
        ("wide-450", LTE_450 | {"pci": THEIR_PCI, "aligned": False}, [(None, 49.78), (11, 31.78)]),
        ("narrow-420", NARROW | {"frequency_mhz": 422}, [(45, 19.99)]),
        ("narrow-420", NARROW | {"frequency_mhz": 424}, [(None, 19.99)]),
        ("many-ranges", {"frequency_mhz": 2620}, [(None, 68.02), (6, 50.02), (12, 36.01)]),
        # The median where a row has `aas`, the peak where it has none, and then the SSB.
        (
            "many-ranges",
            NR_AAS | {"ssb_beams": "multi"},
            [(None, 76.02), (12, 43.01), (6, 50.02), (None, 57)],
        ),
    ],
)
def test_every_row_that_fits_a_cell_is_one_of_its_tests(name, cell, expected):
    result = check(under(name), **cell, synchronised=True)
    assert (levels(result), result.regime) == (expected, None)
    assert not re.search(r"(?i)synchron|frame|\(\)|None", f"{result.sentence} {said(result)}")
    assert CheckResult.from_dict(result.to_dict()) == result


@pytest.mark.parametrize(
    ("name", "values", "inside_m", "receiver_m"),
    [
        ("fdd-800", GSM | {"frequency_mhz": 940}, 15_000, 3),
        ("narrow-420", NARROW | {"frequency_mhz": 421}, 45_000, 10),
    ],
)
def test_a_row_is_tested_on_its_own_line(name, values, inside_m, receiver_m):
    (test,) = check(under(name), **values).tests
    antenna = Sector(
        azimuth_deg=30,
        mechanical_tilt_deg=0,
        h_beamwidth_deg=65,
        v_beamwidth_deg=7,
        electrical_tilt_deg=2,
    )
    line = brute_force.inside_line("EE", inside_m)
    expected, _ = brute_force.worst_field(cell_data(**values), antenna, line, receiver_m)
    assert test.field_dbuvm == pytest.approx(expected, abs=0.1)
    assert test.title == f"Mean field at the {inside_m // 1000} km line"


def test_an_aas_gets_no_discount_that_the_text_does_not_give():
    aas = LTE_800 | {"aas": True, "electrical_tilt_deg": 8, "gain_dbi": 20}
    result = check(under("fdd-800"), **aas)
    peak, _ = brute_force.worst_field(cell_data(**aas), Isotropic(), brute_force.border())
    assert result.tests[0].field_dbuvm == pytest.approx(peak, abs=0.1)
    assert (levels(result), result.doubts) == ([(None, 62.01), (6, 44.01)], ())
    turned_away = check(under("fdd-800"), **aas | {"azimuth_deg": 210})
    assert peak - 30 <= turned_away.tests[0].field_dbuvm < peak - 3


def test_an_nr_cell_that_does_not_say_is_an_aas_only_where_there_are_such():
    unsaid = {"technology": "NR", "aas": None}
    assert "aas_not_stated" not in codes(check(under("fdd-800"), **LTE_800 | unsaid))
    assert "aas_not_stated" in codes(check(under("many-ranges"), frequency_mhz=3600, **unsaid))


def test_the_findings_say_what_decided_the_levels():
    context = under("fdd-800")
    assert codes(check(context, **LTE_800)) == []
    foreign = LTE_800 | {"pci": THEIR_PCI}
    assert codes(check(context, **foreign)) == ["pci_non_preferential", "alignment_not_stated"]
    assert "This was not checked" in said(check(context, **foreign, aligned=False))
    assert codes(check(context, **GSM, frequency_mhz=950)) == ["block_non_preferential"]
    assert "sets no SSB level" in said(check(context, **LTE_800, ssb_eirp_dbm=20))


def test_a_gsm_block_that_is_free_only_by_its_width_is_marginal():
    carrier = GSM | {"frequency_mhz": 955}
    eirp_dbm = 60 + check(under("fdd-800"), **carrier).margin_db + 5
    wide = check(under("fdd-800"), **carrier | {"bandwidth_mhz": 5, "eirp_dbm": eirp_dbm})
    assert (wide.verdict, wide.marginal, wide.doubts[0].code) == ("free", True, "gsm_width")


def test_a_block_between_two_ranges_is_out_of_scope_or_belongs_to_another_arrangement():
    result = check(under("fdd-800"), frequency_mhz=847, bandwidth_mhz=10)
    assert result.verdict == "out_of_scope"
    assert "not wholly inside 791-821 MHz or 925-960 MHz." in result.sentence
    for names in (("many-ranges", "fdd-800"), ("fdd-800", "many-ranges")):
        assert check(under(*names), **LTE_800).arrangement_key == "example-800"


def test_the_shipped_arrangement_does_not_make_a_gsm_cell_free():
    result = check(**GSM, eirp_dbm=-20)
    assert (result.verdict, codes(result)) == ("out_of_scope", ["technology_not_covered"])


def test_an_agreed_level_replaces_all_on_its_line_and_leaves_another_inside_line():
    agreed = AgreedLevel(
        name="A",
        operators=(cell_data().operator,),
        low_mhz=700,
        high_mhz=1000,
        levels_dbuvm={("border", "data"): 70, ("inside", "data"): 60},
    )
    context = Context(arrangements=under("fdd-800").arrangements, agreed_levels=(agreed,))
    result = check(context, **LTE_800, pci=THEIR_PCI)
    assert levels(result) == [(None, 73.01), (6, 63.01)]
    assert result.tests[0].limit_without_agreement_dbuvm == pytest.approx(44.01, abs=0.01)
    assert (15, 19) in levels(check(context, **GSM, frequency_mhz=940))


def test_silence_that_means_nothing_makes_a_request_overdue_and_never_ends_it():
    last_moment = datetime(2027, 4, 11, 20, 59, 59, tzinfo=UTC)  # of day 60 in Riga
    too_late = datetime(2027, 4, 11, 21, tzinfo=UTC)
    nothing, consent = (
        Clock(received_on=date(2027, 2, 10), periods=each.periods, time_zone=each.time_zone)
        for each in under("narrow-420", "fdd-800").arrangements
    )
    assert (nothing.is_overdue(last_moment), nothing.is_overdue(too_late)) == (False, True)
    assert not nothing.has_ended(too_late.replace(year=2040))
    assert (consent.has_ended(too_late), consent.is_overdue(too_late)) == (True, False)


def test_a_file_with_no_geometry_has_the_shipped_border():
    assert under("fdd-800").arrangements[0].border_version == shipped().border_version


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (
            '["GSM"]\nblock = "non',
            '["LTE"]\nblock = "non',
            "no level applies to GSM cells in a non-preferential block",
        ),
        (
            '["GSM"]\nblock = "pref',
            '["LTE"]\nblock = "pref',
            "no level applies to GSM cells in a preferential block",
        ),
        ('["GSM"]', '["TETRA"]', "levels[4].technologies: 'TETRA' is not one of GSM, UMTS"),
        ('["GSM"]', "[]", "levels[4].technologies: name at least one"),
        ("aligned = true", 'aligned = "yes"', "levels[3].aligned: 'yes' is not true or false"),
        (
            "aligned = true",
            'regime = "synchronised"',
            "levels[3].regime: the file has no [synchronised]",
        ),
        ("aligned = true", "inside_km = 3", "levels[3].inside_km: this is for a row with"),
        ('line = "inside"', 'line = "border"', "rows 1 and 2 set two levels on one line"),
        ("[pci]", "[synchronised]\n[pci]", "synchronised: an FDD band has no frame"),
        ("[pci]", "[pcis]", "parties.LVA.pci_sets: the file has no [pci]"),
        ("[925, 960]]", "[820, 960]]", "band_mhz: two of its pairs overlap"),
        ("[925, 960]]", "925, 960]", "band_mhz: [[791, 821], 925, 960] is not a rising pair"),
        ("[[791, 821], [925, 960]]", "[]", "band_mhz: give the band's edges"),
        ("[[935, 947.4]]", "[[935, 948]]", "947.4-948 MHz is preferential to both Parties"),
        ("[[935, 947.4]]", "[[890, 902]]", "LVA.blocks_mhz: 890-902 MHz is not inside the band"),
        ("2035-12-31", "2023-12-31", "in_force_until: 2023-12-31 is before in_force_from"),
        ("2035-12-31", "9999-12-31", "in_force_until: leave this key out"),
        ("[periods]", '[periods]\nsilence = "refusal"', "'refusal' is not one of consent, nothing"),
    ],
    ids=lambda text: text[:24],
)
def test_a_faulty_file_is_refused_with_its_case(tmp_path, old, new, message):
    (tmp_path / "arrangement.toml").write_bytes(band("fdd-800", {old: new}).content)
    with pytest.raises(ArrangementError, match=re.escape(message)):
        read(tmp_path)


def test_a_missing_case_is_named_by_all_that_the_rows_ask_about(tmp_path):
    file = band("wide-450", {"aligned = true": 'aligned = true\ntechnologies = ["GSM", "UMTS"]'})
    (tmp_path / "arrangement.toml").write_bytes(file.content)
    case = "LTE cells on a non-preferential PCI whose centre frequency is aligned"
    with pytest.raises(ArrangementError, match=case):
        read(tmp_path)


def test_a_row_whose_line_has_no_point_is_refused(tmp_path):
    toml = TOML.replace('line = "inside"', 'line = "inside"\ninside_km = 150')
    with pytest.raises(ArrangementError, match="no point of WST lies 150 km from the border"):
        load(write_invented(tmp_path, toml))
