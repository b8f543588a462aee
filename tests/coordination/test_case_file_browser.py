from pypdf import PdfReader

from borderband.sweep import sweep
from coordination.models import Request
from coordination.services.drafts import draft_requests
from office.inputs import Upload
from stations.models import Cell
from tests.support.cells import cell_data
from tests.support.people import OFFICER, THEIRS
from tests.support.register import register
from tests.support.signing import container, signed_pdf
from tests.support.smtp import attachments_of
from tests.support.walks import assert_usable, attach, click, fill, shown


def test_an_officer_completes_a_draft_signs_its_letter_and_finds_it_on_a_phone(
    page, live_server, smtp
):
    register(cell_data(cell="A"), cell_data(cell="B"))
    (request,) = draft_requests(cells=Cell.objects.filter(cell="A"), actor=OFFICER).requests
    page.goto(live_server.url + request.get_absolute_url())
    click(page, "Add cells")
    assert_usable(page)
    page.get_by_label("B", exact=True).check()
    click(page, "Add the selected")
    click(page, "Number and owner")
    fill(page, {"Our number": "4.1-2/123"})
    click(page, "Save")
    click(page, "Add a note or files")
    fill(page, {"Note": "Agreed by telephone."})
    attach(page, "Files", Upload("minutes.txt", b"Minutes"))
    click(page, "Add")
    click(page, "Edit the text, or add a Cc")
    fill(page, {"Greeting": "Dear Director,", "Your text after them": "We thank you."})
    click(page, "Save")
    assert_usable(page)
    page.get_by_label("Signed: it waits").check()
    click(page, "Send the request")

    sweep()
    page.reload()
    click(page, "Sign it")
    with page.expect_download() as download:
        page.get_by_role("link", name="Download the letter to sign").click()
    letter = download.value.path()
    text = " ".join(PdfReader(letter).pages[0].extract_text().split())
    for words in ("Our number: 4.1-2/123", "Dear Director,", "2 frequency", "We thank you."):
        assert words in text
    attach(page, "The signed file", container({"other.pdf": b"%PDF"}))
    click(page, "Send the signed letter")
    assert "does not hold the letter that was shown" in shown(page) and not smtp.to(THEIRS)
    assert_usable(page)
    signed = signed_pdf(letter.read_bytes())
    attach(page, "The signed file", signed)
    click(page, "Send the signed letter")
    sweep()
    assert attachments_of(*smtp.to(THEIRS))[signed.name] == signed.content

    (other,) = draft_requests(cells=Cell.objects.filter(cell="A"), actor=OFFICER).requests
    Request.objects.filter(pk=other.pk).update(status="deemed_coordinated")  # the widest badge
    page.goto(f"{live_server.url}/requests/")
    page.get_by_label(str(request), exact=True).check()
    page.get_by_label("Hand over to").select_option(index=1)
    click(page, "Hand over the selected")
    assert Request.objects.get(pk=request.pk).owner
    assert_usable(page)
    page.set_viewport_size({"width": 390, "height": 800})
    table = page.get_by_role("region", name="Requests")
    assert table.evaluate("it => it.scrollWidth <= it.clientWidth")
    assert "Awaiting reply" in table.inner_text() and "65 days" in table.inner_text()
