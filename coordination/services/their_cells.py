"""Our own check of the other Party's cells, and what they would do to ours."""

import logging
from dataclasses import replace
from datetime import timedelta
from typing import Any

from celery import signature
from django.conf import settings
from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from arrangements.cells import CellData
from arrangements.check import check_cell
from arrangements.context import CheckError, Context
from arrangements.regime import own_regime
from arrangements.results import round_margin
from coordination.figures import checkable, context_under
from coordination.models import Assignment, Request
from coordination.services.our_side import OurSide
from office.access import Actor, Role
from office.errors import Refused
from office.jobs import claim, enqueue, unclaimed
from office.models import Office

logger = logging.getLogger(__name__)

_BATCH_CELLS = 25
_READ_STRICTLY = {
    "technology": "technology",
    "pci": "PCI",
    "synchronised": "synchronisation",
    "aas": "whether the antenna is an AAS",
}


def order_check(request: Request) -> None:
    enqueue(signature("coordination.tasks.check_incoming"), request.pk)


def due_checks() -> list[int]:
    waiting = Assignment.objects.filter(awaits_check=True).values("request")
    return list(Request.objects.filter(unclaimed(), pk__in=waiting).values_list("pk", flat=True))


@transaction.atomic
def update_our_side(*, request: Request, actor: Actor) -> None:
    """Hold their cells against our register as it is now. Our check of them stays as it was."""
    actor.require(Role.ENGINEER)
    if not request.is_incoming:
        raise Refused(_("%s is our own request.") % request)
    request.assignments.filter(result__isnull=False).update(awaits_check=True)
    order_check(request)


def check_incoming(pk: int) -> None:
    """Saves a few cells at a time, so that the page can show how far it has come."""
    row = Request.objects.filter(pk=pk)
    if not claim(row):
        return
    request = row.get()
    waiting = request.assignments.filter(awaits_check=True)
    try:
        context = context_under(request.arrangement)
    except Refused as refusal:
        waiting.filter(result__isnull=True).update(caveat=str(refusal))
        waiting.filter(result__isnull=False).update(awaits_check=False)
    else:
        our_side = OurSide(context)
        while batch := list(waiting[:_BATCH_CELLS]):
            _check(batch, our_side, context)
            row.update(claimed_until=timezone.now() + timedelta(seconds=settings.CLAIM_SECONDS))
    row.update(claimed_until=None)


def _check(batch: list[Assignment], our_side: OurSide, context: Context) -> None:
    found = {each: {} if each.result else _findings(each, context) for each in batch}
    checked = [each for each in batch if each.result or "result" in found[each]]
    cells = [
        (checkable(each.frozen, context), "technology" not in each.not_stated) for each in checked
    ]
    try:
        for each, neighbours in zip(checked, our_side.findings(cells), strict=True):
            found[each]["neighbours"] = neighbours
    except CheckError as error:
        # Our check of their cells stands, and the page says that our side is not worked out.
        logger.warning("Our side of %s cannot be worked out: %s", batch[0].request, error)
    with transaction.atomic():
        for each, values in found.items():
            Assignment.objects.filter(pk=each.pk).update(awaits_check=False, **values)


def _findings(assignment: Assignment, context: Context) -> dict[str, Any]:
    cell, caveats = checkable(assignment.frozen, context), []
    if cell != assignment.frozen:
        caveats.append("We do not have its antenna pattern, so our check goes by its beamwidths.")
    try:
        result = check_cell(cell, context)
        caveats += _what_could_change(cell, assignment.not_stated, result.country, context)
    except CheckError as error:
        return {"caveat": f"It could not be checked: {error.cause}"}
    if result.country == Office.current().party:
        caveats.append("This site lies in our own territory.")
    return {"result": result.to_dict(), "caveat": " ".join(caveats)}


def _what_could_change(
    cell: CellData, not_stated: list[str], country: str | None, context: Context
) -> list[str]:
    sentences = []
    if not context.arrangements[0].synchronised:
        not_stated = [name for name in not_stated if name not in ("synchronised", "ssb_eirp_dbm")]
    if cell.technology != "NR":  # always unsynchronised, and passive unless stated
        not_stated = [name for name in not_stated if name == "effective_height_m"]
    if facts := ", ".join(text for name, text in _READ_STRICTLY.items() if name in not_stated):
        sentences.append(f"Not stated, and so read the strict way: {facts}.")
    if "ssb_eirp_dbm" in not_stated and cell.aas is not False:
        sentences.append("With no SSB power the SSB is not tested; it could only lower the margin.")
    if "effective_height_m" in not_stated:
        sentences.append("An effective height above the mast's own would raise the field.")
    arrangement, variants = context.arrangements[0], {}
    if "aas" in not_stated:
        variants["With a passive antenna"] = cell = replace(cell, aas=False)
    if "synchronised" in not_stated and country and arrangement.synchronised:
        plan, sets = arrangement.pci, arrangement.parties[country].pci_sets
        own_pci = plan.sets.index(sets[0]) * plan.set_size if plan and sets else None
        best = replace(cell, synchronised=True, pci=own_pci if cell.pci is None else cell.pci)
        if own_regime(best, arrangement) == "synchronised":
            variants["Synchronised too" + " and on a PCI of their own" * (cell.pci is None)] = best
    for condition, variant in variants.items():
        if (margin_db := check_cell(variant, context).margin_db) is not None:
            side = "under" if margin_db >= 0 else "over"
            figure = abs(round_margin(margin_db))
            sentences.append(f"{condition}, it would be {figure:.1f} dB {side} the level.")
    return sentences
