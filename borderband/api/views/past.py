from borderband.api.operations import Call, operation
from borderband.api.shapes.past import PastFile, PastRequests
from coordination.services.past import record_past
from coordination.services.past_plan import Plan, plan_past
from office.access import Role


@operation(Role.OFFICER, takes=PastFile, gives=PastRequests)
def record(call: Call) -> Plan:
    """Enter requests that were sent or received before, all or nothing.

    Nobody is mailed about the past, and entering the same file again changes nothing. For a single
    request, `answers.values` can give `request_number`, `sent_on` and the other columns.
    """
    data = call.data
    file, letters, options = data["file"], data.get("letters", ()), data.get("answers")
    if data["dry_run"]:
        return plan_past(file, letters, options)
    return record_past(file=file, letters=letters, options=options, actor=call.actor)
