"""Shows a draft as it would be sent now, and lists whatever prevents sending it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from datetime import timedelta

from django.utils.translation import gettext as _

from coordination.findings import is_marginal, warnings_of
from coordination.items import missing_items
from coordination.models import Assignment, Request
from coordination.refusals import refusals_of
from coordination.services.drafts import arrangement_of
from coordination.services.notices import name_notices, standing_assignments
from coordination.services.request_letter import request_letter
from coordination.services.steps import adopt
from coordination.status import NO_DAY_0, PENDING
from coordination.timeline import outlasts
from correspondence.proof import Letter
from office.models import Office
from office.services.versions import in_force, terms
from office.wording import names, written
from stations.models import Cell
from stations.services.staleness import stale_among


@dataclass
class Review:
    assignments: list[Assignment]  # filled from the register, and not saved
    stale: list[Cell]
    missing: dict[str, list[str]]
    obstacles: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    fingerprint: str = ""  # of the letter; a confirmation carries it
    letter: Letter | None = None
    warnings: list[str] = field(default_factory=list)  # earlier refusals, then all of the PDF's


def review_draft(request: Request) -> Review:
    """Also points the unsaved request at the arrangement's version in force."""
    assignments = list(request.assignments.select_related("cell__latest_check"))
    cells = [each.cell for each in assignments if each.cell]
    earlier = standing_assignments(cell__assignments__request=request)
    for assignment, cell in zip(assignments, cells, strict=True):
        assignment.freeze(cell.data)
        assignment.result = cell.latest_check.result if cell.latest_check else None
        assignment.supersedes = earlier.get(cell.pk)
    name_notices(request, assignments)
    review = Review(assignments, stale_among(cells), {})
    _find_obstacles(request, review, cells)
    review.missing = missing_items((cell.data for cell in cells), request.arrangement)
    _add_notes(review, cells)
    review.warnings = [
        *_of_the_end(request),
        *_of_refusals(request, assignments),
        *_of_checks(assignments),
    ]
    review.letter = request_letter(request, assignments)
    review.fingerprint = review.letter.digest
    return review


def _find_obstacles(request: Request, review: Review, cells: list[Cell]) -> None:
    current = tuple(each for each in in_force() if each.key == request.arrangement_key)
    if not current:
        review.obstacles.append(_("The arrangement is not in force."))
        return
    adopt(request, current[0])
    party = Office.current().party
    outside = [c for c in cells if c.country != party or not arrangement_of(c.data, current)]
    unsent = [
        each
        for each in review.assignments
        if each.supersedes and each.supersedes.request.status in NO_DAY_0
    ]
    obstacles: list[tuple[Sequence[object], str]] = [
        (review.stale, _("The check is missing or stale for %s.")),
        ([cell for cell in cells if cell.retired_on], _("Retired: %s.")),
        (outside, _("Now outside our territory or the arrangement's band: %s.")),
        (unsent, _("Still in a request that has not arrived; send or withdraw that first: %s.")),
    ]
    review.obstacles += [text % names(found) for found, text in obstacles if found]


def _add_notes(review: Review, cells: list[Cell]) -> None:
    by_request: dict[tuple[str, bool], list[Assignment]] = {}
    for each in review.assignments:
        if old := each.supersedes:
            by_request.setdefault((old.request.reference, old.outcome in PENDING), []).append(each)
    for (reference, pending), found in by_request.items():
        note = _("This is a modification: it supersedes %(old)s for %(cells)s.")
        restart = _("Their clock there stops, and starts again with this request.")
        text = note % {"old": reference, "cells": names(found)}
        review.notes.append(f"{text} {restart}" if pending else text)
    free = [cell for cell in cells if cell.verdict == "free" and cell not in review.stale]
    if clear := [cell for cell in free if not is_marginal(cell.result)]:
        note = _("Free without coordination, and sent all the same: %s.")
        review.notes.append(note % names(clear))
    if marginal := [cell for cell in free if is_marginal(cell.result)]:
        note = _("Under the level, but marginal, so the letter asks for agreement to them: %s.")
        review.notes.append(note % names(marginal))


def _of_the_end(request: Request) -> Iterator[str]:
    last_day, by_key = request.today + timedelta(request.total_days), terms()
    if outlasts(request, by_key, last_day) and not outlasts(request, by_key, request.today):
        text = _(
            "The arrangement ends before this request's last day, %s. Unless it is renewed by "
            "then, only a reply can settle the request."
        )
        yield text % written(last_day)


def _of_refusals(request: Request, assignments: list[Assignment]) -> Iterator[str]:
    for refusal, refused in refusals_of(request, assignments).items():
        if refusal.louder:
            text = _("Refused on %(day)s in %(old)s, and now asked for with more power.")
        else:
            text = _("Refused on %(day)s in %(old)s, and not changed since.")
        sentences = [
            text % {"day": written(refusal.refused_on), "old": refusal.reference},
            _("The letter cites that refusal."),
            _("Their reason: %s") % refusal.reason if refusal.reason else "",
        ]
        yield f"{names(refused)}: {' '.join(sentences)}".strip()


def _of_checks(assignments: list[Assignment]) -> Iterator[str]:
    for warning in warnings_of([each.checked for each in assignments]):
        yield f"{names(assignments[number - 1] for number in warning.numbers)}: {warning.text}"
