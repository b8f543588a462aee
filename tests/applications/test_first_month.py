"""An office's first month, in the browser: it moves in, and answers an operator's new list."""

import re
from dataclasses import replace
from io import BytesIO

from playwright.sync_api import expect
from pypdf import PdfReader

from arrangements.cells import COLUMNS
from borderband.sweep import sweep
from coordination.models import Request
from office.inputs import Upload
from stations.files.notice_reader import read_notices
from stations.files.writer import cells_csv, table_csv
from tests.applications.lists import CONTACT, NAME, free, over, statuses
from tests.support.desk import day
from tests.support.people import THEIRS
from tests.support.smtp import attachments_of
from tests.support.walks import assert_usable, attach, click, fill, shown, travel

OLD = [
    over(f"OLD-{n:02}", site=f"Example {n:02}", latitude=57.745 - n / 500, pci=n) for n in range(40)
]
AGREED, RUNNING = OLD[:38], OLD[38:]
NEW = [
    over("NEW-OVER", site="Example new", longitude=25.99, effective_height_m=40),
    free("NEW-FREE", site="Example new", longitude=25.99),
]
# It renames the first old cell, omits the second, and raises the power of the third.
NEW_LIST = [replace(OLD[0], cell="RENAMED"), replace(OLD[2], eirp_dbm=62), *OLD[3:], *NEW]


def past_requests():
    def row(cell, *course):
        return (*(getattr(cell, name) for name in COLUMNS), *course)

    header = (*COLUMNS, "request_number", "sent_on", "outcome", "outcome_on")
    rows = [row(cell, "4-1/25", day(-400), "agreed", day(-380)) for cell in AGREED]
    rows += [row(cell, "4-7/27", day(-10), "", "") for cell in RUNNING]
    return Upload("past.csv", table_csv(header, rows))


def test_an_office_moves_in_and_answers_a_new_list(
    page, live_server, smtp, time_machine, monkeypatch
):
    monkeypatch.setattr("coordination.services.documents.render_document", lambda _: b"%PDF-")
    travel(time_machine, day(0))
    page.goto(f"{live_server.url}/requests/past/")
    page.locator("input[type=file]").first.set_input_files(
        {"name": "past.csv", "mimeType": "text/csv", "buffer": past_requests().content}
    )
    click(page, "Show what will be entered")
    click(page, "Enter these requests")
    assert sweep() == []
    assert sorted(statuses().values()) == ["coordinated"] * 38 + ["waiting"] * 2
    assert smtp.to(THEIRS) == []

    page.goto(f"{live_server.url}/operators/")
    page.get_by_role("link", name="Add an operator").first.click()
    page.get_by_role("radio", name="Latvia").check()
    fill(page, {"Name": NAME, "Contact": CONTACT})
    click(page, "Save")
    operators_page = page.url

    page.goto(f"{live_server.url}/imports/")
    attach(page, "Station file", Upload("list.csv", cells_csv(NEW_LIST)))
    click(page, "Read the file")
    expect(page.get_by_role("region", name="would lose their cover")).to_contain_text("OLD-02")
    page.get_by_label("Rename OLD-00 to RENAMED").check()
    page.get_by_label("Retire OLD-01").check()
    assert_usable(page)
    page.get_by_role("button", name="Save and check").click()
    expect(page.locator("main")).to_contain_text("2 cells of ours need")
    imports_page = page.url
    click(page, "Draft a request")
    click(page, "Send the request")
    assert sweep() == []

    for address in (operators_page, imports_page):
        page.goto(address)
        assert "All will be settled by 16 April 2027." in shown(page)
        assert_usable(page)
    click(page, "Undo…")
    new_request = Request.objects.latest("pk")
    assert f"The request {new_request} has been sent with NEW-OVER, OLD-02." in shown(page)

    (request_mail,) = smtp.to(THEIRS)
    notices = read_notices(attachments_of(request_mail)[f"{new_request}-T12.txt"]).notices
    assert {cell.cell for each in notices for cell in each.cells} == {"NEW-OVER", "OLD-02"}

    for number in (35, 45, 56, 66):  # the reminders and last days of both requests
        travel(time_machine, day(number))
        assert sweep() == []
    assert [mail["Subject"].split()[0].strip(":") for mail in smtp.to(THEIRS)[1:]] == [
        *("Reminder", "Reminder", "Deemed", "Deemed")
    ]
    bodies = " ".join(mail.get_body().get_content() for mail in smtp.to(THEIRS))
    assert set(re.findall(r"OLD-\d+|RENAMED", bodies)) == {"OLD-02", "OLD-38", "OLD-39"}

    page.goto(live_server.url)
    page.get_by_role("link", name=f"Every cell of {NAME} in list.csv is settled").click()
    page.get_by_role("link", name="Write a decision letter").click()
    monkeypatch.setattr("applications.services.letters.enqueue", lambda *task: None)
    click(page, "Write the letter")
    assert "The files are being made" in shown(page)
    assert sweep() == []  # it makes them, and the page notices that by itself
    expect(page.locator("main")).to_contain_text(CONTACT, timeout=60_000)
    assert_usable(page)
    click(page, "Send with both files")

    (decision,) = smtp.to(CONTACT)
    files = attachments_of(decision)
    assert sorted(files) == ["DL-2027-0001.pdf", "DL-2027-0001.xlsx"]
    pages = PdfReader(BytesIO(files["DL-2027-0001.pdf"])).pages
    text = " ".join(" ".join(each.extract_text().split()) for each in pages)
    assert "Free 1 Coordinated 40 Every cell in the list is settled." in text
    assert "RENAMED" in text and "OLD-01" not in text
    assert len(smtp.to(THEIRS)) == 5
