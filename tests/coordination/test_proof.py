"""What goes to the other Party is what was shown, in the first letter and in every later one."""

from dataclasses import replace

import pytest
from django.urls import reverse

from coordination.models import Request
from coordination.services import answers
from coordination.services.review import review_draft
from coordination.services.sending import send_request
from coordination.status import Decision, Outcome
from correspondence.models import OutgoingMail
from correspondence.proof import Letter, NotAsShown, only_as_shown
from interference.letters import report_letter
from interference.services.reports import send_report
from office.models import Office, Role
from stations.files.writer import cells_csv
from tests.borderband.api.caller import Caller, token_of
from tests.support.cells import cell_data
from tests.support.complaints import our_complaint
from tests.support.desk import fresh, mail_from_them, outcomes
from tests.support.people import OFFICER
from tests.support.smtp import attachments_of, text_of

LETTER = Letter(
    sender="we@lva.example",
    recipients=["they@est.example"],
    subject="Request",
    body="Dear colleagues",
    files={"a.txt": b"t_hgt_agl=40\r\n"},
    facts={"margin_db": -3.0},
)


@pytest.mark.parametrize(
    "change",
    [
        {"sender": "other@lva.example"},
        {"recipients": ["they@est.example", "more@est.example"]},
        {"subject": "Reply"},
        {"body": "Dear colleague"},
        {"files": {"a.txt": b"t_hgt_agl=41\r\n"}},
        {"files": {"b.txt": b"t_hgt_agl=40\r\n"}},
        {"facts": {"margin_db": 3.0}},
    ],
)
def test_every_part_of_a_letter_is_in_its_fingerprint(change):
    assert replace(LETTER, **change).digest != LETTER.digest == replace(LETTER).digest


@pytest.mark.parametrize("field", ["signatory_name", "peer_email", "email"])
def test_a_request_is_not_sent_if_the_offices_details_changed_after_it_was_read(desk, field):
    request = desk.draft()
    seen = review_draft(request).fingerprint
    Office.objects.update(**{field: "changed@est.example"})
    with pytest.raises(NotAsShown):
        send_request(request=request, actor=OFFICER, fingerprint=seen)
    assert fresh(request).is_draft


def test_a_modification_goes_byte_for_byte_as_it_was_shown(desk):
    desk.send("A", "B")
    request = desk.draft(cell_data(cell="A", eirp_dbm=63))
    shown = review_draft(request).letter
    with only_as_shown(shown.digest):
        send_request(request=request, actor=OFFICER, fingerprint=shown.digest)
    desk.sweep()
    mail = desk.letters()[-1]
    assert (mail["Subject"], text_of(mail)) == (shown.subject, shown.body)
    assert attachments_of(mail) == shown.data | {shown.pdf_name: b"%PDF-"}


def test_a_request_that_was_read_yesterday_can_be_sent_today(desk):
    request = desk.draft()
    seen = review_draft(request).fingerprint
    desk.go(1)
    send_request(request=request, actor=OFFICER, fingerprint=seen)
    assert not fresh(request).is_draft


def test_a_later_letter_that_changed_is_shown_again_and_nothing_is_saved(desk, sign_in):
    request, officer = desk.send("A"), sign_in(Role.OFFICER)
    url = reverse("coordination:withdraw", args=[request.reference])
    form = {
        "revision": request.revision,
        "assignments": [request.assignments.get().pk],
        "reason": "No mast",
    }

    def confirm(page):
        seen = {"confirmed": "", "fingerprint": page.context["fingerprint"]}
        return officer.post(url, form | seen)

    first = officer.post(url, form)
    assert "t_action=WITHDRAW" in first.text
    Office.objects.update(peer_email="new@est.example")
    second = confirm(first)
    assert "has changed since it was shown" in second.text and "new@est.example" in second.text
    assert second.text.count('name="fingerprint"') == 1
    assert (outcomes(request), OutgoingMail.objects.count()) == ({"A": "unanswered"}, 1)
    assert confirm(second).status_code == 302
    assert outcomes(request) == {"A": "withdrawn"}


def test_a_program_can_read_a_later_letter_before_it_goes(desk):
    request, api = desk.send("A"), Caller(token_of("officer"))
    path = f"requests/{request}/withdraw/"
    body = {"assignments": [request.assignments.get().pk], "reason": "No mast"}
    unsent = api.post(path, 409, fingerprint="", **body)
    assert "No mast" in unsent["letters"][0]["body"]
    api.post(path, 409, fingerprint=unsent["fingerprint"], **body | {"reason": "No money"})
    assert outcomes(request) == {"A": "unanswered"}
    assert api.post(path, fingerprint=unsent["fingerprint"], **body)["status"] == "withdrawn"


def test_the_facts_of_an_answers_pdf_are_part_of_what_is_shown(desk):
    theirs = cell_data(cell="E", operator="Example EST", latitude=57.79, longitude=26.06)
    desk.receive(mail_from_them("Request", files={"cells.csv": cells_csv([theirs])}))
    request = Request.objects.get()
    decisions = {request.assignments.get().pk: Decision(Outcome.AGREED, "")}
    with pytest.raises(NotAsShown) as unseen, only_as_shown(""):
        answers.send_answer(request=request, decisions=decisions, actor=OFFICER)
    (letter,) = unseen.value.letters
    assert letter.facts["rows"][0]["name"] == "E"
    assert letter.attachment_names[-1] == f"{request}-answer.pdf"


def test_a_complaints_report_has_the_same_fingerprint_in_the_outbox_as_on_its_page(office):
    complaint = our_complaint()
    shown = report_letter(complaint)
    with pytest.raises(NotAsShown) as unseen, only_as_shown(""):
        send_report(complaint=complaint, actor=OFFICER)
    assert unseen.value.fingerprint == shown.digest
    assert unseen.value.letters[0].attachment_names == shown.attachment_names
