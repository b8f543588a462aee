import io

import pytest
import time_machine
from django.core.exceptions import PermissionDenied
from django.core.files.uploadedfile import SimpleUploadedFile
from PIL import Image
from pypdf import PdfReader

from office.errors import Refused
from office.models import Event, Office, Role
from office.pdf import render_pdf
from office.services.details import change_office
from tests.support.people import ADMINISTRATOR, OFFICER, OURS, THEIRS


@pytest.fixture
def save(sign_in):
    """Posts the page as it stood when the test began, with some changes."""
    with time_machine.travel("2027-03-01 09:00Z"):
        client = sign_in(Role.ADMINISTRATOR)
        shown = client.get("/settings/").context["form"].initial
        kept = {name: value for name, value in shown.items() if value}
        yield lambda **changes: client.post("/settings/", kept | changes)


def picture(kind="JPEG", mode="CMYK", size=(3000, 600)):
    content = io.BytesIO()
    Image.new(mode, size).save(content, kind)
    return content.getvalue()


def test_a_change_is_saved_with_what_stood_before(save):
    save(peer_email="desk@est.example", strict_reading="on")
    office, event = Office.current(), Event.objects.last()
    assert office.strict_reading and office.peer_addresses == ["desk@est.example"]
    assert event.before == {"peer_email": THEIRS, "strict_reading": False}
    assert event.after == {"peer_email": "desk@est.example", "strict_reading": True}
    assert event.actor == ADMINISTRATOR.name and "strictly: switched on" in event.text


def test_the_second_of_two_editors_keeps_their_text_and_overwrites_nothing(save):
    save(signatory_title="Director")
    page = save(signatory_title="Deputy director")
    assert "was changed while" in page.text and "Deputy director" in page.text
    assert Office.current().signatory_title == "Director"


@pytest.mark.parametrize(
    ("field", "value"),
    [
        ("name", ""),
        ("name", "a\0b"),
        ("email", THEIRS),
        ("peer_email", f"{THEIRS}, {OURS.upper()}"),
        ("peer_email", "nobody"),
        ("peer_senders", "est"),
        ("peer_senders", "*.est.example"),
        ("peer_senders", "est.example\n@LVA.example"),
        ("peer_senders", OURS),
        ("read_mail_from", "2027-03-02"),
        ("read_mail_from", "0001-01-01"),
        ("tile_url", "tiles.example/{z}/{x}/{y}.png"),
        ("tile_url", "https://tiles.example/{z}/{x}.png"),
        ("tile_url", "https://tiles.example/{z}/{x}/{y}.png?key={key}"),
        ("tile_url", "https://tiles.example;other/{z}/{x}/{y}.png"),
        ("tile_url", "https://tiles.example:99999/{z}/{x}/{y}.png"),
    ],
)
def test_a_bad_value_is_named_and_nothing_is_saved(save, field, value):
    page = save(signatory_title="Director", **{field: value})
    assert list(page.context["form"].errors) == [field]
    assert (Office.current().signatory_title, Office.current().revision) == ("", 1)


def test_senders_and_tile_servers_in_their_usual_forms_are_taken(save):
    senders = "@est.example\r\nregistry@ministry.example, radio.example"
    tiles = "https://{s}.tiles.example:8443/{z}/{x}/{y}.png?style=grey"
    assert save(peer_senders=senders, tile_url=tiles).status_code == 302


def test_terrain_is_switched_on_only_with_a_folder_that_holds_a_model(save, tmp_path):
    for folder in ("", "terrain", tmp_path / "absent", tmp_path):
        page = save(use_terrain="on", terrain_folder=folder)
        assert list(page.context["form"].errors) == ["terrain_folder"]
    (tmp_path / "N57E025.hgt").write_bytes(bytes(2 * 1201 * 1201))  # 0 m everywhere
    save(use_terrain="on", terrain_folder=tmp_path)
    assert not Office.current().use_terrain
    (tmp_path / "N57E025.hgt").write_bytes((60).to_bytes(2) * 1201 * 1201)
    save(use_terrain="on", terrain_folder=tmp_path)
    assert Office.current().use_terrain


def test_what_the_environment_fixes_is_shown_as_fixed_and_stays(save, settings):
    settings.PEER_EMAIL = THEIRS
    assert "Fixed by BORDERBAND_PEER_EMAIL" in save(name="").text
    save(peer_email="desk@est.example")
    assert Office.current().peer_email == THEIRS
    with pytest.raises(Refused, match="BORDERBAND_PEER_EMAIL"):
        change_office(revision=2, changes={"peer_email": "desk@est.example"}, actor=ADMINISTRATOR)


def test_the_service_refuses_an_officer_and_a_change_of_party(office):
    with pytest.raises(PermissionDenied):
        change_office(revision=1, changes={}, actor=OFFICER)
    with pytest.raises(Refused, match="party cannot be changed"):
        change_office(revision=1, changes={"party": "EST"}, actor=ADMINISTRATOR)


def test_a_logo_reaches_the_letterhead_and_can_be_removed(save):
    save(logo=SimpleUploadedFile("logo.jpg", picture()))
    (image,) = PdfReader(io.BytesIO(render_pdf("pdf/letter.html", {}))).pages[0].images
    assert image.image.size == (1200, 240)
    save(revision=2, remove_logo="on")
    assert Office.current().logo is None


@pytest.mark.parametrize(
    "make",
    [
        lambda: b"<svg xmlns='http://www.w3.org/2000/svg'/>",
        lambda: picture()[:2000],
        lambda: picture("PNG", "RGB")[:2000],
        lambda: picture("GIF", "P"),
        lambda: picture("PNG", "1", (6000, 6000)),
        lambda: picture() + bytes(5_000_000),
    ],
)
def test_a_logo_that_is_no_whole_small_picture_is_refused(save, make):
    page = save(logo=SimpleUploadedFile("logo.png", make()))
    assert list(page.context["form"].errors) == ["logo"]
