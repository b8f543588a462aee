"""The reach of a request's cells, as they were frozen, under today's terrain and records."""

import time
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

from arrangements.cells import CellData
from arrangements.context import CheckError, Context
from arrangements.geography import Town
from arrangements.reach import Contour, Reach, joined_contours
from arrangements.results import CheckResult
from coordination.figures import checkable, context_under
from coordination.models import Assignment, Request
from coordination.our_side_summary import present_assignments
from stations.services.patterns import as_checked
from stations.services.reaches import ReachJob, digest_of, kept

# Over terrain an exact reach takes seconds, so those of more cells than this are rough.
_MOST_EXACT_CELLS = 3


@dataclass(frozen=True)
class JointReach:
    """Of several cells. `reaches` has None for each that is out of scope or cannot be checked."""

    jobs: Sequence[ReachJob]
    reaches: Sequence[Reach | None]

    @classmethod
    def of(cls, jobs: Sequence[ReachJob]) -> "JointReach":
        return cls(jobs, [reach_or_none(job) for job in jobs])

    @cached_property
    def known(self) -> list[Reach]:
        return [reach for reach in self.reaches if reach]

    @cached_property
    def contours(self) -> tuple[Contour, ...]:
        key = digest_of([job.key for job in self.jobs])
        return kept(key, lambda: joined_contours(self.known))

    @property
    def area_km2(self) -> float:
        return self.contours[0].area_km2 if self.contours else 0

    @property
    def depth_km(self) -> float:
        return max((reach.depth_km for reach in self.known), default=0)

    @property
    def towns(self) -> list[Town]:
        towns = {town for reach in self.known for town in reach.towns}
        return sorted(towns, key=lambda town: (-town.population, town.name))

    @property
    def unknown(self) -> int:
        return len(self.reaches) - len(self.known)

    @property
    def rough(self) -> bool:
        return any(reach.rough for reach in self.known)

    @property
    def terrain_missing(self) -> bool:
        return any(reach.terrain_missing for reach in self.known)


def jobs_for(
    cells: Sequence[tuple[CellData, CheckResult | None]], context: Context
) -> list[ReachJob]:
    """A cell that has a result gets the very patterns that the result was made with."""
    rough = context.terrain is not None and len(cells) > _MOST_EXACT_CELLS
    jobs = []
    for cell, result in cells:
        own = context
        if result and (cell.pattern or cell.ssb_pattern):
            own = as_checked(context, cell, result)
        jobs.append(ReachJob(checkable(cell, own), own, rough))
    return jobs


def jobs_of(request: Request, assignments: Iterable[Assignment] | None = None) -> list[ReachJob]:
    """By default, for all that are not withdrawn. Raises `Refused` if nothing can be predicted."""
    if assignments is None:
        assignments = present_assignments(request)
    cells = [
        (each.frozen, each.checked if each.frozen.pattern or each.frozen.ssb_pattern else None)
        for each in assignments
    ]
    return jobs_for(cells, context_under(request.arrangement))


def reach_or_none(job: ReachJob) -> Reach | None:
    try:
        return job.reach()
    except CheckError:
        return None


def work_on(jobs: Sequence[ReachJob], seconds: float) -> int:
    """Works out missing reaches for about this long, and says how many are then done."""
    until = time.monotonic() + seconds
    missing = [job for job in jobs if not job.is_done]
    for number, job in enumerate(missing):
        if time.monotonic() > until:
            return len(jobs) - len(missing) + number
        reach_or_none(job)
    return len(jobs)
