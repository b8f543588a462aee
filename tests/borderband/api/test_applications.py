from tests.applications.lists import CONTACT, NAME, free, id_of, over, preview, request_for, take_in
from tests.support.operators import operator


def test_a_new_list_is_foreseen_saved_with_its_offers_and_undone(api, desk):
    take_in(over("A"), over("B", azimuth_deg=60), free("C"))
    request_for(desk, "A", "B")
    address = f"imports/{preview(over('A2'), over('B', azimuth_deg=60, eirp_dbm=61)).pk}/"
    shown = api.get(address)
    offers = {"rename": [id_of("A")], "retire": [id_of("C")]}
    assert [each["id"] for each in shown["renamed"]] == offers["rename"]
    assert [(each["cell"], each["status"]) for each in shown["missing"]] == [("C", "free")]
    assert [each["cell"] for each in shown["losing_cover"]] == ["B"]
    api.post(f"{address}save/", 202, revision=shown["revision"], **offers)
    desk.sweep()
    (application,) = api.rows(f"{address}applications/")
    assert application["counts"] == {"waiting": 1, "needs_request": 1}
    assert api.post(f"{address}undo/", revision=api.get(address)["revision"])["state"] == "undone"
    assert sorted(each["cell"] for each in api.rows("cells/")) == ["A", "B", "C"]


def test_a_decision_letter_is_written_read_and_sent(api, desk):
    operator(NAME, "LVA", contact=CONTACT)
    address = f"imports/{take_in(over('A')).pk}/"
    request = request_for(desk, "A")
    assert api.rows(f"{address}applications/")[0]["settled_by"] == "2027-04-16"
    assert api.rows(f"requests/?operator={NAME}")[0]["reference"] == request.reference
    assert api.rows("requests/?operator=Nobody") == []
    written = api.post(f"{address}letters/", 202, operator=NAME.upper(), language="lv")
    letter = f"decisions/{written['id']}/"
    desk.sweep()
    review = api.get(f"{letter}review/")
    assert (review["recipients"], review["obstacle"]) == ([CONTACT], "")
    api.post(f"{letter}send/", 409, fingerprint="another")
    sent = api.post(f"{letter}send/", fingerprint=review["fingerprint"])
    assert (sent["mail"]["body"], len(sent["mail"]["attachments"])) == (review["body"], 2)
