"""An import as an operator's application, and the decision letters on it."""

from typing import Any

from django.shortcuts import get_object_or_404

from applications.models import DecisionLetter
from applications.progress import Application, applications_in
from applications.services import letters
from applications.services.undoing import undo_import
from borderband.api.operations import Call, operation
from borderband.api.shapes import applications as shapes
from borderband.api.shapes.common import Seen
from borderband.api.shapes.imports import ImportWithPreview
from office.access import Role
from stations.models import Import
from stations.services.staleness import notice_changes


def _import(pk: int) -> Import:
    return get_object_or_404(Import.objects.defer("preview"), pk=pk)


@operation(Role.VIEWER, lists=shapes.ApplicationShape)
def index(call: Call, id: int) -> list[Application]:
    """For each operator of ours in an import, how its cells stand."""
    notice_changes()
    return call.page(applications_in(_import(id)))


@operation(Role.ENGINEER, takes=Seen, gives=ImportWithPreview)
def undo(call: Call, id: int) -> Import:
    """Undo a saved import from which nothing has been sent.

    A refusal names what stands in the way.
    """
    imported = _import(id)
    undo_import(imported=imported, actor=call.actor, **call.data)
    return imported


@operation(Role.VIEWER, lists=shapes.DecisionLetterShape)
def letters_of(call: Call, id: int) -> list[DecisionLetter]:
    """List the decision letters on an import."""
    return call.page(_import(id).decision_letters.defer("facts"))


@operation(
    Role.ENGINEER, takes=shapes.NewDecisionLetter, gives=shapes.DecisionLetterShape, status=202
)
def write(call: Call, id: int) -> DecisionLetter:
    """Write a decision letter to an operator. Nothing is sent.

    Ask for the letter until it has a `file`.
    """
    given = {"operator": ""} | call.data
    letter = letters.write_letter(imported=_import(id), actor=call.actor, **given)
    return DecisionLetter.objects.get(pk=letter.pk)


@operation(Role.VIEWER, gives=shapes.DecisionLetterShape)
def show(call: Call, id: int) -> DecisionLetter:
    """A decision letter."""
    return get_object_or_404(DecisionLetter, pk=id)


@operation(Role.VIEWER, gives=shapes.DecisionLetterReview)
def review(call: Call, id: int) -> dict[str, Any]:
    """A decision letter's mail as it would go now, and what stands in its way."""
    letter = get_object_or_404(DecisionLetter, pk=id)
    mail = letters.mail_for(letter)
    obstacle = letters.obstacle_to_sending(letter, mail)
    return vars(mail) | {"fingerprint": mail.digest, "obstacle": obstacle}


@operation(Role.OFFICER, takes=shapes.DecisionLetterSending, gives=shapes.DecisionLetterShape)
def send(call: Call, id: int) -> DecisionLetter:
    """Mail a decision letter to the operator's contact, unless a cell has changed since."""
    letter = get_object_or_404(DecisionLetter, pk=id)
    letters.send_letter(letter=letter, actor=call.actor, **call.data)
    return letter
