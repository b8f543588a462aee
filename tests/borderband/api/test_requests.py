from io import BytesIO
from zipfile import ZipFile

from borderband.commands.requests import _COLUMNS as COMMAND_KEYS
from office.inputs import Upload
from stations.files.writer import cells_csv
from stations.services.queue import queue_checks
from tests.borderband.api.caller import faults
from tests.borderband.api.world import THEIR_FILE
from tests.support.cells import cell_data
from tests.support.desk import day, mail_from_them
from tests.support.register import synchronised


def dates(request):
    return [request[key] for key in ("status", "received_on", "reminder_on", "ends_on")]


def test_from_a_station_file_to_deemed_coordinated(api, desk):
    file = Upload("cells.csv", cells_csv([cell_data(cell="LOUD"), synchronised(cell="QUIET")]))
    imported = f"imports/{api.post('imports/', 202, file=file)['id']}/"
    desk.sweep()
    preview = api.get(imported)
    assert (preview["state"], preview["new_count"], api.rows("cells/")) == ("preview", 2, [])
    api.post(f"{imported}save/", 202, revision=preview["revision"])
    desk.sweep()
    desk.sweep()
    assert api.get(imported)["run"]["finished"]
    assert [(each["verdict"], each["standing"]) for each in api.rows("cells/")] == [
        ("coordinate", "needs_request"),
        ("free", ""),
    ]

    (draft,) = api.post("requests/draft-needed/", import_id=preview["id"])["requests"]
    assert (draft["reference"], draft["cell_count"]) == ("LVA-2027-0001", 1)
    assert set(COMMAND_KEYS) <= set(draft)
    request = "requests/LVA-2027-0001/"
    review = api.get(f"{request}review/")
    sent = api.post(f"{request}send/", fingerprint=review["fingerprint"])
    assert dates(sent) == ["queued", None, None, None]
    desk.sweep()
    assert dates(api.get(request)) == ["awaiting_reply", "2027-02-10", "2027-03-27", "2027-04-16"]
    (letter,) = api.rows(f"{request}outgoing-mail/")
    assert (letter["subject"], letter["body"]) == (review["subject"], review["body"])
    (notice,) = api.rows("documents/?request=LVA-2027-0001&kind=notice")
    assert b"LOUD" in api.get(notice["file"]["url"])

    desk.sweep(45)
    assert api.get(request)["status"] == "reminded"
    desk.sweep(66)
    desk.sweep()
    (assignment,) = api.rows(f"{request}assignments/")
    assert (assignment["outcome"], assignment["outcome_on"]) == ("deemed", "2027-04-16")
    assert [each["cell"] for each in api.rows("cells/?standing=deemed")] == ["LOUD"]
    assert len(desk.letters()) == 3
    assert api.rows(f"{request}history/")[0]["actor"] == "officer@lva.example"
    names = ZipFile(BytesIO(api.get(f"{request}archive/"))).namelist()
    assert any(name.endswith("confirmation.pdf") for name in names)


def test_a_draft_follows_its_cells_and_is_not_sent_once_changed_since_its_review(api, desk):
    request = f"requests/{desk.draft()}/"
    reviewed = api.get(f"{request}review/")["fingerprint"]
    (cell,) = api.rows("cells/")
    api.patch(f"cells/{cell['id']}/", revision=cell["revision"], eirp_dbm=62)
    (assignment,) = api.rows(f"{request}assignments/")
    assert (assignment["values"]["eirp_dbm"], assignment["result"]["verdict"]) == (62, "coordinate")
    assert api.post(f"{request}send/", 409, fingerprint=reviewed)["code"] == "conflict"
    assert faults(api.post(f"{request}send/", 400, fingerprint=None)) == ["fingerprint"]
    queue_checks([cell["id"]])
    assert api.rows(f"{request}assignments/")[0]["result"] is None
    assert api.get(f"{request}review/")["stale_cells"] == [cell["id"]]
    assert api.post(f"{request}send/", 409)["code"] == "refused"
    assert api.get(request)["status"] == "draft"


def test_a_mail_holds_the_deeming_until_its_reply_is_recorded(api, desk):
    sent = desk.send("A", "B")
    request = f"requests/{sent}/"
    desk.go(60)
    desk.receive(mail_from_them("Re", "We agree to A, with less power.", answering=sent.mail))
    desk.sweep(66)
    assert api.get(request)["hold"]
    (mail,) = api.rows(f"{request}incoming-mail/")
    assert mail["reviewed_at"] is None
    a, b = (each["id"] for each in api.rows(f"{request}assignments/"))

    def reply(status, *decisions, **more):
        body = {"decisions": decisions, "replied_on": day(60)} | more
        return api.post(f"{request}reply/", status, **body)

    conditional = {"assignment": a, "outcome": "conditional"}
    agreed = {"assignment": b, "outcome": "agreed"}
    assert faults(reply(400, agreed, conditional)) == ["decisions[1].note"]
    assert faults(reply(400, agreed, agreed)) == ["decisions"]
    assert faults(reply(400, agreed | {"outcome": "deemed"})) == ["decisions[0].outcome"]
    assert faults(reply(400, agreed, mail=mail["id"] + 1)) == ["mail"]
    assert reply(409, agreed, revision=1)["code"] == "conflict"
    assert reply(200, conditional | {"note": "3 dB less."}, mail=mail["id"])["late"] == []
    desk.sweep()
    assert reply(200, agreed | {"outcome": "refused"}, replied_on=day(66))["late"] == [b]
    outcomes = [each["outcome"] for each in api.rows(f"{request}assignments/")]
    assert outcomes == ["conditional", "deemed"]


def test_each_step_gives_the_request_as_it_then_stands(api, desk):
    request = f"requests/{desk.send()}/"
    desk.go(5)
    corrected = api.post(f"{request}day-0/", received_on=day(2), reason="Their letter says so.")
    assert dates(corrected) == ["awaiting_reply", "2027-02-12", "2027-03-29", "2027-04-18"]
    assert faults(api.post(f"{request}extend/", 400, ends_on=day(9), reason="A")) == ["ends_on"]
    extended = api.post(
        f"{request}extend/", ends_on=day(80), reason="Agreed.", revision=corrected["revision"]
    )
    assert extended["ends_on"] == "2027-05-01"
    assert dates(api.post(f"{request}undelivered/", reason="Lost.")) == ["undelivered", *[None] * 3]
    assert api.post(f"{request}resend/")["status"] == "queued"
    desk.sweep()
    assert api.get(request)["received_on"] == "2027-02-15"
    ids = [each["id"] for each in api.rows(f"{request}assignments/")]
    assert api.post(f"{request}withdraw/", assignments=ids, reason="Off.")["status"] == "withdrawn"


def test_their_request_is_entered_checked_and_answered(api, desk):
    letter = Upload("letter.pdf", b"%PDF-1.7 an invented letter")
    body = {"received_on": day(0), "peer_reference": "17-6/1", "named": ["EE-9"], "letter": letter}
    (entered,) = api.post("requests/enter/", 201, **body)["requests"]
    assert dates(entered) == ["awaiting_reply", "2027-02-10", "2027-03-27", "2027-04-16"]
    assert faults(api.post("requests/enter/", 400, **body)) == ["peer_reference"]
    request = f"requests/{entered['reference']}/"
    assert api.rows(f"{request}assignments/")[0]["values"] is None
    api.post(f"{request}file/", file=THEIR_FILE)
    desk.sweep()
    (theirs,) = api.rows(f"{request}assignments/")
    assert theirs["result"]["country"] == "EST"
    refusal = {"assignment": theirs["id"], "outcome": "refused"}
    assert faults(api.post(f"{request}answer/", 400, decisions=[refusal])) == ["decisions[0].note"]
    api.post(f"{request}answer/", decisions=[refusal | {"note": "Too strong."}])
    desk.sweep()
    assert api.rows("requests/?direction=incoming&status=refused&q=17-6") == [api.get(request)]
    assert api.rows("requests/?direction=outgoing") == []


def test_a_request_sent_by_other_means_gets_that_day_0(api, desk, settings):
    settings.EMAIL_URL = ""
    request = f"requests/{desk.send()}/"
    (mail,) = api.rows(f"{request}outgoing-mail/")
    desk.go(3)
    assert api.post(f"outgoing-mail/{mail['id']}/sent/", sent_on=day(2))["state"] == "sent"
    assert api.get(request)["received_on"] == "2027-02-12"


def test_replies_and_extensions_are_corrected_and_retracted(api, desk):
    sent = desk.send("A", "B")
    request, (a, b) = f"requests/{sent}/", sent.assignments.values_list("pk", flat=True)

    def reply(outcome, number, **more):
        decisions = [{"assignment": a, "outcome": outcome}]
        answer = api.post(f"{request}reply/", decisions=decisions, replied_on=day(number), **more)
        return answer["no_effect"], answer["late"], api.rows(f"{request}assignments/")[0]["outcome"]

    desk.go(30)
    assert reply("agreed", 30) == ([], [], "agreed")
    assert reply("refused", 20) == ([a], [], "agreed")
    assert reply("refused", 20, corrects=True) == ([], [], "refused")
    api.post(f"{request}retract/", assignments=[a], reason="The wrong letter.")
    bare = api.post(f"{request}retract/", 400, assignments=[b], reason="So.")
    assert faults(bare) == ["assignments"]

    api.post(f"{request}extend/", ends_on=day(455), reason="Agreed.")
    assert api.post(f"{request}extend/", ends_on=day(90), reason="A slip.")["ends_on"] == str(
        day(90)
    )
    desk.go(203)
    assert reply("refused", 203) == ([a], [a], "agreed")
    assert reply("refused", 203, corrects=True) == ([], [], "refused")
    open_to_retraction = [
        each for each in api.rows(f"{request}entries/") if each["can_be_retracted"]
    ]
    extensions = [each["id"] for each in open_to_retraction if each["kind"] == "extension"]
    after = api.post(f"{request}retract/", entries=extensions, reason="Never agreed.")
    assert (after["ends_on"], "no officer has let it go ahead" in after["hold"]) == (
        str(day(65)),
        True,
    )
    assert api.post(f"{request}deem/")["status"] == "partly_coordinated"
