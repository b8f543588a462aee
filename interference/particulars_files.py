"""A report's particulars as JSON, which the other Party's Borderband can read in."""

import json
from typing import Any

from django.core.exceptions import ValidationError
from django.core.serializers.json import DjangoJSONEncoder

from interference.models import PARTICULARS, Complaint

FORMAT = "borderband-interference/1"
_LARGEST_BYTES = 100_000


def write_particulars(complaint: Complaint, **filled: Any) -> str:
    particulars = {name: getattr(complaint, name) for name in PARTICULARS} | filled
    if not complaint.arrangement.synchronised:
        del particulars["synchronised"]
    content = {"format": FORMAT, "reference": complaint.reference, "particulars": particulars}
    return json.dumps(content, indent=2, ensure_ascii=False, cls=DjangoJSONEncoder)


def read_particulars(content: bytes) -> dict[str, Any]:
    """Values to fill a form with, `peer_reference` among them; none from any other file."""
    try:
        found = json.loads(content[:_LARGEST_BYTES])
        stated = found["particulars"] | {"peer_reference": found["reference"]}
        names = (*PARTICULARS, "peer_reference") if found["format"] == FORMAT else ()
    except (ValueError, TypeError, KeyError, RecursionError):
        return {}
    values = {}
    for name in names:
        try:
            str(stated[name]).encode()  # JSON can hold half a character, which no page can show
            values[name] = getattr(Complaint, name).field.to_python(stated[name])
        except (KeyError, TypeError, ValueError, OverflowError, ValidationError):
            continue  # the officer sees the field empty, with the report beside it
    return values
