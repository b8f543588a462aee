from dataclasses import replace
from datetime import UTC, date, datetime

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection
from django.template.loader import render_to_string
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from correspondence import threads
from correspondence.models import Filing, IncomingMail, OutgoingMail
from office.models import Role
from tests.correspondence.test_corpus import raw_of
from tests.support.mail import message, receive
from tests.support.people import THEIRS
from tests.support.smtp import attachments_of, text_of
from tests.support.walks import assert_usable

pytestmark = pytest.mark.usefixtures("owner")
FOLLOW_UP = "/mail/write/case:1/"


def upload(client, raw, day=""):
    values = {"file": SimpleUploadedFile("a.eml", raw), "arrived_on": day}
    return client.post(reverse("correspondence:upload"), values)


@pytest.mark.parametrize(
    ("day", "arrived_at"),
    [
        ("", datetime(2027, 2, 15, 8, 12, 7, tzinfo=UTC)),
        (date(2027, 1, 12), datetime(2027, 1, 12, 21, 59, 59, tzinfo=UTC)),
    ],
)
def test_an_upload_is_dated_by_its_top_received_header_or_by_staff(
    sign_in, letter, day, arrived_at
):
    upload(sign_in(Role.OFFICER), raw_of("outlook_reply_et"), day)
    filing = Filing.objects.get()
    assert (filing.thread, filing.mail.arrived_at) == ("case:1", arrived_at)


@pytest.mark.parametrize(
    ("raw", "day", "error"),
    [
        (b"From: a@est.example\n\nx", "", "Give the date"),
        (b"Received: by x; 1 Jan 9999 00:00 +0000\nFrom: a@est.example\n\nx", "", "Give the date"),
        (b"From: a@est.example\n\nx", "9999-12-31", "still ahead"),
        (b"From: a@est.example\n\nx", "0001-01-01", "too long ago"),
        (b"%PDF-1.4\x00", "2027-02-01", "no From header"),
        (b"\xd0\xcf\x11\xe0", "2027-02-01", "Outlook .msg"),
    ],
)
def test_an_upload_that_cannot_be_dated_or_read_is_refused(sign_in, raw, day, error):
    assert error in upload(sign_in(Role.OFFICER), raw, day).text
    assert not IncomingMail.objects.exists()


def test_the_same_upload_twice_is_stored_once(sign_in):
    client = sign_in(Role.OFFICER)
    upload(client, raw_of("advertising"))
    assert "already in the inbox" in upload(client, raw_of("advertising")).text


def test_only_an_officer_acts_on_mail(sign_in):
    mail, client = receive(message("LVA-2027-0001")), sign_in(Role.ENGINEER)
    page = client.get(mail.filings.get().get_absolute_url(), follow=True)
    assert "We object." in page.text and "File it there" not in page.text
    for url in (mail.get_absolute_url(), mail.filings.get().get_absolute_url(), FOLLOW_UP):
        assert client.post(url, {"action": "open"}).status_code == 403


def test_markup_in_a_mail_stays_text_and_an_attachment_is_only_downloaded(sign_in):
    markup = "<img src=x>"
    mail = receive(
        message(markup, markup, sender="a@shop.example", files={f"{markup}.html": b"<p>"})
    )
    client = sign_in(Role.OFFICER)
    for url in (mail.get_absolute_url(), "/mail/", "/mail/in/"):
        text = client.get(url).text
        assert markup not in text and "&lt;img src=x&gt;" in text
    download = client.get(mail.attachments.get().get_absolute_url())
    assert download["Content-Disposition"].startswith("attachment")


def test_a_review_goes_to_the_page_of_the_threads_owner(sign_in, owner):
    threads.register("case", replace(owner.kind, review_url=lambda filing: "/owner/"))
    filing = receive(message("LVA-2027-0001")).filings.get()
    assert sign_in(Role.OFFICER).get(filing.get_absolute_url()).url == "/owner/"


def test_the_lists_take_as_many_queries_for_many_mails_as_for_two(sign_in, letter):
    client = sign_in(Role.OFFICER)

    def queries_after(count):
        for _ in range(count):
            receive(message("LVA-2027-0001"))
            receive(message())
        with CaptureQueriesContext(connection) as queries:
            for url in ("/mail/", "/mail/in/", "/mail/out/"):
                assert client.get(url).status_code == 200
            assert "To review" in render_to_string(
                "correspondence/thread.html", {"thread": "case:1"}
            )
        return len(queries)

    queries_after(1)
    assert queries_after(0) == queries_after(4)


def test_the_inbox_is_filtered_by_its_url(sign_in):
    receive(message("Valga"))
    receive(message("Automatic reply: Valka", "I am away."))
    client = sign_in(Role.VIEWER)
    for query, found in [("text=valg", 1), ("kind=auto_reply", 1), ("", 2), ("text=%00", 0)]:
        assert len(client.get(f"/mail/in/?{query}").context["page"]) == found


@pytest.mark.parametrize("thread", ["staff", "other:1", "case:x", "case:" + "9" * 30])
def test_there_is_no_follow_up_on_an_unknown_thread(sign_in, thread):
    assert sign_in(Role.OFFICER).get(f"/mail/write/{thread}/").status_code == 404


def test_a_follow_up_sent_twice_goes_once(sign_in):
    values = {"subject": "Re", "body": "Thanks.", "token": "0" * 31 + "1", "action": "send"}
    for _ in range(2):
        assert sign_in(Role.OFFICER).post(FOLLOW_UP, values).status_code == 302
    assert OutgoingMail.objects.count() == 1


def test_an_officer_works_through_the_mail_in_a_browser(page, live_server, letter, smtp):
    for name in ("their_letter_on_nothing_known", "exchange_bounce_of_a_later_mail"):
        receive(raw_of(name))
    page.goto(live_server.url + "/mail/")
    assert_usable(page)
    page.get_by_role("link", name="Küsimus").click()
    assert_usable(page)
    page.get_by_label("Reference", exact=True).fill("LVA-2027-0001")
    page.get_by_role("button", name="File it there").click()
    page.get_by_role("button", name="Record as reviewed").click()
    page.get_by_role("link", name="Tray").click()
    page.get_by_role("link", name="Review").click()
    assert_usable(page)
    page.get_by_label("Coordination request LVA-2027-0001 (15 Feb").check()
    page.get_by_role("button", name="Record as reviewed").click()
    page.get_by_text("Recorded as reviewed.").wait_for()
    assert OutgoingMail.objects.get(pk=letter.pk).state == "bounced"
    assert not Filing.objects.filter(reviewed_at=None)

    page.goto(live_server.url + FOLLOW_UP)
    page.get_by_label("Letter").fill("Jah,\nkohtume.")
    file = {"name": "päevakord.txt", "mimeType": "text/plain", "buffer": b"1. Valga"}
    page.get_by_label("Attach files").set_input_files(file)
    for button in ("Show the letter", "Change it", "Show the letter"):
        page.get_by_role("button", name=button).click()
    page.get_by_text("exactly what will go").wait_for()
    assert_usable(page)
    assert smtp.to(THEIRS) == []
    page.get_by_role("button", name="Send").click()
    page.get_by_text("The letter is in the outbox.").wait_for()
    (sent,) = smtp.to(THEIRS)
    assert (sent["Subject"], text_of(sent)) == ("Re: Küsimus Valga kohta", "Jah,\nkohtume.\n")
    assert attachments_of(sent) == {"päevakord.txt": b"1. Valga"}
