from dataclasses import replace

import pytest

from arrangements.check import check_cell
from arrangements.context import Context
from arrangements.geography import Town
from arrangements.loading import shipped
from arrangements.offers import find_offers, places_of
from arrangements.reach import excess_db, reach_of
from tests.support.cells import cell_data

CONTEXT = Context()
AAS = {"technology": "NR", "aas": True, "ssb_eirp_dbm": 30, "slot_pattern": "DSUUU"}


@pytest.mark.parametrize("changes", [{}, AAS, {"azimuth_deg": None, "h_beamwidth_deg": None}])
def test_a_cell_that_meets_an_offer_for_the_level_is_free(changes):
    cell = cell_data(**changes)
    offers = find_offers(cell, CONTEXT)
    assert offers
    for offer in offers:
        assert check_cell(offer.conditions.applied_to(cell), CONTEXT).verdict == "free"
    assert find_offers(cell, CONTEXT, only_power=True)[0].conditions == offers[0].conditions


def test_an_offer_for_a_town_keeps_the_reach_out_of_it_and_asks_for_no_more_than_that():
    cell = cell_data(technology="NR", eirp_dbm=62)
    town = max(reach_of(cell, CONTEXT).towns, key=lambda each: each.latitude)
    places = places_of(town, cell, CONTEXT)
    offers = {each.kind: each for each in find_offers(cell, CONTEXT, places=places)}
    assert set(offers) == {"power", "synchronisation"}
    for offer in offers.values():
        assert town not in reach_of(offer.conditions.applied_to(cell), CONTEXT).towns
    most_dbm = offers["power"].conditions.eirp_dbm
    assert excess_db(replace(cell, eirp_dbm=most_dbm + 0.11), places, CONTEXT).max() > 0
    assert most_dbm > find_offers(cell, CONTEXT, only_power=True)[0].conditions.eirp_dbm


def test_an_offer_may_turn_the_antenna_away_from_a_place():
    cell, place = cell_data(), (57.83, 26.08)
    offers = {each.kind: each for each in find_offers(cell, CONTEXT, places=[place])}
    turned = offers["azimuth"].conditions.applied_to(cell)
    assert (turned.eirp_dbm, turned.azimuth_deg % 5) == (60, 0)
    assert excess_db(turned, [place], CONTEXT)[0] <= 0 < excess_db(cell, [place], CONTEXT)[0]


def test_a_town_on_the_border_has_no_places_on_the_other_side():
    geography = shipped().geography
    places = places_of(Town("Example", 57.7775, 26.035, 1000), cell_data(), CONTEXT)
    assert 1 < len(places) < 25
    assert {geography.country_of(*each) for each in places} == {"EST"}


def test_a_cell_that_needs_no_conditions_gets_no_offer():
    assert find_offers(cell_data(eirp_dbm=10), CONTEXT) == []
    assert find_offers(cell_data(), CONTEXT, places=[(59.4, 24.7)]) == []
    assert find_offers(cell_data(frequency_mhz=800), CONTEXT) == []
