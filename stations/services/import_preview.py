"""What an import's page shows. The worker stores it, so that no page has to read the file."""

import hashlib
from collections import Counter
from dataclasses import asdict
from operator import attrgetter
from typing import Any

from django.utils.translation import ngettext

from arrangements.cells import COLUMNS, CellData
from office.wording import names
from stations.files.problems import Column, FileError, Layout, Problem, Question
from stations.files.reader import Reading
from stations.models import Cell, Import
from stations.models.imports import ImportState
from stations.services.cell_history import shown
from stations.services.comparison import Change, Comparison
from stations.services.foresight import consequences_of
from stations.services.import_offers import Offers, offers_for
from stations.services.statuses import cover_lost_by
from stations.status import CellStatus

CELLS_SHOWN = 100  # of each kind
SITES_SHOWN = 10_000
OUTSIDE_SHOWN = 500
_OFFERS_SHOWN = 500  # of each kind, and as many cells that lose their cover

Fields = dict[str, Any]  # of an Import


def preview_of(reading: Reading, comparison: Comparison, overtaken: bool = False) -> Fields:
    """`overtaken`: the register changed after the last preview, which was therefore not saved."""
    changed = [change.after for change in comparison.changed]
    kinds = {"changed": changed, "new": comparison.new, "unchanged": comparison.unchanged}
    sites = _sites(kinds)
    columns = Counter(name for change in comparison.changed for name in change.columns)
    offers = offers_for(comparison)
    lost = cover_lost_by([*comparison.changed, *offers.renames.values()])
    losing = [change for change in comparison.changed if change.cell_id in lost]
    consequences = [*consequences_of(comparison), *_still_retired(comparison)]
    warnings = [*consequences, *_summaries(losing, offers)]
    preview = {
        "fingerprint": fingerprint(comparison),
        "overtaken": overtaken,
        "layout": asdict(reading.layout),
        "consequences": consequences,
        "warnings": [asdict(each) for each in (*map(Problem, warnings), *reading.warnings)],
        "losing_cover_count": len(losing),
        "losing_cover": [
            _change(change) | {"why": lost[change.cell_id]} for change in losing[:_OFFERS_SHOWN]
        ],
        **_offers(offers, lost),
        "sums": [asdict(each) for each in reading.sums],
        "outside_count": len(reading.outside),
        "outside": [asdict(row) for row in reading.outside[:OUTSIDE_SHOWN]],
        "new": [cell.to_dict() for cell in comparison.new[:CELLS_SHOWN]],
        "changed": [_change(change) for change in comparison.changed[:CELLS_SHOWN]],
        "changed_columns": columns.most_common(),
        "unchanged": [cell.to_dict() for cell in comparison.unchanged[:CELLS_SHOWN]],
        "site_count": len(sites),
        # Evenly through the list, so that the map still shows the file's whole extent.
        "sites": sites[:: len(sites) // (SITES_SHOWN + 1) + 1],
    }
    counts = {f"{kind}_count": len(cells) for kind, cells in kinds.items()}
    return {"state": ImportState.PREVIEW, "preview": preview, **counts}


def unread_of(error: FileError) -> Fields:
    preview = {
        "layout": asdict(error.layout),
        "problems": [asdict(problem) for problem in error.problems],
        "questions": [asdict(question) for question in error.questions],
    }
    counts = dict.fromkeys(("new_count", "changed_count", "unchanged_count"))
    return {"state": ImportState.UNREAD, "preview": preview, **counts}


def fingerprint(comparison: Comparison) -> str:
    """The same for as long as saving would do what the preview has shown."""
    values = attrgetter(*COLUMNS)  # much quicker to write out than a whole cell
    changes = [(each.cell_id, each.revision, values(each.after)) for each in comparison.changed]
    digest = hashlib.sha256()
    for part in (*map(values, comparison.new), *changes):
        digest.update(repr(part).encode())
    return digest.hexdigest()


def layout_of(imported: Import) -> Layout:
    stored = imported.preview.get("layout", {})
    return Layout(**stored | {"columns": [Column(**each) for each in stored.get("columns", ())]})


def questions_of(imported: Import) -> list[Question]:
    return [Question(**each) for each in imported.preview.get("questions", ())]


def offered(offers: Offers) -> dict[str, list[list[int]]]:
    """For each kind of offer, the cells' ids with all that must still hold when it is taken."""
    return {
        "rename": [[each.cell_id, each.revision, index] for index, each in offers.renames.items()],
        "retire": [[row.pk, row.revision] for row in offers.missing],
    }


def _offers(offers: Offers, lost: dict[int, str]) -> Fields:
    renames = list(offers.renames.values())
    return {
        "offered": offered(offers),
        "renamed_count": len(renames),
        "renamed": [
            _change(each) | {"was": each.before.cell, "why": lost.get(each.cell_id, "")}
            for each in renames[:_OFFERS_SHOWN]
        ],
        "missing_count": len(offers.missing),
        "missing": [
            {"id": row.pk, "cell": row.cell, "site": row.site, "status": row.status}
            | {"status_label": str(CellStatus(row.status).label)}
            for row in offers.missing[:_OFFERS_SHOWN]
        ],
    }


def _summaries(losing: list[Change], offers: Offers) -> list[str]:
    """The page has a table for each of these. The sentences also go into the list of warnings."""
    found = []
    if count := len(losing):
        text = ngettext(
            "This cell loses its cover: %s.", "These cells lose their cover: %s.", count
        )
        found.append(text % names(change.after.cell for change in losing))
    if count := len(offers.renames):
        text = ngettext("This cell seems renamed: %s.", "These cells seem renamed: %s.", count)
        pairs = (f"{each.before.cell} → {each.after.cell}" for each in offers.renames.values())
        found.append(text % names(pairs))
    if count := len(offers.missing):
        text = ngettext(
            "The file omits this cell of the same operator: %s.",
            "The file omits these cells of the same operator: %s.",
            count,
        )
        found.append(text % names(row.cell for row in offers.missing))
    return found


def _still_retired(comparison: Comparison) -> list[str]:
    listed = set(comparison.stored_ids.values())
    retired = Cell.objects.exclude(retired_on=None).order_by("cell").values_list("pk", "cell")
    if not (found := [name for pk, name in retired if pk in listed]):
        return []
    text = ngettext(
        "The file lists a retired cell. It stays retired until you bring it back on its page: %s.",
        "The file lists retired cells. Each stays retired until you bring it back on its page: %s.",
        len(found),
    )
    return [text % names(found)]


def _change(change: Change) -> dict[str, Any]:
    steps = [
        (name, shown(getattr(change.before, name)), shown(getattr(change.after, name)))
        for name in change.columns
    ]
    cell = change.after
    return {"id": change.cell_id, "cell": cell.cell, "site": cell.site, "steps": steps}


def _sites(kinds: dict[str, list[CellData]]) -> list[tuple[float, float, str, str]]:
    """Latitude, longitude, name, and the first of the kinds that the site has a cell of."""
    sites: dict[tuple[float, float], tuple[str, str]] = {}
    for kind, cells in kinds.items():
        for cell in cells:
            sites.setdefault((cell.latitude, cell.longitude), (cell.site, kind))
    return [(*place, *site) for place, site in sites.items()]
