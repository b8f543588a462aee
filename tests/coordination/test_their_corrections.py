"""Their requests that are entered by hand, voided or merged."""

from dataclasses import replace
from urllib.parse import urljoin

import pytest

from coordination.models import Request
from coordination.services.entering import enter_from_mail
from coordination.services.incoming import enter_request, supply_file
from coordination.services.retraction import retract
from coordination.services.their_changes import decline_endings
from coordination.services.their_corrections import merge_request
from correspondence.services.review import tray
from office.errors import Refused
from office.inputs import Upload
from stations.files.writer import cells_csv
from tests.coordination.test_foreign_requests import FAR, file_of, one, send
from tests.coordination.test_incoming import A, B, answer, ask, notice
from tests.coordination.test_their_cells import agreed, request_for, suppress, theirs, void
from tests.support.cells import cell_data
from tests.support.desk import alerts, day, fresh, mail_from_them, outcomes, status
from tests.support.people import OFFICER
from tests.support.register import register
from tests.support.walks import assert_usable, attach, click, fill, shown

LOUDER = replace(A, eirp_dbm=63)


def enter(content, reference="5-7/123", on=0, **options):
    name = "n.txt" if content.startswith(b"<") else "s.csv"
    (request,) = enter_request(
        received_on=day(on),
        peer_reference=reference,
        uploads=[(name, content)],
        actor=OFFICER,
        **options,
    )
    return request


def merge(request, into, **options):
    merge_request(
        request=fresh(request), into=str(into), reason="A repeat.", actor=OFFICER, **options
    )


@pytest.mark.parametrize("reference", ["EST-2027-0007", "EST-2027-0009", ""])
@pytest.mark.parametrize(
    "content", [notice(LOUDER, B, action="MODIFY"), cells_csv([LOUDER])], ids=["notice", "table"]
)
def test_a_modification_entered_by_hand_holds_the_request_that_it_replaces(
    desk, content, reference
):
    old = ask(desk)
    desk.go(10)
    new = enter(content, reference, on=9)
    assert outcomes(new) == {"A": "unanswered"}
    desk.reply(new, A="refused")
    desk.sweep(66)
    assert (set(outcomes(old).values()), bool(fresh(old).hold)) == ({"unanswered"}, True)
    suppress(old, "A")
    desk.sweep()
    assert (outcomes(old), theirs()) == ({"A": "withdrawn", "B": "deemed"}, [B])


@pytest.mark.parametrize("step", ["keep", "void"])
def test_the_hold_ends_if_they_still_ask_for_it_or_the_modification_is_voided(desk, step):
    old, new = ask(desk, n_txt=notice(A)), enter(cells_csv([LOUDER]))
    desk.reply(new, A="refused")
    if step == "keep":
        decline_endings(request=fresh(old), reason="They want both.", actor=OFFICER)
    else:
        void(new)
    desk.sweep(66)
    assert outcomes(old) == {"A": "deemed"}


def test_a_withdrawal_or_a_supplied_modification_holds_too_and_a_late_one_does_not(desk):
    first, second = send(desk, one()), send(desk, FAR)
    third = send(desk, one("79", lat="580000"))
    with pytest.raises(Refused, match=f"only ends 77. Record their withdrawal on {first}"):
        enter(file_of(one("", action="WITHDRAW", target="77")).encode())
    enter(file_of(one("90", lat="575500"), one("", action="WITHDRAW", target="77")).encode())
    (named,) = enter_request(received_on=day(0), named=["91"], actor=OFFICER)
    modify = one("91", action="MODIFY", target="78", lat="575000", sectors=[(200, 20)])
    supply_file(request=named, name="n.txt", content=file_of(modify).encode(), actor=OFFICER)
    desk.go(66)
    late = one("92", action="MODIFY", target="79", lat="580000", sectors=[(200, 20)])
    enter(file_of(late).encode(), "5-7/200", on=66)
    desk.sweep()
    assert [bool(fresh(each).hold) for each in (first, second, third)] == [True, True, False]
    assert status(third) == "deemed_coordinated"


@pytest.mark.parametrize(
    ("cells", "question"),
    [
        ([cell_data()], "lie in our own territory: EX-1"),
        ([B, replace(A, frequency_mhz=806)], r"left out.*A \(796-816 MHz\)"),
        ([A], "LVA-2027-0001 has the same cells"),
    ],
)
def test_a_file_that_looks_wrong_is_asked_about(desk, cells, question):
    ask(desk, s_csv=cells_csv([A]))
    with pytest.raises(Refused, match=question):
        enter(cells_csv(cells))
    assert Request.objects.count() == 1
    assert enter(cells_csv(cells), checked=True).cell_count == 1


def test_a_file_of_another_band_alone_cannot_be_entered(desk):
    with pytest.raises(Refused, match="no clock can start"):
        enter(cells_csv([replace(A, frequency_mhz=806)]), checked=True)


def test_our_own_cells_in_their_mail_are_left_out_and_other_sites_of_ours_raise_an_alert(desk):
    register(cell_data())
    request = ask(desk, s_csv=cells_csv([cell_data(), cell_data(cell="Unknown"), A]))
    assert set(outcomes(request)) == {"Unknown", "A"}
    assert alerts() == [f"Their request {request} has sites in our own territory"]
    desk.sweep(66)
    assert theirs() == [A]


def test_a_voided_request_is_as_if_never_entered_until_the_voiding_is_retracted(desk):
    wrong = enter(cells_csv([A, B]))
    desk.reply(wrong, A="agreed")
    answer(fresh(wrong), B=("refused", "Too near."))
    void(wrong)
    desk.sweep(1)
    assert (status(wrong), theirs(), desk.letters()) == ("withdrawn", [], [])
    with pytest.raises(Refused, match="already void"):
        void(wrong)
    right = enter(cells_csv([B]))
    assert right.assignments.get().supersedes is None
    voiding = wrong.entries.get(kind="void")
    retract(request=fresh(wrong), entries=[voiding.pk], reason="It was right.", actor=OFFICER)
    assert (outcomes(wrong), theirs()) == ({"A": "agreed", "B": "unanswered"}, [A])


def test_the_mail_of_a_voided_request_returns_to_the_tray_and_ours_cannot_be_voided(desk):
    desk.receive(mail_from_them("Taotlus", files={"request.pdf": b"%PDF-"}))
    mail = tray().get()
    (request,) = enter_from_mail(mail=mail, received_on=day(0), named=["A"], actor=OFFICER)
    void(request)
    assert tray().get() == mail
    with pytest.raises(Refused, match="our own request"):
        void(desk.send())


def test_voiding_a_modification_points_to_the_withdrawal_that_it_caused(desk):
    old, new = ask(desk, n_txt=notice(A)), enter(cells_csv([LOUDER]))
    suppress(old, "A")
    void(new)
    assert alerts() == [f"{old} may have been withdrawn by mistake"]


def test_a_merged_request_gives_its_mail_to_the_earlier_one_whose_clock_runs_on(desk):
    first = request_for(desk, A, B)
    desk.go(9)
    second = request_for(desk, A, B)
    with pytest.raises(Refused, match="received later"):
        merge(first, second)
    merge(second, first)
    assert (status(second), fresh(first).ends_on) == ("withdrawn", day(65))
    files = {"s.csv": cells_csv([A, B])}
    (filing,) = desk.receive(mail_from_them(f"Reminder {second.peer_reference}", files=files))
    assert (filing.thread, Request.objects.count()) == (first.key, 2)
    desk.sweep(66)
    assert (status(first), theirs()) == ("deemed_coordinated", [A, B])


def test_a_merge_loses_no_cell_and_no_value_unasked(desk):
    first = agreed(desk, A)
    with pytest.raises(Refused, match="does not ask for A"):
        merge(request_for(desk, replace(A, latitude=58.1)), first)
    louder = request_for(desk, LOUDER)
    with pytest.raises(Refused, match="not our reference"):
        merge(louder, "LVA-2027-0099")
    with pytest.raises(Refused, match=r"differ: A \(eirp_dbm\)"):
        merge(louder, first)
    merge(louder, first, checked=True)
    assert (status(louder), theirs()) == ("withdrawn", [A])


def test_an_officer_is_asked_about_our_own_cells_and_voids_keeps_and_merges(desk, page):
    desk.receive(mail_from_them("Taotlus", files={"request.pdf": b"%PDF-"}))
    page.goto(urljoin(page.url, tray().get().get_absolute_url()))
    assert "our silence until the end of 16 April 2027 is consent" in shown(page)
    click(page, "Enter it by hand")
    file = Upload("ours.csv", cells_csv([cell_data()]))
    attach(page, "Their ITU notice or station file", file)
    click(page, "Enter the request")
    assert "These cells lie in our own territory: EX-1." in shown(page)
    assert_usable(page)
    attach(page, "Their ITU notice or station file", file)
    page.get_by_label("I have checked").check()
    click(page, "Enter the request")
    page.get_by_text("More", exact=True).click()
    click(page, "Void this request")
    fill(page, {"Reason": "These are our own cells."})
    click(page, "Void the request")
    assert "Voided: These are our own cells." in shown(page)
    assert status(Request.objects.get()) == "withdrawn"
    old, new = ask(desk, n_txt=notice(A)), enter(cells_csv([LOUDER]))
    page.goto(urljoin(page.url, old.get_absolute_url()))
    assert f"A: Superseded by {new}." in shown(page)
    click(page, "They still ask for them")
    fill(page, {"Reason": "They want both."})
    click(page, "Save")
    assert "Still requested: A." in shown(page)
    page.goto(urljoin(page.url, new.get_absolute_url() + "merge/"))
    fill(page, {"Reason": "A slip in their file."})
    page.get_by_label("Where values differ").check()
    click(page, "Merge the requests")
    assert f"Merged into {old}" in shown(page)
