"""A planning tool's export and a vendor's ZIP, untouched, on a new installation."""

import subprocess

import pytest
from playwright.sync_api import expect

from stations.templatetags.cells import margin
from tests.borderband.test_main_job import text_in
from tests.stations.files.test_cases import CASES, margins
from tests.support.browser import chromium_page
from tests.support.cli import COMMAND
from tests.support.installations import Installation, SharedClock
from tests.support.people import OURS, PASSWORD, STAFF, THEIRS
from tests.support.smtp import SmtpServer, attachments_of, free_port
from tests.support.waiting import wait_until
from tests.support.walks import assert_usable, fill


@pytest.fixture
def mail_server():
    server = SmtpServer()
    server.start()
    yield server
    server.stop()


def set_up(page, link):
    page.goto(link)
    page.get_by_label("Latvia (LVA)").check()
    addresses = {
        "Our coordination address": OURS,
        "The other Party's coordination address": THEIRS,
        "Your e-mail address": STAFF,
    }
    fill(page, addresses | {"Password": PASSWORD, "Password again": PASSWORD})
    page.keyboard.press("Enter")


def test_three_sheets_and_a_zip_become_a_request_with_the_margins_of_the_plain_file(
    tmp_path, mail_server
):
    port = free_port()
    settings = {"EMAIL_URL": mail_server.url, "BORDERBAND_SWEEP_SECONDS": 1}
    with Installation(
        SharedClock(tmp_path), BORDERBAND_HOME=tmp_path / "home", **settings
    ) as office:
        server = office.start(*COMMAND, "serve", "--port", port, stdout=subprocess.PIPE)
        link = next(line.strip() for line in server.stdout if "/setup/" in line)
        with chromium_page() as page:
            page.set_default_timeout(120_000)
            main = page.locator("main")
            set_up(page, link)
            main.get_by_role("link", name="Upload a station file").first.click()
            workbook = CASES / "exports/planner-three-sheets.xlsx"
            page.get_by_label("Station file").set_input_files(workbook)
            main.get_by_role("button", name="Read the file").click()

            to_library = main.get_by_role("link", name="Add antenna patterns")
            to_library.wait_for()
            import_url = page.url
            to_library.click()
            page.get_by_label("Files").set_input_files(CASES / "exports/zipped/EX65.zip")
            main.get_by_role("button", name="Add", exact=True).click()
            main.get_by_role("link", name="EX65_2330_04T").wait_for()
            page.goto(import_url)
            main.get_by_role("button", name="Read again").click()

            page.wait_for_selector("figure.map[data-state=drawn]")
            expect(main).to_contain_text("+17.0 dB (gain of EX65_2330_02T.msi)")
            assert_usable(page)
            for name in ("Save and check 4 cells", "Draft a request", "Send the request"):
                main.get_by_role("button", name=name).click()
            (mail,) = wait_until(lambda: mail_server.to(THEIRS))

    files = attachments_of(mail)
    pdf = text_in(files["LVA-2027-0001-request.pdf"])
    twin = margins("exports/plain-with-patterns.csv", "--patterns patterns")
    twin = dict(zip(("EX1_1(0)", "EX1_2(0)", "EX2_1(0)", "EX2_2(0)"), twin, strict=True))
    over = {cell: margin_db for cell, margin_db in twin.items() if margin_db < 0}
    assert over
    assert [cell for cell in twin if cell in pdf] == list(over)
    for margin_db in over.values():
        assert margin(margin_db) in pdf
    (sent,) = (content for name, content in files.items() if name.endswith(".csv"))
    (tmp_path / "sent.csv").write_bytes(sent)
    assert margins(tmp_path / "sent.csv", "--patterns zipped") == list(over.values())
    assert b"t_site_alt=60" in files["LVA-2027-0001-T12.txt"]
