"""The doubts, on files that once gave a `free` that was not earned."""

import json
import re
from dataclasses import replace

import pytest

from arrangements.arrangement import ArrangementError
from arrangements.check import check_cell
from arrangements.context import CheckError, Context
from arrangements.doubts import RULES
from arrangements.explain import field_at, line_fields
from arrangements.results import CheckResult
from radio.patterns import PatternLibrary, read_pattern
from stations.files.reader import read_cells_file
from tests.arrangements.support import CASES, IN_ESTONIA, SYNCHRONISED, check, codes, revised, said
from tests.support.cells import cell_data
from tests.support.paths import ROOT
from tests.support.patterns import sector_msi

CONTEXT = Context(patterns=PatternLibrary.from_folder(CASES / "patterns"))
SOUND_AAS = {"technology": "NR", "aas": True, "gain_dbi": 25, "radius_km": 8, "ssb_eirp_dbm": -30}


def case(file, name, **changes):
    cells = read_cells_file(CASES / f"{file}.csv").cells
    return replace(next(cell for cell in cells if cell.cell == name), **changes)


def checked(file, name, **changes):
    return check_cell(case(file, name, **changes), CONTEXT)


def doubts(result):
    return {doubt.code: doubt for doubt in result.doubts}


def about(value_db):
    return pytest.approx(value_db, abs=0.1)


def with_spare(spare_db, context=None, **changes):
    """The usual cell on a stated effective height, with this margin."""
    changes = {"effective_height_m": 40} | changes
    return check(context, **changes, eirp_dbm=60 + check(context, **changes).margin_db - spare_db)


@pytest.mark.parametrize("changes", [{}, SYNCHRONISED, SYNCHRONISED | IN_ESTONIA, SOUND_AAS])
def test_a_sound_cell_gets_no_doubt_however_narrow_its_margin(changes):
    result = with_spare(0.01, **changes)
    assert (result.verdict, result.marginal, result.doubts) == ("free", False, ())


def test_a_cell_far_under_the_level_is_not_doubted_for_what_it_leaves_out():
    left_out = ("h_beamwidth_deg", "v_beamwidth_deg", "mechanical_tilt_deg", "electrical_tilt_deg")
    assert with_spare(12, **dict.fromkeys(left_out), aas=None).doubts == ()


@pytest.mark.parametrize(
    ("doubtful", "empty"), [("zero", "empty"), ("minus99", "empty"), ("in_zero", "in_empty")]
)
def test_a_very_low_effective_height_counts_as_empty(doubtful, empty):
    result = checked("effective-height", doubtful)
    assert (result.verdict, result.tests) == (
        "coordinate",
        checked("effective-height", empty).tests,
    )
    assert list(doubts(result)) == ["low_effective_height"]


def test_a_doubt_says_what_is_doubted_what_hangs_on_it_and_what_to_supply():
    result = checked("effective-height", "in_zero")
    (doubt,) = result.doubts
    assert (result.margin_db, doubt.at_stake_db) == (about(-1.5), about(22.9))
    assert re.fullmatch(r"The effective height of 0 m .* 22.9 dB. State the true .*", doubt.text)
    assert doubt.finding in result.findings


def test_half_the_height_above_ground_is_believed():
    assert not checked("effective-height", "in_zero", effective_height_m=30).doubts
    assert checked("effective-height", "in_zero", effective_height_m=29.9).doubts


def test_a_pattern_of_another_tilt_is_also_moved_to_the_stated_one():
    right, other = (checked("pattern-tilt", f"tilt2_file{tilt}") for tilt in (2, 8))
    assert (right.margin_db, right.doubts) == (about(-7.7), ())
    assert (other.margin_db, doubts(other)["pattern_tilt"].at_stake_db) == (
        about(-7.7),
        about(19.1),
    )
    steeper = checked("pattern-tilt", "tilt2_file2", electrical_tilt_deg=8)
    assert (steeper.tests, list(doubts(steeper))) == (right.tests, ["pattern_tilt"])


@pytest.mark.parametrize("tilt_deg", [None, 0, 7, 9])
def test_a_pattern_stands_with_no_stated_tilt_or_one_within_a_degree(tilt_deg):
    result = checked("pattern-tilt", "tilt2_file8", electrical_tilt_deg=tilt_deg)
    assert (result.margin_db, result.doubts) == (about(11.4), ())


def test_doubts_add_up_and_the_figures_show_the_reading_that_counts():
    far = {"latitude": 57.62, "longitude": 25.75}
    cell = case("pattern-tilt", "tilt2_file8", **far, effective_height_m=0)
    result = check_cell(cell, CONTEXT)
    test = result.worst
    assert test.margin_db == about(checked("pattern-tilt", "tilt2_file2", **far).margin_db)
    assert field_at(cell, [(test.latitude, test.longitude)], CONTEXT)[0] == about(test.field_dbuvm)
    (line,) = line_fields(cell, CONTEXT)
    assert min(stretch.margin_db.min() for stretch in line.stretches) == about(test.margin_db)


@pytest.mark.parametrize(
    ("measured", "marginal"), [("900", True), ("2790", True), ("2780", False), ("1710-2690", False)]
)
def test_a_pattern_of_another_band_makes_a_free_marginal(measured, marginal):
    pattern = read_pattern(sector_msi(f"NAME Example\nFREQUENCY {measured}"), "panel.msi")
    context = Context(patterns=PatternLibrary([pattern]))
    result = with_spare(20, context, pattern="panel", electrical_tilt_deg=4)
    assert result.marginal == ("pattern_frequency" in doubts(result)) == marginal


def test_a_result_names_the_file_that_the_model_and_the_tilt_chose():
    result = checked("pattern-tilt", "tilt2_file2", pattern="EX65", electrical_tilt_deg=8)
    assert result.settings["pattern_file"] == "EX65_08T.msi"
    assert "the cell's frequency and tilt chose EX65_08T.msi" in said(result)


@pytest.mark.parametrize("changes", [{}, {"aas": True}, {"pattern": "EX65_02T"}])
def test_a_tilt_with_no_azimuth_is_no_better_than_any_azimuth(changes):
    result = checked("no-azimuth", "no_azimuth", **changes)
    turned = [
        checked("no-azimuth", "azimuth120", **changes, azimuth_deg=a) for a in range(0, 360, 10)
    ]
    assert 0 <= min(each.margin_db for each in turned) - result.margin_db < 0.5
    assert "no_azimuth" in doubts(result)


def test_an_ssbs_beamwidth_never_follows_from_the_gain():
    margins_db = [checked("ssb-from-gain", name).margin_db for name in ("no_gain", "gain25")]
    assert margins_db == [about(-5.3)] * 2


def test_an_aas_that_would_fail_with_a_large_radius_is_marginal():
    result = checked("aas-panel", "mast100_default")
    assert (result.margin_db, result.marginal) == (about(3.6), True)
    assert doubts(result)["aas_radius"].at_stake_db == about(3.6 + 4.7)
    assert checked("aas-panel", "mast100_radius8km").margin_db == about(-4.7)
    assert doubts(checked("aas-panel", "mast45_radius400m"))["aas_radius"].marginal


@pytest.mark.parametrize(
    ("gain_dbi", "rows", "columns"),
    [(23, 4, 8), (22, 2, 8), (21, 1, 8), (17, 1, 4), (15, 1, 2), (0, 1, 1)],
)
def test_a_low_gain_halves_the_rows_and_then_the_columns(gain_dbi, rows, columns):
    result = checked("aas-panel", "gain15_uptilt", gain_dbi=gain_dbi)
    stated = checked("aas-panel", "gain15_uptilt", aas_rows=rows, aas_columns=columns)
    assert result.tests == stated.tests
    assert ("small_panel" in doubts(result), "small_panel" in doubts(stated)) == (rows < 4, False)


def test_a_small_panel_does_not_get_the_discount_of_a_large_one():
    small, large = (checked("aas-panel", name) for name in ("gain15_uptilt", "gain26"))
    assert doubts(small)["small_panel"].at_stake_db == about(large.margin_db - small.margin_db)
    assert (small.verdict, large.verdict) == ("coordinate", "free")


def test_the_pattern_of_one_beam_makes_a_free_marginal():
    beam, envelope = (checked("aas-one-beam", name) for name in ("one_beam", "envelope"))
    assert (beam.margin_db, beam.marginal, doubts(beam)["one_beam"].marginal) == (
        about(11.7),
        True,
        True,
    )
    assert (envelope.margin_db, "one_beam" in doubts(envelope)) == (about(-7.6), False)
    assert not checked("aas-one-beam", "one_beam", aas=False, eirp_dbm=30).doubts


@pytest.mark.parametrize("ssb_dbm", [None, 0])
def test_an_aas_with_no_ssb_power_is_marginal_if_the_datas_density_would_fail(ssb_dbm):
    result = checked("aas-no-ssb", "no_ssb", ssb_eirp_dbm=ssb_dbm, ssb_beams="multi")
    assert (result.margin_db, result.marginal) == (about(2.8), True)
    assert doubts(result)["no_ssb_power"].at_stake_db == about(2.8 + 3.4)


def test_an_aas_with_no_ssb_power_always_gets_a_finding():
    result = checked("aas-no-ssb", "no_ssb", eirp_dbm=40)
    assert (result.marginal, codes(result)) == (False, ["no_ssb_power"])


def test_an_ssb_may_have_a_pattern_of_its_own():
    cell = SOUND_AAS | {"ssb_eirp_dbm": 60}
    result = check(CONTEXT, **cell, ssb_pattern="EX65_02T")
    data, ssb = result.tests
    assert data == check(**cell).tests[0]
    assert ssb.field_dbuvm == check(CONTEXT, pattern="EX65_02T").worst.field_dbuvm
    assert result.settings["ssb_pattern_file"] == "EX65_02T.msi"
    with pytest.raises(CheckError, match="no antenna pattern 'other'"):
        check(CONTEXT, **cell, ssb_pattern="other")


def test_a_cell_that_would_fail_across_the_gap_in_the_gulf_is_marginal():
    result = checked("ruhnu", "east")
    assert (result.margin_db, result.marginal) == (about(1.1), True)
    assert "6 km line drawn across that gap the field would be 1.9 dB over" in said(result)
    assert not checked("ruhnu", "east", eirp_dbm=65).marginal


AT_THE_BORDER = {"latitude": 57.7749, "longitude": 26.0200, "azimuth_deg": 60}


@pytest.mark.parametrize(
    ("code", "changes"),
    [
        ("no_h_beamwidth", {"h_beamwidth_deg": None, "azimuth_deg": 170}),
        ("no_v_beamwidth", {"v_beamwidth_deg": None, "electrical_tilt_deg": 6}),
        ("no_electrical_tilt", AT_THE_BORDER | {"electrical_tilt_deg": None}),
        ("no_mechanical_tilt", AT_THE_BORDER | {"mechanical_tilt_deg": None}),
        ("lte_aas", {"aas": None, "electrical_tilt_deg": 8}),
        ("pci_unknown", SYNCHRONISED | AT_THE_BORDER | {"pci": 0}),
        ("aas_array", SOUND_AAS | {"gain_dbi": None, "aas_rows": 4}),
    ],
)
def test_a_default_is_marginal_exactly_as_long_as_a_usual_value_would_fail(code, changes):
    stake_db = doubts(with_spare(0.1, **changes))[code].at_stake_db
    assert with_spare(stake_db - 0.05, **changes).marginal
    assert not with_spare(stake_db + 0.05, **changes).marginal


def test_an_assumed_height_is_doubted_beyond_8_db_at_sea():
    coast = {"latitude": 57.745, "longitude": 22.59, "azimuth_deg": 0, "height_m": 60}
    near, far = (with_spare(db, **coast, effective_height_m=None) for db in (8.1, 10))
    assert (list(doubts(near)), near.marginal, far.marginal) == (
        ["effective_height_at_sea"],
        True,
        False,
    )


def test_a_site_that_counts_as_ours_from_across_the_border_is_never_cleanly_free():
    cell = case("over-the-border", "town-1", eirp_dbm=-60)
    ours = Context(site_parties={(cell.operator, cell.latitude, cell.longitude): "LVA"})
    result = check_cell(cell, ours)
    assert (result.country, result.marginal, list(doubts(result))) == (
        "LVA",
        True,
        ["site_across_border"],
    )


def test_every_verdict_names_the_neighbour():
    assert check(eirp_dbm=0).sentence.startswith("Free to use without coordination towards Estonia")
    assert check(**IN_ESTONIA).sentence.startswith("Needs coordination (3.1) towards Latvia")


def test_a_site_near_a_third_country_is_told_that_this_border_was_not_checked():
    result = checked("third-country", "south")
    assert (codes(result), result.marginal) == (["third_country"], False)
    assert "5.3 km from a land border with a third country. That border was not checked" in said(
        result
    )


@pytest.mark.parametrize(
    ("place", "near"),
    [((59.37, 28.17), True), ((57.55, 27.2), True), ((56.41, 24.19), True), ((56.95, 24.1), False),
     ((59.43, 24.75), False), ((57.39, 21.58), False), ((57.86, 24.37), False)],
)  # fmt: skip
def test_neither_a_coast_nor_the_parties_own_border_is_a_third_country(place, near):
    assert ("third_country" in codes(check(latitude=place[0], longitude=place[1]))) == near


def test_an_arrangement_may_state_its_own_figures_for_the_doubts(tmp_path):
    rules = revised(tmp_path, "[lines]", "[doubts]\nthird_country_km = 5\n[lines]")
    assert not check_cell(case("third-country", "south"), Context(arrangements=(rules,))).findings
    with pytest.raises(ArrangementError, match=r"doubts\.third_km: this key is not known"):
        revised(tmp_path, "[lines]", "[doubts]\nthird_km = 5\n[lines]")


def test_doubts_are_stored_and_a_result_from_before_them_still_loads():
    result = check_cell(cell_data(effective_height_m=0), CONTEXT)
    stored = json.loads(json.dumps(result.to_dict()))
    assert result.doubts and CheckResult.from_dict(stored) == result
    del stored["doubts"], stored["towards"]
    assert CheckResult.from_dict(stored) == replace(result, doubts=(), towards="")


def test_the_manual_lists_every_doubt():
    manual = (ROOT / "docs/method.md").read_text(encoding="utf-8")
    assert [rule.code for rule in RULES if f"`{rule.code}`" not in manual] == []
