from dataclasses import replace

import pytest

from arrangements.check import check_cell
from arrangements.context import Context, UnsynchronisedBlock
from arrangements.fixes import find_fixes, power_to_spare_db
from arrangements.loading import load
from radio.msi import PatternLibrary, read_pattern
from tests.arrangements.support import EXAMPLES, SYNCHRONISED, check
from tests.support.cells import cell_data
from tests.support.paths import ROOT
from tests.support.patterns import sector_msi

CONTEXT = Context(patterns=PatternLibrary([read_pattern(sector_msi(), "panel.msi")]))
TILTS = ("electrical_tilt_deg", "mechanical_tilt_deg")


def fixes(cell, context=CONTEXT):
    return {fix.kind: fix for fix in find_fixes(cell, context)}


def is_free(cell, **changes):
    return check_cell(replace(cell, **changes), CONTEXT).verdict == "free"


def just_over(over_db, **changes):
    return cell_data(**changes, eirp_dbm=60 + check(CONTEXT, **changes).margin_db + over_db)


def test_every_fix_for_every_example_is_confirmed_by_the_check():
    helped = set()
    for cell in EXAMPLES.values():
        found = find_fixes(cell, CONTEXT)
        singles = [fix for fix in found if fix.kind != "pair"]
        assert len(singles) == (5 if check_cell(cell, CONTEXT).verdict == "coordinate" else 0)
        for fix in found:
            assert fix.helps == bool(fix.changes)
            if fix.helps:
                result = check_cell(replace(cell, **fix.changes), CONTEXT)
                assert (result.verdict, result.margin_db) == ("free", fix.margin_db)
                helped.add(fix.kind)
    assert helped == {"power", "downtilt", "azimuth", "pci", "synchronisation", "pair"}


KINDS_OF_CELL = [
    {},
    {"pattern": "panel", "electrical_tilt_deg": 4},
    {"technology": "NR", "aas": None},
    {"aas": True},
]


@pytest.mark.parametrize("changes", KINDS_OF_CELL)
def test_no_smaller_change_frees_the_cell(changes):
    cell = just_over(2, **changes)
    found = fixes(cell)
    assert not is_free(cell, eirp_dbm=found["power"].changes["eirp_dbm"] + 0.1 + 1e-6)

    turn_deg = abs((found["azimuth"].changes["azimuth_deg"] - 30 + 180) % 360 - 180)
    smaller = range(1 - round(turn_deg), round(turn_deg))
    assert not any(is_free(cell, azimuth_deg=(30 + turn) % 360) for turn in smaller)

    if found["downtilt"].helps:
        ((column, tilt_deg),) = found["downtilt"].changes.items()
        steps = range(round(10 * (tilt_deg - getattr(cell, column))))
    else:
        steps = range(0, 180, 5)
    for column in TILTS:
        assert not any(is_free(cell, **{column: getattr(cell, column) + n / 10}) for n in steps)


def test_a_pattern_is_tilted_mechanically_since_its_electrical_tilt_is_fixed():
    assert list(fixes(just_over(2, pattern="panel"))["downtilt"].changes) == ["mechanical_tilt_deg"]


def test_only_the_power_that_is_too_high_is_lowered():
    cell = cell_data(technology="NR", aas=True, eirp_dbm=10, ssb_eirp_dbm=30)
    assert list(fixes(cell)["power"].changes) == ["ssb_eirp_dbm"]
    assert len(fixes(replace(cell, eirp_dbm=80))["power"].changes) == 2


def test_the_pci_keeps_its_place_in_one_of_our_own_sets():
    assert fixes(just_over(1, pci=200, **SYNCHRONISED))["pci"].changes == {"pci": 116}


def test_no_pci_is_offered_that_a_cell_nearby_uses():
    cell = just_over(1, pci=200, **SYNCHRONISED)
    near = replace(cell, site="Near", cell="N", latitude=57.6, pci=116)
    far = replace(near, latitude=57.4)
    assert pci_offered(cell, [cell, far]) == 116
    assert pci_offered(cell, [cell, near]) == 32
    everything = [replace(near, pci=pci) for pci in range(1008)]
    fix = next(f for f in find_fixes(cell, CONTEXT, neighbours=everything) if f.kind == "pci")
    assert (fix.helps, "is in use within 30 km" in fix.text) == (False, True)


@pytest.mark.parametrize("pcis", [(None, None, None), (200, 704, 200), (200, 116, None)])
def test_the_sectors_of_a_mast_are_offered_different_pcis(pcis):
    cell = just_over(1, pci=200, **SYNCHRONISED)
    mast = [replace(cell, cell=f"S{number}", pci=pci) for number, pci in enumerate(pcis)]
    offers = [pci_offered(sector, mast) for sector in mast if sector.pci != 116]
    assert len(set(offers) - {0, *pcis}) == len(offers)


def pci_offered(cell, neighbours):
    found = find_fixes(cell, CONTEXT, neighbours=neighbours)
    return next(fix for fix in found if fix.kind == "pci").changes["pci"]


NEAR_VALKA = {"latitude": 57.765, "longitude": 26.0, "effective_height_m": 40}


def test_two_changes_that_cost_no_power_are_offered_beside_a_deep_cut():
    found = fixes(just_over(33, technology="NR", pci=200, **NEAR_VALKA))
    assert [kind for kind, fix in found.items() if fix.helps] == ["power", "pair"]
    assert found["pair"].changes == {"synchronised": True, "pci": 116}


def test_a_pair_that_still_needs_a_cut_needs_a_smaller_one():
    found = fixes(just_over(45, technology="NR", pci=200, **NEAR_VALKA))
    saved_db = found["pair"].changes["eirp_dbm"] - found["power"].changes["eirp_dbm"]
    assert (found["pair"].changes["pci"], saved_db) == (116, pytest.approx(35, abs=0.1))


def test_a_pair_that_costs_nothing_is_offered_beside_turning_the_antenna_away():
    found = fixes(just_over(20, technology="NR", pci=200, latitude=57.70, longitude=25.90))
    assert found["pair"].changes == {"synchronised": True, "pci": 116}
    assert found["azimuth"].helps or found["downtilt"].helps


def test_no_pair_is_offered_where_one_change_costs_no_power():
    assert "pair" not in fixes(just_over(1, technology="NR", pci=200))


def test_a_fix_says_when_it_leaves_the_cell_marginal():
    assumed, stated = (fixes(just_over(1, effective_height_m=m))["power"] for m in (None, 40))
    assert (assumed.marginal, "but marginal" in assumed.text) == (True, True)
    assert (stated.marginal, "marginal" in stated.text) == (False, False)


def test_synchronising_also_corrects_the_frame():
    fix = fixes(just_over(1, slot_pattern="DDSUU", **SYNCHRONISED))["synchronisation"]
    assert fix.changes == {"synchronised": True, "slot_pattern": "DDDSU"}


@pytest.mark.parametrize(
    ("changes", "kind", "text"),
    [
        ({}, "synchronisation", "does not cover LTE"),
        ({"technology": "NR", "frequency_mhz": 2370}, "synchronisation", "2300-2360 MHz"),
        ({"technology": "NR", "eirp_dbm": 100}, "synchronisation", "alone does not free"),
        ({}, "pci", "the same on every PCI"),
        (SYNCHRONISED | {"eirp_dbm": 100}, "pci", "already preferential"),
        ({"azimuth_deg": None}, "azimuth", "omnidirectional"),
        ({"eirp_dbm": 100}, "azimuth", "No azimuth frees"),
        ({"eirp_dbm": 100}, "downtilt", "up to 20°"),
    ],
)
def test_a_kind_that_cannot_help_says_so(changes, kind, text):
    fix = fixes(cell_data(**changes))[kind]
    assert (fix.helps, text in fix.text) == (False, True), fix.text


def test_synchronising_cannot_help_against_an_unsynchronised_neighbour():
    block = UnsynchronisedBlock(party="EST", low_mhz=2300, high_mhz=2390, reason="")
    fix = fixes(just_over(1, technology="NR"), Context(unsynchronised=(block,)))["synchronisation"]
    assert (fix.helps, "the other side" in fix.text) == (False, True)


def test_a_free_cell_has_power_to_spare_and_no_more():
    cell = just_over(-4.27)
    assert power_to_spare_db(cell, CONTEXT) == 4.2
    assert is_free(cell, eirp_dbm=cell.eirp_dbm + 4.2)
    assert not is_free(cell, eirp_dbm=cell.eirp_dbm + 4.3)
    assert power_to_spare_db(just_over(1), CONTEXT) is None
    assert power_to_spare_db(cell_data(frequency_mhz=3500), CONTEXT) is None


def under_fdd(**changes):
    context = Context(arrangements=(load(ROOT / "tests/data/cases/bands/fdd-800"),))
    cell = cell_data(**changes)
    found = fixes(cell, context)
    for fix in found.values():
        assert fix.helps == (check_cell(replace(cell, **fix.changes), context).verdict == "free")
    return found


def test_an_fdd_cell_gets_no_synchronisation_and_a_block_only_where_that_counts():
    found = under_fdd(frequency_mhz=950, bandwidth_mhz=5, pci=200, eirp_dbm=50)
    assert "synchronisation" not in found
    assert found["pci"].helps
    assert found["block"].text == "The level for this cell is the same in every block."


def test_a_gsm_cell_gets_no_pci_but_a_preferential_channel_on_its_raster():
    found = under_fdd(technology="GSM", frequency_mhz=950, bandwidth_mhz=0.2, pci=None, eirp_dbm=40)
    assert set(found) == {"power", "downtilt", "azimuth", "block"}
    assert found["block"].changes == {"frequency_mhz": 947.2}
