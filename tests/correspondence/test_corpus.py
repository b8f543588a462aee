from pathlib import Path

import pytest

from correspondence.reading.mail import read_mail
from tests.support.mail import receive

CORPUS = Path(__file__).parent / "corpus"
REVIEW, FILED, NEW = {"case:1": "to review"}, {"case:1": "filed"}, {"case:99": "to review"}
TRAY, NOWHERE = "tray", {}

# The kind of each mail, and where it goes.
EXPECTED = {
    "advertising": ("message", TRAY),
    "auto_reply_with_document": ("message", REVIEW),
    "baltic_bytes_without_a_charset": ("message", REVIEW),
    "boundary_that_never_comes": ("message", REVIEW),
    "cut_off_in_an_attachment": ("message", REVIEW),
    "exchange_bounce_et": ("bounce", FILED),
    "exchange_bounce_of_a_later_mail": ("bounce", REVIEW),
    "exchange_delay": ("delay", REVIEW),
    "exchange_out_of_office_en": ("auto_reply", FILED),
    "exchange_out_of_office_et_with_logo": ("auto_reply", FILED),
    "exchange_rule_passes_on_a_reply": ("message", REVIEW),
    "exim_bounce": ("bounce", FILED),
    "exim_delay": ("delay", REVIEW),
    "notice_from_a_stranger": ("message", TRAY),
    "our_letter_comes_back": ("own", NOWHERE),
    "our_officer_copies_the_mailbox": ("message", REVIEW),
    "out_of_office_lv_by_subject_alone": ("auto_reply", FILED),
    "out_of_office_on_nothing_known": ("auto_reply", NOWHERE),
    "outlook_html_only": ("message", REVIEW),
    "outlook_new_mail_naming_the_reference": ("message", REVIEW),
    "outlook_new_request": ("message", NEW),
    "outlook_new_request_in_an_old_thread": ("message", REVIEW | NEW),
    "outlook_read_receipt": ("receipt", FILED),
    "outlook_reply_et": ("message", REVIEW),
    "outlook_winmail": ("message", NEW),
    "person_answers_an_auto_reply": ("message", REVIEW),
    "person_forwards_a_bounce": ("message", REVIEW),
    "person_mentions_550": ("message", REVIEW),
    "person_through_a_mailing_list": ("message", REVIEW),
    "plain_bounce_in_another_language": ("bounce", REVIEW),
    "plain_bounce_lv": ("bounce", FILED),
    "postfix_bounce": ("bounce", FILED),
    "postfix_bounce_international": ("bounce", FILED),
    "postfix_bounce_of_a_stranger": ("bounce", TRAY),
    "postfix_delay": ("delay", REVIEW),
    "postfix_delivered": ("receipt", FILED),
    "postfix_gave_up": ("bounce", FILED),
    "postmaster_writes_by_hand": ("message", REVIEW),
    "qmail_bounce": ("bounce", FILED),
    "read_receipt_lv_by_subject_alone": ("receipt", FILED),
    "read_receipt_with_document": ("message", REVIEW),
    "record_system_reminder": ("message", REVIEW),
    "record_system_says_failed": ("bounce", REVIEW),
    "record_system_with_document": ("message", REVIEW),
    "reply_from_a_private_address": ("message", REVIEW),
    "reply_that_reuses_our_message_id": ("message", REVIEW),
    "report_of_a_failure_and_a_delay": ("bounce", REVIEW),
    "sieve_vacation": ("auto_reply", FILED),
    "signed_container": ("message", NEW),
    "staff_forward_a_reply": ("message", REVIEW),
    "stub_for_plain_text": ("message", REVIEW),
    "their_letter_on_nothing_known": ("message", TRAY),
    "thread_header_without_brackets": ("message", REVIEW),
    "ticket_system_acknowledgement": ("message", REVIEW),
    "utf16_text": ("message", REVIEW),
    "utf8_called_latin1": ("message", REVIEW),
}


def raw_of(name):
    return (CORPUS / f"{name}.eml").read_bytes()


@pytest.mark.parametrize("name", sorted(path.stem for path in CORPUS.glob("*.eml")))
def test_each_mail_of_the_corpus_is_sorted_rightly(name, letter, owner):
    mail = receive(raw_of(name))
    filings = {f.thread: "filed" if f.reviewed_at else "to review" for f in mail.filings.all()}
    assert mail.sorted_at and mail.raw.read() == raw_of(name)
    assert (mail.kind, TRAY if mail.in_tray else filings) == EXPECTED[name]
    bounced = EXPECTED[name] == ("bounce", FILED)
    assert owner.changes == ([("request", "bounced")] if bounced else [])


@pytest.mark.parametrize(
    ("name", "field", "words"),
    [
        ("outlook_reply_et", "text", "Nõustume kõigi sagedustega, välja arvatud Ainaži."),
        ("outlook_new_mail_naming_the_reference", "subject", "Par jūsu pieprasījumu"),
        ("out_of_office_lv_by_subject_alone", "subject", "Automātiskā atbilde: LVA-2027-0001"),
        ("baltic_bytes_without_a_charset", "subject", "Ainaži, Rūjiena"),
        ("baltic_bytes_without_a_charset", "text", "Piekrītam. Sõrve jääb ära."),
        ("their_letter_on_nothing_known", "subject", "Küsimus"),
        ("utf8_called_latin1", "subject", "Sõrve"),
        ("utf8_called_latin1", "text", "kooskõlastatud"),
        ("utf16_text", "text", "Nõus."),
        ("boundary_that_never_comes", "text", "We object."),
        ("stub_for_plain_text", "text", "register <https://records.example/d/7>."),
        ("staff_forward_a_reply", "text", "We refuse Valka-2."),
        ("reply_from_a_private_address", "sender", "someone@webmail.example"),
        (
            "cut_off_in_an_attachment",
            "problems",
            "answer.zip was not unpacked in full: it is damaged.",
        ),
    ],
)
def test_a_mail_reads_as_it_was_meant(name, field, words):
    assert words in getattr(read_mail(raw_of(name)), field)


def test_html_becomes_its_visible_text_with_a_line_for_each_table_row():
    text = read_mail(raw_of("outlook_html_only")).text
    assert text == "1. Our answer:\n\nValka-1 | agreed\nValka-2 | refused"


@pytest.mark.parametrize(
    ("name", "files"),
    [
        ("outlook_new_request", ["Sõrve_T12.txt"]),
        ("outlook_new_request_in_an_old_thread", ["notices.zip", "valga.txt"]),
        ("outlook_winmail", ["winmail.dat", "valga.txt"]),
        ("signed_container", ["kiri.asice", "valga.txt"]),
        ("record_system_with_document", ["vastus nõusolek.pdf"]),
        ("staff_forward_a_reply", ["answer.pdf"]),
    ],
)
def test_files_are_found_under_their_names_wherever_they_are_packed(name, files):
    found = read_mail(raw_of(name)).files
    assert [file.name for file in found] == files
    assert found[-1].content.startswith((b"<HEAD>", b"%PDF"))


@pytest.mark.parametrize(
    "name", ["postfix_bounce_international", "exchange_bounce_et", "exim_bounce", "qmail_bounce"]
)
def test_a_bounce_names_the_address_as_we_wrote_it(name, letter):
    assert receive(raw_of(name)).reported_addresses == letter.recipients
