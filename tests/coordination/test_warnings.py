"""What a draft warns of, and what its letter and notice then say."""

import html
import re
from dataclasses import replace

import pytest
from click.testing import CliRunner
from django.template.loader import render_to_string

from borderband.cli import main
from coordination import pdfs
from coordination.services.drafts import draft_where_needed
from coordination.services.previews import preview_pdf
from coordination.services.review import review_draft
from coordination.services.withdrawal import withdraw
from office.models import Office
from stations.files.notice_reader import read_notices
from stations.files.writer import cells_csv
from stations.models import Cell
from stations.services.library import add_pattern
from tests.borderband.api.caller import Caller, token_of
from tests.support.cells import cell_data
from tests.support.people import ENGINEER, OFFICER
from tests.support.register import estonian, msi, register
from tests.support.smtp import text_of
from tests.support.terrain import write_region

A = cell_data(cell="A")
MARGINAL = cell_data(cell="M", eirp_dbm=29)


@pytest.fixture
def pdf_text(monkeypatch):
    """The words of a draft's PDF, without the cost of laying it out."""
    monkeypatch.setattr(pdfs, "figures_of", lambda *_: {})
    monkeypatch.setattr(pdfs, "render_pdf", lambda name, facts, **_: render_to_string(name, facts))

    def of(request):
        page = pdfs.render_document(preview_pdf(request=request))
        return " ".join(html.unescape(re.sub("<[^>]*>", " ", page)).split())

    return of


@pytest.fixture
def command(tmp_path):
    def run(*cells):
        (path := tmp_path / "cells.csv").write_bytes(cells_csv(cells))
        result = CliRunner().invoke(main, ["request", str(path)])
        assert result.exit_code == 0, result.output
        return result.stderr

    return run


def notice_of(request):
    return review_draft(request).letter.data[f"{request}-T12.txt"]


def test_page_api_and_command_give_every_warning_of_the_pdf(desk, sign_in, pdf_text, command):
    cells = [
        cell_data(cell="Foreign", pci=200),
        cell_data(cell="Bare", pci=None, effective_height_m=0),
    ]
    request = desk.draft(*cells)
    warnings = {
        f"{cell}: {finding.text}": finding.text
        for cell in Cell.objects.all()
        for finding in cell.result.findings
        if finding.level == "warning"
    }
    assert any("breaks 2.3" in text for text in warnings) and len(warnings) > 1
    places = [
        pdf_text(request),
        html.unescape(sign_in("officer").get(request.get_absolute_url()).text),
        " ".join(Caller(token_of("engineer")).get(f"requests/{request}/review/")["warnings"]),
        command(*cells),
    ]
    assert all(text in place for text in warnings.values() for place in places)
    assert any(text.startswith("Foreign: PCI 200") for text in review_draft(request).warnings)


def test_the_other_party_is_not_told_that_a_marginal_cell_is_free(desk, pdf_text):
    request = desk.draft(MARGINAL)
    assert Cell.objects.get().unaccepted
    review, pdf = review_draft(request), pdf_text(request)
    assert "For M the predicted field is under the level, but the result is marginal" in pdf
    assert "Marginal towards Estonia" in pdf and b", marginal" in notice_of(request)
    for text in (pdf, review.letter.body, *review.letter.texts.values(), *review.notes):
        assert not re.search(r"\bfree\b(?!.space)", text, re.IGNORECASE)


def test_the_pdf_states_the_neighbour_the_array_and_the_altitude(desk, pdf_text):
    cell = cell_data(technology="NR", aas=True, aas_rows=4, aas_columns=8, site_altitude_m=61.5)
    pdf = pdf_text(desk.draft(cell))
    for words in ("towards Estonia", "AAS array of 4 rows and 8 columns", "site altitude 61.5 m"):
        assert words in pdf


@pytest.mark.parametrize(
    ("change", "how"),
    [
        ({}, "with the same values"),
        ({"site": "Example renamed"}, "with the same values"),
        ({"eirp_dbm": 61}, "with more power"),
        ({"eirp_dbm": 59}, None),
        ({"azimuth_deg": 60}, None),
    ],
)
def test_a_refused_cell_that_is_requested_again_cites_the_refusal(desk, change, how):
    first = desk.send(A, "B")
    desk.go(3)
    desk.reply(first, A="refused", B="agreed")
    again = [replace(A, **change), "B"]
    warnings = " ".join(review_draft(desk.draft(*again)).warnings)
    desk.send(*again)
    letter = text_of(desk.letters()[-1])
    if how:
        assert f"A: Refused on 13 February 2027 in {first}" in warnings and "Noted." in warnings
        assert f"On 13 February 2027 you refused A in our request {first}." in letter
        assert f"We ask again, {how}." in letter
    else:
        assert "refus" not in (warnings + letter).lower()


def test_a_refusal_is_not_cited_once_they_have_agreed_to_the_same(desk):
    desk.reply(desk.send(A), A="refused")
    desk.reply(desk.send(A), A="agreed")
    assert "refus" not in review_draft(desk.draft(A)).letter.body


def test_a_refusal_is_cited_also_after_we_withdrew_the_refused_cell(desk):
    first = desk.send(A)
    desk.reply(first, A="refused")
    withdraw(request=first, assignments=[first.assignments.get().pk], reason="No", actor=OFFICER)
    assert f"you refused A in our request {first}" in review_draft(desk.draft(A)).letter.body


def test_a_cell_with_a_new_version_of_its_pattern_is_not_the_one_that_was_refused(desk):
    add_pattern(file_name="panel.msi", content=msi(), actor=OFFICER)
    cell = replace(A, pattern="panel.msi")
    desk.reply(desk.send(cell), A="refused")
    assert "you refused" in review_draft(desk.draft(cell)).letter.body
    add_pattern(file_name="panel.msi", content=msi(front_db=20), actor=OFFICER)
    assert "you refused" not in review_draft(desk.draft(cell)).letter.body


def test_the_pdf_names_the_pattern_files_that_were_chosen(desk, pdf_text):
    for name in ("data", "broadcast"):
        add_pattern(file_name=f"{name}.msi", content=msi(f"Example {name}"), actor=OFFICER)
    patterns = {"pattern": "Example data", "ssb_pattern": "Example broadcast"}
    pdf = pdf_text(desk.draft(cell_data(technology="NR", aas=True, ssb_eirp_dbm=40, **patterns)))
    assert "Pattern Example data (file data.msi)" in pdf
    assert "SSB pattern Example broadcast (file broadcast.msi)" in pdf


def test_a_notice_has_the_stated_altitude_or_else_the_terrain_models(desk, tmp_path):
    assert b"t_site_alt" not in notice_of(desk.draft(A))
    Office.objects.update(use_terrain=True, terrain_folder=write_region(tmp_path, lambda *_: 73))
    assert b"t_site_alt=73\r\n" in notice_of(desk.draft(A))
    notice = notice_of(desk.draft(replace(A, site_altitude_m=60.5)))
    assert b"t_site_alt=61\r\n" in notice
    assert read_notices(notice).notices[0].cells[0].site_altitude_m == 60.5


def test_a_notice_leaves_out_every_key_whose_value_is_unknown(desk):
    notice = notice_of(desk.draft(replace(A, h_beamwidth_deg=None, site_altitude_m=0)))
    assert not re.search(rb"=\r\n", notice)
    assert b"t_site_alt=0\r\n" in notice


def test_the_command_names_every_cell_that_it_leaves_out(desk, command):
    sent = desk.send("Sent", "Refused")
    desk.reply(sent, Refused="refused")
    quiet = [cell_data(cell=f"Quiet{number}", eirp_dbm=5) for number in range(14)]
    cells = [
        *(cell_data(cell=name) for name in ("New", "Sent", "Refused")),
        cell_data(cell="Across", site="Example Valga", latitude=57.7795, longitude=26.0425),
        cell_data(cell="Second site", site="Example Seda", latitude=57.7, eirp_dbm=0),
        cell_data(cell="Edge", frequency_mhz=2385),
        estonian(cell="Theirs"),
        MARGINAL,
        *quiet,
    ]
    said = command(*cells)
    for words in (
        f"Sent: requested (in {sent})",
        f"Warning: left out: Refused: refused (in {sent})",
        "Warning: left out: Across: the site is in doubt",
        "Warning: left out: Edge: out of scope",
        "Warning: left out: Theirs: in the other Party's territory",
        "Warning: left out: M: marginal and not accepted",
    ):
        assert words in said
    (free,) = [line for line in said.splitlines() if line.endswith("free without coordination.")]
    assert all(cell.cell in free for cell in quiet) and "left out: New" not in said


def test_drafting_from_a_page_names_the_cells_that_nobody_has_decided(desk):
    register(A, MARGINAL, cell_data(cell="Quiet", eirp_dbm=5))
    drafted = draft_where_needed(cells=Cell.objects.all(), actor=ENGINEER)
    assert [text.partition(".")[0] for text in drafted.left_out] == ["M: marginal and not accepted"]
