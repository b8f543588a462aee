import socket
from datetime import UTC, date, datetime, timedelta, timezone
from types import SimpleNamespace

import pytest

from correspondence import imap as protocol
from correspondence import servers, threads
from correspondence.models import Alert, Filing, IncomingMail
from correspondence.services import mailbox
from correspondence.services.mailbox import mailbox_status, read_mailbox
from office.models import Office
from tests.correspondence.conftest import NOW
from tests.correspondence.test_sorting import DAY, END, SECOND, doubts
from tests.support.desk import outcomes
from tests.support.mail import message

pytestmark = pytest.mark.usefixtures("owner")
REAL_KINDS = dict(threads._kinds)


def stored():
    return [mail.raw.read() for mail in IncomingMail.objects.all()]


def test_each_mail_is_stored_once_opened_or_not_and_the_mailbox_is_left_as_it_was(imap):
    new, opened = message(text="Sõrve"), message()
    imap.deliver(new)
    imap.deliver(opened, flags=r"(\Seen)")
    read_mailbox()
    read_mailbox()
    assert stored() == [new, opened]
    with imap.client() as client:
        client.select(readonly=True)
        assert (client.search(None, "UNSEEN")[1], client.search(None, "ALL")[1]) == (
            [b"1"],
            [b"1 2"],
        )


def test_a_mail_is_dated_by_its_arrival_at_the_server(imap):
    arrived_at = datetime(2027, 2, 3, 23, 30, tzinfo=timezone(-timedelta(hours=5)))
    imap.deliver(message(Date="Mon, 01 Feb 2027 10:00:00 +0200"), arrived_at)
    read_mailbox()
    assert IncomingMail.objects.get().arrived_at == arrived_at


def test_an_impossible_date_of_arrival_does_not_stop_the_reading(imap):
    imap.deliver(message(), '"31-Dec-9999 23:59:59 +0000"')
    read_mailbox()
    assert IncomingMail.objects.get().arrived_at.date() == NOW.date()


def test_mail_from_before_the_set_up_waits_until_an_earlier_date_is_set(imap):
    set_up_at = datetime(2027, 2, 1, tzinfo=UTC)
    oldest, old, new = message(), message(), message()
    for raw, arrived_at in [(oldest, 20 * DAY), (old, SECOND), (new, 0 * SECOND)]:
        imap.deliver(raw, set_up_at - arrived_at)
    read_mailbox()
    assert stored() == [new]
    Office.objects.update(read_mail_from=date(2027, 1, 20))
    read_mailbox()
    assert stored() == [old, new]


def test_a_new_uidvalidity_neither_repeats_nor_hides_mail(imap, settings):
    first, second, third = message(), message(), message()
    settings.IMAP_URL += "/INBOX,Kooskõlastus"
    folder = "Koosk&APU-lastus"
    for mails in ([first, second], [third, first]):
        with imap.client() as client:
            client.delete(folder)
            client.create(folder)
        for raw in mails:
            imap.deliver(raw, folder=folder)
        read_mailbox()
    assert stored() == [first, second, third]


def test_silence_is_in_doubt_until_a_whole_read_has_started_after_the_end(imap, time_machine):
    assert len(doubts()) == 1
    time_machine.move_to(END - SECOND, tick=False)
    read_mailbox()
    assert doubts() == ["The mailbox has not been read to the end since the period ended."]
    time_machine.move_to(END, tick=False)
    read_mailbox()
    assert doubts() == []


def test_a_backlog_that_outlasts_one_sweep_is_no_good_read(imap, monkeypatch):
    imap.deliver(message())
    monkeypatch.setattr(mailbox, "BUDGET_SECONDS", -1)
    read_mailbox()
    assert mailbox_status() == mailbox.MailboxStatus(configured=True)


def test_a_mail_that_the_server_withholds_stops_no_other_and_is_fetched_later(imap, monkeypatch):
    first, second = message(), message()
    imap.deliver(first, NOW - DAY)
    imap.deliver(second)
    fetch, asked = protocol.Session.fetch, []

    def miss_once(session, uid):
        asked.append(uid)
        return fetch(session, uid + 1000 if len(asked) == 1 else uid)

    monkeypatch.setattr(protocol.Session, "fetch", miss_once)
    read_mailbox()
    assert stored() == [second] and mailbox_status().last_good_read is None
    read_mailbox()
    assert stored() == [first, second] and mailbox_status().error == ""


def test_a_failed_sign_in_shows_with_the_last_good_read_and_alerts_if_it_lasts(
    imap, settings, time_machine
):
    read_mailbox()
    good = mailbox_status().last_good_read
    settings.IMAP_URL = imap.url.replace("demopass", "wrong-secret")
    read_mailbox()
    status = mailbox_status()
    assert status.last_good_read == good and not Alert.objects.exists()
    assert "Sign-in to 127.0.0.1 failed" in status.error and "wrong-secret" not in status.error
    time_machine.move_to(NOW + DAY)
    read_mailbox()
    assert Alert.objects.get().cleared_at is None
    settings.IMAP_URL = imap.url
    read_mailbox()
    assert Alert.objects.get().cleared_at and mailbox_status().error == ""


def test_a_missing_folder_is_an_error_and_the_others_are_read(imap, settings):
    imap.deliver(message())
    settings.IMAP_URL += "/Missing,INBOX"
    read_mailbox()
    assert len(stored()) == 1 and "The folder Missing cannot be opened" in mailbox_status().error


def test_a_server_that_never_answers_times_out(settings, monkeypatch):
    monkeypatch.setattr(servers, "TIMEOUT_SECONDS", 0.1)
    with socket.create_server(("127.0.0.1", 0)) as silent:
        settings.IMAP_URL = f"imap://a:b@127.0.0.1:{silent.getsockname()[1]}"
        read_mailbox()
    assert "timed out" in mailbox_status().error


def test_a_session_that_drags_on_is_cut_off(imap, monkeypatch):
    monkeypatch.setattr(protocol, "SESSION_SECONDS", 0.2)
    monkeypatch.setattr(protocol, "_sign_in", lambda client, server: client.readline())
    read_mailbox()
    assert "failed" in mailbox_status().error and "timed out" not in mailbox_status().error


def test_no_password_is_sent_over_a_network_without_tls(imap, monkeypatch):
    monkeypatch.setattr(servers, "is_loopback", lambda host: False)
    read_mailbox()
    assert "offers no STARTTLS" in mailbox_status().error


def test_a_bad_url_is_shown_without_its_password(settings):
    settings.IMAP_URL = "pop3://a:secret@127.0.0.1"
    read_mailbox()
    assert mailbox_status().error.startswith("IMAP_URL must start with")


@pytest.mark.parametrize("hangs_up", [False, True])
def test_a_mail_that_is_withheld_for_good_alone_is_tried_again_and_the_alert_stays(
    imap, monkeypatch, time_machine, hangs_up
):
    for _ in range(7):
        imap.deliver(message())
    fetch, asked, seconds = protocol.Session.fetch, [], [0]

    def slowly(session, uid):
        asked.append(uid)
        seconds[0] += 15
        if uid == asked[0] and hangs_up:
            protocol._hang_up(session._client)
        return fetch(session, uid + 1000 * (uid == asked[0]))

    monkeypatch.setattr(protocol.Session, "fetch", slowly)
    monkeypatch.setattr(mailbox, "time", SimpleNamespace(monotonic=lambda: seconds[0]))
    time_machine.move_to(END)
    for _ in range(5):
        read_mailbox()
        assert f"(UID {asked[0]})" in mailbox_status().error
        assert Alert.objects.get().cleared_at is None
    assert len(stored()) == 6 and len([uid for uid in asked if uid != asked[0]]) == 6
    assert asked.count(asked[0]) > 1 and "mailbox" in doubts()[0]
    with imap.client() as client:  # a person takes it out of the folder
        client.select()
        client.uid("STORE", str(asked[0]), "+FLAGS", r"(\Deleted)")
        client.expunge()
    read_mailbox()
    assert mailbox_status().error == "" and Alert.objects.get().cleared_at


def test_a_bad_reply_to_one_fetch_ends_only_that_command(imap):
    imap.deliver(raw := message())
    with protocol.connect(servers.parse_server("IMAP_URL", imap.url)) as session:
        session.examine("INBOX")
        with pytest.raises(protocol.Declined):
            session.fetch("no-number")
        assert session.fetch(session.uids(after=0, since=NOW)[0])[1] == raw


def test_a_withheld_mail_holds_the_deeming_and_later_mail_is_still_filed(desk, imap, monkeypatch):
    monkeypatch.setattr(threads, "_kinds", REAL_KINDS)
    request, fetch, asked = desk.send(), protocol.Session.fetch, []
    imap.deliver(message("Offer", sender="sales@shop.example"))
    imap.deliver(message("Automatic reply: x", "Away.", In_Reply_To=request.mail.message_id))

    def all_but_the_first(session, uid):
        asked.append(uid)
        return fetch(session, uid + 1000 * (uid == asked[0]))

    with monkeypatch.context() as patch:
        patch.setattr(protocol.Session, "fetch", all_but_the_first)
        desk.sweep(66)
    assert outcomes(request) == {"A": "unanswered"} and Filing.objects.count() == 1
    desk.sweep()
    assert outcomes(request) == {"A": "deemed"}
