"""An arrangement under which silence is no consent, and one that ends before a request does."""

import pytest

from applications.documents import _outlook
from applications.facts import rows_of
from applications.progress import applications_in
from applications.wording import Wording
from coordination.services.dates import extend
from coordination.services.deeming import reopen_early_deemings
from coordination.services.review import review_draft
from stations.files.problems import FileError
from stations.files.writer import cells_csv
from stations.models import Cell
from tests.applications.lists import request_for, take_in
from tests.bands.cells import GSM, LTE_800, NO_CONSENT, alerts, theirs
from tests.coordination.test_incoming import answer, ask
from tests.office.test_versions_bands import text_of as page_text
from tests.support.desk import day, fresh, outcomes, status
from tests.support.past import record, row
from tests.support.people import OFFICER
from tests.support.smtp import text_of
from tests.support.versions import adopt, band

PROMISES = ("deem", "considered as coordinated", "is consent")


@pytest.fixture
def no_consent(desk):
    adopt(band("fdd-800", NO_CONSENT))


def promises_in(desk, client, request):
    texts = [text_of(mail) for mail in desk.letters() + desk.staff_mail()]
    texts += [page_text(client, url) for url in ("/", request.get_absolute_url())]
    return [text for text in texts if any(each in text.lower() for each in PROMISES)]


def test_our_request_becomes_overdue_once_and_a_late_reply_counts(desk, no_consent, sign_in):
    client, request = sign_in("officer"), desk.send(LTE_800, GSM)
    for number in (30, 55, 60):
        desk.sweep(number, "23:59:59")
        assert promises_in(desk, sign_in("officer"), request) == []
    assert (status(request), alerts()) == ("reminded", [])
    assert "we ask for your reply by the end of 11 April 2027" in text_of(desk.letters()[1])
    desk.sweep(61, "00:00:00")
    desk.sweep(62)
    assert (status(request), fresh(request).hold) == ("overdue", "")
    assert alerts() == [f"{request} is overdue"]
    assert desk.staff_subjects().count(f"{request} is overdue") == 1
    assert Cell.objects.get(cell="L08").get_status_display() == "Reply overdue"
    assert "Their reply is overdue" in page_text(sign_in("officer"), "/")
    assert promises_in(desk, client, request) == []
    assert len(desk.letters()) == 2

    desk.go(200)
    desk.reply(fresh(request), L08="agreed")
    assert (status(request), Cell.objects.get(cell="L08").status) == ("overdue", "coordinated")
    desk.reply(fresh(request), G09="refused")
    assert (status(request), alerts()) == ("partly_coordinated", [])


def test_their_request_becomes_overdue_and_our_late_answer_counts(desk, no_consent, sign_in):
    request = ask(desk, s_csv=cells_csv([theirs(GSM)]))
    desk.sweep(58)
    desk.sweep(61)
    assert (status(request), alerts()) == ("overdue", [f"{request} is overdue"])
    assert promises_in(desk, sign_in("officer"), request) == []
    answer(fresh(request), **{"EE-G09": ("refused", "Too strong.")})
    desk.sweep()
    assert (status(request), alerts()) == ("refused", [])


def test_a_missed_reminder_still_goes_and_an_extension_ends_being_overdue(desk, no_consent):
    request = desk.send(LTE_800)
    desk.sweep(70)
    (reminder,) = desk.letters("Reminder")
    assert "was due by the end of 11 April 2027" in text_of(reminder)
    extend(request=fresh(request), ends_on=day(90), reason="Agreed.", actor=OFFICER)
    assert (status(request), alerts()) == ("reminded", [])
    desk.sweep(91)
    assert (status(request), alerts()) == ("overdue", [f"{request} is overdue"])


def test_a_clock_that_ran_ahead_leaves_nothing_overdue(desk, no_consent):
    request = desk.send(LTE_800)
    desk.sweep(400)
    desk.go(5)
    reopen_early_deemings(actor=OFFICER)
    assert (status(request), alerts()) == ("awaiting_reply", [])


def test_a_past_request_is_overdue_with_no_mail_and_cannot_be_deemed(desk, no_consent):
    with pytest.raises(FileError, match="silence is no consent"):
        record(row("4-2/1", -100, LTE_800, outcome="deemed"))
    (request,) = record(row("4-2/1", -100, LTE_800))
    desk.sweep()
    assert (status(request), fresh(request).hold, desk.letters()) == ("overdue", "", [])


def test_an_operator_is_promised_no_day(desk, no_consent):
    imported = take_in(LTE_800)
    request_for(desk, "L08")
    (application,) = applications_in(imported)
    (told,) = rows_of(application)
    assert (told["phrase"], told["day"]) == ("needs_reply", "2027-04-11")
    assert application.progress.settled_by is None
    assert "cannot yet name a day" in _outlook(Wording("en", "EST"), [told])
    desk.sweep(61)
    assert rows_of(application)[0]["phrase"] == "no_reply"


def test_a_request_that_outlasts_its_arrangement_is_warned_of_and_not_deemed(desk):
    adopt(band("fdd-800", {"2035-12-31": str(day(59))}))
    imported = take_in(LTE_800)
    draft = desk.draft(GSM)
    assert "ends before this request's last day" in review_draft(draft).warnings[0]
    request = request_for(desk, "L08")
    assert applications_in(imported)[0].progress.settled_by is None
    desk.sweep(30)
    desk.sweep(61)
    assert outcomes(request) == {"L08": "unanswered"}
    assert "no longer in force" in fresh(request).hold
    assert len(desk.letters()) == 2


def test_a_request_that_ends_on_the_arrangements_last_day_is_deemed(desk):
    adopt(band("fdd-800", {"2035-12-31": str(day(60))}))
    request = desk.send(LTE_800)
    desk.sweep(61)
    assert status(request) == "deemed_coordinated"
