from dataclasses import replace

import pytest
from django.core.exceptions import PermissionDenied

from coordination.models import Request
from coordination.services import drafts, review
from coordination.services.review import review_draft
from coordination.services.sending import send_request
from coordination.services.withdrawal import withdraw
from office.errors import Conflict, Refused
from stations.files.notice_reader import read_notices
from stations.files.reader import read_cells
from stations.models import Cell
from stations.services.checks import check_now
from stations.services.staleness import stale_among
from stations.standing import with_standing
from tests.support.cells import cell_data
from tests.support.desk import fresh, outcomes, status
from tests.support.people import ENGINEER, OFFICER, VIEWER
from tests.support.register import register
from tests.support.smtp import attachments_of

A, B = cell_data(cell="A"), cell_data(cell="B", azimuth_deg=0)
ESTONIAN = cell_data(cell="E", latitude=57.79, longitude=26.06, azimuth_deg=220)


def standing(name="A"):
    return with_standing(Cell.objects.filter(cell=name)).get().standing


def notices_in(letter):
    (content,) = [c for name, c in attachments_of(letter).items() if name.endswith("T12.txt")]
    found = read_notices(content).notices
    return [(n.action, n.target_ref_id, [cell.cell for cell in n.cells]) for n in found]


def take_back(request, *names):
    ids = request.assignments.filter(name__in=names).values_list("pk", flat=True)
    withdraw(request=request, assignments=ids, reason="Plans changed.", actor=OFFICER)


def test_the_mail_carries_a_notice_and_a_station_file_of_just_its_cells(desk):
    register(cell_data(cell="Other"))
    request = desk.send(A, B)
    (letter,) = desk.letters()
    files = attachments_of(letter)
    assert set(files) == {f"{request}-{end}" for end in ("request.pdf", "T12.txt", "stations.csv")}
    assert read_cells(files[f"{request}-stations.csv"], "s.csv").cells == [A, B]
    assert notices_in(letter) == [("ADD", "", ["A", "B"])]


def test_only_our_cells_that_exceed_a_level_are_drafted(desk):
    free, outside = replace(A, cell="F", eirp_dbm=5), replace(A, cell="O", frequency_mhz=2395)
    register(A, ESTONIAN, free, outside)
    drafted = drafts.draft_where_needed(cells=Cell.objects.all(), actor=ENGINEER)
    assert outcomes(drafted.requests[0]) == {"A": "unanswered"}
    again = drafts.draft_where_needed(cells=Cell.objects.all(), actor=ENGINEER)
    assert again.requests == drafted.requests


def test_cells_that_cannot_be_requested_are_named(desk):
    register(A, ESTONIAN, replace(A, cell="O", frequency_mhz=2395))
    drafted = drafts.draft_requests(cells=Cell.objects.all(), actor=ENGINEER)
    assert drafted.left_out == ["E: not in our territory.", "O: under no arrangement in force."]


def test_nothing_is_drafted_while_a_verdict_is_still_to_come(desk):
    register(A)
    register(B, checked=False)
    with pytest.raises(Refused, match="still being checked"):
        drafts.draft_where_needed(cells=Cell.objects.all(), actor=ENGINEER)


def test_a_large_selection_becomes_several_drafts(desk, monkeypatch):
    monkeypatch.setattr(drafts, "MOST_CELLS", 2)
    register(*(cell_data(cell=name) for name in "ABC"))
    drafted = drafts.draft_requests(cells=Cell.objects.all(), actor=ENGINEER)
    assert [each.cell_count for each in drafted.requests] == [2, 1]


def test_missing_items_are_named_and_a_stale_check_stops_the_sending(desk):
    request = desk.draft(A)
    assert review_draft(request).missing["coverage radius"] == ["A"]
    register(replace(A, eirp_dbm=61), checked=False)
    with pytest.raises(Refused, match="stale for A"):
        send_request(request=request, actor=OFFICER)
    assert status(request) == "draft"


def test_a_repeated_check_that_lands_during_the_sending_does_not_stop_it(desk, monkeypatch):
    def after_a_workers_check(cells):
        check_now(Cell.objects.all())
        return stale_among(cells)

    request = desk.draft(A)
    seen = review_draft(request).fingerprint
    monkeypatch.setattr(review, "stale_among", after_a_workers_check)
    send_request(request=request, actor=OFFICER, fingerprint=seen)
    desk.sweep()
    assert len(desk.letters()) == 1


def test_a_draft_that_changed_after_its_preview_is_not_sent(desk):
    request = desk.draft(A)
    seen = review_draft(request).fingerprint
    register(replace(A, eirp_dbm=61))
    with pytest.raises(Conflict):
        send_request(request=request, actor=OFFICER, fingerprint=seen)


def test_an_engineer_drafts_and_only_an_officer_sends(desk):
    request = desk.draft(A)
    with pytest.raises(PermissionDenied):
        send_request(request=request, actor=ENGINEER)
    with pytest.raises(PermissionDenied):
        drafts.discard_draft(request=request, actor=VIEWER)


def test_a_discarded_number_is_never_given_again(desk):
    drafts.discard_draft(request=desk.draft(A), actor=ENGINEER)
    assert desk.draft(A).reference == "LVA-2027-0002"


def test_editing_a_cell_never_changes_a_sent_request(desk):
    request = desk.send(A)
    register(replace(A, eirp_dbm=70))
    assert request.assignments.get().frozen == A


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        ({"eirp_dbm": 59}, "coordinated"),
        ({"site": "Renamed"}, "coordinated"),
        ({"eirp_dbm": 60.1}, "coordinated"),
        ({"eirp_dbm": 60.11}, "needs_new_request"),
        ({"pci": 11}, "needs_new_request"),
        ({"azimuth_deg": 31}, "needs_new_request"),
        ({"latitude": 57.746}, "needs_new_request"),
        ({"bandwidth_mhz": 10}, "needs_new_request"),
        ({"technology": "NR"}, "needs_new_request"),
    ],
)
def test_a_coordination_covers_the_same_cell_at_no_more_power(desk, change, expected):
    desk.reply(desk.send(A), A="agreed")
    register(replace(A, **change))
    assert standing() == expected


def test_a_cell_goes_into_a_second_request_only_as_a_modification_that_supersedes(desk):
    first = desk.send(A, B)
    desk.go(10)
    second = desk.send(replace(A, eirp_dbm=62))
    assert outcomes(first) == {"A": "withdrawn", "B": "unanswered"}
    assert second.assignments.get().supersedes.request == first
    assert notices_in(desk.letters()[1]) == [("MODIFY", f"{first}-001", ["A", "B"])]
    desk.sweep(66)
    assert (standing("A"), standing("B")) == ("requested", "deemed")


def test_a_coordination_stands_when_its_modification_is_refused(desk):
    desk.reply(desk.send(A), A="agreed")
    desk.reply(desk.send(replace(A, eirp_dbm=62)), A="refused")
    assert standing() == "refused"
    register(A)
    assert standing() == "coordinated"


def test_a_withdrawal_is_modify_then_withdraw_and_stops_the_clock(desk):
    request = desk.send(A, B)
    take_back(request, "A")
    take_back(request, "B")
    desk.sweep(70)
    assert [notices_in(letter) for letter in desk.letters()[1:]] == [
        [("MODIFY", f"{request}-001", ["B"])],
        [("WITHDRAW", f"{request}-001", ["B"])],
    ]
    assert (status(request), standing()) == ("withdrawn", "needs_request")


def test_a_coordinated_assignment_is_suppressed(desk):
    request = desk.send(A)
    desk.reply(request, A="agreed")
    take_back(request, "A")
    desk.sweep()
    assert notices_in(desk.letters()[1]) == [("SUPPRESS", f"{request}-001", ["A"])]


def test_what_is_withdrawn_before_the_mail_goes_is_never_sent(desk):
    desk.smtp.stop()
    request = desk.send(A, B)
    take_back(request, "A")
    desk.smtp.start()
    desk.sweep()
    assert [notices_in(letter) for letter in desk.letters()] == [[("ADD", "", ["B"])]]
    assert fresh(request).status == "awaiting_reply"
    assert Request.objects.count() == 1
