"""Our own check of the other Party's cells, and which of ours are near them."""

from dataclasses import replace
from typing import Any

from celery import signature
from django.db.models import F

from arrangements.cells import CellData
from arrangements.check import check_cell
from arrangements.context import CheckError, Context
from arrangements.regime import own_regime
from arrangements.results import round_margin
from coordination.figures import checkable, context_under
from coordination.models import Assignment, Request
from office.errors import Refused
from office.jobs import claim, enqueue, unclaimed
from office.models import Office
from radio.earth import GEOD
from stations.models import Cell

_KM_PER_DEGREE = 111.0
_MOST_LISTED = 25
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


def check_incoming(pk: int) -> None:
    row = Request.objects.filter(pk=pk)
    if not claim(row):
        return
    request = row.get()
    try:
        context = context_under(request.arrangement)
    except Refused as refusal:
        request.assignments.filter(awaits_check=True).update(caveat=str(refusal))
    else:
        for assignment in request.assignments.filter(awaits_check=True):
            found = _findings(assignment, context)
            Assignment.objects.filter(pk=assignment.pk).update(awaits_check=False, **found)
    row.update(claimed_until=None)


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
    neighbours = _neighbours(cell, context, "technology" not in assignment.not_stated)
    return {"result": result.to_dict(), "caveat": " ".join(caveats), "neighbours": neighbours}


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


def _neighbours(theirs: CellData, context: Context, regime_known: bool) -> dict[str, Any]:
    """Our cells on an overlapping block, as far from theirs as the border area is deep."""
    arrangement = context.arrangements[0]
    reach_km, (low_mhz, high_mhz) = arrangement.lines.border_area_km, theirs.block_mhz
    reach_deg = reach_km / _KM_PER_DEGREE
    near = Cell.objects.filter(
        country=Office.current().party,
        latitude__range=(theirs.latitude - reach_deg, theirs.latitude + reach_deg),
        frequency_mhz__gt=low_mhz - F("bandwidth_mhz") / 2,
        frequency_mhz__lt=high_mhz + F("bandwidth_mhz") / 2,
    )
    regime, rows = own_regime(theirs, arrangement), []
    for ours in near.defer("search_text").iterator():
        metres = GEOD.inv(theirs.longitude, theirs.latitude, ours.longitude, ours.latitude)[2]
        if metres <= reach_km * 1000:
            same_kind = ours.technology == theirs.technology or not regime_known
            rows.append(
                {
                    "id": ours.pk,
                    "cell": ours.cell,
                    "site": ours.site,
                    "block_mhz": ours.data.block_mhz,
                    "pci": ours.pci,
                    "distance_km": metres / 1000,
                    "pci_clash": same_kind and ours.pci is not None and ours.pci == theirs.pci,
                    "mismatch": own_regime(ours.data, arrangement) != regime,
                }
            )
    rows.sort(key=lambda row: (not row["pci_clash"], not row["mismatch"], row["distance_km"]))
    return {
        "reach_km": reach_km,
        "count": len(rows),
        "pci_clashes": sum(row["pci_clash"] for row in rows),
        "mismatches": sum(row["mismatch"] for row in rows),
        "cells": rows[:_MOST_LISTED],
    }
