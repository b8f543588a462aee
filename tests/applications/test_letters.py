"""What an operator is told, and what its mail does."""

import io
import re
from dataclasses import replace

import pytest
from openpyxl import load_workbook
from pypdf import PdfReader

from applications.documents import letter_pdf
from applications.models import Language
from applications.progress import application_of
from applications.services.letters import mail_for, send_letter
from applications.wording import phrases_of
from arrangements.conditions import KEYS, Conditions
from coordination.status import Decision, Outcome
from correspondence.models import Alert
from correspondence.proof import NotAsShown
from correspondence.services.threads import write_follow_up
from office.errors import Refused
from operators.models import Operator
from stations.models import Cell, RecordedBlock
from stations.services.checks import check_now
from stations.services.queue import queue_checks
from tests.applications.lists import (
    CONTACT,
    NAME,
    answer,
    free,
    id_of,
    letter_on,
    over,
    request_for,
    take_in,
)
from tests.support import operators
from tests.support.desk import alerts, day, fresh, mail_from_them, status
from tests.support.mail import delivery_report
from tests.support.people import OFFICER, STAFF, THEIRS
from tests.support.register import accept, marginal, register, synchronised

RIVAL = over("RIVAL-1", operator="Example LVA B", site="Example Rival")
SETTLED = f"Every cell of {NAME} in list.csv is settled"


def sheet_of(letter):
    """By cell: the decision, its details, and what would free it."""
    rows = load_workbook(io.BytesIO(letter.workbook.read())).active.iter_rows(values_only=True)
    return {row[0]: row[2:5] for row in list(rows)[1:]}


@pytest.fixture
def mixed(applicant, desk):
    """A list with a cell in each state, and with a competitor's cell."""
    asked = [over(name) for name in ("AGREED", "TERMS", "BREAKS", "REFUSED", "SHARED", "WAITS")]
    others = free("=FREE", operator="ēxample a"), marginal(cell="MARGINAL"), over("UNASKED")
    imported = take_in(*asked, *others, RIVAL)
    answer(
        request_for(desk, *(each.cell for each in asked), RIVAL.cell),
        AGREED=Decision(Outcome.AGREED),
        TERMS=Decision(Outcome.CONDITIONAL, "", Conditions(eirp_dbm=60.5, until=day(400))),
        BREAKS=Decision(Outcome.CONDITIONAL, "", Conditions(eirp_dbm=57)),
        REFUSED=Decision(Outcome.REFUSED, "Too close to <b>Valga</b> {day}."),
        SHARED=Decision(Outcome.REFUSED, "Too much together with rival-1."),
    )
    return imported


def test_a_letter_tells_each_cell_of_one_operator_and_nothing_of_another(mixed):
    told = sheet_of(letter_on(mixed))
    assert {cell: row[0] for cell, row in told.items()} == {
        "=FREE": "Free",
        "AGREED": "Coordinated",
        "TERMS": "Coordinated",
        "BREAKS": "Conditions not met",
        "REFUSED": "Refused",
        "SHARED": "Refused",
        "WAITS": "Waiting",
        "UNASKED": "Waiting",
        "MARGINAL": "Waiting",
    }
    assert "e.i.r.p. at most 60.5 dBm; valid until 16 March 2028" in told["TERMS"][1]
    assert "Reason: Too close to <b>Valga</b> {day}." in told["REFUSED"][1]
    assert "until 16 April 2027" in told["WAITS"][1]
    assert told["MARGINAL"][1:] == ("Our engineers are still examining it.", None)
    assert "rival" not in str(told).lower()


def test_a_change_that_leaves_a_cell_marginal_is_not_said_to_free_it(applicant):
    firm = over("FIRM", effective_height_m=40)
    told = sheet_of(letter_on(take_in(over("ASSUMED"), firm)))
    assert "With an e.i.r.p. of 32 dBm, it would be a borderline case" in told["ASSUMED"][2]
    pair = r"free with an azimuth of (\d+)° and an e.i.r.p. of ([\d.]+) dBm"
    ((azimuth_deg, power_dbm),) = re.findall(pair, told["ASSUMED"][2])
    advised = over("ASSUMED", azimuth_deg=float(azimuth_deg), eirp_dbm=float(power_dbm))
    assert register(advised)[0].status == "free"
    power_dbm = float(re.search(r"free with an e.i.r.p. of ([\d.]+) dBm", told["FIRM"][2])[1])
    assert register(replace(firm, eirp_dbm=power_dbm))[0].status == "free"


def test_a_marginal_cell_is_free_only_once_it_is_accepted(applicant):
    imported = take_in(marginal(cell="M"))
    assert sheet_of(letter_on(imported))["M"][0] == "Waiting"
    accept(Cell.objects.get())
    assert sheet_of(letter_on(imported))["M"][0] == "Free"


def test_a_cell_that_an_operator_arrangement_frees_is_told_so(desk):
    operators.agree(operators.pair())
    told = sheet_of(letter_on(take_in(over("AGREED", effective_height_m=40), free("F"))))
    assert told["AGREED"][0] == "Free" and "only while your arrangement" in told["AGREED"][1]
    assert "only while" not in told["F"][1]


def test_the_pdf_is_whole_in_latvian_and_keeps_typed_text(mixed):
    pdf = PdfReader(io.BytesIO(letter_pdf(letter_on(mixed, "lv"))))
    text = " ".join(" ".join(page.extract_text().split()) for page in pdf.pages)
    assert "ne vairāk kā 60,5 dBm; spēkā līdz 16.03.2028" in text
    assert "Iemesls: Too close to <b>Valga</b> {day}." in text
    assert not re.search(r"\b(the|Page|[Cc]ells?|[Ff]ree|February|(?i:rival))\b", text)


@pytest.mark.parametrize("language", Language.values)
def test_every_language_has_every_phrase_with_the_same_blanks(language):
    def blanks(phrases):
        return {
            (group, key): set(re.findall(r"{\w+}", text))
            for group, texts in phrases.items()
            for key, text in texts.items()
        }

    assert blanks(phrases_of(language)) == blanks(phrases_of("en"))
    assert set(phrases_of(language)["condition"]) == set(KEYS)


def test_nothing_is_written_or_sent_on_a_stale_result(applicant):
    imported = take_in(synchronised(cell="S"))
    letter = letter_on(imported)
    assert sheet_of(letter)["S"][0] == "Free"
    RecordedBlock.objects.create(low_mhz=2300, high_mhz=2360, reason="Their LTE")
    with pytest.raises(Refused, match="Write a new letter"):
        send_letter(letter=letter, actor=OFFICER)
    with pytest.raises(Refused, match="still being checked"):
        letter_on(imported)


def test_a_check_with_the_same_result_outdates_nothing(applicant):
    letter = letter_on(take_in(free("F")))
    queue_checks([id_of("F")])
    check_now(list(Cell.objects.all()))
    send_letter(letter=letter, actor=OFFICER)
    assert letter.went_out


def test_a_letter_goes_once_as_shown_to_the_contact_alone(applicant, desk):
    imported = take_in(free("F"))
    letter = letter_on(imported, "et")
    assert letter_on(imported, "et") == letter
    shown = mail_for(letter).digest
    Operator.objects.update(contact="other@operator.example")
    with pytest.raises(NotAsShown):
        send_letter(letter=letter, actor=OFFICER, fingerprint=shown)
    for contact, cause in ((THEIRS, "other Party's address"), ("By post", "e-mail address")):
        Operator.objects.update(contact=contact)
        with pytest.raises(Refused, match=cause):
            send_letter(letter=letter, actor=OFFICER)
    Operator.objects.update(contact=CONTACT)
    send_letter(letter=letter, actor=OFFICER, fingerprint=shown)
    with pytest.raises(Refused, match="already been sent"):
        send_letter(letter=letter, actor=OFFICER)
    with pytest.raises(Refused, match="with an operator"):
        write_follow_up(thread=letter.key, subject="More", body="More.", actor=OFFICER)
    desk.sweep()
    (mail,) = desk.smtp.to(CONTACT)
    assert mail["Subject"].strip() == "DL-2027-0001: otsus Teie kärgede kohta"
    files = {each.get_filename(): each.get_content() for each in mail.iter_attachments()}
    assert files == {each.name: each.read() for each in (letter.file, letter.workbook)}
    assert desk.letters() == [] and alerts() == []


def test_a_waiting_mail_is_stopped_once_it_is_untrue(applicant, desk):
    send_letter(letter=letter_on(take_in(free("F"))), actor=OFFICER)
    register(over("F"))
    desk.sweep()
    assert desk.smtp.to(CONTACT) == []
    assert alerts() == ["Decision letter DL-2027-0001 was not sent"]


def test_the_pages_give_the_day_and_staff_are_prompted_once(applicant, desk, sign_in):
    imported = take_in(free("F"), over("A"), over("B"))
    request_for(desk, "A")
    assert application_of(imported, NAME).progress.settled_by is None
    desk.go(5)
    request_for(desk, "B")
    for page in (imported, applicant):
        text = sign_in("viewer").get(page.get_absolute_url()).text
        assert "All will be settled by 21 April 2027." in text and "Waiting until" in text
    desk.sweep(66)
    assert SETTLED not in alerts()
    desk.sweep(71)
    desk.sweep(72)
    assert SETTLED in alerts() and desk.staff_subjects().count(SETTLED) == 1
    letter = letter_on(imported)
    assert "Deemed coordinated on 16 April 2027" in sheet_of(letter)["A"][1]
    send_letter(letter=letter, actor=OFFICER)
    desk.sweep()
    assert SETTLED not in alerts()


def test_an_import_that_was_settled_before_the_upgrade_prompts_nobody(applicant, desk):
    take_in(free("F")).effects.delete()
    desk.sweep()
    assert not Alert.objects.exists()


@pytest.fixture
def answered(applicant, desk):
    """A running request, and a letter about it that has gone to the operator."""
    imported = take_in(over("A"))
    request, letter = request_for(desk, "A"), letter_on(imported)
    send_letter(letter=letter, actor=OFFICER)
    desk.sweep(10)
    letter.refresh_from_db()
    return request, letter


def test_an_operators_replies_and_bounces_hold_no_deeming(answered, desk, office):
    request, letter = answered
    text = f"Has {office.peer_name} answered {request} yet?"
    with_no_id = delivery_report(letter.mail).replace(letter.mail.message_id.encode(), b"<x@y>")
    for raw in (
        mail_from_them("Re", text, answering=letter.mail, sender=CONTACT),
        mail_from_them("Re", text, answering=letter.mail, sender="boss@operator.example"),
        mail_from_them("A question", text, sender=CONTACT),
        with_no_id,
        delivery_report(letter.mail),
    ):
        assert [each.thread for each in desk.receive(raw)] == [letter.key]
    desk.receive(mail_from_them("Lunch", "Tomorrow?", sender="sales@operator.example"))
    desk.sweep(66)
    assert status(request) == "deemed_coordinated"


@pytest.mark.parametrize("sender", [THEIRS, STAFF])
def test_the_other_partys_answer_holds_although_it_cites_the_letter(answered, desk, office, sender):
    request, letter = answered
    desk.receive(mail_from_them(f"About {letter}", f"{office.peer_name} objects.", sender=sender))
    desk.sweep(66)
    assert fresh(request).hold
    assert application_of(letter.imported, NAME).progress.settled_by is None
    assert "yet to establish the outcome" in sheet_of(letter_on(letter.imported))["A"][1]


def test_requests_are_filtered_by_any_name_of_an_operator(applicant, desk, sign_in):
    own, rivals = desk.send(over("A", operator="ĒXAMPLE A")), desk.send(RIVAL)
    text = sign_in("viewer").get("/requests/", {"operator": NAME}).text
    assert own.reference in text and rivals.reference not in text


def test_a_draft_follows_the_filters_of_the_imports_page(desk, sign_in):
    imported, client = take_in(over("A"), RIVAL), sign_in("engineer")
    page = client.get(imported.get_absolute_url(), {"operator": RIVAL.operator}).text
    action = re.search(r'action="(/requests/draft/[^"]*)"', page)[1].replace("&amp;", "&")
    client.post(action, {"import": imported.pk})
    assert [cell.cell for cell in Cell.objects.filter(status="in_draft")] == [RIVAL.cell]
