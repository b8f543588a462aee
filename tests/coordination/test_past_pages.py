"""Past requests through the pages, the API and the command line."""

import io
from datetime import timedelta

import pytest
from click.testing import CliRunner
from django.urls import reverse
from django.utils import timezone
from openpyxl import load_workbook

from borderband.cli import main
from coordination.models import Request
from coordination.services.past import record_past
from coordination.urls import _of_a_request
from office.access import Role
from office.inputs import Upload
from stations.files.writer import book_bytes, cells_csv
from tests.borderband.api.caller import Caller, token_of
from tests.coordination.test_past import THEIR_CELL, statuses, void
from tests.support.cells import cell_data
from tests.support.desk import day
from tests.support.past import past_csv, record, row
from tests.support.people import OFFICER
from tests.support.register import register


def test_an_officer_answers_a_question_sees_the_preview_and_says_what_happened(
    office, page, live_server, tmp_path
):
    today = timezone.localdate()
    rows = [
        row("4-2/17", "03/02/2025", "Old", letters="request.pdf"),
        row("4-2/18", today - timedelta(10), "Running"),
    ]
    (tmp_path / "past.csv").write_bytes(past_csv(*rows))
    (tmp_path / "request.pdf").write_bytes(b"%PDF-1.4")
    page.goto(live_server.url + reverse("coordination:list"))
    page.get_by_role("link", name="Enter past requests").click()
    page.get_by_label("File of past requests").set_input_files(tmp_path / "past.csv")
    page.get_by_label("Letters").set_input_files(tmp_path / "request.pdf")
    page.get_by_role("button", name="Show what will be entered").click()
    page.get_by_role("radio", name="Day first").check()
    page.get_by_role("button", name="Read with these answers").click()
    assert "An officer must say" in page.get_by_role("row", name="4-2/17").first.inner_text()
    assert not Request.objects.exists()
    page.get_by_role("button", name="Enter these requests").click()
    page.get_by_text("2 past requests are entered.").wait_for()
    old = Request.objects.get(number="4-2/17")
    assert str(old.received_on) == "2025-02-03"
    page.goto(live_server.url + old.get_absolute_url())
    page.get_by_role("link", name="request.pdf").wait_for()
    page.get_by_role("link", name="There was no reply").click()
    page.get_by_role("button", name="Go ahead").click()
    page.get_by_text("Deemed coordinated at 24:00").wait_for()


def test_one_request_is_entered_by_form_for_cells_of_the_register(desk, sign_in):
    register(cell_data(cell="A"), cell_data(cell="B"))
    client, url = sign_in(Role.OFFICER), reverse("coordination:past_one")
    typed = {"request_number": "7", "sent_on": day(-90), "outcome": "deemed", "cells": "A\nX"}
    assert "no such cell: X" in client.post(url, typed).text
    shown = client.post(url, typed | {"cells": "A"}).context
    posted = {field.name: field.value() or "" for field in shown["form"]}
    posted |= {"uploaded": shown["uploaded"].token, "save": ""}
    changed = client.post(reverse("coordination:past_preview"), posted | {"operator": "Other"})
    assert "nothing was entered" in changed.text and not Request.objects.exists()
    saved = client.post(reverse("coordination:past_preview"), posted)
    assert saved.url == Request.objects.get(number="7").get_absolute_url()
    assert statuses() == {"A": "coordinated", "B": "needs_request"}


def test_every_page_of_a_past_request_opens(desk, sign_in):
    requests = record(
        row("void", -400, "V"),
        row("done", -300, "A", outcome="agreed", conditions="eirp_dbm=57"),
        row("waits", -200, "B"),
        row("runs", -20, "C"),
        row("theirs", -10, THEIR_CELL),
    )
    void(requests[0])
    client = sign_in(Role.OFFICER)
    for request in requests:
        for route in _of_a_request:
            if set(route.pattern.converters) <= {"pk"}:
                ids = [request.assignments.get().pk] * len(route.pattern.converters)
                url = reverse(f"coordination:{route.name}", args=[request.reference, *ids])
                allowed = (200,) if route.name in ("request", "assignment", "archive") else ()
                assert client.get(url).status_code in (allowed or range(200, 500)), url
    assert (
        "waits" in client.get(reverse("coordination:list"), {"export": "csv"}).getvalue().decode()
    )
    assert requests[2].reference in client.get("/").text


def test_the_template_can_be_filled_in_and_entered(desk, sign_in):
    download = sign_in(Role.VIEWER).get(reverse("coordination:past_template"))
    book = load_workbook(io.BytesIO(download.getvalue()))
    values = row("1-2", "11.01.2027")
    book["Cells"].append([values[heading.value] for heading in book["Cells"][1]])
    plan = record_past(file=Upload("past.xlsx", book_bytes(book)), actor=OFFICER)
    assert (plan.requests[0].number, plan.requests[0].request.received_on) == ("1-2", day(-30))


def test_the_api_tries_a_file_then_enters_it_once(desk):
    api = Caller(token_of("officer"))
    body = {"file": Upload("past.csv", past_csv(row("7", -20)))}
    tried = api.post("requests/record/", dry_run=True, **body)["requests"][0]
    assert (tried["status"], tried["request"]) == ("awaiting_reply", None)
    assert not Request.objects.exists()
    for is_new in (True, False):
        [entered] = api.post("requests/record/", **body)["requests"]
        assert (entered["is_new"], entered["request"]["ends_on"]) == (is_new, str(day(45)))


@pytest.fixture
def run(tmp_path):
    def invoke(content, *options):
        (tmp_path / "past.csv").write_bytes(content)
        return CliRunner().invoke(main, ["record", str(tmp_path / "past.csv"), *options])

    return invoke


def test_the_command_enters_a_plain_station_file_with_its_letters(desk, run, tmp_path):
    (tmp_path / "letter.pdf").write_bytes(b"%PDF-1.4")
    options = "--set", "request_number=4-2/17", "--set", f"sent_on={day(-50)}"
    options += "--letters", str(tmp_path / "letter.pdf")
    tried = run(cells_csv([cell_data()]), *options, "--dry-run")
    assert "The reminder goes at the next sweep." in tried.stderr and not Request.objects.exists()
    assert run(cells_csv([cell_data()]), *options).stdout == "LVA-2027-0001\n"
    assert [str(each) for each in Request.objects.get().documents.all()] == ["letter.pdf"]
    assert statuses() == {"EX-1": "waiting"}


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (past_csv(row("7", 3)), "Row 2, column sent_on: 13 February 2027 is still ahead"),
        (cells_csv([cell_data()]), "--set request_number=VALUE"),
        (b"", "The file is empty"),
    ],
)
def test_the_command_exits_2_on_a_bad_file(desk, run, content, message):
    ran = run(content)
    assert ran.exit_code == 2 and message in ran.stderr
