"""Undoing an import, for as long as nothing has been sent from it."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from django.db import transaction
from django.db.models import Q
from django.utils.translation import gettext as _

from applications.services.prompts import clear_prompt
from arrangements.cells import CellData
from coordination.models import Assignment
from coordination.status import Status
from office.access import Actor, Role
from office.errors import Refused
from office.models import Event
from office.services.history import record
from office.wording import names
from stations.models import Cell, CheckedContext, Import
from stations.models.cells import cell_key
from stations.models.imports import ImportEffects, ImportState
from stations.services.cells import remove_cells, save_cells
from stations.services.comparison import Change, Comparison
from stations.services.retirement import bring_back_cells
from stations.services.rows import batches, with_data
from stations.services.statuses import requests


@transaction.atomic
def undo_import(*, imported: Import, actor: Actor, revision: int | None = None) -> None:
    """Removes the cells that it added, and restores those that it changed, renamed or retired."""
    actor.require(Role.ENGINEER)
    CheckedContext.lock()
    imported.revise(revision)
    if obstacles := obstacles_to_undoing(imported):
        raise Refused(" ".join([_("The import cannot be undone."), *obstacles]))
    effects, reason = imported.effects, f"The import of {imported} was undone."
    requests().take_out_of_drafts(effects.added, actor)
    removed = remove_cells(cell_ids=effects.added, actor=actor, reason=reason)
    if changes := _reversals(effects):
        comparison = Comparison(
            [change.after for change in changes],
            changed=changes,
            stored_ids={index: change.cell_id for index, change in enumerate(changes)},
        )
        save_cells(comparison=comparison, actor=actor, source=f"the undoing of {imported}")
    retired = [
        pk
        for ids in batches(effects.retired)
        for pk in Cell.objects.filter(pk__in=ids)
        .exclude(retired_on=None)
        .values_list("pk", flat=True)
    ]
    if retired:
        bring_back_cells(cell_ids=retired, reason=reason, actor=actor)
    imported.state, imported.preview = ImportState.UNDONE, {}
    imported.save()
    imported.cells.clear()
    clear_prompt(imported.pk)
    text = (
        f"Undone: {removed:,} removed, {len(changes):,} changed back, "
        f"{len(retired):,} brought back."
    )
    record(subject=imported.key, action="import_undone", text=text, actor=actor)


def obstacles_to_undoing(imported: Import) -> list[str]:
    """A sentence for each thing that stands in the way."""
    if imported.state != ImportState.SAVED:
        return [_("It is not a saved import.")]
    if not (effects := ImportEffects.objects.filter(imported=imported).first()):
        return [_("It was saved by an earlier version, which kept no record of what it changed.")]
    saving = Event.objects.get(subject=imported.key, step="saved")
    touched = [*effects.added, *(pk for pk, _old_values in effects.changed)]
    letters = imported.decision_letters.defer("facts").select_related("mail")
    return [
        *_sent_requests(effects, saving),
        *(_("The decision letter %s has been sent.") % each for each in letters if each.went_out),
        *_later_imports(imported, touched, saving),
        *_later_edits(touched, saving),
        *_taken_names(effects),
    ]


def _sent_requests(effects: ImportEffects, saving: Event) -> Iterator[str]:
    """Those that hold an added cell, or that have stated a changed cell's new values since."""
    sent = Assignment.objects.exclude(request__status=Status.DRAFT).select_related("request")
    since = Q(request__created_at__gte=saving.noticed_at)
    since |= Q(request__mail__created_at__gte=saving.noticed_at)
    held = defaultdict(list)
    for ids in batches(effects.added):
        for reference, name in sent.filter(cell__in=ids).values_list("request__reference", "name"):
            held[reference].append(name)
    old_values = dict(effects.changed)
    for ids in batches(list(old_values)):
        for each in sent.filter(since, cell__in=ids).defer("result"):
            if each.data and _differs(each.data, old_values[each.cell_id]):
                held[each.request.reference].append(each.name)
    for reference, cells in sorted(held.items()):
        text = _("The request %(request)s has been sent with %(cells)s.")
        yield text % {"request": reference, "cells": names(sorted(cells))}


def _later_imports(imported: Import, touched: list[int], saving: Event) -> Iterator[str]:
    """A later list that has one of these cells relies on it, even if it changed nothing."""
    savings = Event.objects.filter(pk__gt=saving.pk, action="import_saved")
    ids = [subject.partition(":")[2] for subject in savings.values_list("subject", flat=True)]
    later = Import.objects.filter(pk__in=ids, state=ImportState.SAVED).defer("preview")
    for other in later.select_related("file").order_by("-pk"):
        if not set(other.cell_ids).isdisjoint(touched):
            text = _("The later import %(number)d, %(file)s, lists the same cells. Undo it first.")
            yield text % {"number": other.pk, "file": other}


def _later_edits(touched: list[int], saving: Event) -> Iterator[str]:
    """Somebody's later work would be lost. A change that was taken back again does not count."""
    ids = {cell_key(pk): pk for pk in touched}
    as_saved: dict[int, dict[str, Any]] = {}
    edits = Event.objects.filter(pk__gt=saving.pk, action="cell_changed").order_by("pk")
    for subject, before in edits.values_list("subject", "before").iterator():
        if subject in ids:
            as_saved[ids[subject]] = (before or {}) | as_saved.get(ids[subject], {})
    edited = [
        data.cell
        for batch in batches(list(as_saved))
        for data, pk in with_data(Cell.objects.filter(pk__in=batch), "pk")
        if _differs(data.to_dict(), as_saved[pk])
    ]
    if edited:
        yield _("These cells have been changed since: %s.") % names(sorted(edited))


def _taken_names(effects: ImportEffects) -> Iterator[str]:
    renamed = [pk for pk, old in effects.changed if old.keys() & {"cell", "operator"}]
    wanted = {(each.after.operator, each.after.cell) for each in _reversals(effects, renamed)}
    taken = [
        name
        for batch in batches(sorted({name for _operator, name in wanted}))
        for operator, name in Cell.objects.filter(cell__in=batch, known_by_site=False).values_list(
            "operator", "cell"
        )
        if (operator, name) in wanted
    ]
    if taken:
        yield _("Other cells now have the names that it replaced: %s.") % names(taken)


def _differs(data: dict[str, Any], values: dict[str, Any]) -> bool:
    return any(data.get(column) != value for column, value in values.items())


def _reversals(effects: ImportEffects, only: list[int] | None = None) -> list[Change]:
    old_values = dict(effects.changed)
    return [
        Change(pk, revision, data, CellData.from_dict(data.to_dict() | old_values[pk]))
        for ids in batches(list(old_values) if only is None else only)
        for data, pk, revision in with_data(Cell.objects.filter(pk__in=ids), "pk", "revision")
    ]
