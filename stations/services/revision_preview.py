"""Finds the verdicts that a draft version would change. It works in parts and edits no cell."""

from dataclasses import dataclass
from datetime import timedelta

from celery import signature
from django.conf import settings
from django.db import transaction
from django.db.models import F, Q, TextChoices
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from arrangements.arrangement import Arrangement
from arrangements.cells import CellData
from arrangements.context import Context
from office.access import Actor, Role
from office.errors import Refused
from office.jobs import claim, enqueue, unclaimed
from office.models.versions import ArrangementVersion, Flip, Preview, PreviewPart, VersionState
from office.services.version_files import arrangement_of
from office.services.versions import in_force
from stations.models import Cell, Verdict
from stations.models.cells import NO_RESULT
from stations.services.checks import results_of
from stations.services.context import context_on
from stations.services.derived import Deriver
from stations.services.queue import CHUNK_CELLS
from stations.services.rows import batches, with_data
from stations.services.staleness import notice_changes


class Foreseen(TextChoices):
    """A verdict in a preview. A marginal `free` stands apart, since it is not yet accepted."""

    FREE = "free", Verdict.FREE.label
    MARGINAL = "marginal", gettext_lazy("Marginal")
    COORDINATE = "coordinate", Verdict.COORDINATE.label
    OUT_OF_SCOPE = "out_of_scope", Verdict.OUT_OF_SCOPE.label
    FAILED = "failed", Verdict.FAILED.label

    @property
    def tone(self) -> str:
        return "warn" if self == self.MARGINAL else Verdict(self.value).tone


@dataclass(frozen=True)
class _Judgement:
    verdict: str
    margin_db: float | None = None
    country: str | None = None
    marginal: bool = False

    @property
    def foreseen(self) -> str:
        return Foreseen.MARGINAL if self.marginal and self.verdict == Verdict.FREE else self.verdict


@transaction.atomic
def start_preview(*, version: ArrangementVersion, actor: Actor) -> Preview:
    """Starts afresh, with the register as it is now."""
    actor.require(Role.ADMINISTRATOR)
    version.revise()
    if version.state != VersionState.DRAFT:
        raise Refused(_("Only a version that is not yet confirmed is compared."))
    Preview.objects.filter(version=version).delete()
    day = max(version.in_force_from, timezone.localdate())
    preview = Preview.objects.create(version=version, day=day)
    enqueue(signature("stations.tasks.plan_preview"), preview.pk)
    return preview


def resume_previews() -> None:
    """Queue again the work of each preview that has not moved for a while."""
    since = timezone.now() - timedelta(seconds=settings.CLAIM_SECONDS)
    unfinished = Preview.objects.filter(Q(total=None) | Q(done__lt=F("total")), fault="")
    for preview in unfinished.filter(moved_at__lte=since):
        Preview.objects.filter(pk=preview.pk).update(moved_at=timezone.now())
        _queue(preview)


def plan(preview_id: int) -> None:
    """Find the unsynchronised blocks, which need the whole register, and share out the cells."""
    unplanned = Preview.objects.filter(pk=preview_id, total=None)
    if not claim(unplanned) or not (preview := unplanned.first()):
        return
    preview.blocks = {side: _blocks_under(each) for side, each in _sides(preview).items()}
    # In order of place, so that a site's cells share their paths.
    ids = list(Cell.objects.order_by("longitude", "latitude").values_list("pk", flat=True))
    with transaction.atomic():
        if unplanned.update(total=len(ids), blocks=preview.blocks, moved_at=timezone.now()):
            PreviewPart.objects.bulk_create(
                PreviewPart(preview=preview, cell_ids=part) for part in batches(ids, CHUNK_CELLS)
            )
            preview.total = len(ids)
            _queue(preview)


def compare(part_id: int) -> None:
    """Does nothing if the part is done, or in another worker's hands."""
    parts = PreviewPart.objects.filter(pk=part_id)
    if not claim(parts) or not (part := parts.select_related("preview__version").first()):
        return
    preview = Preview.objects.filter(pk=part.preview_id)
    try:
        flips = _flips(part)
    except Refused as refusal:
        preview.update(fault=str(refusal))
        return
    with transaction.atomic():
        if preview.select_for_update().first() and parts.delete()[0]:
            Flip.objects.bulk_create(flips)
            preview.update(done=F("done") + len(part.cell_ids), moved_at=timezone.now())


def _queue(preview: Preview) -> None:
    if preview.total is None:
        enqueue(signature("stations.tasks.plan_preview"), preview.pk)
    for part_id in preview.parts.filter(unclaimed()).order_by("pk").values_list("pk", flat=True):
        enqueue(signature("stations.tasks.compare_part"), part_id)


def _sides(preview: Preview) -> dict[str, tuple[Arrangement, ...]]:
    before, new = in_force(preview.day), arrangement_of(preview.version)
    after = {each.key: each for each in before} | {new.key: new}
    if new.in_force_until and new.in_force_until < preview.day:
        del after[new.key]
    return {"before": before, "after": tuple(after.values())}


def _blocks_under(arrangements: tuple[Arrangement, ...]) -> list[tuple[str, float, float]]:
    """A new band, frame or border also changes which cells of the other side count (1.9)."""
    if not arrangements:
        return []
    deriver = Deriver(Context(arrangements=arrangements))
    rows = with_data(Cell.objects.all(), "whose")
    places = ((cell, deriver.place(cell, whose)) for cell, whose in rows)
    return sorted(
        {
            (place["country"], cell.frequency_mhz, cell.bandwidth_mhz)
            for cell, place in places
            if place["unsynchronised_at_border"]
        }
    )


def _flips(part: PreviewPart) -> list[Flip]:
    preview = part.preview
    before, after = (
        context_on(each, on=preview.day, blocks=preview.blocks[side]) if each else None
        for side, each in _sides(preview).items()
    )
    stored_results_hold = _same_rules(before, notice_changes().context)
    cells = Cell.objects.filter(pk__in=part.cell_ids)
    rows = list(with_data(cells, "pk", "verdict", "margin_db", "country", "is_marginal"))
    data = {pk: cell for cell, pk, *_stored in rows}
    old = {
        pk: _Judgement(verdict, margin_db, country, marginal)
        for _cell, pk, verdict, margin_db, country, marginal in rows
        if stored_results_hold and verdict not in NO_RESULT
    }
    old |= _judge({pk: cell for pk, cell in data.items() if pk not in old}, before)
    return [
        Flip(
            preview=preview,
            cell_id=pk,
            cell=data[pk].cell,
            site=data[pk].site,
            operator=data[pk].operator,
            country=new.country or old[pk].country or "",
            before=old[pk].foreseen,
            after=new.foreseen,
            margin_before_db=old[pk].margin_db,
            margin_after_db=new.margin_db,
        )
        for pk, new in _judge(data, after).items()
        if new.foreseen != old[pk].foreseen
    ]


def _same_rules(then: Context | None, now: Context | None) -> bool:
    parts = "arrangements", "unsynchronised", "agreed_levels", "site_parties"
    return bool(then and now) and all(getattr(then, each) == getattr(now, each) for each in parts)


def _judge(cells: dict[int, CellData], context: Context | None) -> dict[int, _Judgement]:
    if context is None:
        return dict.fromkeys(cells, _Judgement(Verdict.OUT_OF_SCOPE))
    return {
        pk: _Judgement(Verdict.FAILED)
        if isinstance(result, str)
        else _Judgement(result.verdict, result.margin_db, result.country, result.marginal)
        for pk, result in zip(cells, results_of(list(cells.values()), context), strict=True)
    }
