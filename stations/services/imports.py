"""Imports a station file: the upload, the preview, the user's answers, and the save.

Either every row is saved or none is.
"""

import logging
from collections.abc import Callable, Collection
from dataclasses import asdict
from datetime import timedelta
from typing import Any

from celery import signature
from django.conf import settings
from django.db import transaction
from django.db.models import F
from django.utils import timezone
from django.utils.translation import gettext as _

from office.access import Actor, Role
from office.errors import Conflict, Refused
from office.jobs import claim, enqueue, unclaimed
from office.services.files import store
from office.services.history import record
from office.wording import names
from stations.files import limits
from stations.files.options import ReadOptions
from stations.files.problems import FileError, Problem
from stations.files.reader import Reading
from stations.models import Import
from stations.models.imports import OPEN, WORKING, ImportEffects, ImportState, ImportStep
from stations.services.cells import Saved, save_cells
from stations.services.comparison import Comparison, compare_cells
from stations.services.import_answers import (
    read_as_remembered,
    read_for_register,
    remember_answers,
)
from stations.services.import_offers import offers_for, with_renames
from stations.services.import_preview import fingerprint, offered, preview_of, unread_of
from stations.services.retirement import retire_cells
from stations.services.rows import insert_rows

logger = logging.getLogger(__name__)
_MOST_ATTEMPTS = 3  # a file that kills its worker must not do so for ever


def import_file(
    *, name: str, content: bytes, actor: Actor, options: ReadOptions | None = None
) -> Import:
    """Reads and saves in this process. With no preview, no remembered answer is applied."""
    actor.require(Role.ENGINEER)
    reading = read_for_register(content, name, options)
    comparison = _compared(reading, name)
    imported = _new(name, content, actor, options)

    def keep(saved: Saved) -> None:
        _record_upload(imported, actor)
        _record_saved(imported, comparison, saved, actor)

    vars(imported).update(preview_of(reading, comparison))
    save_cells(comparison=comparison, actor=actor, source=imported.file.name, then=keep)
    return imported


def start_import(
    *, name: str, content: bytes, actor: Actor, options: ReadOptions | None = None
) -> Import:
    """Keeps the file and has it read in the background. No cell is saved yet."""
    actor.require(Role.ENGINEER)
    _require_size(len(content))
    imported = _new(name, content, actor, options)
    with transaction.atomic():
        _record_upload(imported, actor)
        _queue(imported, ImportState.READING)
    return imported


def _require_size(size_bytes: int) -> None:
    if size_bytes > limits.MAX_BYTES:
        raise Refused(f"{Problem(limits.TOO_LARGE)}.", field="file")


@transaction.atomic
def read_again(
    *, imported: Import, options: ReadOptions, revision: int, actor: Actor, remember: bool = False
) -> None:
    """With `remember`, the answers also serve the operator's later files."""
    _take_open(imported, revision, actor)
    imported.answers = asdict(options)
    if remember:
        imported.recalled_for = remember_answers(imported=imported, actor=actor)
    _queue(imported, ImportState.READING)


@transaction.atomic
def confirm_import(
    *,
    imported: Import,
    revision: int,
    actor: Actor,
    remember: bool = False,
    rename: Collection[int] = (),
    retire: Collection[int] = (),
    rename_all: bool = False,
    retire_all: bool = False,
) -> None:
    """Has what the preview of that revision showed saved in the background.

    `rename` and `retire` take up the preview's offers, by the ids of the cells in the register.
    """
    _take_open(imported, revision, actor)
    if imported.state != ImportState.PREVIEW:
        raise Refused(_("The file has errors or open questions, so nothing can be saved."))
    if remember:
        remember_answers(imported=imported, actor=actor)
    imported.chosen = {
        "rename": _of_those_offered(imported, "rename", rename, rename_all),
        "retire": _of_those_offered(imported, "retire", retire, retire_all),
    }
    imported.saved_by = actor.name
    _queue(imported, ImportState.SAVING)


def _of_those_offered(
    imported: Import, kind: str, cell_ids: Collection[int], every: bool
) -> list[int]:
    on_offer = {offer[0] for offer in imported.preview.get("offered", {}).get(kind, ())}
    if others := sorted(set(cell_ids) - on_offer):
        text = _("The preview does not offer that for the cells with these ids: %s.")
        raise Refused(text % names(others), field=kind)
    return sorted(on_offer if every else set(cell_ids))


@transaction.atomic
def discard_import(*, imported: Import, revision: int, actor: Actor) -> None:
    _take_open(imported, revision, actor)
    imported.state, imported.preview = ImportState.DISCARDED, {}
    imported.save()
    record(subject=imported.key, action="import_discarded", text="Discarded.", actor=actor)


def due_ids() -> list[int]:
    """The imports that wait to be read or saved, and that nobody is working on."""
    waiting = Import.objects.filter(unclaimed(), state__in=WORKING)
    return list(waiting.order_by("pk").values_list("pk", flat=True))


def run_import(import_id: int) -> None:
    """Does nothing if the import waits for a person, or is in another worker's hands."""
    waiting = Import.objects.filter(pk=import_id, state__in=WORKING)
    if not claim(waiting) or not (imported := waiting.select_related("file").first()):
        return
    _update(imported, attempts=F("attempts") + 1)
    try:
        if imported.attempts >= _MOST_ATTEMPTS:
            raise Refused("the work on this file broke off each time. Split it, or try again")
        _work(imported)
    except FileError as error:
        _finish(imported, unread_of(error))
    except (Refused, OSError) as error:
        _finish(imported, unread_of(FileError([Problem(str(error).rstrip("."))])))
    except Exception as error:
        logger.exception("Import %s failed", import_id)
        cause = f"an unexpected {type(error).__name__} stopped the import; the log has the details"
        _finish(imported, unread_of(FileError([Problem(cause)])))


def _work(imported: Import) -> None:
    _reach(imported, ImportStep.READING)
    saving = imported.state == ImportState.SAVING
    read: Callable[[Import], Reading] = _read if saving else read_as_remembered
    reading = read(imported)
    _reach(imported, ImportStep.COMPARING)
    comparison = _compared(reading, imported.file.name)
    if saving and fingerprint(comparison) == imported.preview["fingerprint"]:
        try:
            _save(imported, _as_chosen(imported, comparison))
            return
        except Conflict:
            comparison = _compared(reading, imported.file.name)
    _finish(imported, preview_of(reading, comparison, overtaken=saving))


def _read(imported: Import) -> Reading:
    return read_for_register(imported.file.read(), imported.file.name, imported.options)


def _compared(reading: Reading, name: str) -> Comparison:
    comparison = compare_cells(reading.cells)
    if comparison.problems:
        problems = [reading.problem(p.index, p.column, p.cause) for p in comparison.problems]
        raise FileError(problems, name=name, layout=reading.layout)
    return comparison


def _as_chosen(imported: Import, comparison: Comparison) -> Comparison:
    """With the chosen renames. It is a conflict if a chosen offer is no longer what was shown."""
    if not any(imported.chosen.values()):
        return comparison
    offers = offers_for(comparison)
    for kind, now in offered(offers).items():
        chosen = set(imported.chosen[kind])
        shown = {tuple(each) for each in imported.preview["offered"][kind] if each[0] in chosen}
        if not shown <= set(map(tuple, now)):
            raise Conflict("The offers have changed.")
    return with_renames(comparison, offers, set(imported.chosen["rename"]))


def _save(imported: Import, comparison: Comparison) -> None:
    actor = Actor(imported.saved_by, Role.ENGINEER)  # the role was held when they confirmed

    def keep(saved: Saved) -> None:
        # A copy, so that `imported` keeps the revision under which this worker may report a fault.
        stored = Import(pk=imported.pk)
        stored.revise(imported.revision)  # or a worker whose claim ran out would save it twice
        if retired := stored.chosen.get("retire"):
            reason = f"The operator's list {imported.file.name} no longer has it."
            retire_cells(cell_ids=retired, reason=reason, actor=actor)
        _record_saved(stored, comparison, saved, actor)

    _reach(imported, ImportStep.SAVING)
    save_cells(comparison=comparison, actor=actor, source=imported.file.name, then=keep)


def _new(name: str, content: bytes, actor: Actor, options: ReadOptions | None) -> Import:
    file = store(name=name, content=content)
    return Import(file=file, uploaded_by=actor.name, answers=asdict(options or ReadOptions()))


def _record_upload(imported: Import, actor: Actor) -> None:
    imported.save()
    text = f"{imported.file.name} uploaded."
    record(subject=imported.key, action="import_uploaded", text=text, actor=actor)


def _record_saved(imported: Import, comparison: Comparison, saved: Saved, actor: Actor) -> None:
    imported.new_count, imported.changed_count = len(comparison.new), len(comparison.changed)
    imported.state, imported.saved_by, imported.run = ImportState.SAVED, actor.name, saved.run
    imported.claimed_until = None
    imported.save()
    links = [{"import_id": imported.pk, "cell_id": pk} for pk in saved.cell_ids]
    insert_rows(Import.cells.through, links)
    text = (
        f"Saved: {imported.new_count:,} new, {imported.changed_count:,} changed and "
        f"{imported.unchanged_count:,} unchanged cells."
    )
    for kind, label in (("rename", "Renamed"), ("retire", "Retired")):
        if ids := imported.chosen.get(kind):
            text += f" {label}: {len(ids):,}."
    _keep_effects(imported, comparison, saved)
    record(subject=imported.key, action="import_saved", step="saved", text=text, actor=actor)


def _keep_effects(imported: Import, comparison: Comparison, saved: Saved) -> None:
    stored = set(comparison.stored_ids.values())
    changed = []
    for change in comparison.changed:
        before = change.before.to_dict()
        changed.append((change.cell_id, {name: before[name] for name in change.columns}))
    ImportEffects.objects.create(
        imported=imported,
        added=[pk for pk in saved.cell_ids if pk not in stored],
        changed=changed,
        retired=imported.chosen.get("retire", []),
    )


def _take_open(imported: Import, revision: int, actor: Actor) -> None:
    actor.require(Role.ENGINEER)
    imported.revise(revision)
    if imported.state not in OPEN:
        raise Refused(_("This import is no longer open. Upload the file again to start anew."))


def _queue(imported: Import, state: ImportState) -> None:
    imported.state, imported.step = state, ImportStep.WAITING
    imported.claimed_until, imported.attempts = None, 0
    imported.save()
    enqueue(signature("stations.tasks.work_on_import"), imported.pk)


def _reach(imported: Import, step: ImportStep) -> None:
    until = timezone.now() + timedelta(seconds=settings.CLAIM_SECONDS)
    _update(imported, step=step, claimed_until=until)


def _finish(imported: Import, outcome: dict[str, Any]) -> None:
    recalled = {"answers": imported.answers, "recalled_for": imported.recalled_for}
    _update(imported, revision=F("revision") + 1, claimed_until=None, **recalled, **outcome)


def _update(imported: Import, **values: Any) -> None:
    """Changes nothing if the import has moved on since this worker took it."""
    Import.objects.filter(pk=imported.pk, revision=imported.revision).update(**values)
