"""Decides whether measurements are enough for a complaint of harmful interference (3.4)."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from statistics import median

from arrangements.arrangement import Arrangement, EvidenceLimits
from arrangements.geography import BorderPoint
from radio.earth import GEOD

_SAME_POINT_DECIMALS = 5  # of a degree: about a metre
_MOST_NAMED = 10


@dataclass(frozen=True, slots=True, kw_only=True)
class Reading:
    """One measurement of field strength."""

    latitude: float
    longitude: float
    height_m: float
    field_dbuvm: float


@dataclass(frozen=True, slots=True, kw_only=True)
class JudgedReading:
    number: int  # from 1, in the order given
    reading: Reading
    distance_m: float  # from the border
    chainage_m: float  # of the border's nearest point
    faults: tuple[str, ...]

    @property
    def counts(self) -> bool:
        return not self.faults

    @property
    def chainage_km(self) -> float:
        return self.chainage_m / 1000


@dataclass(frozen=True, slots=True, kw_only=True)
class Evidence:
    """The median, the spread and the points are those of the readings that count."""

    readings: tuple[JudgedReading, ...]
    median_dbuvm: float | None
    spread_m: float
    points: int
    shortfalls: tuple[str, ...]
    cautions: tuple[str, ...]  # they leave the verdict alone

    @property
    def valid(self) -> bool:
        return not self.shortfalls

    @property
    def counted(self) -> list[JudgedReading]:
        return [each for each in self.readings if each.counts]

    @property
    def left_out(self) -> list[str]:
        lines = [
            f"Measurement {each.number} does not count: {', and '.join(each.faults)}."
            for each in self.readings
            if each.faults
        ]
        if len(lines) > _MOST_NAMED + 1:
            return [*lines[:_MOST_NAMED], f"Nor do {len(lines) - _MOST_NAMED:,} more."]
        return lines

    @property
    def reasons(self) -> list[str]:
        """Why the clause is not met; empty when it is."""
        return [*self.shortfalls, *self.left_out] if self.shortfalls else []


def judge(readings: Sequence[Reading], arrangement: Arrangement) -> Evidence:
    limits = arrangement.evidence
    places = {(each.latitude, each.longitude) for each in readings}
    feet = {place: arrangement.geography.nearest_border_point(*place) for place in places}
    judged = tuple(
        _judged(number, each, feet[each.latitude, each.longitude], limits)
        for number, each in enumerate(readings, 1)
    )
    counted = [each for each in judged if each.counts]
    fields = [each.reading.field_dbuvm for each in counted]
    chainages_m = [each.chainage_m for each in counted]
    spread_m = _as_printed(max(chainages_m, default=0.0) - min(chainages_m, default=0.0))
    points = len({_point(each.reading) for each in counted})
    shortfalls = tuple(_shortfalls(len(counted), points, spread_m, arrangement))
    return Evidence(
        readings=judged,
        median_dbuvm=round(median(fields), 6) + 0.0 if fields else None,
        spread_m=spread_m,
        points=points,
        shortfalls=shortfalls,
        cautions=() if shortfalls else tuple(_cautions(counted, spread_m, limits)),
    )


def choices_made(arrangement: Arrangement) -> str:
    limits = arrangement.evidence
    return (
        f"Our choice: a measurement counts if it was taken within {limits.max_distance_m:g} m of "
        f"the border and within {limits.height_tolerance_m:g} m of {limits.height_m:g} m above "
        "ground. The spread is measured along the border line, between its points nearest to "
        "the measurements."
    )


def _judged(
    number: int, reading: Reading, foot: BorderPoint, limits: EvidenceLimits
) -> JudgedReading:
    distance_m = _as_printed(foot.distance_m)
    faults = []
    # Rounded, since in binary 3.1 - 3 is a little over 0.1.
    if round(abs(reading.height_m - limits.height_m), 6) > limits.height_tolerance_m:
        faults.append(
            f"its height of {reading.height_m:.10g} m is more than "
            f"{limits.height_tolerance_m:g} m off {limits.height_m:g} m"
        )
    if distance_m > limits.max_distance_m:
        faults.append(
            f"it is {distance_m:,.1f} m from the border, more than {limits.max_distance_m:g} m"
        )
    return JudgedReading(
        number=number,
        reading=reading,
        distance_m=distance_m,
        chainage_m=foot.chainage_m,
        faults=tuple(faults),
    )


def _shortfalls(
    counted: int, points: int, spread_m: float, arrangement: Arrangement
) -> Iterator[str]:
    limits, clause = arrangement.evidence, arrangement.clauses["evidence"] or "a complaint"
    if not counted:
        yield (
            f"No measurement counts; {clause} needs at least {limits.min_points} different points "
            f"along the border, at {limits.height_m:g} m above ground."
        )
        return
    if points < limits.min_points:
        found = "only one point" if points == 1 else f"only {points} different points"
        yield (
            f"The measurements that count are from {found}; {clause} needs at least "
            f"{limits.min_points} different points."
        )
    if spread_m < limits.min_spread_m:
        yield (
            f"The points that count spread over {spread_m:.1f} m along the border; {clause} needs "
            f"at least {limits.min_spread_m:g} m."
        )


def _cautions(
    counted: Sequence[JudgedReading], spread_m: float, limits: EvidenceLimits
) -> Iterator[str]:
    """Inside a bend, points close together can be nearest to far-apart stretches of the line."""
    first, last = (end(counted, key=lambda each: each.chainage_m).reading for end in (min, max))
    apart_m = GEOD.inv(first.longitude, first.latitude, last.longitude, last.latitude)[2]
    if round(apart_m) < limits.min_spread_m:
        yield (
            f"The border bends here: the outermost points are {spread_m:,.0f} m apart along it, "
            f"but {apart_m:.0f} m apart in a straight line."
        )


def _point(reading: Reading) -> tuple[float, float]:
    return (
        round(reading.latitude, _SAME_POINT_DECIMALS),
        round(reading.longitude, _SAME_POINT_DECIMALS),
    )


def _as_printed(length_m: float) -> float:
    """Lengths are judged to the decimetre, so that no figure shown contradicts its verdict."""
    return round(length_m, 1)
