from tests.borderband.api.caller import faults
from tests.support.desk import day


def test_a_decision_takes_conditions_and_a_last_day(api, desk):
    request = desk.send()
    address, pk = f"requests/{request.reference}/", request.assignments.get().pk

    def reply(status=200, **values):
        decision = {"assignment": pk, "outcome": "conditional", **values}
        return api.post(f"{address}reply/", status, replied_on=str(day(0)), decisions=[decision])

    for values, place in [
        ({"conditions": {"eirp_dbm": 570}}, "conditions.eirp_dbm"),
        ({"conditions": {"eirp_dbm": True}}, "conditions.eirp_dbm"),
        ({"conditions": {"latitude": 57}}, "conditions.latitude"),
        ({"conditions": {"synchronised": False}}, "conditions.synchronised"),
        ({"conditions": {"pci": 600}}, "conditions"),
        ({"conditions": {"pci": 6}, "outcome": "refused"}, "conditions"),
        ({"conditions": "lower"}, "conditions"),
        ({"until": "0001-01-01"}, "until"),
        ({"conditions": {}}, "note"),
    ]:
        assert list(faults(reply(400, **values))) == [f"decisions[0].{place}"]

    conditions = {"eirp_dbm": 57, "azimuth_deg": 200}
    assert reply(conditions=conditions, until="2028-01-01")["status"] == "coordinated"
    (assignment,) = api.rows(f"{address}assignments/")
    assert (assignment["conditions"], assignment["until"]) == (conditions, "2028-01-01")
    assert reply(conditions=conditions | {"until": "2028-01-01"})["no_effect"] == [pk]
