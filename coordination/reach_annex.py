"""The reach as a letter gives it."""

from collections.abc import Sequence
from dataclasses import dataclass

from shapely import MultiPolygon
from shapely.geometry.base import BaseGeometry

from arrangements.arrangement import Arrangement
from arrangements.cells import CellData
from arrangements.conditions import Conditions
from arrangements.context import Context
from arrangements.reach import Contour, Reach, joined_contours
from arrangements.results import CheckResult
from coordination.figures import context_under
from coordination.reaches import jobs_for, reach_or_none

_MOST_CELLS = 30
_SAME_DB = 0.01


@dataclass(frozen=True)
class Subject:
    cell: CellData
    result: CheckResult
    conditions: Conditions | None = None


@dataclass(frozen=True)
class ReachRow:
    cell: CellData
    reach: Reach
    with_conditions: Reach | None


@dataclass(frozen=True)
class ReachAnnex:
    rows: list[ReachRow]  # the least margin first
    left_out: int
    contours: tuple[Contour, ...]
    with_conditions: BaseGeometry | None  # the joint reach of the cells that have conditions

    @property
    def country(self) -> str:
        return self.rows[0].reach.country

    @property
    def rough(self) -> bool:
        return any(row.reach.rough for row in self.rows)

    @property
    def terrain_missing(self) -> bool:
        return any(row.reach.terrain_missing for row in self.rows)

    def contours_of(self, cell: CellData) -> tuple[Contour, ...]:
        return next((row.reach.contours for row in self.rows if row.cell == cell), ())


def reach_annex(subjects: Sequence[Subject], arrangement: Arrangement) -> ReachAnnex | None:
    """For the cells with the least margin. None if there is nothing to show."""
    context = context_under(arrangement)
    tested = [each for each in subjects if each.result.tests]
    chosen = sorted(tested, key=lambda each: each.result.margin_db or 0)[:_MOST_CELLS]
    asked = jobs_for([(each.cell, each.result) for each in chosen], context)
    agreed = jobs_for([(_as_agreed(each), each.result) for each in chosen], context)
    rows = [
        ReachRow(each.cell, reach, None if then.cell == job.cell else reach_or_none(then))
        for each, job, then in zip(chosen, asked, agreed, strict=True)
        if (reach := reach_or_none(job)) and _agrees(reach, each.result, context)
    ]
    if not rows:
        return None
    outline = None
    if conditional := [row.with_conditions for row in rows if row.with_conditions]:
        outline = next((each.shape for each in joined_contours(conditional)), MultiPolygon())
    contours = joined_contours([row.reach for row in rows])
    return ReachAnnex(rows, len(tested) - len(rows), contours, outline)


def _as_agreed(subject: Subject) -> CellData:
    return subject.conditions.applied_to(subject.cell) if subject.conditions else subject.cell


def _agrees(reach: Reach, result: CheckResult, context: Context) -> bool:
    """False if the level or the terrain model has changed since this result was made."""
    same_terrain = result.settings.get("terrain") == (context.terrain and context.terrain.version)
    return same_terrain and any(
        abs(test.limit_dbuvm - level_dbuvm) < _SAME_DB
        for test in result.tests
        for level_dbuvm in reach.levels_dbuvm
    )
