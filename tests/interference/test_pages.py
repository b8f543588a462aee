import re
from datetime import UTC, datetime

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from coordination.models import Direction
from coordination.status import Outcome
from correspondence.models import OutgoingMail
from correspondence.services.review import unreviewed
from interference.measurement_files import write_measurements
from interference.models import Complaint
from interference.services.reports import send_report
from office.models import Role
from tests.support.cells import cell_data
from tests.support.complaints import (
    PARTICULARS,
    assigned,
    estonian,
    measured,
    our_complaint,
    their_complaint,
)
from tests.support.mail import message, receive
from tests.support.measurements import GOOD, TOO_CLOSE, reading
from tests.support.people import OFFICER
from tests.support.register import register

pytestmark = pytest.mark.usefixtures("clock")
FORM = PARTICULARS | {"signal": "data"}
TABS = ("case", "measurements", "sources", "report")


def hidden(response, name):
    return re.findall(rf'name="{name}" value="([^"]*)"', response.text)[-1]


def upload(client, complaint, text):
    file = SimpleUploadedFile("m.csv", text.encode())
    data = {"do": "upload", "revision": complaint.revision, "file": file}
    return client.post(complaint.url("measurements"), data)


def test_the_time_of_measurement_is_typed_and_shown_in_utc(sign_in):
    client = sign_in(Role.ENGINEER)
    client.post(reverse("interference:new"), FORM | {"measured_at": "2027-03-09T22:30"})
    complaint = Complaint.objects.get()
    assert complaint.measured_at == datetime(2027, 3, 9, 22, 30, tzinfo=UTC)
    assert 'value="2027-03-09T22:30"' in client.get(complaint.url("edit")).text


@pytest.mark.parametrize(
    ("field", "typed"),
    [
        ("frequency_mhz", "3500"),
        ("bandwidth_mhz", "nan"),
        ("pci", "9" * 30),
        ("measured_at", "9999-12-31T23:59"),
        ("measured_at", "0001-01-01T00:00+14:00"),
        ("polarisation", "a\x00"),
    ],
)
def test_a_bad_value_stays_in_its_field_with_the_error(sign_in, field, typed):
    response = sign_in(Role.ENGINEER).post(reverse("interference:new"), FORM | {field: typed})
    assert list(response.context["form"].errors) == [field]
    assert FORM["nature"] in response.text


@pytest.mark.parametrize(
    ("latitude", "saved"),
    [("57°46′13″ N", True), ("57,7703", True), ("26.03 E", False), ("1e99", False), ("-", False)],
)
def test_a_measurement_is_typed_in_any_usual_form(sign_in, latitude, saved):
    client, complaint = sign_in(Role.ENGINEER), our_complaint(())
    data = {
        "do": "reading",
        "revision": 1,
        "longitude": "26.0373",
        "height_m": 3,
        "field_dbuvm": 60,
    }
    response = client.post(complaint.url("measurements"), data | {"latitude": latitude})
    assert (response.status_code, complaint.measurements.count()) == (302 if saved else 200, saved)


def test_the_readers_question_is_answered_on_the_page(sign_in):
    client, complaint = sign_in(Role.ENGINEER), our_complaint(())
    asked = upload(client, complaint, "lat,lon,height,Nolasījums\n57.77,26.037,3,41.5\n")
    assert "No column was recognised as field_dbuvm" in asked.text
    answers = {"heading": ["lat", "Nolasījums"], "meaning": ["", "field_dbuvm"]}
    stored = {"do": "stored", "stored": hidden(asked, "stored"), "revision": complaint.revision}
    client.post(complaint.url("measurements"), stored | answers)
    assert complaint.measurements.get().field_dbuvm == 41.5


def test_the_grid_of_measurements_in_metres_is_asked_for_on_the_page(sign_in):
    client, complaint = sign_in(Role.ENGINEER), our_complaint(())
    asked = upload(client, complaint, "Easting,Northing,height,field\n442730,6403560,3,41.5\n")
    assert "more than one grid" in asked.text
    stored = {"do": "stored", "stored": hidden(asked, "stored"), "revision": complaint.revision}
    client.post(complaint.url("measurements"), stored | {"grid": "utm35"})
    assert complaint.measurements.get().longitude == pytest.approx(26.037, abs=0.01)


def test_a_files_errors_are_shown_by_row(sign_in):
    client, complaint = sign_in(Role.ENGINEER), our_complaint(())
    response = upload(client, complaint, "lat,lon,height,field\n57.77,26.037,3,<b>\n")
    assert "Row 2, column field: &quot;&lt;b&gt;&quot; is not a number" in response.text


def test_a_report_that_changed_is_shown_again_before_it_goes(sign_in):
    client, complaint = sign_in(Role.OFFICER), our_complaint(TOO_CLOSE)

    def confirm(page):
        seen = {name: hidden(page, name) for name in ("digest", "revision")}
        return client.post(complaint.url("send"), seen | {"follow_up_on": "2027-03-20"})

    page = confirm(client.get(complaint.url("send")))
    assert list(page.context["form"].errors) == ["reason"]
    measured(complaint, [reading(200)])
    page = confirm(page)
    assert ("was changed" in page.text, OutgoingMail.objects.count()) == (True, 0)
    assert confirm(page).status_code == 302


def test_a_letter_that_was_edited_after_its_preview_is_previewed_again(sign_in):
    client, url = sign_in(Role.OFFICER), their_complaint(()).url("step", "resolved")
    data = {"revision": 1, "taken_on": "2027-03-10", "note": "First.", "write": "on"}
    digest = hidden(client.post(url, data), "digest")
    second = client.post(url, data | {"note": "Second.", "digest": digest})
    assert not OutgoingMail.objects.exists()
    client.post(url, data | {"note": "Second.", "digest": hidden(second, "digest")})
    assert OutgoingMail.objects.get().body == second.context["letter"].body


def test_a_viewer_reads_every_tab_and_is_offered_no_change(sign_in):
    client, complaint = sign_in(Role.VIEWER), our_complaint(nature="<script>x</script>")
    register(estonian(), checked=False)
    for tab in TABS:
        content = client.get(complaint.url(tab)).text.partition("<main")[2]
        assert str(complaint) in content
        assert "<button" not in content
        assert "<script>x" not in content
    for tab in ("measurements", "sources", "edit", "send", "take_back"):
        assert client.post(complaint.url(tab)).status_code == 403


def test_the_list_filters_by_its_address(sign_in):
    client, ours, theirs = sign_in(Role.VIEWER), our_complaint(()), their_complaint(())
    for query, found in (
        ("", [theirs, ours]),
        ("direction=outgoing", [ours]),
        ("status=reported&q=412", [theirs]),
        ("status=resolved", []),
        ("status=x&q=%00&page=-9", [theirs, ours]),
    ):
        assert list(client.get(f"{reverse('interference:list')}?{query}").context["page"]) == found


def test_more_cases_measurements_and_cells_take_no_more_queries(sign_in):
    client, complaint = sign_in(Role.OFFICER), our_complaint()
    register(estonian(), checked=False)

    def queries():
        with CaptureQueriesContext(connection) as captured:
            for url in (reverse("interference:list"), *map(complaint.url, TABS)):
                assert client.get(url).status_code == 200
        return len(captured)

    queries()
    before = queries()
    register(estonian("EE-2"), estonian("EE-3"), checked=False)
    measured(complaint, [reading(10), reading(20)])
    our_complaint()
    assert queries() == before


def test_a_source_shows_what_it_was_coordinated_for_and_that_it_has_outgrown_it(sign_in):
    (cell,) = register(cell_data())
    assigned(
        cell.data,
        Outcome.CONDITIONAL,
        cell,
        Direction.OUTGOING,
        result=cell.result.to_dict(),
        note="Keep the tilt.",
    )
    field = f"{cell.result.worst.field_dbuvm:.1f}"
    client, url = sign_in(Role.VIEWER), their_complaint().url("sources")
    page = client.get(url).text
    assert f"60 dBm e.i.r.p. in 2310–2330 MHz, up to {field} dBµV/m at the border. Keep" in page
    assert "no longer covered" not in page
    register(cell_data(eirp_dbm=61), checked=False)
    assert "no longer covered" in client.get(url).text


def test_the_small_steps_each_work_from_their_page(sign_in):
    client, complaint = sign_in(Role.OFFICER), our_complaint()
    send_report(complaint=complaint, actor=OFFICER)
    filing = receive(message(f"Re: {complaint}")).filings.get()

    def post(url, **data):
        assert client.get(complaint.get_absolute_url()).status_code == 200
        assert client.post(url, data | {"revision": complaint.revision}).status_code == 302
        complaint.refresh_from_db()

    post(complaint.url("take_back"))
    post(complaint.url("edit"), **FORM, pci=170)
    post(complaint.url("follow_up"), follow_up_on="2027-05-01", note="Rang them.")
    post(complaint.url("measurements"), do="remove", ids=[complaint.measurements.first().pk])
    post(complaint.url("review", filing.pk), note="Only thanks.")
    assert (complaint.status, complaint.pci, complaint.follow_up_on.month) == ("draft", 170, 5)
    assert not unreviewed().exists()
    assert client.get(complaint.url("measurements_csv")).getvalue() == write_measurements(GOOD[1:])
