from dataclasses import replace

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from coordination.models import Request
from correspondence.models import OutgoingMail
from office.models import Role
from stations.files.writer import cells_csv
from tests.coordination.test_drafts import take_back
from tests.support.cells import cell_data
from tests.support.desk import day, fresh, mail_from_them, outcomes, status
from tests.support.register import register
from tests.support.smtp import text_of
from tests.support.walks import assert_usable, click, fill, shown, travel

THEIR_CELL = cell_data(cell="E", operator="Example EST", latitude=57.79, longitude=26.06)


@pytest.fixture
def officer(desk, settings, sign_in):
    settings.SESSION_COOKIE_AGE = 10**8
    return sign_in(Role.OFFICER)


def url(name, request, *more):
    return reverse(f"coordination:{name}", args=[request.reference, *more])


def test_a_letter_is_shown_before_anything_is_saved_and_then_goes_as_shown(desk, officer):
    request = desk.send("A", "B")
    first = request.assignments.first()
    form = {"revision": request.revision, "assignments": [first.pk], "reason": "<b>No mast</b>"}
    page = officer.post(url("withdraw", request), form)
    assert "&lt;b&gt;No mast" in page.text
    assert (outcomes(request)["A"], fresh(request).revision) == ("unanswered", request.revision)
    assert "No mast" in officer.post(url("withdraw", request), form | {"revising": ""}).text
    assert officer.post(url("withdraw", request), form | {"confirmed": ""}).status_code == 302
    desk.sweep()
    assert text_of(desk.letters("Withdrawal")[0]) == page.context["letters"][0].body
    again = officer.post(url("withdraw", request), form | {"confirmed": ""})
    assert (again.status_code, len(desk.letters("Withdrawal"))) == (200, 1)


def test_a_refusal_stands_beside_its_field_and_the_form_keeps_what_was_typed(desk, officer):
    request = desk.send("A", "B")
    a, b = request.assignments.values_list("pk", flat=True)
    form = {"revision": request.revision, "replied_on": day(0), f"outcome_{a}": "conditional"}
    page = officer.post(
        url("reply", request), form | {f"outcome_{b}": "refused", f"note_{b}": "No"}
    )
    assert page.context["form"].errors == {f"note_{a}": ["A: state the conditions."]}
    assert 'value="No"' in page.text
    assert set(outcomes(request).values()) == {"unanswered"}


def test_a_form_opened_before_another_officers_step_is_a_conflict(desk, officer):
    request = desk.send()
    form = {"revision": request.revision, "ends_on": day(80), "reason": "Agreed."}
    assert officer.post(url("extend", request), form).status_code == 302
    page = officer.post(url("extend", request), form | {"ends_on": day(99)})
    assert "changed while you had it open" in page.text
    assert fresh(request).ends_on == day(80)


@pytest.mark.parametrize("value", ["0001-01-01", "9999-12-31", "\x00", "", "9" * 30])
def test_no_odd_value_gives_a_server_error_or_changes_anything(desk, officer, value):
    request = desk.send()
    names = ("received_on", "ends_on", "replied_on", "reminded_on", "assignments", "cell", "import")
    form = dict.fromkeys(names, value) | {"revision": request.revision, "reason": "So."}
    for step in (
        "day_0",
        "extend",
        "reply",
        "answer",
        "withdraw",
        "their_reminder",
        "change",
        "send",
    ):
        assert officer.post(url(step, request), form).status_code in (200, 409)
    assert officer.post(reverse("coordination:draft"), form).status_code == 409
    assert officer.post(reverse("coordination:enter"), form | {"named": "A"}).status_code == 200
    query = dict.fromkeys(("q", "year", "status", "sort", "page"), value)
    for name in ("coordination:list", "search", "summary"):
        assert officer.get(reverse(name), query).status_code == 200
    assert (fresh(request).revision, Request.objects.count()) == (request.revision, 1)


def test_the_list_filters_by_its_url_and_exports_what_it_shows(desk, officer):
    sent, draft = desk.send("A"), desk.draft("B")

    def found(**query):
        return list(officer.get(reverse("coordination:list"), query).context["filter"].qs)

    assert found(status="running") == found(q="A", year=2027) == [sent]
    assert found(status="draft") == found(q="0002") == [draft]
    assert found(direction="incoming") == []
    for sort, expected in [("", [draft, sent]), ("-ends_on", [sent, draft])]:
        page = officer.get(reverse("coordination:list"), {"sort": sort}).context["page"]
        assert list(page) == expected
    export = officer.get(reverse("coordination:list"), {"status": "running", "export": "csv"})
    assert export.getvalue().decode().splitlines()[1:] == [
        "LVA-2027-0001,outgoing,,awaiting_reply,1,2027-02-10,2027-03-27,2027-04-16,"
    ]


def test_the_list_sorts_by_site(desk, officer):
    valka, ape = (desk.draft(cell_data(cell=site, site=site)) for site in ("Valka", "Ape"))
    for sort, expected in [("site", [ape, valka]), ("-site", [valka, ape])]:
        page = officer.get(reverse("coordination:list"), {"sort": sort}).context["page"]
        assert list(page) == expected


def test_more_cells_and_requests_cost_no_more_queries(desk, officer):
    def queries(request):
        counts = []
        for address in (request.get_absolute_url(), reverse("coordination:list"), reverse("desk")):
            with CaptureQueriesContext(connection) as captured:
                officer.get(address)
            counts.append(len(captured))
        return counts

    few = queries(desk.send("A"))
    desk.send("B")
    assert queries(desk.send(*"CDEFG")) == few


def test_the_request_says_when_staff_alone_watch_for_replies(desk, officer, settings):
    address = desk.send().get_absolute_url()
    assert "watched by staff alone" in officer.get(address).text
    settings.IMAP_URL = "imap://user:secret@127.0.0.1:1"
    assert "watched by staff alone" not in officer.get(address).text


def test_an_officers_week_in_the_browser(desk, page):
    def visit(name):
        click(page, name)
        assert_usable(page)

    base = page.url
    cell, _ = register(cell_data(cell="A"), replace(cell_data(cell="B"), pci=None))
    page.goto(base + cell.get_absolute_url()[1:])
    visit("Draft a request")
    page.get_by_text("5 items will go as").click()
    assert "Coverage radius: every cell" in shown(page)
    visit("LVA-2027-0001-request.pdf")
    click(page, "Back to the draft")
    click(page, "Send the request")
    assert_usable(page)
    ours = Request.objects.get()
    assert status(ours) == "awaiting_reply"

    desk.go(3)
    desk.receive(mail_from_them("Re: yours", "Yes, if lower.", answering=ours.mail))
    desk.receive(mail_from_them("EST-2027-0001", files={"s.csv": cells_csv([THEIR_CELL])}))
    page.goto(base)
    assert_usable(page)
    visit("Review : LVA-2027-0001: Re: yours")
    assert "Yes, if lower." in shown(page)
    assert "13 February 2027" in shown(page)
    page.get_by_label("Outcome for A").select_option("Agreed with conditions")
    fill(page, {"Note on A": "3 dB lower"})
    click(page, "Record the reply")
    assert status(ours) == "coordinated"

    page.goto(base)
    page.locator("a.title", has_text="LVA-2027-0002 (EST-2027-0001)").click()
    assert "a cell of ours 6.9 km from E has the same PCI" in shown(page)
    visit("E")
    click(page, "LVA-2027-0002")
    visit("Acknowledge")
    click(page, "Confirm and send")
    visit("Answer")
    page.get_by_label("Outcome for E").select_option("Refuse")
    click(page, "Show the letter")
    assert "give the reasons" in shown(page)
    fill(page, {"Note on E": "PCI clash"})
    click(page, "Show the letter")
    assert "Refused: PCI clash" in shown(page)
    assert OutgoingMail.objects.filter(subject__startswith="Reply").count() == 0
    click(page, "Confirm and send")
    assert outcomes(Request.objects.last()) == {"E": "refused"}

    for address in ("requests/", "requests/enter/", "summary/", "search/?q=LVA"):
        page.goto(base + address)
        assert_usable(page)


@pytest.mark.parametrize(
    ("today", "refused_on", "question"),
    [(30, 20, "Does this one correct it?"), (203, 203, "Is that agreement really ended?")],
)
def test_a_refusal_that_would_leave_an_agreement_standing_is_asked_about(
    desk, officer, today, refused_on, question
):
    request = desk.send()
    desk.go(30)
    desk.reply(request, A="agreed")
    desk.go(today)

    def post(**choice):
        form = {"revision": fresh(request).revision, "replied_on": day(refused_on), **choice}
        form[f"outcome_{request.assignments.get().pk}"] = "refused"
        return officer.post(url("reply", request), form, follow=True).text

    entries = request.entries.count()
    assert 'name="corrects"' not in officer.get(url("reply", request)).text
    assert question in post()
    assert request.entries.count() == entries
    assert "changes nothing for A" in post(corrects="false")
    assert outcomes(request) == {"A": "agreed"}
    post(corrects="true")
    assert outcomes(request) == {"A": "refused"}


def test_an_officer_retracts_a_withdrawal_and_settles_what_follows_in_the_browser(desk, page):
    def visit(name):
        click(page, name)
        assert_usable(page)

    request = desk.send("A", "B")
    desk.reply(request, B="agreed")
    take_back(request, "A")
    desk.sweep()
    travel(desk.traveller, day(70))
    page.goto(page.url + request.get_absolute_url()[1:])
    page.get_by_text("More", exact=True).click()
    visit("Retract an entry")
    page.get_by_label("A: Withdrawal").check()
    fill(page, {"Reason": "The wrong cell."})
    visit("Retract")
    assert "The deeming is held." in shown(page)
    click(page, "Write the correction")
    fill(page, {"Reason": "We withdrew the wrong cell."})
    click(page, "Continue")
    click(page, "Confirm and send")
    click(page, "Let the deeming go ahead")
    click(page, "Go ahead")
    click(page, "Confirm and send")
    assert outcomes(request) == {"A": "deemed", "B": "agreed"}
