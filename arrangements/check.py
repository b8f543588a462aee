"""The check: may a cell be used without coordination?"""

import sys
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from functools import lru_cache, partial
from itertools import groupby
from typing import Any, TypeVar

from arrangements import wording
from arrangements.arrangement import Arrangement
from arrangements.cells import CellData
from arrangements.context import Context
from arrangements.doubts.weighing import Weighing
from arrangements.emissions import patterns_of
from arrangements.geography import Geography
from arrangements.regime import (
    RegimeStanding,
    block_findings,
    pci_findings,
    regime_findings,
    scope_findings,
    standing_of,
)
from arrangements.results import CheckResult, Doubt, Finding, TestResult, Verdict
from arrangements.surveys import naming
from arrangements.trials import Trial
from radio.p1546 import RECOMMENDATION

# A batch is a fraction of a second's work, so that no worker is left alone with the last for long.
_BATCH_CELLS, _BATCH_CELLS_OVER_TERRAIN = 48, 9

_Kept = TypeVar("_Kept")
_Work = Callable[[list[int]], list[Any]]
_own_work: list[_Work] = []  # in a worker process, the one job that it has a share in


def check_cell(cell: CellData, context: Context) -> CheckResult:
    return _check_together([cell], context)[0]


def check_cells(
    cells: Sequence[CellData],
    context: Context,
    *,
    progress: Callable[[int], None] | None = None,
    workers: int = 1,
) -> list[CheckResult]:
    """Results in the cells' order. `progress` is told how many are done.

    One worker means this process, with no other started.
    """
    return check_and_keep(whole_result, cells, context, progress=progress, workers=workers)


def check_and_keep(
    keep: Callable[[CellData, CheckResult], _Kept],
    cells: Sequence[CellData],
    context: Context,
    *,
    progress: Callable[[int], None] | None = None,
    workers: int = 1,
) -> list[_Kept]:
    """The same, but a worker hands over only what `keep` makes of each result."""
    for cell in cells:
        patterns_of(cell, context)  # an unknown one stops the job before any work is spent
    batches = list(_batches(cells, _BATCH_CELLS_OVER_TERRAIN if context.terrain else _BATCH_CELLS))
    work = partial(_check_batch, keep, cells, context)
    kept: dict[int, _Kept] = {}
    for batch, checked in zip(batches, _run(work, batches, workers), strict=True):
        kept.update(zip(batch, checked, strict=True))
        if progress is not None:
            progress(len(kept))
    return [kept[number] for number in range(len(cells))]


def trials_by_way(cell: CellData, standing: RegimeStanding, context: Context) -> list[list[Trial]]:
    """The tests for each reading of the cell that counts; the worst reading comes first."""
    with naming(cell):
        return Weighing(cell, standing, context).by_reading


def _batches(cells: Sequence[CellData], size: int) -> Iterator[list[int]]:
    """The cells' numbers, with each site's together so that they share its paths."""

    def place(number: int) -> tuple[float, float]:
        return cells[number].longitude, cells[number].latitude

    batch: list[int] = []
    for _, site in groupby(sorted(range(len(cells)), key=place), key=place):
        for number in sorted(site, key=lambda n: (cells[n].height_m, cells[n].frequency_mhz)):
            batch.append(number)
            if len(batch) >= 2 * size:  # a site with very many cells is shared out
                yield batch
                batch = []
        if len(batch) >= size:
            yield batch
            batch = []
    if batch:
        yield batch


def whole_result(cell: CellData, result: CheckResult) -> CheckResult:
    return result


def _check_batch(
    keep: Callable[[CellData, CheckResult], _Kept],
    cells: Sequence[CellData],
    context: Context,
    batch: list[int],
) -> list[_Kept]:
    some = [cells[number] for number in batch]
    return list(map(keep, some, _check_together(some, context)))


def _check_together(cells: list[CellData], context: Context) -> list[CheckResult]:
    """All the cells take each step before the next, while its code is in the processor's cache."""
    standings = [standing_of(cell, context) for cell in cells]
    pairs = list(zip(cells, standings, strict=True))
    weighed = iter([_weighed(cell, standing, context) for cell, standing in pairs if standing])
    return [
        _judged(cell, standing, context, *next(weighed))
        if standing
        else _out_of_scope(cell, context)
        for cell, standing in pairs
    ]


def _weighed(
    cell: CellData, standing: RegimeStanding, context: Context
) -> tuple[list[list[Trial]], list[Doubt]]:
    with naming(cell):
        weighing = Weighing(cell, standing, context)
        return weighing.by_reading, weighing.doubts()


def _run(work: _Work, batches: list[list[int]], workers: int) -> Iterator[list[Any]]:
    if workers <= 1 or len(batches) <= 2:
        yield from map(work, batches)
        return
    pool = ProcessPoolExecutor(min(workers, len(batches)), initializer=_enlist, initargs=(work,))
    try:
        yield from pool.map(_do_the_work, batches)
    finally:
        pool.shutdown(cancel_futures=True)


def _enlist(work: _Work) -> None:
    _own_work.append(work)


def _do_the_work(batch: list[int]) -> list[Any]:
    return _own_work[0](batch)


def _out_of_scope(cell: CellData, context: Context) -> CheckResult:
    arrangement = context.arrangement_for(cell)
    country = context.country_of(cell)
    findings = scope_findings(cell, arrangement, country)
    causes = " ".join(finding.text for finding in findings)
    return CheckResult(
        country=country,
        verdict="out_of_scope",
        regime=None,
        sentence=f"The Arrangement does not cover this cell, so it does not make it free. {causes}",
        tests=(),
        findings=tuple(findings),
        assumptions=(),
        marginal=False,
        margin_db=None,
        border_distance_km=None if country is None else _border_distance_km(arrangement, cell),
        verdict_without_agreement=None,
        **_provenance(cell, arrangement, context),
    )


def _judged(
    cell: CellData,
    standing: RegimeStanding,
    context: Context,
    by_way: list[list[Trial]],
    doubts: list[Doubt],
) -> CheckResult:
    arrangement, trials = standing.arrangement, by_way[0]
    tests = [trial.result for trial in trials]
    every_test = [trial.result for way in by_way for trial in way]
    worst = min(tests, key=lambda test: test.margin_db)
    marginal = any(doubt.marginal for doubt in doubts)
    towards = arrangement.other_party(standing.country).country
    without = _verdict_without_agreement(every_test)
    distance_km = _border_distance_km(arrangement, cell)
    findings = [
        *regime_findings(cell, context, arrangement),
        *pci_findings(cell, standing, distance_km),
        *block_findings(cell, standing),
        *(finding for trial in trials for finding in trial.findings),
        *_unused_value_findings(cell, standing, every_test),
        *(doubt.finding for doubt in doubts),
        *_third_country_findings(cell, arrangement, towards),
    ]
    assumed = [text for trial in trials for text in trial.emission.assumptions]
    assumed += wording.assumptions(cell, standing, tests, terrain=context.terrain is not None)
    return CheckResult(
        country=standing.country,
        verdict="free" if worst.passed else "coordinate",
        regime=standing.regime,
        sentence=wording.sentence(
            arrangement, worst, marginal=marginal, without=without, towards=towards
        ),
        tests=tuple(tests),
        findings=tuple(dict.fromkeys(findings)),
        assumptions=tuple(map(sys.intern, dict.fromkeys(assumed))),
        marginal=marginal,
        margin_db=worst.margin_db,
        border_distance_km=distance_km,
        verdict_without_agreement=without,
        doubts=tuple(doubts),
        towards=towards,
        **_provenance(cell, arrangement, context),
    )


def _verdict_without_agreement(tests: list[TestResult]) -> Verdict | None:
    if not any(test.agreement for test in tests):
        return None
    for test in tests:
        limit_dbuvm = test.limit_without_agreement_dbuvm if test.agreement else test.limit_dbuvm
        if limit_dbuvm is not None and round(test.field_dbuvm - limit_dbuvm, 9) > 0:
            return "coordinate"
    return "free"


def _unused_value_findings(
    cell: CellData, standing: RegimeStanding, tests: list[TestResult]
) -> list[Finding]:
    findings = []
    if cell.ssb_eirp_dbm is not None and all(test.signal != "ssb" for test in tests):
        text = "The SSB power is not tested: the arrangement sets no SSB level for this cell."
        if any(row.tests_ssb for row in standing.levels_of(cell)):
            text = "The SSB power is not tested: the SSB levels are for AAS cells only."
        findings.append(Finding("ssb_not_tested", "info", text))
    if cell.h_beamwidth_deg == 360 and cell.azimuth_deg is not None and not cell.pattern:
        text = (
            "With an azimuth, a beamwidth of 360° is taken as a sector that is 3 dB weaker behind. "
            "If the antenna is omnidirectional, leave the azimuth empty."
        )
        findings.append(Finding("omnidirectional_with_azimuth", "warning", text))
    return findings


def _third_country_findings(
    cell: CellData, arrangement: Arrangement, towards: str
) -> list[Finding]:
    within_km = arrangement.doubts.third_country_km
    distance_km = _third_country_km(arrangement.geography, cell.latitude, cell.longitude, within_km)
    if distance_km is None:
        return []
    text = (
        f"The site is {distance_km:.1f} km from a land border with a third country. That border "
        f"was not checked: this verdict holds only towards {towards}."
    )
    return [Finding("third_country", "warning", text)]


def _border_distance_km(arrangement: Arrangement, cell: CellData) -> float:
    return _distance_km(arrangement.geography, cell.latitude, cell.longitude)


_distance_km = lru_cache(maxsize=1)(Geography.distance_to_border_km)
_third_country_km = lru_cache(maxsize=1)(Geography.third_country_km)


def _provenance(cell: CellData, arrangement: Arrangement, context: Context) -> dict[str, Any]:
    pattern, ssb_pattern = patterns_of(cell, context)
    settings = {
        "recommendation": RECOMMENDATION,
        **vars(arrangement.prediction),
        **vars(arrangement.lines),
        "pattern": pattern and pattern.digest,
        "pattern_file": pattern and pattern.file_name,
        "ssb_pattern": ssb_pattern and ssb_pattern.digest,
        "ssb_pattern_file": ssb_pattern and ssb_pattern.file_name,
        "terrain": context.terrain and context.terrain.version,
    }
    return {
        "cell": cell.cell,
        "settings": settings,
        "arrangement_key": arrangement.key,
        "arrangement_version": arrangement.version,
        "border_version": arrangement.border_version,
    }
