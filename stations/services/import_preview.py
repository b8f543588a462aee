"""What an import's page shows. The worker stores it, so that no page has to read the file."""

import hashlib
from collections import Counter
from dataclasses import asdict
from typing import Any

from arrangements.cells import CellData
from stations.files.problems import Column, FileError, Layout, Problem, Question
from stations.files.reader import Reading
from stations.models import Import
from stations.models.imports import ImportState
from stations.services.cell_history import shown
from stations.services.comparison import Change, Comparison
from stations.services.foresight import consequences_of

CELLS_SHOWN = 100  # of each kind
SITES_SHOWN = 10_000
OUTSIDE_SHOWN = 500

Fields = dict[str, Any]  # of an Import


def preview_of(reading: Reading, comparison: Comparison, overtaken: bool = False) -> Fields:
    """`overtaken`: the register changed after the last preview, which was therefore not saved."""
    changed = [change.after for change in comparison.changed]
    kinds = {"changed": changed, "new": comparison.new, "unchanged": comparison.unchanged}
    sites = _sites(kinds)
    columns = Counter(name for change in comparison.changed for name in change.columns)
    consequences = consequences_of(comparison)
    preview = {
        "fingerprint": fingerprint(comparison),
        "overtaken": overtaken,
        "layout": asdict(reading.layout),
        "consequences": consequences,
        "warnings": [asdict(each) for each in (*map(Problem, consequences), *reading.warnings)],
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
    changes = [(change.cell_id, change.revision, change.after) for change in comparison.changed]
    digest = hashlib.sha256()
    for part in (*comparison.new, *changes):
        digest.update(repr(part).encode())
    return digest.hexdigest()


def layout_of(imported: Import) -> Layout:
    stored = imported.preview.get("layout", {})
    return Layout(**stored | {"columns": [Column(**each) for each in stored.get("columns", ())]})


def questions_of(imported: Import) -> list[Question]:
    return [Question(**each) for each in imported.preview.get("questions", ())]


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
