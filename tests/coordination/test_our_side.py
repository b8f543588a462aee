"""What their request would do to our cells, and the reach on a request's pages."""

import json
from dataclasses import replace
from math import log10

import pytest
from django.urls import reverse

from arrangements.context import Context
from arrangements.explain import field_at
from arrangements.loading import load, shipped
from arrangements.our_side import OurCells
from coordination.services.their_cells import check_incoming
from coordination.views import reach as views
from office.access import Role
from stations.files.writer import cells_csv
from stations.models import Cell
from stations.services.staleness import notice_changes
from tests.coordination.test_incoming import A, answer, ask
from tests.support.cells import cell_data
from tests.support.paths import ROOT
from tests.support.register import register, synchronised

IN_STEP = {"technology": "NR", "synchronised": True}
HTMX = {"HX-Request": "true"}


def exposures(theirs, *ours, context=None):
    return OurCells(ours, context or Context()).exposures([theirs])[0]


def their_request(desk, *cells):
    return ask(desk, cells_csv=cells_csv(cells or [A]))


def words(response):
    return " ".join(response.text.split())


def test_the_noise_rise_follows_from_the_field_and_our_gain():
    # An omnidirectional antenna with a wide beam, as low as the Arrangement's receiver.
    ours = cell_data(height_m=3, azimuth_deg=None, v_beamwidth_deg=90, gain_dbi=10)
    (found,) = exposures(A, ours)
    field_dbuvm = field_at(A, [(ours.latitude, ours.longitude)], Context())[0]
    assert found.field_dbuvm == pytest.approx(field_dbuvm, abs=0.01)
    aperture_m2 = 10 * (299.79 / 2320) ** 2 / (4 * 3.14159)
    received_w = (10 ** (field_dbuvm / 20) / 1e6) ** 2 / 376.73 * aperture_m2
    noise_w = 1.380649e-23 * 290 * 20e6 * 10**0.5
    assert found.noise_rise_db == pytest.approx(10 * log10(1 + received_w / noise_w), abs=0.1)


def test_ours_are_listed_worst_first_and_only_inside_the_reach_on_an_overlapping_block():
    ours = [
        cell_data(cell="turned away", azimuth_deg=220),
        cell_data(cell="facing", azimuth_deg=43),
        cell_data(cell="low", azimuth_deg=43, height_m=15),
        cell_data(cell="next block", frequency_mhz=2340),
        cell_data(cell="outside", latitude=57.6),
    ]
    found = exposures(A, *ours)
    assert [ours[each.number].cell for each in found] == ["facing", "low", "turned away"]
    assert found[0].field_dbuvm == found[2].field_dbuvm > found[1].field_dbuvm + 8


def test_two_synchronised_cells_do_not_lift_each_others_noise_floor():
    theirs = replace(A, **IN_STEP, pci=10, eirp_dbm=75)
    out_of_step, in_step = exposures(theirs, cell_data(**IN_STEP), cell_data())
    assert (in_step.number, in_step.noise_rise_db, in_step.mismatch) == (0, None, False)
    assert out_of_step.noise_rise_db > 20 and out_of_step.mismatch


def test_under_fdd_there_is_a_field_but_no_noise_rise():
    context = Context(arrangements=(load(ROOT / "tests/data/cases/bands/fdd-800", base=shipped()),))
    block = {"frequency_mhz": 806, "bandwidth_mhz": 10}
    (found,) = exposures(replace(A, **block, eirp_dbm=70), cell_data(**block), context=context)
    assert (found.noise_rise_db, found.mismatch) == (None, False)


def test_the_cells_that_would_stop_being_free_do_so_once_we_agree(desk, client, sign_in):
    register(
        synchronised(cell="Near"),
        synchronised(cell="Far", latitude=56.8),
        synchronised(cell="Other block", frequency_mhz=2345),
        synchronised(cell="Not free", eirp_dbm=85, pci=11),
    )
    free = Cell.objects.filter(status="free").values_list("pk", flat=True)
    before, request = set(free.all()), their_request(desk)
    foretold = request.assignments.get().neighbours["no_longer_free"]
    assert foretold == [Cell.objects.get(cell="Near").pk]
    sign_in(Role.VIEWER)
    assert "1 cell of ours stops being free" in words(client.get(request.get_absolute_url()))
    answer(request, A=("agreed", ""))
    desk.sweep()
    notice_changes()
    desk.sweep()
    assert before - set(free.all()) == set(foretold)
    assert "being free" not in words(client.get(request.get_absolute_url()))


def test_a_change_of_our_register_is_noticed_and_our_check_stays(desk, client, sign_in):
    request = their_request(desk)
    result = request.assignments.get().result
    sign_in(Role.ENGINEER)
    page = words(client.get(request.get_absolute_url()))
    assert "No cell of ours on an overlapping block" in page and "has changed" not in page
    register(cell_data(cell="<New>"), cell_data(cell="Outside", latitude=57.6))
    assert "has changed since" in words(client.get(request.get_absolute_url()))
    client.post(reverse("coordination:update_our_side", args=[request.reference]))
    check_incoming(request.pk)
    assignment = request.assignments.get()
    page = words(client.get(assignment.get_absolute_url()))
    assert "&lt;New&gt;" in page and "PCI clash" in page and "has changed" not in page
    assert "Outside the reach" in page and "harmful" not in page
    assert assignment.result == result


def test_a_request_that_the_first_release_stored_still_opens(desk, client, sign_in):
    request = their_request(desk)
    old = {"reach_km": 30, "count": 6, "pci_clashes": 1, "mismatches": 0, "cells": [{"id": 1}]}
    request.assignments.update(neighbours=old)
    sign_in(Role.ENGINEER)
    page = words(client.get(request.get_absolute_url()))
    assert "6 within 30 km" in page and "has not been worked out" in page
    assert "no cell of ours stops" not in page
    assert client.get(request.assignments.get().get_absolute_url()).status_code == 200


def test_the_pages_show_how_far_the_work_has_come(desk, client, sign_in, monkeypatch):
    request = their_request(desk, replace(A, eirp_dbm=60.5), replace(A, cell="B", eirp_dbm=41.5))
    sign_in(Role.VIEWER)
    request.assignments.filter(name="B").update(awaits_check=True)
    assert "1 of 2 done" in words(client.get(request.get_absolute_url()))
    url = reverse("coordination:reach", args=[request.reference])
    with monkeypatch.context() as patched:
        patched.setattr(views, "_SECONDS_A_POLL", -1)
        assert "0 of 2 cells done" in words(client.get(url, headers=HTMX))
    panel = client.get(url, headers=HTMX)
    assert "Valka" in panel.text and len(panel.context["map"].data["areas"]) == 3


def test_a_request_and_a_cell_give_the_same_geojson(desk, client, sign_in):
    assignment = desk.send(cell_data()).assignments.get()
    sign_in(Role.VIEWER)
    of_request, of_cell = (
        json.loads(b"".join(client.get(url).streaming_content))
        for url in (
            reverse("coordination:reach_file", args=[assignment.request.reference]),
            reverse("stations:reach_file", args=[assignment.cell_id]),
        )
    )
    assert of_request == of_cell
    assert of_cell["features"][0]["properties"]["towns"] == ["Valga"]
    assert "km² of Estonia" in words(client.get(assignment.cell.get_absolute_url()))
