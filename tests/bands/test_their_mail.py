"""Their requests for other bands, before and after the arrangement is loaded."""

import pytest

from coordination.models import Request
from coordination.services.deeming import let_deeming_go_ahead
from coordination.services.incoming import enter_request, supply_file
from correspondence.services.review import tray
from office.models import Event
from stations.files.writer import cells_csv
from tests.bands.cells import GSM, LTE_800, TDD, UMTS, alerts, theirs
from tests.coordination.test_incoming import ask, notice
from tests.support.desk import day, fresh, status
from tests.support.people import OFFICER
from tests.support.versions import KEY, adopt, band

OTHER = "example-800"
NETWORK = [theirs(each) for each in (TDD, LTE_800, GSM, UMTS)]
BOTH = {
    KEY: (day(0), day(65), ["EE-L23"]),
    OTHER: (day(0), day(60), ["EE-G09", "EE-L08", "EE-U09"]),
}


def opened():
    requests = Request.objects.all()
    assert len({each.arrangement_key for each in requests}) == len(requests)
    return {
        each.arrangement_key: (
            each.received_on,
            each.ends_on,
            sorted(each.assignments.values_list("name", flat=True)),
        )
        for each in requests
    }


@pytest.mark.parametrize("kind", ["table", "notice"])
def test_one_mail_opens_a_request_under_each_bands_periods(desk, kind):
    adopt(band("fdd-800"))
    notices = {f"n{n}_txt": notice(each, ref_id=f"N-{n}") for n, each in enumerate(NETWORK)}
    ask(desk, **{"s_csv": cells_csv(NETWORK)} if kind == "table" else notices)
    assert (opened(), list(tray())) == (BOTH, [])
    assert all(each.checked.tests for each in Request.objects.last().assignments.all())


def test_waiting_mail_opens_once_its_arrangement_is_loaded_and_keeps_its_day_0(desk):
    ask(desk, s_csv=cells_csv(NETWORK))
    assert (list(opened()), tray().count()) == ([KEY], 1)
    desk.go(10)
    adopt(band("wide-450"))
    desk.sweep()
    desk.sweep()
    assert (list(opened()), tray().count()) == ([KEY], 1)
    assert Event.objects.filter(action="offered_again").count() == 1
    adopt(band("fdd-800"))
    desk.sweep()
    desk.sweep()
    assert (opened(), list(tray()), alerts()) == (BOTH, [], [])


def test_waiting_mail_whose_last_day_has_passed_waits_for_an_officer(desk):
    ask(desk, s_csv=cells_csv([theirs(GSM)]))
    desk.go(61)
    adopt(band("fdd-800"))
    desk.sweep()
    desk.sweep()
    request = Request.objects.get()
    assert (request.received_on, request.status) == (day(0), "awaiting_reply")
    assert "had passed when it was entered" in request.hold
    assert alerts() == [f"The deeming of {request} is held"]
    let_deeming_go_ahead(request=request, actor=OFFICER)
    assert status(request) == "deemed_coordinated"


def test_mail_from_before_its_arrangement_was_in_force_stays_in_the_tray(desk):
    ask(desk, s_csv=cells_csv([theirs(GSM)]))
    desk.go(5)
    adopt(band("fdd-800", {"2024-01-01": str(day(5))}))
    desk.sweep()
    assert (opened(), tray().count()) == ({}, 1)


def test_a_broken_notice_starts_the_clock_of_the_band_that_it_shows(desk):
    adopt(band("fdd-800"))
    ask(desk, n_txt=notice(theirs(LTE_800)).partition(b"<ANTENNA>")[0])
    assert opened() == {OTHER: (day(0), day(60), ["What could not be read"])}


def test_a_corrected_file_moves_an_unread_request_to_its_band(desk):
    adopt(band("fdd-800"))
    table = cells_csv([theirs(LTE_800)])
    ask(desk, s_csv=table.replace(b"57.785", b"north"))
    desk.go(3)
    ask(desk, s_csv=table)
    assert opened() == {OTHER: (day(0), day(60), ["EE-L08"])}


def test_a_request_by_names_takes_the_chosen_band_and_then_that_of_its_file(desk):
    adopt(band("fdd-800"))
    (request,) = enter_request(
        received_on=day(0), named=["EE-L23"], arrangement_key=OTHER, actor=OFFICER
    )
    assert request.ends_on == day(60)
    table = cells_csv([theirs(TDD)])
    supply_file(request=fresh(request), name="s.csv", content=table, actor=OFFICER)
    assert opened() == {KEY: BOTH[KEY]}
