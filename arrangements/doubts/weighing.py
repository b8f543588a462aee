"""Applies the list of doubts to a cell: which readings count, and what stays in doubt."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from arrangements.cells import CellData
from arrangements.context import Context
from arrangements.doubts import RULES
from arrangements.doubts.rule import Case, Effect, Reading, Rule, Suspicion
from arrangements.emissions import ways
from arrangements.limits import limits_for
from arrangements.regime import RegimeStanding, standing_of
from arrangements.results import Doubt, round_margin
from arrangements.trials import Trial, failing_margin_db, least_margin_db, trials_for

_SPLITTING = [rule for rule in RULES if rule.effect is Effect.BOTH]
_OTHERS = [rule for rule in RULES if rule.effect is not Effect.BOTH]


@dataclass(frozen=True)
class _Branch:
    """A reading that counts, and the choices that led to it: a suspicion and a name, by code."""

    reading: Reading
    choices: dict[str, tuple[Suspicion, str]]


def readings_of(cell: CellData, context: Context) -> list[Reading]:
    """Every reading that counts for the verdict. A sound cell has one."""
    return [branch.reading for branch in _branches(_as_stated(cell, context))]


class Weighing:
    """A cell's tests under every reading that counts. The worst reading comes first."""

    def __init__(self, cell: CellData, standing: RegimeStanding, context: Context) -> None:
        self._standing, self._context = standing, context
        stated = _as_stated(cell, context)
        stated = replace(stated, trials=self._trials(stated.reading))
        tested = [
            (
                branch,
                stated.trials if branch.reading == stated.reading else self._trials(branch.reading),
            )
            for branch in _branches(stated)
        ]
        self._tested = sorted(tested, key=lambda pair: least_margin_db(pair[1]))
        self.by_reading = [list(trials) for _, trials in self._tested]
        self._margin_db = least_margin_db(self.by_reading[0])

    def doubts(self) -> list[Doubt]:
        """In the order of the list, and each once, with the most that hangs on it."""
        found = [doubt for rule in _SPLITTING if (doubt := self._of_both(rule))]
        arrangement, free = self._standing.arrangement, self._margin_db >= 0
        cases = [
            Case(branch.reading, self._context, arrangement, trials, free)
            for branch, trials in self._tested
        ]
        for rule in _OTHERS:
            if doubts := [doubt for case in cases if (doubt := self._weighed(rule, case))]:
                found.append(max(doubts, key=lambda d: (d.marginal, d.at_stake_db or 0)))
        return found

    def _of_both(self, rule: Rule) -> Doubt | None:
        margins_db: dict[str, float] = {}  # the worst under each name, and the worst first
        for branch, trials in self._tested:
            if rule.code in branch.choices:
                suspicion, name = branch.choices[rule.code]
                margins_db.setdefault(name, least_margin_db(trials))
        if not margins_db:
            return None
        worse, *better = (
            f"{name} (margin {round_margin(margin_db):+.1f} dB)"
            for name, margin_db in margins_db.items()
        )
        outcome = f"Both ways were tested: {worse} counts, not {' or '.join(better)}."
        stake_db = max(margins_db.values()) - min(margins_db.values())
        return _doubt(rule, suspicion, stake_db, outcome)

    def _weighed(self, rule: Rule, case: Case) -> Doubt | None:
        suspicion = rule.suspect(case)
        if suspicion is None:
            return None
        if rule.effect is Effect.MARGINAL_IF_FAILS:
            return self._if_it_fails(rule, suspicion, case)
        stakes_db = [
            abs(least_margin_db(case.trials) - least_margin_db(self._trials(reading)))
            for reading in suspicion.readings.values()
        ]
        marginal = case.free and rule.effect is Effect.MARGINAL
        stake_db = max(stakes_db, default=suspicion.at_stake_db)
        return _doubt(rule, suspicion, stake_db, marginal=marginal)

    def _if_it_fails(self, rule: Rule, suspicion: Suspicion, case: Case) -> Doubt | None:
        if not (case.free or suspicion.always_warn):
            return None
        failures = [
            (margin_db, name)
            for name, reading in suspicion.readings.items()
            for margin_db in self._failing_margins_db(reading, case)
        ]
        if not failures:
            outcome = f"With {' or '.join(suspicion.readings)} no further level would be exceeded."
            return _doubt(rule, suspicion, None, outcome) if suspicion.always_warn else None
        margin_db, name = min(failures)
        outcome = (
            f"With {name} the field would be {-round_margin(margin_db):.1f} dB over the level."
        )
        stake_db = max(self._margin_db - margin_db, 0)
        return _doubt(rule, suspicion, stake_db, outcome, marginal=case.free)

    def _failing_margins_db(self, reading: Reading, case: Case) -> list[float]:
        """Leaves out the tests that the reading does not change."""
        cell, standing, gap = reading.cell, self._standing, reading.across_gap
        if cell.pci != case.cell.pci:
            standing = standing_of(cell, self._context) or standing
        same_paths = not gap and cell.effective_height_m == case.cell.effective_height_m
        done = [
            (t.emission.antenna, t.emission.eirp_dbm, t.result.inside_km, t.result.limit_dbuvm)
            for t in case.trials
            if same_paths
        ]
        margins_db = (
            failing_margin_db(cell, standing, self._context, emission, limit, across_gap=gap)
            for emission in reading.emissions(self._context)
            for limit in limits_for(cell, standing, emission)
            if (emission.antenna, emission.eirp_dbm, limit.inside_km, limit.dbuvm) not in done
        )
        return [margin_db for margin_db in margins_db if margin_db is not None]

    def _trials(self, reading: Reading) -> Sequence[Trial]:
        emissions = reading.emissions(self._context)
        return trials_for(reading.cell, self._standing, self._context, emissions)


def _as_stated(cell: CellData, context: Context) -> Case:
    return Case(Reading(cell, ways(cell)[0]), context, context.arrangement_for(cell), trials=())


def _branches(stated: Case) -> list[_Branch]:
    """Each rule of the effect `BOTH` splits every reading so far, so that doubts add up."""
    branches = [_Branch(stated.reading, {})]
    for rule in _SPLITTING:
        before, branches = branches, []
        for branch in before:
            unsplit = branch.reading is stated.reading
            suspicion = rule.suspect(stated if unsplit else replace(stated, reading=branch.reading))
            if suspicion is None:
                branches.append(branch)
                continue
            for name, reading in suspicion.readings.items():
                branches.append(_Branch(reading, branch.choices | {rule.code: (suspicion, name)}))
    return branches


def _doubt(
    rule: Rule,
    suspicion: Suspicion,
    stake_db: float | None,
    outcome: str = "",
    *,
    marginal: bool = False,
) -> Doubt:
    return Doubt(
        code=rule.code,
        what=f"{suspicion.what} {outcome}".strip(),
        at_stake_db=None if stake_db is None else round(stake_db, 3) + 0.0,
        remedy=suspicion.remedy,
        marginal=marginal,
    )
