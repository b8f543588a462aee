"""An officer's text and Cc, signing, sending by hand, and the letters' language."""

from io import BytesIO
from zipfile import ZipFile

import pytest
from django.urls import reverse
from django.utils import translation
from django.utils.formats import date_format
from django.utils.translation import trans_real
from pypdf import PdfReader

from coordination.services.answers import acknowledge, send_answer
from coordination.services.archive import archive_of
from coordination.services.case_file import set_number
from coordination.services.delivery import resend_reminder
from coordination.services.drafts import set_wording
from coordination.services.incoming import enter_request
from coordination.services.review import review_draft
from coordination.services.sending import send_request
from coordination.services.withdrawal import withdraw
from coordination.status import Decision, Outcome
from coordination.wording import Wording
from correspondence.models import OutgoingMail
from correspondence.proof import NotAsShown
from correspondence.services.outbox import waiting_for
from correspondence.services.sending import record_sent, stuck_mail
from correspondence.services.signing import attach_signed, letter_to_sign, send_as_it_is
from office.errors import Refused
from tests.support.desk import alerts, day, fresh, status
from tests.support.mail import delivery_report
from tests.support.people import OFFICER, THEIRS
from tests.support.signing import container
from tests.support.smtp import attachments_of, text_of

COPY = "records@ministry.example"


def sent(desk, waits_for="", **wording):
    request = desk.draft("A", "B")
    set_wording(request=request, wording=Wording(**wording), actor=OFFICER)
    with waiting_for(waits_for):
        send_request(request=request, actor=OFFICER)
    desk.sweep()
    return fresh(request)


def test_an_officers_text_stands_around_the_legal_sentences_and_a_cc_gets_the_same_mail(desk):
    sent(desk, greeting="Dear Director,", before="As we discussed.", after="Thanks.", cc=COPY)
    (letter,), (copy,) = desk.letters(), desk.smtp.to(COPY)
    assert text_of(letter).startswith("Dear Director,\n\nAs we discussed.\n\nUnder clause 3.1")
    assert text_of(letter).index("considered as coordinated") < text_of(letter).index("Thanks.")
    assert (letter["To"], letter["Cc"], copy.as_bytes()) == (THEIRS, COPY, letter.as_bytes())
    desk.sweep(45)
    assert text_of(desk.letters("Reminder")[0]).startswith("Dear colleagues,\n\nWe remind")
    assert len(desk.smtp.to(COPY)) == 1


def test_a_cc_or_a_number_added_after_the_letter_was_read_stops_the_sending(desk):
    request = desk.draft()
    for change in (
        lambda: set_wording(request=request, wording=Wording(cc=COPY), actor=OFFICER),
        lambda: set_number(request=request, number="4.1-2/7", actor=OFFICER),
    ):
        seen = review_draft(fresh(request)).fingerprint
        change()
        with pytest.raises(NotAsShown):
            send_request(request=request, actor=OFFICER, fingerprint=seen)


@pytest.mark.parametrize("reply", ["550 No such user", "450 Later"])
def test_a_cc_gives_no_day_0_and_gets_nothing_while_their_address_is_refused(desk, reply):
    desk.smtp.refusals[THEIRS] = reply
    assert (sent(desk, cc=COPY).received_on, desk.smtp.to(COPY)) == (None, [])


@pytest.mark.parametrize("failed", [[THEIRS], [THEIRS, COPY], ["forwarded@est.example"]])
def test_a_bounce_from_their_side_takes_day_0_away_although_the_cc_has_the_letter(desk, failed):
    request = sent(desk, cc=COPY)
    desk.receive(delivery_report(request.mail, *failed))
    assert (status(request), fresh(request).received_on) == ("undelivered", None)


def test_a_copy_that_fails_is_reported_and_moves_no_date(desk):
    slow, dead = "slow@ministry.example", "dead@ministry.example"
    desk.smtp.refusals = {slow: "450 Later", dead: "550 No such user"}
    request = sent(desk, cc=f"{COPY}; {slow}, {dead}, {THEIRS.upper()}")
    desk.smtp.refusals = {}
    desk.sweep(1)
    desk.receive(delivery_report(request.mail, COPY))
    assert [len(desk.smtp.to(each)) for each in (THEIRS, COPY, slow, dead)] == [1, 1, 1, 0]
    assert {each.split()[5] for each in alerts()} == {f"{COPY}:", f"{dead}:"}
    desk.sweep(66)
    assert (status(request), fresh(request).received_on) == ("deemed_coordinated", day(0))


def test_a_later_letter_is_edited_where_it_is_shown_and_can_then_be_sent_by_hand(desk, sign_in):
    officer, request = sign_in("officer"), desk.send("A", "B")
    address = reverse("coordination:withdraw", args=[request])
    form = {"revision": request.revision, "assignments": [request.assignments.first().pk]}
    form |= {"reason": "No mast.", "waits_for": "hand"}
    form |= {"fingerprint": officer.post(address, form).context["fingerprint"], "confirmed": ""}
    assert "is not an e-mail address" in officer.post(address, form | {"wording-cc": "x"}).text
    form |= {"wording-cc": COPY, "wording-after": "We are sorry."}
    again = officer.post(address, form)
    assert "We are sorry." in again.context["letters"][0].body and not stuck_mail()
    officer.post(address, form | {"fingerprint": again.context["fingerprint"]})
    desk.sweep()
    mail = stuck_mail().get()
    assert (mail.body, mail.cc) == (again.context["letters"][0].body, [COPY])
    assert desk.letters("Withdrawal") == desk.smtp.to(COPY) == []


def test_a_request_sent_by_hand_is_never_given_to_the_mail_server(desk):
    request = sent(desk, "hand", cc=COPY)
    desk.sweep(3)
    record_sent(mail=fresh(request).mail, sent_on=day(2), actor=OFFICER)
    desk.sweep(45)
    assert fresh(request).received_on == day(2)
    assert desk.letters() == desk.smtp.to(COPY) == []


def test_the_signed_file_goes_in_place_of_the_pdf_and_day_0_is_the_day_that_it_goes(desk):
    request = sent(desk, "signature")
    mail = request.mail
    for number in (1, 1, 2):
        desk.sweep(number)
    assert desk.staff_subjects() == [f"Waits for a signature: {mail}"] * 2
    assert (desk.letters(), list(stuck_mail())) == ([], [mail])
    with pytest.raises(Refused, match="does not hold the letter"):
        attach_signed(mail=mail, file=container({"a.pdf": b"%PDF another"}), actor=OFFICER)
    signed = container({"a.pdf": letter_to_sign(mail).read()}, "vēstule.edoc")
    attach_signed(mail=mail, file=signed, actor=OFFICER)
    desk.sweep()
    files = attachments_of(*desk.letters())
    assert set(files) == {"vēstule.edoc", f"{request}-T12.txt", f"{request}-stations.csv"}
    assert (files["vēstule.edoc"], fresh(request).received_on) == (signed.content, day(2))
    archive = ZipFile(BytesIO(archive_of(request)))
    assert archive.read(f"{request}/signed/001-vēstule.edoc") == signed.content
    with pytest.raises(Refused, match="no longer waiting"):
        attach_signed(mail=mail, file=signed, actor=OFFICER)


def test_a_letter_with_no_pdf_gets_one_to_sign(desk):
    (request,) = enter_request(received_on=day(0), named=["EE-1"], actor=OFFICER)
    set_number(request=request, number="4.1-2/7", actor=OFFICER)
    with waiting_for("signature"):
        acknowledge(request=request, actor=OFFICER)
    file = letter_to_sign(stuck_mail().get())
    text = " ".join(PdfReader(BytesIO(file.read())).pages[0].extract_text().split())
    assert "Our number: 4.1-2/7" in text and "We acknowledge that we received" in text
    assert letter_to_sign(stuck_mail().get()) == file


def test_an_answer_that_waits_for_a_signature_counts_only_once_it_has_gone(desk):
    (request,) = enter_request(received_on=day(0), named=["EE-1"], actor=OFFICER)
    refused = {request.assignments.get().pk: Decision(Outcome.REFUSED, "Too near.")}
    with waiting_for("signature"):
        send_answer(request=request, decisions=refused, actor=OFFICER)
    desk.sweep(10)
    assert status(request) == "awaiting_reply"
    send_as_it_is(mail=stuck_mail().get(), actor=OFFICER)
    desk.sweep()
    assert (status(request), fresh(request).answered_on) == ("refused", day(10))


def test_the_sweeps_letters_never_wait_and_a_reminder_kept_back_goes_after_four_hours(desk):
    request = sent(desk, "hand")
    record_sent(mail=request.mail, sent_on=day(0), actor=OFFICER)
    desk.sweep(45)
    desk.receive(delivery_report(fresh(request).reminder))
    with waiting_for("signature"):
        resend_reminder(request=request, actor=OFFICER)
    desk.sweep(45, "13:00")
    assert len(desk.letters("Reminder")) == 1
    desk.sweep(45, "14:00")
    assert len(desk.letters("Reminder")) == 2
    desk.sweep(66)
    assert len(desk.letters("Deemed")) == 1


def test_letters_stay_in_english_while_another_language_is_active(desk, settings, monkeypatch):
    settings.USE_I18N = True
    monkeypatch.setattr(translation, "_trans", type(translation._trans)())
    real = trans_real.gettext

    def marked(text):
        is_latvian = translation.get_language() == "lv"
        return f"¤{real(text)}" if is_latvian else text

    with translation.override("lv"):
        assert "febr" in date_format(day(0), "j F Y")
        translation._trans.gettext = marked
        ours = desk.send("A", "B")
        (theirs,) = enter_request(received_on=day(0), named=["EE-1"], actor=OFFICER)
        acknowledge(request=theirs, actor=OFFICER)
        agreed = {theirs.assignments.get().pk: Decision(Outcome.AGREED)}
        send_answer(request=theirs, decisions=agreed, actor=OFFICER)
        withdraw(request=ours, assignments=[ours.assignments.first().pk], reason="X", actor=OFFICER)
        desk.sweep(47)
        desk.sweep(66)
    letters = OutgoingMail.objects.exclude(thread="staff")
    facts = [each.facts for request in (ours, theirs) for each in request.documents.all()]
    files = [file.read() for each in letters for file in each.attachments.all()]
    written = repr([list(letters.values_list("subject", "body")), facts])
    assert len(letters) == 6 and "¤" not in written
    assert not any("¤".encode() in each for each in files)
    assert "10 February 2027" in written and "The reminder went late, on 29 March 2027" in written
