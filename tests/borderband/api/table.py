"""Every operation: its address, the least role that may call it, and a call that succeeds.

Programs rely on these addresses, so a line is added here and never changed or removed.
"""

from dataclasses import asdict, dataclass, field
from typing import Any

from tests.borderband.api.world import MEASUREMENT_FILE, STATION_FILE, THEIR_FILE, TODAY
from tests.support.cells import cell_data
from tests.support.complaints import PARTICULARS
from tests.support.desk import day
from tests.support.measurements import reading
from tests.support.operators import SIGNED

VIEWER, ENGINEER, OFFICER = "viewer", "engineer", "officer"


@dataclass
class Line:
    operation: str  # method and path
    role: str
    path: dict[str, Any] = field(default_factory=dict)
    body: dict[str, Any] | None = None
    status: int = 200
    query: dict[str, Any] = field(default_factory=dict)

    def __post_init__(self):
        self.method, _, self.template = self.operation.partition(" ")


def table(w):
    return [*_cells(w), *_requests(w), *_complaints(w), *_operators(w)]


def _of(row):
    return {"reference": row.reference} if hasattr(row, "reference") else {"id": row.pk}


def _seen(row):
    row.refresh_from_db()
    return {"revision": row.revision}


def _cells(w):
    cell, imported, new = _of(w.cell), _of(w.imported), cell_data(cell="NEW").to_dict()
    marginal = _of(w.accepted) | _seen(w.accepted) | {"basis": w.accepted.basis}
    applicant = {"operator": "Applicant"}
    theirs = {"whose": "theirs"}
    answers = {"answers": {"operator": "Example", "columns": {"pci": ""}}}
    return [
        Line("GET ", VIEWER),
        Line("GET schema/", VIEWER),
        Line("GET cells/", VIEWER),
        Line("POST cells/", ENGINEER, {}, new, 201),
        Line("POST cells/remove/", ENGINEER, {}, {"cells": [w.cell.pk]}, 204),
        Line("GET cells/{id}/", VIEWER, cell),
        Line("PATCH cells/{id}/", ENGINEER, cell, _seen(w.cell) | {"pci": 11}),
        Line("DELETE cells/{id}/", ENGINEER, cell, status=204),
        Line("POST cells/{id}/check/", ENGINEER, cell),
        Line("GET cells/{id}/fixes/", VIEWER, cell),
        Line("GET cells/{id}/reach/", VIEWER, cell),
        Line("GET cells/{id}/history/", VIEWER, cell),
        Line("POST cells/accept/", ENGINEER, {}, {"cells": [marginal], "reason": "Flat land."}),
        Line("POST cells/{id}/withdraw-acceptance/", ENGINEER, _of(w.accepted), {"reason": "No."}),
        Line("POST cells/{id}/whose/", ENGINEER, _of(w.their_cell), _seen(w.their_cell) | theirs),
        Line("POST cells/{id}/retire/", ENGINEER, _of(w.cell), _seen(w.cell) | {"reason": "Gone."}),
        Line("POST cells/{id}/bring-back/", ENGINEER, _of(w.cell), _seen(w.cell) | {"reason": "U"}),
        Line(
            "POST cells/{id}/confirm-condition/",
            ENGINEER,
            _of(w.unconfirmed),
            _seen(w.unconfirmed) | {"reason": "Seen."},
        ),
        Line("POST cells/{id}/withdraw-confirmation/", ENGINEER, _of(w.confirmed), {"reason": "N"}),
        Line("GET imports/", VIEWER),
        Line("POST imports/", ENGINEER, {}, {"file": STATION_FILE, **answers}, 202),
        Line("GET imports/{id}/", VIEWER, imported),
        Line("POST imports/{id}/answers/", ENGINEER, imported, _seen(w.imported) | answers, 202),
        Line("POST imports/{id}/save/", ENGINEER, imported, _seen(w.imported), 202),
        Line("POST imports/{id}/discard/", ENGINEER, imported, _seen(w.imported)),
        Line("POST imports/{id}/undo/", ENGINEER, _of(w.applied), _seen(w.applied)),
        Line("GET imports/{id}/applications/", VIEWER, _of(w.applied)),
        Line("GET imports/{id}/letters/", VIEWER, _of(w.applied)),
        Line("POST imports/{id}/letters/", ENGINEER, _of(w.applied), applicant, 202),
        Line("GET decisions/{id}/", VIEWER, {"id": w.decision.pk}),
        Line("GET decisions/{id}/review/", VIEWER, {"id": w.decision.pk}),
        Line("POST decisions/{id}/send/", OFFICER, {"id": w.decision.pk}),
        Line("GET checks/", VIEWER),
        Line("GET checks/{id}/", VIEWER, _of(w.cell.latest_check)),
        Line("POST checks/try/", VIEWER, {}, {"cells": [new]}),
        Line("POST checks/runs/", ENGINEER, {}, {"cells": [w.cell.pk]}, 202),
        Line("GET checks/runs/{id}/", VIEWER, _of(w.run)),
    ]


def _requests(w):
    draft, sent, theirs = _of(w.draft), _of(w.sent), _of(w.theirs)
    why, of = {"reason": "As agreed."}, "requests/{reference}/"
    mail, entry = sent | _of(w.filing), {"received_on": TODAY, "file": THEIR_FILE}
    past = {"values": {"request_number": "4-2/17", "sent_on": "2025-02-10"}}
    merging = {"into": w.modified.reference, "checked": True}

    def first(request):
        return {"assignments": [request.assignments.first().pk]}

    def agreeing(request):
        return {"decisions": [{"assignment": request.assignments.first().pk, "outcome": "agreed"}]}

    return [
        Line("GET requests/", VIEWER),
        Line("POST requests/", ENGINEER, {}, {"cells": [w.cell.pk]}),
        Line("POST requests/draft-needed/", ENGINEER, {}, {}),
        Line("POST requests/record/", OFFICER, {}, {"file": STATION_FILE, "answers": past}),
        Line("POST requests/enter/", OFFICER, {}, entry, 201),
        Line(f"GET {of}", VIEWER, sent),
        Line(f"PATCH {of}", ENGINEER, draft, _seen(w.draft) | {"remarks": "Soon, please."}),
        Line(f"DELETE {of}", ENGINEER, draft, status=204),
        Line(f"GET {of}assignments/", VIEWER, sent),
        Line(f"POST {of}remove-assignments/", ENGINEER, draft, first(w.draft)),
        Line(f"GET {of}review/", VIEWER, draft),
        Line(f"POST {of}preview/", VIEWER, draft, status=202),
        Line(f"POST {of}send/", OFFICER, draft, {}),
        Line(f"POST {of}reply/", OFFICER, sent, agreeing(w.sent) | {"replied_on": TODAY}),
        Line(f"POST {of}day-0/", OFFICER, sent, why | {"received_on": day(1)}),
        Line(f"POST {of}extend/", OFFICER, sent, why | {"ends_on": day(80)}),
        Line(f"POST {of}withdraw/", OFFICER, sent, why | first(w.sent)),
        Line(f"GET {of}entries/", VIEWER, sent),
        Line(f"POST {of}retract/", OFFICER, _of(w.undelivered), why | {"entries": [w.entry.pk]}),
        Line(f"POST {of}deem/", OFFICER, _of(w.overdue), {}),
        Line(f"POST {of}correction/", OFFICER, _of(w.corrected), why),
        Line(f"POST {of}undelivered/", OFFICER, sent, why),
        Line(f"POST {of}resend/", OFFICER, _of(w.undelivered), {}),
        Line(f"POST {of}resend-reminder/", OFFICER, sent, {}),
        Line(f"POST {of}file/", OFFICER, theirs, {"file": THEIR_FILE}),
        Line(f"POST {of}acknowledge/", OFFICER, theirs, {}),
        Line(f"POST {of}answer/", OFFICER, theirs, agreeing(w.theirs)),
        Line(f"POST {of}their-reminder/", OFFICER, theirs, {"reminded_on": TODAY}),
        Line(f"POST {of}void/", OFFICER, theirs, why),
        Line(f"POST {of}merge/", OFFICER, _of(w.modifying), why | merging),
        Line(f"POST {of}keep/", OFFICER, _of(w.modified), why),
        Line(f"GET {of}incoming-mail/", VIEWER, sent),
        Line(f"POST {of}incoming-mail/{{id}}/no-answer/", OFFICER, mail, {}),
        Line(f"GET {of}outgoing-mail/", VIEWER, sent),
        Line(f"GET {of}history/", VIEWER, sent),
        Line(f"GET {of}silence/", VIEWER, sent),
        Line(
            f"POST {of}silence/{{id}}/overrule/",
            OFFICER,
            sent | _of(w.filing.mail),
            {"holds": False, "reason": "Thanks."},
        ),
        Line(f"GET {of}reach/", VIEWER, sent),
        Line(f"GET {of}our-side/", VIEWER, theirs),
        Line(f"POST {of}our-side/", ENGINEER, theirs, status=204),
        Line(f"GET {of}archive/", VIEWER, sent),
        Line(f"POST {of}add-cells/", ENGINEER, draft, {"cells": [w.cell.pk]}),
        Line(f"POST {of}wording/", OFFICER, draft, {"after": "Thanks.", "cc": "a@lva.example"}),
        Line(f"POST {of}number/", ENGINEER, draft, {"number": "4.1-2/123"}),
        Line(f"GET {of}notes/", VIEWER, sent),
        Line(f"POST {of}notes/", ENGINEER, sent, {"text": "Rang them."}),
        Line(f"POST {of}files/", ENGINEER, sent, {"file": THEIR_FILE, "kind": "reply"}),
        Line("POST requests/hand-over/", ENGINEER, {}, {"requests": [str(w.sent)], "owner": None}),
        Line("GET outgoing-mail/{id}/letter/", OFFICER, _of(w.waiting_mail)),
        Line("POST outgoing-mail/{id}/signed/", OFFICER, _of(w.waiting_mail), {"file": w.signed}),
        Line("POST outgoing-mail/{id}/send/", OFFICER, _of(w.waiting_mail)),
        Line("GET documents/", VIEWER),
        Line("GET documents/{id}/", VIEWER, _of(w.document)),
        Line("GET files/{id}/", VIEWER, _of(w.document.file)),
        Line("POST outgoing-mail/{id}/sent/", OFFICER, _of(w.waiting_mail), {"sent_on": TODAY}),
    ]


def _complaints(w):
    case, of = _of(w.case), "complaints/{reference}/"
    measurement, mail = case | _of(w.case.measurements.first()), case | _of(w.case_filing)
    dropping = {"move": "dropped", "taken_on": TODAY, "note": "It stopped."}
    return [
        Line("GET complaints/", VIEWER),
        Line("POST complaints/", ENGINEER, {}, PARTICULARS, 201),
        Line("POST complaints/enter/", OFFICER, {}, PARTICULARS | {"received_on": TODAY}, 201),
        Line(f"GET {of}", VIEWER, case),
        Line(f"PATCH {of}", ENGINEER, case, _seen(w.case) | {"pci": 170}),
        Line(f"GET {of}measurements/", VIEWER, case),
        Line(f"POST {of}measurements/", ENGINEER, case, asdict(reading(200))),
        Line(f"POST {of}measurements/file/", ENGINEER, case, {"file": MEASUREMENT_FILE}),
        Line(f"DELETE {of}measurements/{{id}}/", ENGINEER, measurement, status=204),
        Line(f"GET {of}sources/", VIEWER, case),
        Line(f"POST {of}name-source/", ENGINEER, case, {"identity": w.source}),
        Line(f"POST {of}follow-up/", ENGINEER, case, {"follow_up_on": day(50)}),
        Line(f"GET {of}review/", VIEWER, case),
        Line(f"GET {of}report/", VIEWER, case),
        Line(f"POST {of}send/", OFFICER, case, {}),
        Line(f"POST {of}take-back/", OFFICER, _of(w.reporting), {}),
        Line(f"GET {of}steps/", VIEWER, case),
        Line(f"POST {of}steps/", OFFICER, case, dropping),
        Line(f"GET {of}incoming-mail/", VIEWER, case),
        Line(f"POST {of}incoming-mail/{{id}}/no-step/", OFFICER, mail, {}),
        Line(f"GET {of}outgoing-mail/", VIEWER, _of(w.reporting)),
        Line(f"GET {of}history/", VIEWER, case),
    ]


def _operators(w):
    operator, seen, why = _of(w.operator), _seen(w.operator), {"reason": "As agreed."}
    right, of_right = operator | {"right_id": w.right.pk}, "operators/{id}/rights/{right_id}/"
    block = {"low_mhz": 2300, "high_mhz": 2320, "starts_on": str(TODAY)}
    terms = block | {"operators": [each.pk for each in w.pair], "border_dbuvm": 70}
    new = {"name": "Example new", "terms": terms, "signed_file": SIGNED}
    agreed, at, of = _of(w.agreed), _seen(w.agreed), "operator-arrangements/{id}/"
    withdrawal = at | why | {"party": "LVA", "withdrawn_on": TODAY}
    return [
        Line("GET operators/", VIEWER),
        Line("POST operators/", OFFICER, {}, {"name": "Example new", "party": "EST"}, 201),
        Line("GET operators/{id}/", VIEWER, operator),
        Line("PATCH operators/{id}/", OFFICER, operator, seen | {"other_names": ["Z"]}),
        Line("DELETE operators/{id}/", OFFICER, operator, None, 204, seen),
        Line("POST operators/{id}/rights/", OFFICER, operator, block | {"exclusive": True}, 201),
        Line(f"PATCH {of_right}", OFFICER, right, _seen(w.right) | {"ends_on": TODAY}),
        Line(f"DELETE {of_right}", OFFICER, right, None, 204, _seen(w.right) | why),
        Line("GET operators/{id}/history/", VIEWER, operator),
        Line("GET operator-arrangements/", VIEWER),
        Line("POST operator-arrangements/", OFFICER, {}, new, 201),
        Line(f"GET {of}", VIEWER, agreed),
        Line(f"PATCH {of}", OFFICER, agreed, at | {"terms": terms, "drop_consents": True}),
        Line(f"DELETE {of}", OFFICER, _of(w.unagreed), None, 204, _seen(w.unagreed)),
        Line(f"POST {of}consent/", OFFICER, agreed, at | {"party": "EST", "given_on": TODAY}),
        Line(f"POST {of}withdraw-consent/", OFFICER, agreed, withdrawal),
        Line(f"POST {of}end/", OFFICER, agreed, at | why | {"ends_on": TODAY}),
        Line(f"GET {of}history/", VIEWER, agreed),
    ]
