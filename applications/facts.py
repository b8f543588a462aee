"""What a decision letter may say about each cell, as values in no language.

An operator is told "free" or "coordinated" only on that very status. Every status that is not
listed in `_TOLD` is told as still being examined, and so is a marginal cell that no engineer has
accepted.
"""

import hashlib
import json
import re
from typing import Any

from django.utils import timezone

from applications.progress import Application, needing_a_reply, operator_names, our_cells
from coordination.models import Assignment
from coordination.status import Outcome
from stations.services.rows import batches
from stations.status import CellStatus

Row = dict[str, Any]

# The values that the letter states, since the decision holds for them.
VALUES = (
    *("latitude", "longitude", "technology", "frequency_mhz", "bandwidth_mhz", "pci", "height_m"),
    *("eirp_dbm", "ssb_eirp_dbm", "azimuth_deg", "electrical_tilt_deg", "mechanical_tilt_deg"),
)
# By status: the section of the letter, and the phrase that explains it.
_TOLD = {
    CellStatus.FREE: ("free", "free"),
    CellStatus.COORDINATED: ("coordinated", "agreed"),
    CellStatus.REFUSED: ("refused", "refused"),
    CellStatus.BREAKS_CONDITION: ("breaks_condition", "breaks_condition"),
    CellStatus.WAITING: ("waiting", "waiting"),
    CellStatus.UNDER_DISCUSSION: ("waiting", "under_discussion"),
    CellStatus.UNCONFIRMED: ("waiting", "unconfirmed"),
    CellStatus.NEEDS_REQUEST: ("waiting", "to_be_requested"),
    CellStatus.IN_DRAFT: ("waiting", "to_be_requested"),
    CellStatus.UNDELIVERED: ("waiting", "to_be_requested"),
    CellStatus.OUT_OF_SCOPE: ("other", "out_of_scope"),
    CellStatus.RETIRED: ("other", "retired"),
}
_EXAMINED = ("waiting", "examined")
SECTIONS = ("free", "coordinated", "refused", "breaks_condition", "waiting", "other")
# The other Party's answer, with its conditions and words, is told for these.
_ANSWERED = ("agreed", "refused", "breaks_condition", "unconfirmed")


def rows_of(application: Application) -> list[Row]:
    columns = ("id", "revision", "cell", "site", "status", "waiting_until", "assignment_id")
    rows = list(application.cells.order_by("site", "cell", "pk").values(*columns, *VALUES))
    today, open_ended = timezone.localdate(), set(needing_a_reply())
    for row in rows:
        row["section"], row["phrase"] = _TOLD.get(row.pop("status"), _EXAMINED)
        until = row.pop("waiting_until")
        if row["phrase"] == "waiting" and row["assignment_id"] in open_ended:
            row["phrase"] = "no_reply" if until < today else "needs_reply"
        elif row["phrase"] == "waiting" and until < today:  # the deeming is held
            row["phrase"] = "overdue"
        row["day"] = until.isoformat() if row["phrase"] in ("waiting", "needs_reply") else None
    _mark_operator_arrangements(application, rows)
    _add_answers(application, [row for row in rows if row["phrase"] in _ANSWERED])
    for row in rows:
        del row["assignment_id"]  # drafting a request changes it, and nothing that we tell
    return rows


def digest_of(rows: list[Row]) -> str:
    return hashlib.sha256(json.dumps(rows, sort_keys=True).encode()).hexdigest()


def _mark_operator_arrangements(application: Application, rows: list[Row]) -> None:
    """A cell that is free only by an agreed level (4.1) is free only while that level holds."""
    resting = application.cells.filter(latest_check__result__verdict_without_agreement="coordinate")
    ids = set(resting.filter(status=CellStatus.FREE).values_list("pk", flat=True))
    for row in rows:
        if row["id"] in ids:
            row["phrase"] = "free_by_arrangement"


def _add_answers(application: Application, rows: list[Row]) -> None:
    assignments = Assignment.objects.only(
        "request", "outcome", "outcome_on", "note", "condition_values"
    ).in_bulk([row["assignment_id"] for row in rows])
    noted = {each.request_id for each in assignments.values() if each.note}
    others = _names_of_others(application, sorted(noted))
    for row in rows:
        assignment = assignments[row["assignment_id"]]
        withheld = bool(others and others.search(assignment.note))
        row |= {
            "day": assignment.outcome_on and assignment.outcome_on.isoformat(),
            "conditions": assignment.conditions.to_dict(),
            "conditional": assignment.outcome == Outcome.CONDITIONAL,
            "note": "" if withheld else assignment.note,
            "note_withheld": withheld,
        }
        if row["phrase"] == "agreed" and assignment.outcome == Outcome.DEEMED:
            row |= {"phrase": "deemed", "note": "", "note_withheld": False}


def _names_of_others(application: Application, request_ids: list[int]) -> re.Pattern[str] | None:
    """Finds our other operators, and their cells and sites in these requests.

    One answer often covers a whole request, so its words may be about a competitor's plans.
    """
    if not request_ids:
        return None
    others = our_cells().exclude(operator__in=application.spellings)
    names = set(operator_names(others))
    for ids in batches(request_ids):
        for pair in others.filter(assignments__request__in=ids).values_list("cell", "site"):
            names.update(pair)
    names -= {
        "",
        *(name for pair in application.cells.values_list("cell", "site") for name in pair),
    }
    either = "|".join(map(re.escape, sorted(names)))
    return re.compile(rf"(?<!\w)(?:{either})(?!\w)", re.IGNORECASE) if names else None
