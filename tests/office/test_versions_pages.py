import re
from datetime import date
from pathlib import Path

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse
from django.utils.html import strip_tags

from office.inputs import Upload
from office.models import Cancellation
from office.services.versions import in_force
from tests.support.cells import cell_data
from tests.support.register import register
from tests.support.versions import (
    CLAUSES,
    FIRST,
    KEY,
    TODAY,
    adopt,
    cancel,
    drafted,
    invented,
    moved_border,
    noon,
    revision,
)
from tests.support.walks import assert_usable, attach, click, fill, shown, travel


@pytest.fixture(autouse=True)
def _today(time_machine):
    time_machine.move_to(noon(TODAY))


def text_of(client, **query):
    html = client.get(reverse("office:arrangement"), query).text
    return " ".join(strip_tags(html.replace("<", " <")).split())


def test_the_page_has_one_anchor_for_every_clause_and_annex(sign_in):
    html = sign_in("viewer").get(reverse("office:arrangement")).text
    anchors = re.findall(r'id="clause-([^"]+)"', html)
    assert sorted(anchors) == sorted(name.lower().replace(" ", "-") for name in CLAUSES)
    assert "Load a revision" not in html and "Revise" not in html


def test_the_page_shows_the_annexes_and_periods(sign_in):
    text = text_of(sign_in("viewer"))
    for expected in (
        "Unsynchronised Any Border 30 12 1 4",
        "Synchronised Preferential Border 65 76 66 73",
        "Synchronised Preferential 6 km inside 49 58 48 55",
        "Synchronised Non-preferential Border 49 58 48 55",
        "A 0–83 0–83 , 504–587 Latvia",
        "F 420–503 420–503 , 924–1007 Estonia",
        "DDDSU",
        "10:2:2",
        "±1.5 µs",
        "45 days from receipt, and 20 more after a reminder. Silence for 65 days",
    ):
        assert expected in text


def test_the_page_draws_each_version_from_its_own_data(sign_in):
    client = sign_in("viewer")
    adopt(revision({"reply_days = 45": "reply_days = 50"}, day=TODAY))
    assert "Silence for 70 days" in text_of(client)
    earlier = text_of(client, version=FIRST)
    assert "Silence for 65 days" in earlier and "not the version in force" in earlier
    assert client.get(reverse("office:arrangement"), {"version": "\0"}).status_code == 404


def test_a_version_and_a_cancellation_can_be_taken_back_from_their_pages(sign_in):
    client = sign_in("administrator")
    coming, draft = adopt(revision()), drafted(revision(version="3"))
    for name, row in (
        ("stations:discard_version", draft),
        ("stations:withdraw_version", coming),
        ("office:withdraw_cancellation", cancel(TODAY)),
    ):
        url = reverse(name, args=[row.pk])
        data = {"revision": client.get(url).context["form"]["revision"].value(), "reason": "Wrong."}
        assert client.post(url, data, follow=True).redirect_chain
    assert [each.version for each in in_force(date(2028, 1, 1))] == [FIRST]


def test_a_border_line_and_a_further_band_are_loaded_from_their_pages(sign_in):
    client = sign_in("administrator")
    line, band = (
        SimpleUploadedFile(each.name, each.content) for each in (moved_border(0.005), invented())
    )
    data = {"key": KEY, "version": "line", "in_force_from": TODAY, "source": "Example Board"}
    page = client.post(reverse("stations:load_border"), data | {"border_land": line}, follow=True)
    assert "The border moves by up to 5" in page.text
    assert "The territories are unchanged" in page.text
    page = client.post(reverse("stations:load_version"), {"uploads": [band]}, follow=True)
    assert "The first version of this arrangement" in page.text
    assert "This field is required" in client.post(reverse("stations:load_version")).text


def test_a_revision_from_its_file_to_its_date_and_then_a_cancellation(page, time_machine):
    (cell,) = register(cell_data(eirp_dbm=10))
    page.get_by_role("link", name="Arrangement", exact=True).click()
    assert_usable(page)
    click(page, "Load a revision or another band")
    with page.expect_download() as download:
        click(page, "arrangement.toml")
    text = Path(download.value.path()).read_text("utf-8").replace(FIRST, "2027-03-01")

    def upload(level):
        changed = text.replace("non_aas = 30", f"non_aas = {level}")
        attach(page, "Files", Upload("arrangement.toml", changed.encode()))
        click(page, "Check the files and compare")

    upload('"low"')
    assert "arrangement.toml, levels[1].non_aas: 'low' is not a number." in shown(page)
    assert_usable(page)
    upload(-20)
    assert "non_aas 30 -20" in shown(page)
    assert "Cells: 1 of 1." in shown(page) and "Free → Needs coordination (1)" in shown(page)
    assert_usable(page)
    click(page, "Confirm this version")
    assert "Takes effect later" in shown(page)

    travel(time_machine, date(2027, 3, 1))
    page.get_by_role("link", name="Cells", exact=True).click()
    cell.refresh_from_db()
    assert (cell.verdict, cell.result.arrangement_version) == ("coordinate", "2027-03-01")

    page.get_by_role("link", name="Arrangement", exact=True).click()
    page.get_by_text("More", exact=True).click()
    click(page, "Record a cancellation")
    page.get_by_label("Estonia alone, with notice").check()
    fill(page, {"First day without the arrangement": "2028-02-29"})
    click(page, "Record the cancellation")
    assert "12 months' notice (5.2): 1 March 2028 or later." in shown(page)
    fill(page, {"First day without the arrangement": "2028-03-01"})
    click(page, "Record the cancellation")
    assert Cancellation.objects.get().by_party == "EST"
    travel(time_machine, date(2028, 3, 1))
    page.reload()
    assert "Cancelled" in shown(page) and "not in force from 1 Mar 2028" in shown(page)
    assert_usable(page)
