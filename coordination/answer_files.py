"""The answer as a file. If the other Party runs Borderband, it fills in their reply form."""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from arrangements.conditions import ConditionError, Conditions
from coordination.models import Assignment, Request
from coordination.status import ANSWERS, Decision, Outcome

FORMAT = "borderband-answer-1"


@dataclass(frozen=True)
class AnswerFile:
    request: str  # the asking Party's reference
    decisions: dict[tuple[str, str], Decision]  # by operator and cell


def write_answer(request: Request, decisions: Mapping[Assignment, Decision]) -> bytes:
    content = {
        "format": FORMAT,
        "request": request.peer_reference,
        "answered_as": request.reference,
        "assignments": [
            {
                "operator": each.operator,
                "cell": each.name,
                "notice": each.notice_ref,
                "outcome": decision.outcome.value,
                **_terms(decision),
            }
            for each, decision in decisions.items()
        ],
    }
    return json.dumps(content, ensure_ascii=False, indent=2).encode()


def _terms(decision: Decision) -> dict[str, Any]:
    """Earlier versions read only the note, so it states the conditions in words too."""
    if not decision.conditions:
        return {"note": decision.note}
    values = decision.conditions.to_dict()
    return {"note": decision.terms, "conditions": values, "remark": decision.note}


def _decision(row: dict[str, Any]) -> Decision:
    outcome, note = Outcome(row["outcome"]), _text(row["note"])
    if not (values := row.get("conditions")):
        return Decision(outcome, note)
    if outcome != Outcome.CONDITIONAL or not isinstance(values, dict):
        raise ValueError("conditions that belong to no such agreement")
    try:
        conditions = Conditions.from_dict(values)
    except ConditionError:  # a later version may know more conditions, and the note has them all
        return Decision(outcome, note)
    remark = _text(row.get("remark", note))
    # A note that says more than the values and the remark is kept whole.
    return Decision(outcome, remark if conditions.with_words(remark) == note else note, conditions)


def read_answer(content: bytes) -> AnswerFile | None:
    """None for any other file, or a damaged one: the officer then goes by the letter."""
    try:
        values = json.loads(content)
        rows = values["assignments"] if values["format"] == FORMAT else []
        decisions = {(_text(row["operator"]), _text(row["cell"])): _decision(row) for row in rows}
        answer = AnswerFile(_text(values["request"]), decisions)
    except (ValueError, KeyError, TypeError, RecursionError):
        return None
    return answer if rows and all(each.outcome in ANSWERS for each in decisions.values()) else None


def _text(value: object) -> str:
    if not isinstance(value, str) or "\x00" in value:
        raise TypeError("not text")
    return value.encode().decode()  # raises on half a character, which no database stores
