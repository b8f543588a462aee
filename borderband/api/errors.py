"""Gives every refusal the same form: a code, a sentence, and the fields that are at fault."""

from collections.abc import Iterable, Iterator
from typing import Any

from django.core.exceptions import PermissionDenied, RequestDataTooBig, SuspiciousOperation
from django.http import Http404
from django.utils.translation import gettext as _
from rest_framework import exceptions
from rest_framework.response import Response
from rest_framework.settings import api_settings

from correspondence.proof import Letter, NotAsShown
from office.errors import Conflict, Refused
from stations.files.problems import FileError, Question

CODES = {
    400: "invalid",
    401: "not_authenticated",
    403: "forbidden",
    404: "not_found",
    405: "method_not_allowed",
    409: "refused",
    411: "length_required",
    413: "too_large",
    415: "unsupported_media_type",
}
CONFLICT = "conflict"

Fault = tuple[str, str]  # a field, and what is wrong with it


def respond(error: Exception, context: dict[str, Any]) -> Response | None:
    """None for a fault of our own, which Django then logs as a server error."""
    match error:
        case NotAsShown():
            letters = [_shown(letter) for letter in error.letters]
            unsent = {"letters": letters, "fingerprint": error.fingerprint}
            return Response(body_of(CONFLICT, str(error)) | unsent, 409)
        case Conflict():
            return Response(body_of(CONFLICT, str(error)), 409)
        case Refused(field=str(field)):
            return _invalid([(field, str(error))])
        case Refused():
            return _refusal(409, str(error))
        case FileError():
            problems = [("file", f"{each}.") for each in error.problems]
            return _invalid([*map(_asked, error.questions), *problems])
        case exceptions.ValidationError():
            return _invalid(list(_faults(error.detail)))
        case exceptions.APIException():
            response = _refusal(error.status_code, str(error.detail))
            if challenge := getattr(error, "auth_header", None):
                response["WWW-Authenticate"] = challenge
            return response
        case PermissionDenied():
            return _refusal(403, str(error))
        case Http404():
            return _refusal(404, str(error))
        case RequestDataTooBig():
            return _refusal(413, _("The body is too large. Send less at a time, or import a file."))
        case SuspiciousOperation():
            return _refusal(400, _("The call has too many parts, or one that cannot be taken."))
    return None


def body_of(code: str, detail: str, faults: Iterable[Fault] = ()) -> dict[str, Any]:
    errors = [{"field": _whole(field), "message": _whole(message)} for field, message in faults]
    return {"code": code, "detail": _whole(detail), "errors": errors}


def _shown(letter: Letter) -> dict[str, Any]:
    return {
        "recipients": letter.recipients,
        "cc": letter.cc,
        "subject": letter.subject,
        "body": letter.body,
        "attachments": letter.attachment_names,
    }


def _whole(text: str) -> str:
    # A message may quote half a surrogate pair, which UTF-8 cannot carry.
    return text.encode(errors="replace").decode()


def _refusal(status: int, detail: str, faults: Iterable[Fault] = ()) -> Response:
    return Response(body_of(CODES[status], detail, faults), status)


def _invalid(faults: list[Fault]) -> Response:
    field, message = faults[0]
    return _refusal(400, f"{field}: {message}" if field else message, faults)


def _asked(question: Question) -> Fault:
    choices = _(" Answer with one of: %s.") % ", ".join(question.choices)
    return f"answers.{question.option}", question.text + (choices if question.choices else "")


def _faults(detail: Any, path: str = "") -> Iterator[Fault]:
    """With paths such as "cells[2].pci"."""
    if isinstance(detail, str):
        yield path.removeprefix("."), detail
        return
    for key, inner in detail.items() if isinstance(detail, dict) else enumerate(detail):
        if key == api_settings.NON_FIELD_ERRORS_KEY or isinstance(inner, str):
            yield from _faults(inner, path)
        else:
            yield from _faults(inner, f"{path}[{key}]" if isinstance(key, int) else f"{path}.{key}")
