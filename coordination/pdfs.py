"""Makes a request's PDFs from the facts that were stored when each step was taken."""

import logging
from dataclasses import dataclass
from typing import Any

from arrangements.arrangement import Arrangement
from arrangements.cells import CellData
from arrangements.clock import day_of
from arrangements.conditions import Conditions
from arrangements.results import CheckResult
from coordination.figures import figures_of
from coordination.findings import Remark, assumptions_of, is_marginal, warnings_of
from coordination.models import Document
from coordination.reach_annex import ReachAnnex, Subject, reach_annex
from coordination.services.letters import text_of
from office.models import Office
from office.pdf import data_url, render_pdf
from office.services.versions import version_of
from stations.figures import overview_map

logger = logging.getLogger(__name__)

_WITH_REACH = Document.Kind.REQUEST, Document.Kind.PREVIEW, Document.Kind.ANSWER
_WORST_CELLS = 10
_ROWS_A_TABLE = 50  # laying out one long table takes time in the square of its length
_SVG = "image/svg+xml"


@dataclass(frozen=True)
class Row:
    number: int
    cell: CellData
    result: CheckResult

    @property
    def erp_dbw(self) -> float:
        return self.cell.eirp_dbm - 32.15

    @property
    def marginal(self) -> bool:
        return is_marginal(self.result)

    @property
    def antenna_details(self) -> list[str]:
        """The AAS array, and each pattern with the file that the check chose for it."""
        cell, details = self.cell, []
        if cell.aas_rows or cell.aas_columns:
            rows, columns = cell.aas_rows or "–", cell.aas_columns or "–"
            details.append(f"AAS array of {rows} rows and {columns} columns")
        for title, name, file_name in (
            ("pattern", cell.pattern, self.result.settings.get("pattern_file")),
            ("SSB pattern", cell.ssb_pattern, self.result.settings.get("ssb_pattern_file")),
        ):
            if name:
                chosen = f" (file {file_name})" if file_name and file_name != name else ""
                details.append(f"{title} {name}{chosen}")
        return details


def render_document(document: Document) -> bytes:
    """The reach is only for information, so a fault in it does not stop a letter."""
    if document.kind in _WITH_REACH:
        try:
            return _render(document, with_reach=True)
        except Exception:
            logger.exception("%s is tried again without the reach", document.name)
    return _render(document, with_reach=False)


def _render(document: Document, *, with_reach: bool) -> bytes:
    request = document.request
    context = {
        "req": request,
        "reference": request.reference,
        "greeting": document.facts.get("greeting", "Dear colleagues,"),
        "peer_reference": request.peer_reference,
        "dated": day_of(document.created_at, request.time_zone),
        "draft": document.kind == Document.Kind.PREVIEW,
    }
    embedded = list(document.mail.attachments.all()) if document.mail else []
    if document.kind in (Document.Kind.REQUEST, Document.Kind.PREVIEW):
        template, facts = "coordination/pdf/request.html", _request_context(document, with_reach)
    else:
        template, facts = "coordination/pdf/outcomes.html", document.facts
    if with_reach and document.kind == Document.Kind.ANSWER:
        facts = facts | _answer_reach(document)
    return render_pdf(template, context | facts, embedded=embedded)


def _request_context(document: Document, with_reach: bool) -> dict[str, Any]:
    request, facts = document.request, document.facts
    request.arrangement_version = facts["version"]  # a draft's is not saved until it is sent
    arrangement = version_of(request.arrangement_key, facts["version"])
    rows = [
        Row(number, CellData.from_dict(each["data"]), CheckResult.from_dict(each["result"]))
        for number, each in enumerate(facts["cells"], 1)
    ]
    cells, results = [row.cell for row in rows], [row.result for row in rows]
    subjects = [Subject(row.cell, row.result) for row in rows]
    reach = reach_annex(subjects, arrangement) if with_reach else None
    overview = overview_map(cells, results, arrangement, reach.contours if reach else ())
    worst = _worst(rows, arrangement, reach)
    return {
        "text": text_of(request, "request", **facts),
        "arrangement": arrangement,
        "neighbour": arrangement.parties[Office.current().peer_party].country,
        "rows": rows,
        "tables": [rows[at : at + _ROWS_A_TABLE] for at in range(0, len(rows), _ROWS_A_TABLE)],
        "sites": len({(cell.site, cell.latitude, cell.longitude) for cell in cells}),
        "operators": sorted({cell.operator for cell in cells} - {""}),
        "overview": data_url(overview, _SVG),
        "reach": reach,
        "worst": worst,
        "detail_title": (
            f"The {len(worst)} cells with the least margin"
            if len(rows) > len(worst)
            else "The cells in detail"
        ),
        "warnings": _numbered(warnings_of(results), rows),
        "assumptions": _numbered(assumptions_of(results), rows),
        "versions": sorted({(r.result.border_version, r.result.engine_version) for r in rows}),
    }


def _answer_reach(document: Document) -> dict[str, Any]:
    """The reach of the cells that we answer. It tells them nothing of our own cells."""
    request = document.request
    results = {each.frozen: each.checked for each in request.assignments.filter(data__isnull=False)}
    subjects = [
        Subject(cell, result, Conditions.from_dict(row.get("conditions", {})))
        for row in document.facts["rows"]
        if row["data"] and (result := results.get(cell := CellData.from_dict(row["data"])))
    ]
    reach = reach_annex(subjects, request.arrangement)
    if reach is None:
        return {}
    cells = [each.cell for each in subjects]
    overview = overview_map(cells, [], request.arrangement, reach.contours, reach.with_conditions)
    return {"reach": reach, "overview": data_url(overview, _SVG)}


def _worst(
    rows: list[Row], arrangement: Arrangement, reach: ReachAnnex | None
) -> list[tuple[Row, dict[str, str]]]:
    tested = sorted(
        (row for row in rows if row.result.tests), key=lambda r: r.result.margin_db or 0
    )
    return [
        (row, figures_of(row.cell, row.result, arrangement, contours))
        for row in tested[:_WORST_CELLS]
        for contours in [reach.contours_of(row.cell) if reach else ()]
    ]


def _numbered(remarks: list[Remark], rows: list[Row]) -> list[tuple[str, str]]:
    """Each text with the numbers of its rows, or with none if it holds for all."""
    return [
        (each.text, "" if len(each.numbers) == len(rows) else ", ".join(map(str, each.numbers)))
        for each in remarks
    ]
