import json
from io import BytesIO
from zipfile import ZipFile

import pytest
from django.core.exceptions import PermissionDenied
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from coordination.models import Request
from coordination.references import numbers_quoted
from coordination.services.archive import archive_of
from coordination.services.case_file import hand_over, set_number
from coordination.services.drafts import add_to_draft
from coordination.services.sending import send_request
from office.access import Actor, Role
from office.errors import Refused
from office.models import User
from stations.models import Cell
from tests.support.cells import cell_data
from tests.support.desk import day, fresh, mail_from_them, outcomes
from tests.support.people import OFFICER
from tests.support.register import register
from tests.support.smtp import text_of

NUMBER = "4.1-2/123"


def numbered(desk, number, cell="A"):
    request = desk.draft(cell)
    set_number(request=request, number=number, actor=OFFICER)
    send_request(request=request, actor=OFFICER)
    desk.sweep()
    return fresh(request)


@pytest.mark.parametrize(
    ("number", "text", "is_quoted"),
    [
        (NUMBER, "Uz Nr.4.1-2/123.", True),
        (NUMBER, "Re: (4.1–2 /\n123), thank you", True),
        ("ESD 27/14", "about esd  27/14", True),
        (NUMBER, "4.1-2/1234, 14.1-2/123, 4.1-2/123-2, 5.4.1-2/123 and 4.1-2/123.5", False),
        ("2320", "We object to 2320 MHz, and to your cell No. 2320.", False),
        ("2320", "In reply to your letter of 10 February 2027, No. 2320.", True),
        ("123", "Teie 10.02.2027 nr 123", True),
        ("123", "Atbildot uz Jūsu 10.02.2027. vēstuli Nr. 123", True),
        ("123", "Your ref: 1234. Our ref: 123. Our number: 123", False),
        ("2300-2400", "the band 2300-2400 MHz", False),
        ("3.2", "clause 3.2", False),
        ("2027-02-10", "sent on 2027-02-10", False),
        ("T12", "the T12 notice", False),
        ("27/14", "open 27/14", False),
        ("27/14", "Re: Coordination request 27/14", True),
    ],
)
def test_a_number_is_found_where_it_is_quoted_and_not_among_ordinary_figures(
    number, text, is_quoted
):
    assert numbers_quoted([number], text) == [number] * is_quoted


def test_the_number_stands_in_the_letters_and_a_reply_that_quotes_only_it_is_filed(desk):
    request, other = numbered(desk, NUMBER), numbered(desk, "2320", "B")
    (filing,) = desk.receive(mail_from_them("Vastus", f"Teie nr {NUMBER}: not on 2320 MHz."))
    assert filing.thread == request.key
    desk.sweep(45)
    for letter in desk.letters():
        cited = f"(our number {NUMBER if str(request) in letter['Subject'] else other.number})"
        assert cited in letter["Subject"] and cited in text_of(letter)
    assert len(desk.letters()) == 4


def test_a_number_is_given_once_and_only_an_officer_changes_it_after_sending(desk):
    request = numbered(desk, NUMBER)
    with pytest.raises(Refused, match=f"{request} has this number already"):
        set_number(request=desk.draft("B"), number=f" {NUMBER} ", actor=OFFICER)
    with pytest.raises(PermissionDenied):
        set_number(request=request, number="", actor=Actor("An engineer", Role.ENGINEER))


def test_notes_and_files_are_shown_as_text_and_archived_and_go_in_no_letter(desk, sign_in):
    engineer, request = sign_in("engineer"), desk.draft()
    address = reverse("coordination:note", args=[request])
    assert "Write a note, or choose a file." in engineer.post(address).text
    files = [SimpleUploadedFile("minutes.txt", b"Minutes"), SimpleUploadedFile("map.png", b"Map")]
    page = engineer.post(address, {"text": "<b>Rang</b> them.", "files": files}, follow=True)
    assert "&lt;b&gt;Rang" in page.text and "map.png" in page.text
    send_request(request=request, actor=OFFICER)
    desk.sweep()
    assert not any(word in desk.letters()[0].as_string() for word in ("Rang", "minutes"))
    archive = ZipFile(BytesIO(archive_of(request)))
    assert b"<b>Rang</b> them." in archive.read(f"{request}/notes.txt")
    assert archive.read(f"{request}/documents/001-minutes.txt") == b"Minutes"
    assert json.loads(archive.read(f"{request}/request.json"))["number"] == ""


def test_many_requests_are_handed_over_at_once_but_not_to_a_viewer(desk, sign_in):
    officer, (a, b, c) = sign_in("officer"), (desk.send("A"), desk.send("B"), desk.draft("C"))
    heir = User.objects.create(email="heir@lva.example", role=Role.ENGINEER)
    address = reverse("coordination:hand_over")
    officer.post(f"{address}?status=running", {"owner": heir.pk, "all": ""})
    assert list(Request.objects.filter(owner=heir)) == [a, b]
    officer.post(address, {"owner": "", "request": [a.pk, c.pk]})
    assert list(Request.objects.exclude(owner=None)) == [b]
    viewer = User.objects.create(email="looks@lva.example")
    with pytest.raises(Refused, match="not be a viewer"):
        hand_over(requests=[a], owner=viewer, actor=OFFICER)


def test_cells_are_added_to_a_draft_and_those_that_cannot_be_are_named(desk):
    request, other = desk.draft("A"), desk.draft("B")
    register(cell_data(cell="C"), cell_data(cell="D", frequency_mhz=3500))
    added = add_to_draft(request=request, cells=Cell.objects.exclude(cell="A"), actor=OFFICER)
    assert added.left_out == [f"B: already in draft {other}.", "D: under no arrangement in force."]
    assert (set(outcomes(request)), fresh(request).cell_count) == ({"A", "C"}, 2)
    assert Cell.objects.get(cell="C").status == "in_draft"
    send_request(request=request, actor=OFFICER)
    with pytest.raises(Refused, match="no longer a draft"):
        add_to_draft(request=request, cells=Cell.objects.all(), actor=OFFICER)


def test_a_replys_letter_is_kept_although_a_page_comes_between(desk, sign_in, settings):
    settings.SESSION_COOKIE_AGE = 10**8
    officer, request = sign_in("officer"), desk.send("A")
    desk.sweep(66)
    address, pk = reverse("coordination:reply", args=[request]), request.assignments.get().pk
    form = {"revision": fresh(request).revision, "replied_on": day(60), "reason": "Mislaid."}
    form |= {f"outcome_{pk}": "refused", "letter_file": SimpleUploadedFile("scan.pdf", b"Scan")}
    shown = officer.post(address, form).context
    assert not request.documents.filter(kind="reply")
    officer.post(address, dict(shown["posted"], confirmed="", fingerprint=shown["fingerprint"]))
    assert request.documents.get(kind="reply").file.read() == b"Scan"
    assert outcomes(request) == {"A": "refused"}


def test_a_request_is_found_by_its_number_and_by_its_owner(desk, sign_in):
    officer, request, theirs = sign_in("officer"), numbered(desk, NUMBER), desk.send("B")
    me = User.objects.get(pk=officer.session["_auth_user_id"])
    hand_over(requests=[request], owner=me, actor=OFFICER)
    assert officer.get(reverse("search"), {"q": NUMBER}).url == request.get_absolute_url()
    for owner, found in ((me.email, request), ("none", theirs)):
        listed = officer.get(reverse("coordination:list"), {"owner": owner})
        assert list(listed.context["page"]) == [found]
    mine = officer.get(reverse("desk"), {"mine": 1}).text
    assert str(request) in mine and str(theirs) not in mine
