import random
from datetime import UTC, datetime

import compressed_rtf
import pytest

from correspondence.reading.mail import read_mail
from correspondence.services.upload import upload_mail
from office.errors import Refused
from tests.correspondence.test_reading import zipped
from tests.support import outlook as o
from tests.support.mail import message
from tests.support.people import OFFICER, THEIRS

SIGNED = zipped({"kiri.pdf": b"%PDF"})  # it ends in zero bytes, as every ZIP does
CONTAINER = {o.LONG_NAME: "Nõusolek 17-3.asice", o.DATA: SIGNED}
RTF = compressed_rtf.compress(rb"{\rtf1\ansi\ansicpg1257 Me ei n\'f5ustu.\par Aina\'fei}")
ARRIVED_AT = datetime(2027, 2, 12, 9, 30, tzinfo=UTC)
each_format = pytest.mark.parametrize(
    ("name", "pack"), [("winmail.dat", o.winmail), ("reply.msg", o.msg), ("unnamed", o.msg)]
)


def attached(name, content):
    return read_mail(message(text="", files={name: content}))


@each_format
@pytest.mark.parametrize(
    "body",
    [
        {o.BODY: "Me ei nõustu.\r\nAinaži"},
        {o.HTML: "Me ei nõustu.<br>Ainaži".encode("cp1257"), o.HTML_CODE_PAGE: 1257},
        {o.HTML: "Me ei nõustu.<br>Ainaži".encode(), o.HTML_CODE_PAGE: 65001},
        {o.RTF: RTF},
    ],
)
def test_the_text_and_the_files_are_read_in_every_form(name, pack, body):
    mail = attached(name, pack(body, CONTAINER))
    assert mail.text.endswith("Me ei nõustu.\nAinaži") and mail.problems == []
    assert [file.name for file in mail.files] == [name, "Nõusolek 17-3.asice", "kiri.pdf"]
    assert mail.files[1].content == SIGNED


@each_format
def test_a_mail_inside_an_outlook_item_is_read_with_its_sender_and_thread(name, pack):
    inner = {o.SENDER: "desk@est.example", o.BODY: "We refuse.", o.IN_REPLY_TO: "<1@lva.example>"}
    mail = attached(name, pack({o.BODY: "See below."}, {o.DATA: inner}))
    assert "We refuse." in mail.text and mail.references == ["<1@lva.example>"]
    assert "desk@est.example" in mail.addresses


@pytest.mark.parametrize(
    ("name", "content", "problem"),
    [
        ("winmail.dat", o.winmail({}, {o.LONG_NAME: "letter.pdf"}), "letter.pdf is only linked"),
        ("winmail.dat", o.winmail({o.RTF: RTF[:-3]}), "its text is damaged"),
        ("winmail.dat", o.winmail({}, CONTAINER)[:-30], "it is damaged"),
        ("winmail.dat", b"not Outlook's", "it is damaged"),
        ("reply.msg", o.msg({}, {o.LONG_NAME: "letter.pdf"}), "letter.pdf is only linked"),
        ("reply.msg", o.msg({o.BODY: "No."})[:700], "it is damaged"),
        ("kiri.cdoc", b"secret", "it is encrypted"),
        ("kiri.7z", b"7z", "this format is not opened here"),
    ],
    ids=range(8),
)
def test_what_stays_closed_is_named_and_is_never_harmless(name, content, problem):
    mail = read_mail(message("Automatic reply: Valka", "Away.", files={name: content}))
    said = mail.problems[0]
    assert said.startswith(name) and problem in said and mail.kind == "message"


def test_the_files_before_the_damage_are_kept():
    cut = o.winmail({o.BODY: "Two files."}, CONTAINER, {o.LONG_NAME: "b.pdf", o.DATA: bytes(99)})
    mail = attached("winmail.dat", cut[:-50])
    assert "kiri.pdf" in [file.name for file in mail.files] and mail.text == "Two files."


def test_a_word_file_stays_whole_although_it_is_a_compound_file():
    mail = attached("letter.doc", o.compound_file({"WordDocument": b"x"}))
    assert ([file.name for file in mail.files], mail.problems) == (["letter.doc"], [])


@each_format
def test_damage_to_an_outlook_item_never_loses_the_mail_around_it(name, pack):
    chance, whole = random.Random(14), pack({o.RTF: RTF}, CONTAINER, {o.DATA: {o.BODY: "x"}})
    for _ in range(60):
        content = bytearray(whole)
        for _ in range(4):
            content[chance.randrange(4, len(content))] = chance.choice([0, 1, 0x80, 0xFF])
        mail = read_mail(message(text="Dear colleagues", files={name: bytes(content)}))
        assert mail.text.startswith("Dear colleagues") and mail.files[0].content == content


@pytest.mark.parametrize(
    "envelope",
    [
        {o.SENDER: THEIRS, o.DELIVERED_AT: ARRIVED_AT, o.IN_REPLY_TO: "<request-1@lva.example>"},
        {
            o.HEADERS: "Received: by mx.lva.example;\r\n Fri, 12 Feb 2027 11:30:00 +0200\r\n"
            f"From: <{THEIRS}>\r\nIn-Reply-To: <request-1@lva.example>\r\n"
            "Content-Type: multipart/mixed; boundary=gone\r\n\r\n"
        },
    ],
)
def test_an_uploaded_msg_file_is_dated_filed_and_kept_as_it_came(letter, envelope):
    content = o.msg(envelope | {o.SUBJECT: "Vastus: Sõrve", o.BODY: "We refuse."}, CONTAINER)
    mail = upload_mail(content=content, actor=OFFICER)
    assert (mail.arrived_at, mail.sender, mail.subject) == (ARRIVED_AT, THEIRS, "Vastus: Sõrve")
    assert (mail.text, mail.attachments.count()) == ("We refuse.", 2)
    assert mail.filings.get(reviewed_at=None).thread == letter.thread
    assert mail.raw.read() == content and mail.raw.name.endswith(".msg")


def test_a_word_file_is_not_taken_for_an_uploaded_mail(owner):
    with pytest.raises(Refused, match="no From header"):
        upload_mail(content=o.compound_file({"WordDocument": b"x"}), actor=OFFICER)
