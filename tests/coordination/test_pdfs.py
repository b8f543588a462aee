import re
from io import BytesIO

import pytest
from pypdf import PdfReader

from arrangements.conditions import Conditions
from borderband.sweep import sweep
from coordination import pdfs
from coordination.figures import figures_of
from coordination.services.answers import send_answer
from coordination.services.previews import preview_pdf
from coordination.services.sending import send_request
from coordination.status import Decision, Outcome
from office.models import Office
from stations.models import RecordedBlock
from stations.services.library import add_pattern
from tests.coordination.test_incoming import A, ask, notice
from tests.support.cells import cell_data
from tests.support.desk import alerts, status
from tests.support.people import OFFICER
from tests.support.register import msi
from tests.support.smtp import attachments_of


@pytest.fixture
def quick_pdfs():
    """The real ones."""


def read(content):
    reader = PdfReader(BytesIO(content))
    return reader, [" ".join(page.extract_text().split()) for page in reader.pages]


def test_the_request_states_everything_and_embeds_its_notice(desk, monkeypatch):
    monkeypatch.setattr(pdfs, "_WORST_CELLS", 1)
    Office.objects.update(signatory_name="The Director", postal_address="Example iela 1")
    site = "Ērģeme Ķūļi Šõäöüž"
    request = desk.send(cell_data(cell="Low", site=site), cell_data(cell="High", eirp_dbm=66))
    files = attachments_of(desk.letters()[0])
    reader, pages = read(files[f"{request}-request.pdf"])
    for words in ("LVA-2027-0001", "10 February 2027", "45 days", "65 calendar days", "Viljandi"):
        assert words in pages[0]
    assert "The Director" in pages[0]
    assert "Example iela 1" in pages[0]
    for words in (site, "“not stated”", "LTE, non-AAS", "27.85", "Our choice", "P.1546-6"):
        assert words in " ".join(pages)
    assert re.findall(r"\d\. (\w+) at ", " ".join(pages)) == ["High"]
    assert "Towns inside" in pages[2] and "Reach: over the level" in pages[3]
    assert "Link budget" in pages[3]
    assert "Distance along the border" in pages[3]
    assert all(f"Page {n} of 5" in page for n, page in enumerate(pages, 1))
    assert reader.attachments[f"{request}-T12.txt"] == [files[f"{request}-T12.txt"]]
    assert re.search(rb'pdfaid:part(="|>)3', reader.xmp_metadata.stream.get_data())


def test_markup_in_a_name_stays_text_and_a_preview_says_that_it_is_one(desk, tmp_path):
    secret = tmp_path / "s"
    secret.write_text("a local file")
    markup = f'<link rel=attachment href="file://{secret}">'
    request = desk.draft(cell_data(site="<b>bold</b>", cell="<img src=x>"))
    request.remarks = markup
    request.save()
    document = preview_pdf(request=request)
    assert preview_pdf(request=request) == document
    reader, pages = read(pdfs.render_document(document))
    assert "<link rel=attachment" in pages[0]
    assert "Draft: this letter has not been sent." in pages[0]
    assert "<b>bold</b>" in pages[1]
    assert not reader.attachments


def test_a_pdf_that_cannot_be_made_alerts_and_its_mail_waits(desk, monkeypatch):
    monkeypatch.setattr(pdfs, "render_pdf", lambda *_, **__: 1 / 0)
    request = desk.draft()
    send_request(request=request, actor=OFFICER)
    (failure,) = sweep()
    assert "ZeroDivisionError" in failure
    assert (status(request), desk.letters()) == ("queued", [])
    assert alerts() == [f"A PDF for {request} cannot be made"]
    monkeypatch.setattr(pdfs, "render_pdf", lambda *_, **__: b"%PDF-")
    desk.sweep()
    assert (status(request), alerts()) == ("awaiting_reply", [])


def test_no_figure_is_drawn_that_would_contradict_the_frozen_result(desk):
    cell = desk.draft(cell_data(technology="NR", synchronised=True)).assignments.get().cell
    frozen = cell.data, cell.result, cell.assignments.get().request.arrangement
    assert set(figures_of(*frozen)) == {"map", "field"}
    RecordedBlock.objects.create(low_mhz=2300, high_mhz=2390, reason="Their letter.")
    assert figures_of(*frozen) == {}


def test_the_request_gives_an_nr_cells_antenna_frame_and_ssb(desk, monkeypatch):
    monkeypatch.setattr(pdfs, "_WORST_CELLS", 0)
    antenna = {"azimuth_deg": 20, "h_beamwidth_deg": 65, "electrical_tilt_deg": 4, "aas": True}
    ssb = {"ssb_frequency_mhz": 2318.4, "ssb_eirp_dbm": 40, "ssb_beams": "multi"}
    cell = cell_data(technology="NR", pci=7, synchronised=True, scs_khz=30, **antenna, **ssb)
    text = " ".join(read(pdfs.render_document(preview_pdf(request=desk.draft(cell))))[1])
    assert "1 NR, AAS 7 20 65 / 7 0 / 4 – – – –" in text
    assert "1 yes 30 kHz as in the Arrangement 2318.4 40 multi" in text


def test_a_frozen_result_is_drawn_from_the_pattern_that_it_was_made_with(desk):
    add_pattern(file_name="panel.msi", content=msi(), actor=OFFICER)
    request = desk.send(cell_data(pattern="panel.msi"))
    assignment = request.assignments.get()
    frozen = assignment.frozen, assignment.checked, request.arrangement
    drawn = figures_of(*frozen)
    add_pattern(file_name="panel.msi", content=msi(front_db=20), actor=OFFICER)
    assert figures_of(*frozen) == drawn != {}


def test_a_cell_with_a_doubtful_input_is_drawn_as_it_was_judged(desk):
    request = desk.draft(cell_data(effective_height_m=0))
    cell = request.assignments.get().cell
    assert cell.result.doubts
    assert set(figures_of(cell.data, cell.result, request.arrangement)) == {"map", "field"}


def test_our_answer_gives_the_reach_as_asked_and_with_our_conditions(desk, monkeypatch):
    request = ask(desk, n_txt=notice(A))
    decision = Decision(Outcome.CONDITIONAL, "", Conditions(eirp_dbm=40))
    send_answer(request=request, decisions={request.assignments.get().pk: decision}, actor=OFFICER)
    document = request.documents.get(kind="answer")
    _, annex = read(pdfs.render_document(document))[1]
    asked, agreed = map(float, re.findall(r"36\.0 ([\d.]+) ", annex))
    assert asked > 5 * agreed > 0
    assert "Valka" in annex and "Reach with our conditions" in annex

    monkeypatch.setattr(pdfs, "reach_annex", lambda *_: 1 / 0)
    (letter,) = read(pdfs.render_document(document))[1]
    assert "Dear colleagues" in letter
