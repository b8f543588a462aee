from tests.support.complaints import our_complaint
from tests.support.signing import container
from tests.support.smtp import attachments_of, text_of


def test_a_program_numbers_words_and_signs_a_request(api, desk):
    request = f"requests/{desk.draft('A', 'B')}/"
    assert api.post(f"{request}number/", number="4.1-2/123")["number"] == "4.1-2/123"
    api.post(f"{request}wording/", cc="records@lva.example")
    assert api.get(f"{request}review/")["cc"] == ["records@lva.example"]
    api.post(f"{request}send/", waits_for="signature")
    desk.sweep()
    (letter,) = api.rows(f"{request}outgoing-mail/")
    assert (letter["waits_for"], desk.letters()) == ("signature", [])
    signed = container({"letter.pdf": b"%PDF-"})
    api.post(f"outgoing-mail/{letter['id']}/signed/", file=signed)
    desk.sweep()
    assert attachments_of(*desk.letters())[signed.name] == signed.content

    first = api.rows(f"{request}assignments/")[0]["id"]
    api.post(f"{request}withdraw/", assignments=[first], reason="X", wording={"after": "Sorry."})
    desk.sweep()
    assert "Sorry." in text_of(*desk.letters("Withdrawal"))


def test_an_interference_report_can_be_kept_from_the_mail_server_too(api, desk, monkeypatch):
    monkeypatch.setattr("interference.services.reports.render_report", lambda *_, **__: b"%PDF-")
    case = f"complaints/{our_complaint()}/"
    api.post(f"{case}send/", waits_for="hand")
    desk.sweep()
    (letter,) = api.rows(f"{case}outgoing-mail/")
    assert (letter["state"], letter["waits_for"], desk.letters()) == ("queued", "hand", [])
