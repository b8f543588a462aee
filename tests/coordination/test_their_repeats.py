"""What starts a clock, and what is only a repeat, another band or a possible request."""

import csv
from dataclasses import replace
from io import BytesIO

import pytest
from openpyxl import Workbook

from borderband.agenda import agenda
from coordination.models import Proposal, Request
from coordination.services.entering import enter_from_mail
from coordination.services.incoming import UNREAD, enter_request
from coordination.services.their_tray import possible_requests
from correspondence.services.filing import opened_by
from correspondence.services.review import tray
from correspondence.services.tray import dismiss_mail
from stations.files.writer import cells_csv
from stations.models import Cell
from tests.coordination.test_foreign_requests import BROKEN, FAR, TABLED, file_of, one, send
from tests.coordination.test_incoming import A, B, ask, notice
from tests.support.desk import alerts, day, mail_from_them, outcomes, status
from tests.support.paths import ROOT
from tests.support.people import OFFICER
from tests.support.versions import adopt, invented

LOW_A = replace(A, frequency_mhz=806, bandwidth_mhz=10)
UNCOVERED = "A request under no loaded arrangement"


def warning_days(desk, days):
    warned = []
    for number in days:
        before = len(desk.staff_subjects())
        desk.sweep(number)
        warned += [number] * (len(desk.staff_subjects()) - before)
    return warned


@pytest.mark.parametrize(
    "files",
    [
        {"s_csv": cells_csv([LOW_A])},
        {"s_csv": cells_csv([replace(A, frequency_mhz=2390)])},
        {"s_csv": cells_csv([LOW_A]).replace(b"LTE", b"GSM")},
        {"n_txt": notice(LOW_A)},
        {"n_txt": notice(LOW_A, action="MODIFY")},
        {"n_txt": notice(LOW_A, action="SUPPRESS")},
        {"n_txt": file_of(one(mhz="806", lat="north")).encode()},
    ],
    ids=["table", "over the edge", "GSM", "notice", "modify", "suppress", "unreadable"],
)
def test_a_block_under_no_loaded_arrangement_starts_no_clock_and_links_nothing(desk, files):
    request = ask(desk, n_txt=notice(A))
    desk.reply(request, A="agreed")
    assert ask(desk, "Taotlus", **files) == request
    desk.sweep(70)
    (mail,) = tray()
    assert (mail.filings.count(), Proposal.objects.count()) == (0, 0)
    assert [cell.data for cell in Cell.objects.all()] == [A]
    assert alerts() == [f"{UNCOVERED} is in the tray: Taotlus"]


def test_staff_are_warned_of_another_band_every_week_until_it_is_placed(desk):
    ask(desk, s_csv=cells_csv([LOW_A]))
    assert warning_days(desk, [6, 7, 8, 14, 100]) == [7, 14, 100]
    dismiss_mail(mail=tray().get(), note="Handled in the 800 MHz file.", actor=OFFICER)
    assert (warning_days(desk, [120]), alerts()) == ([], [])


def test_a_mail_that_mixes_bands_opens_what_is_covered_and_can_be_offered_again(desk):
    high = replace(A, frequency_mhz=3600)
    request = ask(desk, s_csv=cells_csv([A, B, high]))
    assert [each.frozen for each in request.assignments.all()] == [A, B]
    assert "A (3590-3610 MHz)" in possible_requests()[0].text
    adopt(invented())
    desk.go(5)
    opened_by(tray().get(), [request.key])
    (later,) = Request.objects.exclude(pk=request.pk)
    assert (later.received_on, later.ends_on) == (day(0), day(40))
    assert [(each.frozen, each.supersedes) for each in later.assignments.all()] == [(high, None)]
    desk.sweep(66)
    assert Cell.objects.filter(cell="A").count() == 2


@pytest.mark.parametrize("outcome", ["refused", "agreed", "under_discussion"])
@pytest.mark.parametrize("subject", ["Taotlus", "Meeldetuletus"])
def test_the_same_notice_is_a_new_request_from_30_days_after_the_end(desk, outcome, subject):
    first = send(desk, one())
    desk.go(10)
    desk.reply(first, **{"77": outcome})
    desk.go(39)
    assert send(desk, one(), subject=subject) == first
    desk.go(40)
    again = send(desk, one(), subject=subject)
    assert (again.received_on, outcomes(again)) == (day(40), {"77": "unanswered"})


@pytest.mark.parametrize("text", [BROKEN, one(action="MODIFY", target="77")])
def test_an_unreadable_file_or_a_modify_months_later_is_a_new_request_too(desk, text):
    first = send(desk, text)
    desk.reply(first, **{UNREAD if text == BROKEN else "77": "agreed"})
    desk.go(150)
    assert send(desk, text).received_on == day(150)


def test_the_sectors_that_a_modify_leaves_alone_are_not_requested_again_however_old(desk):
    first = send(desk, one(sectors=[(80, 10), (200, 10)]))
    desk.reply(first, **{"77/1": "agreed", "77/2": "agreed"})
    desk.go(300)
    later = send(desk, one(action="MODIFY", target="77", sectors=[(80, 10), (200, 13)]))
    assert later.assignments.get().supersedes.name == "77/2"


@pytest.mark.parametrize("table", [None, "first", "both"])
@pytest.mark.parametrize(
    "changes",
    [
        {"t_hgt_agl=30": "t_hgt_agl=90", "20M0": "40M0"},
        {"t_hgt_agl=30": "t_hgt_agl=90"},
        {"=2320": "=2330", "20M0": "40M0"},
        {"t_azm_max_e=200": "t_azm_max_e=230"},
    ],
)
def test_a_notice_that_comes_again_with_any_other_value_is_a_modification(desk, table, changes):
    files, text = {"s.csv": cells_csv([TABLED])}, one()
    first = send(desk, text, files=files if table else None)
    for old, new in changes.items():
        text = text.replace(old, new)
    second = send(desk, text, files=files if table == "both" else None)
    assert second != first
    if table != "both":  # there the station file still asks for the old values
        assert second.assignments.get().supersedes.request == first


@pytest.mark.parametrize("key", ["t_elev=5", "t_eff_hgtmax=120", "t_bmwdth=90"])
def test_a_notice_is_no_repeat_of_a_station_file_that_it_contradicts(desk, key):
    first = send(desk, one(), files={"s.csv": cells_csv([TABLED])})
    assert send(desk, one().replace("t_bmwdth=65", key)) != first


def test_a_withdrawal_that_describes_its_station_ends_no_other_with_that_identifier(desk):
    send(desk, one("1"))
    second = send(desk, FAR.replace("=78", "=1"))
    send(desk, one("", action="WITHDRAW", target="1", lat="575000"))
    assert Proposal.objects.get().assignment.request == second


def test_a_request_that_is_only_a_pdf_has_a_date_and_is_warned_of_like_a_request(desk):
    desk.receive(mail_from_them("Taotlus", files={"request.pdf": b"%PDF-"}))
    desk.receive(mail_from_them("Offer", files={"a.pdf": b"%PDF-"}, sender="x@shop.example"))
    (possible,) = possible_requests()
    assert possible.ends_on == day(65)
    assert {item.day for section in agenda() for item in section.items} == {day(65), None}
    assert warning_days(desk, [29, 30, 31, 40, 59, 60, 61]) == [30, 40, 60, 61]
    assert "ends on 16 April 2027" in desk.staff_subjects()[-1]
    values = {"received_on": day(0), "named": ["A"], "actor": OFFICER}
    (request,) = enter_from_mail(mail=possible.mail, **values)
    assert (possible_requests(), status(request)) == ([], "awaiting_reply")


def test_a_mail_with_its_own_reference_does_not_fill_in_a_namesake_that_came_by_letter(desk):
    values = {"received_on": day(0), "peer_reference": "5-7/123", "actor": OFFICER}
    (by_letter,) = enter_request(named=["A"], **values)
    assert ask(desk, s_csv=cells_csv([A])) != by_letter


def test_a_station_file_that_raises_a_question_still_starts_the_clock(desk):
    content = (ROOT / "tests/data/cases/files/power-per-port.csv").read_bytes()
    request = ask(desk, s_csv=content)
    assert (outcomes(request), request.ends_on) == ({UNREAD: "unanswered"}, day(65))


def workbook_of(*tables):
    book = Workbook()
    for table in tables:
        sheet = book.create_sheet()
        for row in csv.reader(table.decode("utf-8-sig").splitlines()):
            sheet.append(row)
    book.save(content := BytesIO())
    return content.getvalue()


def test_every_sheet_of_cells_is_read_and_sheets_of_measurements_start_no_clock(desk):
    measured = b"latitude,longitude,height_m,field_dbuvm\n57.7,26.0,3,50\n"
    assert ask(desk, m_xlsx=workbook_of(measured, measured)) is None
    request = ask(desk, s_xlsx=workbook_of(cells_csv([A]), cells_csv([B])))
    assert set(outcomes(request)) == {"A", "B"}
