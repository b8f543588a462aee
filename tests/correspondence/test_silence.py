"""Mail of every kind on a real request, through to its deeming."""

from importlib import import_module

import pytest
from django.apps import apps

from correspondence.models import Filing, IncomingMail, OutgoingMail
from correspondence.services import upgrade
from correspondence.services.alerts import tell_staff
from correspondence.services.overruling import judgements_on, overrule
from correspondence.services.review import mark_reviewed, tray, unreviewed
from correspondence.services.tray import dismiss_mail, file_under
from office.access import Role
from office.errors import Conflict, Refused
from office.models import Office
from office.services.history import history_of
from tests.borderband.api.caller import Caller, token_of
from tests.support import outlook
from tests.support.desk import alerts, day, fresh, mail_from_them, outcomes
from tests.support.mail import message
from tests.support.paths import ROOT
from tests.support.people import OFFICER, OURS, STAFF, THEIRS
from tests.support.smtp import attachments_of, text_of

STRANGER, GATEWAY = "sales@shop.example", "MAILER-DAEMON@gateway.example"
SCAN = {"scan.pdf": b"%PDF"}
IN_THREAD = {"In_Reply_To": "<ID>"}
REPLIED = IN_THREAD | {"Auto_Submitted": "auto-replied"}


def case(name):
    return (ROOT / "tests/data/cases/mail" / f"{name}.eml").read_bytes()


def on(request, raw):
    raw = raw.replace(b"@ID@", b"<ID>").replace(b"<ID>", request.mail.message_id.encode())
    return raw.replace(b"@REF@", str(request).encode())


def deemed_after(desk, *mails):
    """The request, and whether it is deemed although these came on day 10."""
    request = desk.send()
    desk.go(10)
    for raw in mails:
        desk.receive(on(request, raw))
    desk.sweep(66)
    return fresh(request), outcomes(request) == {"A": "deemed"}


def receipt(disposition, text="Your mail was opened."):
    return (
        case("filter-refusal")
        .replace(b"; deleted", f"; {disposition}".encode())
        .replace(b"Rejected: ", b"")
        .replace(b" (rejected)", b"")
        .replace(b"Your mail was refused: this box takes no attachments.", text.encode())
    )


def bounce(address, returned):
    raw = case("report-no-returned-mail").replace(THEIRS.encode(), address.encode())
    return raw.replace(
        b"--b--", f"--b\nContent-Type: text/rfc822-headers\n\n{returned}\n\n--b--".encode()
    )


@pytest.mark.parametrize(
    ("name", "place", "told"),
    [
        ("objection-auto-generated", "review", "Possible reply"),
        ("record-system-link", "review", "Possible reply"),
        ("automatic-notice-no-thread", "tray", "Mail from the other Party"),
        ("hosted-record-system", "tray", "Mail from the other Party"),
        ("scan-from-our-address", "review", "Possible reply"),
        ("bounce-no-id", "tray", "A delivery report that cannot be placed"),
        ("report-no-returned-mail", "tray", "A delivery report that cannot be placed"),
        ("filter-refusal", "review", "A bounce needs review"),
    ],
)
def test_a_mail_that_is_not_known_to_be_harmless_holds_until_it_is_read(desk, name, place, told):
    request, deemed = deemed_after(desk, case(name))
    assert not deemed and any(each.startswith(told) for each in desk.staff_subjects())
    assert (tray().count(), unreviewed().count()) == ((1, 0) if place == "tray" else (0, 1))
    mail = IncomingMail.objects.get()
    overrule(mail=mail, thread=request.key, holds=False, reason="I rang them.", actor=OFFICER)
    desk.sweep(70)
    assert (outcomes(request), request.assignments.get().outcome_on) == ({"A": "deemed"}, day(65))


@pytest.mark.parametrize(
    ("name", "text", "files"),
    [
        ("tnef-body-only", "we do not agree to this assignment", set()),
        ("tnef-file-in-mapi", "See the attached", {"objection.pdf"}),
        ("tnef-long-name", "See the attached", {"Vastuskiri 17-3.asice", "Vastuskiri.pdf"}),
    ],
)
def test_a_winmail_holds_and_shows_its_text_and_files(desk, name, text, files):
    assert not deemed_after(desk, case(name))[1]
    mail = IncomingMail.objects.get()
    assert text in mail.text and mail.problems == []
    assert {file.name for file in mail.attachments.all()} == {"winmail.dat", *files}


def test_an_auto_reply_holds_nothing_but_staff_get_its_text(desk):
    assert deemed_after(desk, case("address-closed"))[1]
    assert sum("This address is closed" in text_of(each) for each in desk.smtp.to(STAFF)) == 1


FORWARDED = outlook.msg({outlook.SENDER: THEIRS, outlook.BODY: "No."})
HOLDING = {
    "a ticket marked as replied": message("Re: Valka", "See the portal.", **REPLIED),
    "an objection that mentions leave": message("Re: x", "I am on leave. We object.", **REPLIED),
    "a link under an automatic subject": message("Automaatvastus: 17-3", "Laadige kiri alla."),
    "an out-of-office with a document": message("Out of office", "Away.", files=SCAN, **REPLIED),
    "bulk mail of theirs": message("Teade", "17-3/411", Precedence="bulk", X_Autoreply="yes"),
    "deleted unread": message("Not read: @REF@", "It was deleted."),
    "a receipt with an error": receipt("processed/error"),
    "a receipt with an objection": receipt("displayed", "We do not agree."),
    "them in Sender": message("Kiri", "Tere", sender=STRANGER, Sender=THEIRS),
    "them second in Reply-To": message(
        "Kiri", "x", sender=STRANGER, Reply_To=f"a@b.example, {THEIRS}"
    ),
    "them in Cc": message("Kiri", "Tere", sender=STRANGER, Cc=THEIRS),
    "a link to them": message("Kiri", "https://docs.est.example/d/1", sender=STRANGER),
    "their mail as .msg": message("Kiri", "Tere", sender=STRANGER, files={"a.msg": FORWARDED}),
    "an encrypted letter": message("Kiri", "Tere", sender=STRANGER, files={"a.cdoc": b"x"}),
    "a scan with no reference": message("Scan 0042", "", sender=OURS, files=SCAN),
    "a scan from the copier": message("Scan", "", sender="copier@lva.example", files=SCAN),
    "a note from our address": message("@REF@", "Their letter is in the registry.", sender=OURS),
    "a colleague's news under an alert": message(
        "Re: [Borderband] @REF@", "They object.", sender=STAFF
    ),
    "a program's scan under an alert": message(
        "Re: [Borderband] @REF@", "", sender=STAFF, files=SCAN, Auto_Submitted="auto-generated"
    ),
    "a bounce in an unknown language": message("Hiba", "Nem.", sender=GATEWAY),
    "a filter with no return path": message(
        "Blocked", "Policy.", sender=STRANGER, Return_Path="<>"
    ),
    "a gateway's own words": message("Notice", "554 5.7.1 No.", sender="noreply@gateway.example"),
    "a bounce from behind their address": bounce(
        "inner@host.example", "Message-ID: <x@relay.example>"
    ),
    "a bounce with our subject cut": bounce("inner@host.example", "Subject: Coordination req"),
    "a delay on nothing": case("report-no-returned-mail").replace(b"failed", b"delayed"),
}
PASSING = {
    "Exchange's out-of-office": message(
        "Automatic reply: @REF@", "Write to the desk.", Auto_Submitted="auto-generated", **IN_THREAD
    ),
    "a vacation that quotes us": message("Re: @REF@", "Olen puhkusel.\n> Do you agree?", **REPLIED),
    "a read receipt": receipt("displayed"),
    "advertising": message("Antennas", "https://best.example", sender=STRANGER, files=SCAN),
    "a bounce of another's mail": bounce(STRANGER, "Subject: Cheap watches"),
    "our officer's copy": message("Re: @REF@", "Any news?", sender=OURS, To=THEIRS, Cc=OURS),
}


@pytest.mark.parametrize("name", HOLDING)
def test_other_mail_that_may_matter_holds(desk, name):
    request, deemed = deemed_after(desk, HOLDING[name])
    assert not deemed and str(IncomingMail.objects.get()) in request.hold


def test_harmless_mail_is_listed_as_set_aside_and_the_deeming_passes(desk):
    request = desk.send()
    for raw in PASSING.values():
        desk.receive(on(request, raw))
    assert [each.holds for each in judgements_on(request.key)] == [False] * len(PASSING)
    desk.sweep(66)
    assert outcomes(request) == {"A": "deemed"}


def test_mail_from_an_address_that_we_wrote_to_holds_after_that_address_is_changed(desk):
    request = desk.send()
    Office.objects.update(peer_email="desk@new-agency.example")
    desk.receive(message("Kiri", "Tere"))
    assert [each.holds for each in judgements_on(request.key)] == [True]


def test_an_unplaced_report_holds_every_earlier_request_and_passes_for_one_at_a_time(desk):
    first, second = desk.send("A"), desk.send("B")
    desk.receive(case("bounce-no-id"))
    desk.go(1)
    later = desk.send("C")
    mail = tray().get()
    overrule(mail=mail, thread=first.key, holds=False, reason="They have it.", actor=OFFICER)
    desk.sweep(67)
    assert [outcomes(each) for each in (first, second, later)] == [
        {"A": "deemed"}, {"B": "unanswered"}, {"C": "deemed"},
    ]  # fmt: skip


@pytest.mark.parametrize("name", PASSING)
def test_an_officer_makes_mail_that_was_set_aside_hold_and_can_undo_that(desk, name):
    request = desk.send()
    desk.receive(on(request, PASSING[name]))
    step = {"mail": IncomingMail.objects.get(), "thread": request.key, "actor": OFFICER}
    overrule(**step, holds=True, reason="It reads oddly.")
    with pytest.raises(Conflict):
        overrule(**step, holds=True, reason="Again.")
    desk.sweep(66)
    assert outcomes(request) == {"A": "unanswered"}
    assert history_of(request.key).filter(text__contains="It reads oddly.").exists()
    overrule(**step, holds=False, reason="It is nothing.")
    desk.sweep()
    assert outcomes(request) == {"A": "deemed"}
    with pytest.raises(Refused, match="no bearing"):
        overrule(**step, holds=True, reason="Too late.")


def test_an_auto_reply_that_an_officer_files_by_hand_waits_for_review(desk):
    request = desk.send()
    desk.receive(message("Out of office", "Away."))
    file_under(mail=IncomingMail.objects.get(), thread=request.key, actor=OFFICER)
    assert unreviewed().count() == 1


def test_the_api_lists_both_sides_and_overrules(desk):
    request, api = desk.send(), Caller(token_of("officer"))
    for name in ("address-closed", "bounce-no-id"):
        desk.receive(on(request, case(name)))
    listed = api.rows(f"requests/{request}/silence/")
    assert [(each["kind"], each["holds"]) for each in listed] == [
        ("auto_reply", False),
        ("bounce", True),
    ]
    for each in listed:
        body = {"holds": not each["holds"], "reason": "I have read it."}
        answer = api.post(f"requests/{request}/silence/{each['id']}/overrule/", **body)
        assert answer["holds"] is body["holds"]


def test_the_page_lists_both_sides_before_day_65_and_overrules(desk, sign_in):
    request = desk.send()
    for name in ("address-closed", "hosted-record-system"):
        desk.receive(on(request, case(name)))
    away, letter = IncomingMail.objects.all()
    client = sign_in(Role.OFFICER)
    card = client.get(request.get_absolute_url()).text.partition('id="silence"')[2]
    holding, _, set_aside = card.partition("</section>")[0].partition("Set aside")
    assert letter.subject in holding and away.subject in set_aside
    url = f"{away.get_absolute_url()}?on={request.key}"
    assert "required" in client.post(url, {"action": "hold"}).text and not unreviewed()
    assert (
        client.post(url, {"action": "hold", "reason": "Closed."}).url == request.get_absolute_url()
    )
    assert [each.holds for each in judgements_on(request.key)] == [True, True]
    for thread in ("request:999", "request:x", "staff"):
        page = client.post(
            f"{away.get_absolute_url()}?on={thread}", {"action": "pass", "reason": "x"}
        )
        assert "no bearing" in page.text


@pytest.mark.parametrize(
    "returned",
    [
        "Message-ID: <new@relay.example>\nX-Microsoft-Original-Message-ID: {id}",
        "Message-ID: <new@relay.example>\nX-Borderband-Letter: {id}",
        "Message-ID: <new@relay.example>\nSubject: {subject}",
    ],
)
def test_the_bounce_of_an_alert_causes_no_mail_and_no_hold(desk, returned):
    request = desk.send()
    tell_staff(key="k", title=f"{request} ends soon", text=f"{THEIRS} is silent.", url="/")
    alert = OutgoingMail.objects.last()
    desk.receive(bounce(STAFF, returned.format(id=alert.message_id, subject=alert.subject)))
    assert OutgoingMail.objects.last() == alert and alerts() == [f"Alerts do not reach {STAFF}"]
    desk.sweep(66)
    assert outcomes(request) == {"A": "deemed"}


def test_a_bounce_of_the_request_is_matched_although_the_relay_replaced_its_id(desk):
    returned = "Message-ID: <new@relay.example>\nX-Microsoft-Original-Message-ID: <ID>"
    request, deemed = deemed_after(desk, bounce(THEIRS, returned))
    assert (request.status, deemed) == ("undelivered", False)


def test_reports_that_say_nothing_cannot_make_a_loop_of_alerts(desk):
    desk.send()
    before = OutgoingMail.objects.count()
    for _ in range(3):
        desk.receive(message("Hiba", "Nem.", sender=GATEWAY))
    assert OutgoingMail.objects.count() == before + 1 and len(alerts()) == 3


def as_the_release_left_it(kind, *, in_tray=False):
    """Rewrites the one stored mail, and then runs the upgrade's migration."""
    IncomingMail.objects.update(kind=kind, in_tray=in_tray, tie="", addresses=[], text="")
    Filing.objects.update(reviewed_at=IncomingMail.objects.get().arrived_at)
    import_module("correspondence.migrations.0005_judge_stored_mail_again").mark(apps, None)


@pytest.mark.parametrize(
    ("name", "kind", "in_tray", "outcome"),
    [
        ("objection-auto-generated", "auto_reply", False, "unanswered"),
        ("automatic-notice-no-thread", "auto_reply", False, "unanswered"),
        ("hosted-record-system", "message", True, "unanswered"),
        ("scan-from-our-address", "own", False, "unanswered"),
        ("report-no-returned-mail", "bounce", True, "unanswered"),
        ("filter-refusal", "receipt", False, "unanswered"),
        ("address-closed", "auto_reply", False, "deemed"),
    ],
)
def test_mail_that_the_release_set_aside_is_judged_again(desk, name, kind, in_tray, outcome):
    request = desk.send()
    desk.receive(on(request, case(name)))
    as_the_release_left_it(kind, in_tray=in_tray)
    desk.sweep(66)
    assert outcomes(request) == {"A": outcome} and IncomingMail.objects.get().judged


def test_the_upgrade_leaves_the_mail_of_an_answered_request_alone(desk):
    request = desk.send()
    desk.receive(on(request, case("objection-auto-generated")))
    desk.reply(request, A="refused")
    as_the_release_left_it("auto_reply")
    desk.sweep()
    assert not unreviewed()


def test_a_mail_that_cannot_be_judged_again_holds_until_an_officer_places_it(desk, monkeypatch):
    request = desk.send()
    desk.receive(case("automatic-notice-no-thread"))
    as_the_release_left_it("auto_reply")
    monkeypatch.setattr(upgrade, "read_mail", lambda raw: 1 / 0)
    desk.sweep(66)
    assert outcomes(request) == {"A": "unanswered"}
    dismiss_mail(mail=IncomingMail.objects.get(), note="Seen.", actor=OFFICER)
    desk.sweep()
    assert outcomes(request) == {"A": "deemed"}


def test_unread_mail_on_another_request_holds_until_an_officer_has_read_it(desk):
    first, second, third, fourth = (desk.send(name) for name in "ABCD")
    (filing,) = desk.receive(on(first, message(text="We object to both.", **IN_THREAD)))
    for request in (third, fourth):
        overrule(mail=filing.mail, thread=request.key, holds=False, reason="No.", actor=OFFICER)
    overrule(mail=filing.mail, thread=fourth.key, holds=True, reason="Both.", actor=OFFICER)
    desk.sweep(66)
    assert (outcomes(second), outcomes(third)) == ({"B": "unanswered"}, {"C": "deemed"})
    assert outcomes(fourth) == {"D": "unanswered"}
    for each in filing.mail.filings.all():
        mark_reviewed(filing=each, actor=OFFICER)
    desk.sweep(67)
    assert outcomes(second) == {"B": "deemed"}


@pytest.mark.parametrize(
    ("text", "files", "holds"),
    [
        ("We object.", {}, False),
        ("We object, and to ex-22 too.", {}, True),
        ("Iebilstam pret abiem.", {}, True),
        ("Vt. kirja.", SCAN, True),
    ],
)
def test_a_reply_holds_another_request_only_if_it_may_concern_that_too(desk, text, files, holds):
    first, second = desk.send("A"), desk.send("EX-22")
    desk.receive(mail_from_them("Re", text, answering=first.mail, files=files))
    desk.sweep(66)
    assert outcomes(first) == {"A": "unanswered"}
    assert outcomes(second) == {"EX-22": "unanswered" if holds else "deemed"}


@pytest.mark.parametrize(
    ("added", "files", "holds"),
    [("Sent by the list.", {}, False), ("We do not agree.", {}, True), ("", SCAN, True)],
)
def test_our_own_letter_come_back_holds_only_if_something_was_added(desk, added, files, holds):
    request = desk.send()
    ours = attachments_of(desk.letters()[0])
    desk.receive(
        message(
            request.mail.subject, f"{request.mail.body}\n{added}", files=ours | files,
            Message_ID=request.mail.message_id,
        )
    )  # fmt: skip
    assert any(each.holds for each in judgements_on(request.key)) is holds
