"""What saving some cells would do to others, for an import's preview. Nothing here writes."""

from collections.abc import Collection
from dataclasses import replace

from django.utils.translation import gettext as _

from arrangements.cells import CellData
from arrangements.context import Context
from arrangements.regime import unsynchronised_blocks_for
from office.wording import names
from stations.models import Cell, Verdict, Whose
from stations.models.cells import IN_USE, UNSYNCHRONISED_AT_BORDER
from stations.services.comparison import Comparison, current_deriver
from stations.services.context import Block, unsynchronised_in_use
from stations.services.derived import Deriver
from stations.services.identity import SiteKey, site_key
from stations.services.rows import with_data
from stations.services.sites import may_be_theirs, whose_sites
from stations.services.staleness import notice_changes
from stations.services.whose import doubt_about

_MOST_DOUBTS_NAMED = 50


def consequences_of(comparison: Comparison) -> list[str]:
    """Warnings of sites whose Party is in doubt, and of their cells that change our levels."""
    deriver, context = current_deriver(), notice_changes().context
    whose = whose_sites(comparison.new, comparison.changed, deriver)
    warnings = _doubts(comparison, whose)
    if rounded := may_be_theirs(comparison.cells, deriver):
        text = _(
            "These cells lie just on our side of the border, but most of their operator's sites "
            "are the other Party's: %s. They count as ours until an engineer says otherwise on "
            "the cell's page."
        )
        warnings.append(text % names([cell.cell for cell in rounded]))
    if context:
        warnings += _bearing(comparison, whose, deriver, context)
    return warnings


def _doubts(comparison: Comparison, whose: dict[SiteKey, str]) -> list[str]:
    stored = Cell.objects.filter(across_border=True, whose=Whose.IN_DOUBT)
    sites = {site for site, said in whose.items() if said == Whose.IN_DOUBT}
    sites.update(stored.values_list("operator", "latitude", "longitude"))
    cells = [cell for cell in comparison.cells if site_key(cell) in sites] if sites else []
    warnings = [doubt_about(cell) for cell in cells[:_MOST_DOUBTS_NAMED]]
    if more := cells[_MOST_DOUBTS_NAMED:]:
        warnings.append(_("The same holds for %s.") % names([cell.cell for cell in more]))
    return warnings


def _bearing(
    comparison: Comparison, whose: dict[SiteKey, str], deriver: Deriver, context: Context
) -> list[str]:
    """An unsynchronised cell of theirs near the border makes ours on its block so too (1.9)."""
    saved = [*comparison.new, *(change.after for change in comparison.changed)]
    replaced = {change.cell_id for change in comparison.changed}
    stored = Cell.objects.filter(UNSYNCHRONISED_AT_BORDER, country=deriver.peer_party)
    before = list(with_data(stored, "pk"))
    staying = [
        cell
        for cell, pk in before
        if pk not in replaced and whose.get(site_key(cell)) != Whose.IN_DOUBT
    ]
    coming = [cell for cell in saved if _bears_on_ours(cell, whose, deriver)]
    now, then = (
        replace(context, unsynchronised=unsynchronised_in_use(_blocks(cells, deriver.peer_party)))
        for cells in ([cell for cell, _pk in before], staying + coming)
    )
    if now.unsynchronised == then.unsynchronised:
        return []
    ours = _our_synchronised_cells(saved, replaced, deriver)
    touched = [
        (cell, verdict, bool(unsynchronised_blocks_for(cell, then)))
        for cell, verdict in ours
        if bool(unsynchronised_blocks_for(cell, now)) != bool(unsynchronised_blocks_for(cell, then))
    ]
    warnings = []
    if causes := [cell for cell in coming if not _already_in_use(cell, now, deriver.peer_party)]:
        stricter = [(cell, verdict) for cell, verdict, held in touched if held]
        warnings.append(_stricter_levels(causes, stricter))
    if eased := [cell.cell for cell, _verdict, held in touched if not held]:
        text = _(
            "This file changes our verdicts. It ends an unsynchronised use on the other side, so "
            "these cells of ours get the synchronised levels and may become free: %s."
        )
        warnings.append(text % names(eased))
    return warnings


def _bears_on_ours(cell: CellData, whose: dict[SiteKey, str], deriver: Deriver) -> bool:
    said = whose.get(site_key(cell), "")
    if not said and not deriver.is_theirs(cell):
        return False
    place = deriver.place(cell, said)
    return bool(place["country"] == deriver.peer_party and place["unsynchronised_at_border"])


def _blocks(cells: Collection[CellData], party: str) -> set[Block]:
    return {(party, cell.frequency_mhz, cell.bandwidth_mhz) for cell in cells}


def _already_in_use(cell: CellData, context: Context, party: str) -> bool:
    low_mhz, high_mhz = cell.block_mhz
    return any(
        block.party == party and block.low_mhz <= low_mhz and high_mhz <= block.high_mhz
        for block in context.unsynchronised
    )


def _our_synchronised_cells(
    saved: list[CellData], replaced: set[int], deriver: Deriver
) -> list[tuple[CellData, str]]:
    """As they would stand, each with the verdict that it has today."""
    stored = Cell.objects.filter(IN_USE, country=deriver.party, synchronised=True).order_by("cell")
    rows = with_data(stored, "pk", "verdict")
    ours = [(cell, verdict) for cell, pk, verdict in rows if pk not in replaced]
    return ours + [
        (cell, "") for cell in saved if cell.synchronised and deriver.country(cell) == deriver.party
    ]


def _stricter_levels(causes: list[CellData], ours: list[tuple[CellData, str]]) -> str:
    sentences = [
        _(
            "These cells of the other Party are unsynchronised and in the border area: %s. Every "
            "cell of ours that overlaps their blocks is held to the unsynchronised level (1.9)."
        )
        % names([cell.cell for cell in causes])
    ]
    if ours:
        text = _("This changes our verdicts or margins for %s.")
        sentences.append(text % names([cell.cell for cell, _verdict in ours]))
    if free := [cell.cell for cell, verdict in ours if verdict == Verdict.FREE]:
        text = _("Of those, these are free today and may come to need coordination: %s.")
        sentences.append(text % names(free))
    return " ".join(sentences)
