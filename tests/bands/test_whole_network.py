"""One file of a whole network gives one request for each arrangement, by every way in."""

import pytest
from django.urls import reverse

from coordination.items import missing_items
from coordination.models import Request
from office.services.versions import version_of
from stations.files.writer import cells_csv
from tests.applications.lists import take_in
from tests.bands.cells import GSM, LTE_800, NR_900, TDD
from tests.borderband.api.caller import Caller, token_of
from tests.borderband.test_request_commands import run as run
from tests.support.desk import day, status
from tests.support.past import record, row
from tests.support.versions import KEY, adopt, band

OTHER = "example-800"
NETWORK = TDD, LTE_800, GSM
SPLIT = [(OTHER, ["G09", "L08"]), (KEY, ["L23"])]


@pytest.fixture(autouse=True)
def _loaded(desk):
    adopt(band("fdd-800"))


def requests():
    return sorted(
        (each.arrangement_key, sorted(each.assignments.values_list("name", flat=True)))
        for each in Request.objects.all()
    )


def test_the_page_drafts_both(sign_in):
    sign_in("engineer").post(reverse("coordination:draft"), {"import": take_in(*NETWORK).pk})
    assert requests() == SPLIT


def test_the_api_drafts_both():
    body = {"import_id": take_in(*NETWORK).pk}
    Caller(token_of("engineer")).expect(200, "POST", "requests/draft-needed/", body)
    assert requests() == SPLIT


def test_the_command_sends_both_and_each_is_reminded_and_deemed_on_its_own_days(desk, run):
    assert len(run("request", "--send", file=cells_csv(NETWORK)).stdout.split()) == 2
    assert requests() == SPLIT
    both = [Request.objects.get(arrangement_key=key) for key in (OTHER, KEY)]
    for number, expected in {
        0: ["awaiting_reply", "awaiting_reply"],
        29: ["awaiting_reply", "awaiting_reply"],
        30: ["reminded", "awaiting_reply"],
        45: ["reminded", "reminded"],
        60: ["reminded", "reminded"],
        61: ["deemed_coordinated", "reminded"],
        66: ["deemed_coordinated", "deemed_coordinated"],
    }.items():
        desk.sweep(number)
        assert [status(each) for each in both] == expected


def test_past_requests_each_take_their_own_bands_periods():
    entered = record(row("1", -10, TDD), row("2", -10, LTE_800), row("2", -10, GSM))
    assert requests() == SPLIT
    assert [each.ends_on for each in entered] == [day(55), day(50)]


def test_the_items_of_a_request_follow_the_arrangement_and_the_technology():
    missing = missing_items([GSM, NR_900], version_of(OTHER, "1"))
    assert missing["alignment of the centre frequency"] == missing["SSB position"] == ["N09"]
    assert not missing.keys() & {"PCI", "frame structure", "clock reference"}
