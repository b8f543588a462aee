"""From a signed text to two requests under two arrangements, in Chromium."""

import re
from urllib.parse import urljoin

from arrangements.loading import read
from coordination.models import Request
from office.inputs import Upload
from office.services.versions import version_of
from tests.support.desk import day, status
from tests.support.smtp import text_of
from tests.support.versions import BANDS, KEY
from tests.support.walks import assert_usable, attach, click, fill, shown, travel

TEXT = {
    "Short title": "Example arrangement for 800 and 900 MHz",
    "Code": "example-800",
    "Version": "1",
    "Full title": "An invented arrangement for 791-821 MHz and 925-960 MHz",
    "Administration of Latvia": "Example Office of Latvia",
    "Administration of Estonia": "Example Office of Estonia",
    "Place of signing": "Nowhere",
    "In force from": "2024-01-01",
    "Last day in force": "2035-12-31",
    "Notice to cancel (months)": 12,
    "Frequency ranges (MHz)": "791-821; 925-960",
    "Preferential blocks of Latvia (MHz)": "935-947,4",
    "Preferential blocks of Estonia (MHz)": "947.4-960",
    "Sets preferential to Latvia": "A, B, E",
    "Sets preferential to Estonia": "C, D, F",
    "Reference bandwidth (MHz)": 5,
    "Inside line (km from the border)": 6,
    "Height above ground (m)": 3,
    "Time (%)": 10,
    "Locations (%)": 50,
    "Days to reply": 30,
    "Days after a reminder": 30,
}
NETWORK = b"""Site,Cell,Latitude,Longitude,Technology,Frequency (MHz),Bandwidth,Height,EIRP (dBm)
EX1,EX1_L23,57.76,26.0,LTE,2320,20,30,62
EX1,EX1_L08,57.76,26.0,LTE,806,10,30,62
EX1,EX1_G09,57.76,26.0,GSM,950,0.2,30,58
"""


def write_row(page, number, technologies, level, clause, choices=None, figures=None):
    row = page.get_by_role("group", name=f"Row {number}")
    for name in technologies:
        row.get_by_label(name, exact=True).check()
    for label, option in (choices or {}).items():
        row.get_by_label(label, exact=True).select_option(label=option)
    fill(row, {"Level (dBµV/m)": level, "Clause": clause} | (figures or {}))


def enter_the_example(page):
    page.get_by_role("link", name="Arrangement", exact=True).click()
    click(page, "Enter another band")
    click(page, "FDD")
    assert "synchronis" not in shown(page).lower() and "frame" not in shown(page).lower()
    fill(page, TEXT)
    page.get_by_text("Our choices, where texts are silent").click()
    fill(page, {"Warn before our reply is due (days)": "10, 5"})
    write_row(page, 1, ["UMTS", "LTE", "NR"], 59, "2.1")
    write_row(page, 2, ["UMTS", "LTE", "NR"], 41, "2.1")
    write_row(page, 3, [], 41, "2.2")

    click(page, "Check and show the tests")
    silence = page.get_by_label("If there is still no reply")
    assert silence.get_attribute("aria-invalid") == "true"
    silence.select_option(label="The cell is deemed coordinated")
    click(page, "Check and show the tests")
    assert "No level applies to GSM cells" in shown(page)
    assert_usable(page)

    for _ in range(3):
        click(page, "Add a row")
    narrow = {"Per (MHz)": "0.2"}
    own = {"Block or channel": "Preferential", "Where": "Inside"}
    other = {"Block or channel": "Non-preferential", "Where": "At the border"}
    write_row(page, 5, ["GSM"], 19, "2.3", own, narrow | {"How far (km)": 15})
    write_row(page, 6, ["GSM"], 19, "2.3", other, narrow)
    click(page, "Remove row 4")
    page.get_by_label("Days to reply").press("Enter")
    page.locator("#tests").wait_for()
    test = "GSM cells in a preferential block 19 dBµV/m per 0.2 MHz at 15 km inside (2.3)."
    assert test in shown(page)
    assert_usable(page)
    click(page, "Go on to the preview")
    assert test in shown(page)
    click(page, "Confirm this version")


def test_the_example_is_entered_and_one_file_gives_two_requests_on_their_own_days(
    desk, page, time_machine
):
    enter_the_example(page)
    entered = version_of("example-800", "1")
    assert entered == read(BANDS["fdd-800"])

    page.get_by_role("link", name="Cells", exact=True).click()
    page.locator("main").get_by_role("link", name="Upload a station file").first.click()
    attach(page, "Station file", Upload("network.csv", NETWORK))
    for name in ("Read the file", "Save and check 3 cells", "Draft a request"):
        click(page, name)
    low, high = (Request.objects.get(arrangement_key=key) for key in (entered.key, KEY))
    for request, cells in ((low, {"EX1_L08", "EX1_G09"}), (high, {"EX1_L23"})):
        assert set(request.assignments.values_list("name", flat=True)) == cells
        page.goto(urljoin(page.url, request.get_absolute_url()))
        click(page, "Send the request")
    desk.sweep()
    (letter,) = (text_of(mail) for mail in desk.letters() if low.reference in mail["Subject"])
    assert entered.title in letter and "30 days" in letter
    assert "2300" not in letter and "45 days" not in letter

    waiting, reminded, deemed = "awaiting_reply", "reminded", "deemed_coordinated"
    for number, statuses, reminders in (
        (29, (waiting, waiting), []),
        (30, (reminded, waiting), [low]),
        (44, (reminded, waiting), [low]),
        (45, (reminded, reminded), [low, high]),
        (60, (reminded, reminded), [low, high]),
        (61, (deemed, reminded), [low, high]),
        (65, (deemed, reminded), [low, high]),
        (66, (deemed, deemed), [low, high]),
    ):
        desk.sweep(number)
        assert (number, status(low), status(high)) == (number, *statuses)
        sent = [mail["Subject"].split()[-1] for mail in desk.letters("Reminder")]
        assert sent == [request.reference for request in reminders]

    # The example numbers no clauses, so its letters must cite none.
    letters = [text_of(mail) for mail in desk.letters() if low.reference in mail["Subject"]]
    assert len(letters) == 3 and not re.search(r"clause|\(\)", " ".join(letters))

    travel(time_machine, day(66))
    for request, last_day in ((low, "11 Apr 2027"), (high, "16 Apr 2027")):
        page.goto(urljoin(page.url, request.get_absolute_url()))
        assert "Deemed coordinated" in shown(page) and last_day in shown(page)
        assert "()" not in shown(page)
