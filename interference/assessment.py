"""Judges a case's measurements by 3.4, and compares them with the level that applies."""

from dataclasses import dataclass

from django.utils import timezone

from arrangements import spans
from arrangements.context import Context
from arrangements.evidence import Evidence, judge
from arrangements.limits import Limit
from interference.levels import (
    Comparison,
    at_border,
    compare,
    limit_sets_of_cell,
    limit_sets_of_unknown,
    only_inside_km,
)
from interference.models import Complaint
from interference.past import Past
from office.errors import Refused
from office.wording import written


@dataclass(frozen=True)
class Assessment:
    evidence: Evidence
    levels: list[Comparison]  # more than one while facts of the source are not known
    sentence: str


def evidence_of(complaint: Complaint) -> Evidence:
    return judge([each.reading for each in complaint.measurements.all()], complaint.arrangement)


def context_of(complaint: Complaint) -> Context:
    """All that sets the level is taken as it stood on the day of measurement."""
    return Past(complaint.measured_on).context(complaint.arrangement)


def assess(complaint: Complaint) -> Assessment:
    evidence, today = evidence_of(complaint), timezone.localdate()
    try:
        limit_sets = _limit_sets(complaint, context_of(complaint))
    except Refused as refusal:
        return Assessment(evidence, [], f"The level cannot be worked out. {refusal}")
    levels = compare(evidence.median_dbuvm, at_border(limit_sets))
    inside = " and ".join(f"{km:g}" for km in only_inside_km(limit_sets))
    sentence = _sentence(evidence.median_dbuvm, levels) if levels else _no_level(complaint, inside)
    if levels and inside:
        sentence += f" The source may also be a cell whose level holds only {inside} km inside."
    if complaint.measured_on < today:
        sets_today = _limit_sets(complaint, Past(today).context(complaint.arrangement))
        if compare(evidence.median_dbuvm, at_border(sets_today)) != levels:
            day = written(complaint.measured_on)
            sentence += f" The level is taken as it stood on {day}. It has changed since."
    return Assessment(evidence, levels, sentence)


def _limit_sets(complaint: Complaint, context: Context) -> list[list[Limit]]:
    if source := complaint.source_cell:
        return limit_sets_of_cell(source, complaint.heard, context)
    return limit_sets_of_unknown(complaint.heard, complaint.source_party, context)


def _sentence(median_dbuvm: float | None, levels: list[Comparison]) -> str:
    strictest, highest = levels[0], levels[-1]
    level = f"the level of {strictest.limit.dbuvm:.1f} dBµV/m ({strictest.limit.clause})"
    if median_dbuvm is None:
        return f"There is no median to compare with {level}."
    text = f"The median of {median_dbuvm:.1f} dBµV/m is {strictest.outcome} {level}."
    if len(levels) == 1:
        return text
    text += " Not all is known of the source, so that is the strictest level that could apply"
    if not strictest.exceeded:
        return f"{text}."
    return f"{text}; it is {highest.outcome} the highest, {highest.limit.dbuvm:.1f} dBµV/m."


def _no_level(complaint: Complaint, inside: str) -> str:
    if inside:
        return (
            f"No level applies at the border: the source's level holds only {inside} km inside, "
            "so these measurements cannot show whether it is exceeded."
        )
    ranges_mhz = complaint.arrangement.ranges_mhz
    block_mhz = (complaint.source_cell or complaint.heard).block_mhz
    if not spans.holds(ranges_mhz, block_mhz):
        return f"No level applies: the block is not wholly inside {spans.in_words(ranges_mhz)}."
    if complaint.signal == "ssb" and not any(row.tests_ssb for row in complaint.arrangement.levels):
        return "No level applies: the arrangement sets none for an SSB. Measure the whole block."
    if complaint.signal == "ssb":
        return "No level applies: SSB levels are set only for NR with AAS. Measure the whole block."
    return "No level applies: the source is outside the scope of the arrangement."
