"""Nothing about an FDD cell speaks of a frame, or cites a clause that its text does not have."""

import re
from html import unescape
from io import BytesIO

import pytest
from django.utils.html import strip_tags
from pypdf import PdfReader

from applications.documents import letter_pdf
from arrangements.conditions import Conditions
from coordination.services.answers import acknowledge
from coordination.services.offers import CounterOffer
from coordination.status import Decision, Outcome
from interference.letters import report_letter
from interference.pdfs import render_report
from stations.files.writer import cells_csv
from stations.models import Cell
from tests.applications import lists
from tests.bands.cells import GSM, LTE_800, NR_900, theirs
from tests.coordination.test_incoming import answer, ask
from tests.support.complaints import our_complaint
from tests.support.desk import fresh
from tests.support.operators import agree, operator
from tests.support.people import OFFICER
from tests.support.smtp import attachments_of, text_of
from tests.support.versions import adopt, band

# With the periods and clauses of the 2300 MHz band, and a clause left empty.
FOREIGN = re.compile(
    r"synchronis|\bframe|\bslot|\bTDD|clock (offset|reference)|Annex \d|\b(45|65) days|"
    r"\( ?[13-6]\.\d ?\)|clause (of|[13-6]\.)|\( ?\)",
    re.IGNORECASE,
)


@pytest.fixture
def quick_pdfs():
    """The real ones."""


def pages_under(client, starts):
    """The text of each page that links lead to, without leaving these addresses."""
    waiting, texts = list(starts), {}
    while waiting:
        if (url := waiting.pop()) in texts:
            continue
        response, texts[url] = client.get(url), ""
        assert response.status_code < 400, url
        if response.status_code == 200 and "html" in response["Content-Type"]:
            main = response.text.split("<main")[-1].partition("</main>")[0]
            texts[url] = unescape(strip_tags(main.replace("<", " <")))
            links = re.findall(r'(?:href|hx-get)="([^"#?]+)', main)
            waiting += [each for each in links if each.startswith(starts) and _is_page(each)]
    return texts


def _is_page(url):
    return url.endswith("/") and not re.search("/(preview|archive|geojson)/", url)


def pdf_text(content):
    return " ".join(page.extract_text() for page in PdfReader(BytesIO(content)).pages)


def test_no_page_letter_or_pdf_of_an_fdd_cell_speaks_of_a_frame(desk, sign_in):
    adopt(band("fdd-800"))
    draft = desk.draft(NR_900, GSM)
    texts = pages_under(sign_in("officer"), (draft.get_absolute_url(),))
    texts = {f"draft {url}": text for url, text in texts.items()}
    ours = desk.send(NR_900, GSM)
    incoming = ask(desk, s_csv=cells_csv([theirs(NR_900), theirs(LTE_800)]))
    acknowledge(request=incoming, actor=OFFICER)
    answer(fresh(incoming), **{"EE-L08": ("agreed", "")})
    case = our_complaint(frequency_mhz=806, bandwidth_mhz=10)
    desk.sweep(30)
    subjects = ours, incoming, case, *Cell.objects.all()
    texts |= pages_under(sign_in("officer"), tuple(each.get_absolute_url() for each in subjects))
    assert len(texts) > 40
    desk.sweep(61)

    report = report_letter(case)
    texts |= {"report": report.body, "report.pdf": pdf_text(render_report(report.facts))}
    for mail in desk.letters():
        texts[mail["Subject"]] = text_of(mail)
        files = attachments_of(mail).items()
        texts |= {name: pdf_text(content) for name, content in files if name.endswith(".pdf")}
    assert sum(name.endswith(".pdf") for name in texts) == 4
    assert foreign_words(texts) == []


def test_nor_does_an_operator_arrangement_or_a_decision_letter(desk, sign_in):
    adopt(band("fdd-800"))
    block = {"low_mhz": 791, "high_mhz": 821}
    pair = [operator(lists.NAME, "LVA", block), operator("Example EST A", "EST", block)]
    own = agree(pair, **block, inside_dbuvm=70)
    imported = lists.take_in(LTE_800, GSM)
    request = lists.request_for(desk, "G09")
    lists.answer(request, G09=Decision(Outcome.CONDITIONAL, "", Conditions(eirp_dbm=60)))
    assert lists.statuses()["G09"] == "coordinated"
    assert {test.agreement for test in Cell.objects.get(cell="L08").result.tests} == {own.name}
    texts = pages_under(sign_in("officer"), (own.get_absolute_url(), imported.get_absolute_url()))
    assert "per 30 kHz" in texts[own.get_absolute_url()]
    texts["letter"] = pdf_text(letter_pdf(lists.letter_on(imported)))
    assert foreign_words(texts) == []


def test_a_counter_offer_for_a_gsm_cell_is_one_that_it_can_meet(desk):
    adopt(band("fdd-800"))
    assignment = ask(desk, s_csv=cells_csv([theirs(GSM)])).assignments.get()
    offers = [each.offer for each in CounterOffer(assignment).offers("")]
    assert offers
    for offer in offers:
        assert offer.result.verdict == "free"
        assert not offer.conditions.to_dict().keys() & {"pci", "synchronised", "ssb_eirp_dbm"}


def foreign_words(texts):
    return [
        (name, text[max(match.start() - 40, 0) : match.end() + 40])
        for name, text in ((name, " ".join(text.split())) for name, text in texts.items())
        for match in FOREIGN.finditer(text)
    ]
