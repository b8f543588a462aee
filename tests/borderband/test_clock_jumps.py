"""The machine's clock is wrong for a while, in either direction."""

from datetime import timedelta

import pytest
from django.utils import timezone

from borderband.clock import confirm_date
from borderband.health import health
from coordination.services.sending import send_request
from correspondence.services.sending import send_due
from office.errors import Refused
from office.jobs import claim
from office.models import Heartbeat, Office, Role
from office.services.history import history_of
from stations.files.writer import cells_csv
from stations.models import CheckRun, Chunk
from tests.support.cells import cell_data
from tests.support.desk import alerts, day, fresh, outcomes, status
from tests.support.installations import Installation, SharedClock
from tests.support.people import OFFICER, OURS, STAFF, THEIRS
from tests.support.walks import assert_usable, click, shown

GONE_BACK = "The server's clock has gone back"


def gaps(desk):
    subjects = [mail["Subject"].partition("] ")[2] for mail in desk.smtp.to(STAFF)]
    return [subject for subject in subjects if subject.startswith("The sweep did not run")]


def test_a_deeming_by_a_clock_that_was_a_year_ahead_is_reopened_and_kept_on_its_true_days(desk):
    request = desk.send("A")
    desk.sweep(375)
    assert outcomes(request) == {"A": "deemed"}

    desk.sweep(10)
    assert GONE_BACK in alerts() and GONE_BACK in desk.staff_subjects()
    assert health()["sweep"] == "failing"
    letters = len(desk.letters())
    confirm_date(actor=OFFICER)
    desk.sweep(11)
    assert (status(request), outcomes(request)) == ("awaiting_reply", {"A": "unanswered"})
    assert len(desk.letters()) == letters and GONE_BACK not in alerts()

    desk.sweep(45)
    assert fresh(request).reminded_on == day(45)
    desk.sweep(65)
    assert outcomes(request) == {"A": "unanswered"}


def test_a_deeming_whose_last_day_has_ended_stays_when_the_date_is_confirmed(desk):
    request = desk.send("A")
    desk.sweep(375)
    desk.sweep(66)
    confirm_date(actor=OFFICER)
    assert outcomes(request) == {"A": "deemed"}


@pytest.mark.parametrize("swept_before", [True, False])
def test_a_sweep_that_is_70_days_behind_sends_and_dates_nothing(desk, swept_before):
    if swept_before:
        desk.sweep()
    request = desk.draft("A")
    send_request(request=request, actor=OFFICER)
    desk.sweep(-70)
    send_due()  # as a worker would
    assert (desk.letters(), fresh(request).received_on) == ([], None)

    desk.sweep(0, "10:02")
    assert (fresh(request).received_on, status(request)) == (day(0), "awaiting_reply")
    assert GONE_BACK not in alerts()


def test_a_clock_that_is_set_back_by_under_a_day_stops_nothing(desk):
    request = desk.send("A")
    desk.go(45, "23:00")
    Heartbeat.objects.filter(name="sweep").update(succeeded_at=timezone.now())
    desk.sweep(45, "00:30")
    assert fresh(request).reminded_on == day(45)
    with pytest.raises(Refused, match="not in doubt"):
        confirm_date(actor=OFFICER)


def test_what_a_clock_that_was_ahead_marked_as_done_is_done_again(desk):
    desk.go(375)
    request = desk.send("A")
    Heartbeat.objects.create(name="mailbox", succeeded_at=timezone.now())
    chunk = Chunk.objects.create(run=CheckRun.objects.create(total=0), cell_ids=[])
    assert claim(Chunk.objects.filter(pk=chunk.pk))
    desk.go(10)
    confirm_date(actor=OFFICER)
    assert Heartbeat.objects.get(name="mailbox").succeeded_at is None
    assert claim(Chunk.objects.filter(pk=chunk.pk))
    assert f"Day 0 of {request} lies in the future" in alerts()


def test_downtime_holds_nothing_and_staff_are_told_of_it_once(desk):
    request = desk.send("A")
    desk.sweep(1, "20:00")
    assert gaps(desk) == []
    desk.sweep(70, "20:00")
    desk.sweep(70, "20:01")
    assert gaps(desk) == ["The sweep did not run for 69 days"]
    assert outcomes(request) == {"A": "deemed"}


def test_every_page_says_so_and_only_an_officer_with_the_same_date_confirms(desk, sign_in):
    desk.sweep(375)
    desk.go(10)
    client = sign_in(Role.ENGINEER)
    assert "clock has gone back from 20 Feb 2028" in client.get("/cells/").text
    assert client.post("/clock/", {"today": day(10)}).status_code == 403
    client = sign_in(Role.OFFICER)
    assert "Ask an administrator to set it right" in client.post("/clock/", {"today": day(80)}).text
    assert client.post("/clock/", {"today": day(10)}).status_code == 302
    assert "clock has gone back from" not in client.get("/cells/").text


def test_an_officer_confirms_the_date_in_the_browser(page):
    Heartbeat.objects.create(name="sweep", succeeded_at=timezone.now() + timedelta(365))
    page.reload()
    page.get_by_role("link", name="Check the date").click()
    assert_usable(page)
    page.get_by_label("Today's date").fill(timezone.localdate().isoformat())
    click(page, "Confirm the date")
    assert "The date is confirmed" in shown(page)
    assert history_of(Office.key).last().action == "date_confirmed"


def test_resume_confirms_the_date_and_a_copy_never_mails(tmp_path, smtp):
    clock, archive, stations = SharedClock(tmp_path), tmp_path / "b.zip", tmp_path / "cells.csv"
    stations.write_bytes(cells_csv([cell_data(cell="A")]))
    common = {"BORDERBAND_PARTY": "LVA", "BORDERBAND_EMAIL": OURS, "EMAIL_URL": smtp.url}
    common["BORDERBAND_PEER_EMAIL"] = THEIRS
    with (
        Installation(clock, BORDERBAND_HOME=tmp_path / "real", **common) as real,
        Installation(clock, BORDERBAND_HOME=tmp_path / "copy", **common) as copy,
    ):
        real.run("migrate")
        real.run("request", stations, "--send")
        real.run("sweep")
        real.run("backup", archive)
        assert "This is a copy" in copy.run("restore", archive, "--copy")

        for number in (45, 66):
            clock.go(number)
            assert copy.do("sweep()") == []
        assert copy.do("statuses()") == ["deemed_coordinated"]
        assert (len(smtp.to(THEIRS)), smtp.to(OURS)) == (1, [])

        real.run("sweep")
        clock.go(10)
        assert "is confirmed" in real.run("resume")
        assert real.do("statuses()") == ["awaiting_reply"]
