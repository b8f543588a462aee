"""A case's measurements, judged by 3.4 and held against the level that applies."""

from dataclasses import dataclass

from django.utils import timezone

from arrangements import spans
from arrangements.context import Context
from arrangements.evidence import Evidence, judge
from interference.levels import Comparison, compare, limits_of_cell, limits_of_unknown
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
        levels = _levels(complaint, evidence, context_of(complaint))
    except Refused as refusal:
        return Assessment(evidence, [], f"The level cannot be worked out. {refusal}")
    sentence = _sentence(evidence.median_dbuvm, levels) if levels else _no_level(complaint)
    if complaint.measured_on < today:
        levels_today = _levels(complaint, evidence, Past(today).context(complaint.arrangement))
        if levels_today != levels:
            day = written(complaint.measured_on)
            sentence += f" The level is taken as it stood on {day}. It has changed since."
    return Assessment(evidence, levels, sentence)


def _levels(complaint: Complaint, evidence: Evidence, context: Context) -> list[Comparison]:
    if source := complaint.source_cell:
        limits = limits_of_cell(source, complaint.heard, context)
    else:
        limits = limits_of_unknown(complaint.heard, complaint.source_party, context)
    return compare(evidence.median_dbuvm, limits)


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


def _no_level(complaint: Complaint) -> str:
    ranges_mhz = complaint.arrangement.ranges_mhz
    block_mhz = (complaint.source_cell or complaint.heard).block_mhz
    if not spans.holds(ranges_mhz, block_mhz):
        return f"No level applies: the block is not wholly inside {spans.in_words(ranges_mhz)}."
    if complaint.signal == "ssb":
        return "No level applies: SSB levels are set only for NR with AAS. Measure the whole block."
    return "No level applies: the source is outside the scope of the arrangement."
