import random
from functools import cache

import pytest
from pypdf.annotations import FreeText

from correspondence.proof import require_signed_letter
from office.errors import Refused
from office.inputs import Upload
from tests.support.signing import container, signed_pdf

NOTICE = b"<HEAD>"


@cache
def pdf(text="We agree to 57 dBm."):
    import weasyprint

    attached = [weasyprint.Attachment(string=NOTICE, name="notice.txt")]
    html = weasyprint.HTML(string=f"<title>Letter</title><p>{text}</p>")
    return html.write_pdf(pdf_variant="pdf/a-3b", attachments=attached)


def held_in(upload):
    return require_signed_letter(upload, pdf(), [pdf(), NOTICE])


def test_a_signed_file_that_holds_the_letter_passes():
    assert held_in(container({"renamed.pdf": pdf()})) == [pdf()]
    both = container({"a.pdf": pdf(), "n.txt": NOTICE}, "VĒSTULE.EDOC", digest="sha512")
    assert held_in(both) == [pdf(), NOTICE]
    assert held_in(signed_pdf(pdf())) == held_in(signed_pdf(pdf(), incremental=False)) == [pdf()]


def _write_over(writer):
    writer.add_annotation(0, FreeText(text="67 dBm", rect=(0, 0, 99, 99)))


@pytest.mark.parametrize(
    ("make", "said"),
    [
        (lambda: container({"a.pdf": pdf("We agree to 67 dBm.")}), "does not hold the letter"),
        (lambda: container({"a.pdf": pdf(), "memo.txt": b"Secret"}), "also holds “memo.txt”"),
        (lambda: container({"a.pdf": pdf()}, signs=[]), "no signature"),
        (lambda: container({"a.pdf": pdf(), "n.txt": NOTICE}, signs=[NOTICE]), "no signature"),
        (lambda: Upload("a.pdf", pdf()), "no signature"),
        (lambda: signed_pdf(pdf("We agree to 67 dBm.")), "does not hold the letter"),
        (lambda: signed_pdf(pdf(), change=_write_over), "does not hold the letter"),
        (lambda: signed_pdf(pdf(), change=lambda it: it.add_blank_page()), "does not hold"),
        (lambda: Upload("a.asice", pdf()), "cannot be read"),
        (lambda: Upload("a.pdf", b"Dear colleagues"), "cannot be read"),
        (lambda: Upload("a.docx", pdf()), "Give an .asice"),
    ],
)
def test_any_other_file_is_refused_with_the_cause(make, said):
    with pytest.raises(Refused, match=said):
        held_in(make())


def test_a_damaged_file_is_refused_or_still_holds_the_letter():
    chance = random.Random(15)
    for whole in (container({"a.pdf": pdf()}), signed_pdf(pdf())):
        for _ in range(25):
            at = chance.randrange(len(whole.content))
            damaged = whole.content[:at] + whole.content[at + chance.randrange(1, 200) :]
            try:
                assert held_in(Upload(whole.name, damaged)) == [pdf()]
            except Refused as refusal:
                assert refusal.field == "file"
