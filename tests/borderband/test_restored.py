"""A restored office does not take what it has forgotten for silence."""

from datetime import timedelta

import pytest
from django.apps import apps
from django.utils import timezone

from borderband.upkeep.gap import guard_gap, is_move
from coordination.models import Request
from correspondence.services.mailbox import mailbox_status
from office.errors import Refused
from office.models import Heartbeat, Office, Role, User
from office.services.history import history_of
from office.services.passwords import mail_password_link
from office.services.references import next_reference
from office.services.restored import COPY_MARK, confirm_records, restored_from
from stations.files.writer import cells_csv
from tests.support.cells import cell_data
from tests.support.desk import day, fresh, mail_from_them, outcomes, status
from tests.support.installations import Installation, SharedClock
from tests.support.people import OFFICER, OURS, THEIRS
from tests.support.walks import assert_usable, click, shown


def restore_from(made_at):
    guard_gap({model._meta.db_table: model for model in apps.get_models()}, made_at)


def test_an_old_backup_reminds_but_deems_nothing_until_it_is_confirmed(tmp_path, smtp):
    clock, archive, stations = SharedClock(tmp_path), tmp_path / "old.zip", tmp_path / "cells.csv"
    stations.write_bytes(cells_csv([cell_data(cell="A")]))
    common = {"BORDERBAND_PARTY": "LVA", "BORDERBAND_EMAIL": OURS, "EMAIL_URL": smtp.url}
    common["BORDERBAND_PEER_EMAIL"] = THEIRS
    with (
        Installation(clock, BORDERBAND_HOME=tmp_path / "lost", **common) as lost,
        Installation(clock, BORDERBAND_HOME=tmp_path / "new", **common) as new,
        Installation(clock, BORDERBAND_HOME=tmp_path / "moved", **common) as moved,
    ):
        lost.run("migrate")
        lost.run("request", stations, "--send")
        lost.run("sweep")
        lost.run("backup", archive)

        clock.go(45)
        assert "Deeming goes on" in moved.run("restore", archive, "--no-hold")
        assert "borderband resume" in new.run("restore", archive)
        assert new.do("sweep()") == []
        clock.go(70)
        assert (new.do("sweep()"), new.do("statuses()")) == ([], ["reminded"])
        assert len(smtp.to(THEIRS)) == 2

        new.run("resume")
        assert new.do("sweep()") == []
        assert new.do("outcomes()") == [["A", "deemed", str(day(65)), ""]]
        stations.write_bytes(cells_csv([cell_data(cell="B")]))
        assert new.run("request", stations) == "LVA-2027-1002\n"


def test_a_lost_reply_is_recorded_again_and_only_the_rest_is_deemed(desk):
    request = desk.send("A", "B")
    restore_from(timezone.now())
    desk.sweep(70)
    assert "restored from a backup of 10 February 2027, 10:00" in fresh(request).hold
    assert (status(request), desk.letters("Deemed")) == ("awaiting_reply", [])
    desk.reply(fresh(request), on=30, A="refused")
    confirm_records(actor=OFFICER)
    desk.sweep()
    assert (outcomes(request), fresh(request).hold) == ({"A": "refused", "B": "deemed"}, "")
    with pytest.raises(Refused, match="No restore is waiting"):
        confirm_records(actor=OFFICER)


def test_their_request_is_held_too_since_our_answer_may_be_lost(desk):
    restore_from(timezone.now())
    theirs = cell_data(cell="E", latitude=57.79, longitude=26.06)
    desk.receive(mail_from_them("Request", files={"s.csv": cells_csv([theirs])}))
    desk.sweep(70)
    request = Request.objects.get()
    assert (request.status, "restored" in request.hold) == ("awaiting_reply", True)


def test_references_skip_also_in_a_series_that_began_after_the_backup(desk):
    first = timezone.now() - timedelta(90)
    restore_from(first)
    assert next_reference("LVA") == "LVA-2027-1001"
    assert next_reference("LVA-HI") == "LVA-HI-2027-1001"
    restore_from(timezone.now())
    assert (next_reference("LVA"), restored_from()) == ("LVA-2027-2002", first)


@pytest.mark.parametrize(("minutes", "move"), [(0, True), (15, True), (16, False), (-16, False)])
def test_only_a_fresh_backup_passes_for_a_move(desk, minutes, move):
    assert is_move(timezone.now() - timedelta(minutes=minutes)) is move


def test_every_page_says_so_and_an_engineer_cannot_confirm(desk, sign_in):
    client = sign_in(Role.ENGINEER)
    assert "Restored from a backup" not in client.get("/cells/").text
    restore_from(timezone.now())
    assert "Restored from a backup of 10 Feb 2027, 10:00" in client.get("/cells/").text
    assert "An officer confirms this" in client.get("/restored/").text
    assert client.post("/restored/", {"recorded": "on"}).status_code == 403
    assert "is required" in sign_in(Role.OFFICER).post("/restored/").text
    assert restored_from()


def test_an_officer_confirms_in_the_browser(page):
    restore_from(timezone.now())
    page.reload()
    page.get_by_role("link", name="What to check").click()
    assert_usable(page)
    page.get_by_label("All that happened since the backup is recorded").check()
    click(page, "Let deeming go on")
    assert "Deeming goes on" in shown(page) and page.get_by_text("Restored from").count() == 0
    assert history_of(Office.key).last().actor == "administrator@lva.example"


def test_a_copy_is_marked_before_sign_in_and_uses_no_mail_server(desk, client, settings):
    settings.IMAP_URL = desk.smtp.url.replace("smtp:", "imap:")
    Heartbeat.objects.create(name=COPY_MARK)
    assert "This is a copy for trials" in client.get("/accounts/login/").text
    assert not mailbox_status().configured
    settings.EMAIL_BACKEND = "correspondence.backend.Backend"
    assert not mail_password_link(User.objects.get())
    desk.send("A")
    assert (desk.letters(), desk.staff_subjects()) == ([], [])
