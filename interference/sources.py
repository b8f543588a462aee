"""Ranks the known cells as likely sources, by their block, PCI and predicted field."""

from dataclasses import dataclass, replace
from math import log10
from statistics import median, median_low

from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from arrangements.cells import CellData
from arrangements.context import CheckError, Context
from arrangements.evidence import Evidence
from arrangements.explain import field_at
from interference.assessment import context_of
from interference.candidates import Candidate, candidates
from interference.levels import Comparison, Heard, compare, limits_of_cell
from interference.models import Complaint
from radio.earth import GEOD

# Our choice. Several times the spread of a prediction, so that no real source is set aside.
TOO_WEAK_DB = 30
# Our choice. Within this distance a cell with the decoded PCI stays on the list however weak its
# prediction, because what the register says of its antenna or power may be wrong.
SAME_PCI_KM = 30
_MOST_POINTS = 101

Points = list[tuple[float, float]]


@dataclass(frozen=True, kw_only=True)
class Source:
    candidate: Candidate
    distance_km: float
    same_pci: bool | None  # None unless both are known
    same_technology: bool
    predicted_dbuvm: float | None
    estimated: bool  # an SSB's field, worked out from the data channel's
    fault: str  # why there is no prediction
    too_weak: bool
    level: Comparison | None

    @property
    def ruled_out(self) -> bool:
        return self.same_pci is False or not self.same_technology

    @property
    def plausible(self) -> bool:
        return not (self.ruled_out or self.too_weak)

    @property
    def can_matter(self) -> bool:
        return not self.too_weak or (bool(self.same_pci) and self.distance_km <= SAME_PCI_KM)

    @property
    def likelihood(self) -> tuple[str, str]:
        """In words, with the tone of its badge."""
        if self.ruled_out:
            return _("Other PCI") if self.same_technology else _("Other technology"), "plain"
        if self.too_weak:
            return _("Same PCI, too weak") if self.same_pci else _("Too weak"), "plain"
        return (_("Same PCI"), "bad") if self.same_pci else (_("Possible"), "warn")


@dataclass(frozen=True)
class Ranking:
    sources: list[Source]
    cut: bool  # more distant cells in the block were not tried

    @property
    def listed(self) -> list[Source]:
        return [each for each in self.sources if each.can_matter]

    @property
    def left_out(self) -> int:
        return len(self.sources) - len(self.listed)

    @property
    def why_left_out(self) -> str:
        if not self.left_out:
            return ""
        text = ngettext(
            "%(count)d cell is left out because it cannot matter.",
            "%(count)d cells are left out because they cannot matter.",
            self.left_out,
        )
        rule = _(
            "Our choice: a cell is left out if its predicted field is more than %(db)d dB under "
            "the measurements, unless it has the decoded PCI and stands within %(km)d km."
        )
        return f"{text} {rule}" % {"count": self.left_out, "db": TOO_WEAK_DB, "km": SAME_PCI_KM}


def rank_sources(complaint: Complaint, evidence: Evidence) -> Ranking:
    """By the measurements that count, or by all if none does. Raises `Refused` with no context."""
    judged = sorted(evidence.counted or evidence.readings, key=lambda each: each.chainage_m)
    if not judged:
        return Ranking([], cut=False)
    sample = [each.reading for each in judged[:: len(judged) // _MOST_POINTS + 1]]
    points = [(each.latitude, each.longitude) for each in sample]
    measured_dbuvm = median(each.reading.field_dbuvm for each in judged)
    context, heard = context_of(complaint), complaint.heard
    found, cut = candidates(complaint, _middle(points))
    sources = [_source(each, heard, points, measured_dbuvm, evidence, context) for each in found]
    return Ranking(sorted(sources, key=_rank), cut)


def _rank(source: Source) -> tuple[bool, bool, bool, float, str]:
    # A cell that cannot be predicted leads its group: it must not be overlooked.
    field_dbuvm = float("inf") if source.predicted_dbuvm is None else source.predicted_dbuvm
    group = source.ruled_out, source.too_weak, not source.same_pci
    return *group, -field_dbuvm, source.candidate.identity


def _middle(points: Points) -> tuple[float, float]:
    return points[median_low(range(len(points)))]


def _source(
    candidate: Candidate,
    heard: Heard,
    points: Points,
    measured_dbuvm: float,
    evidence: Evidence,
    context: Context,
) -> Source:
    cell = candidate.data
    predicted_dbuvm, estimated, fault = None, False, ""
    try:
        predicted_dbuvm, estimated = _predicted(cell, heard, points, context)
        at_most_dbuvm = predicted_dbuvm
    except CheckError as error:
        fault, at_most_dbuvm = error.cause, _without_pattern(cell, heard, points, context)
    latitude, longitude = _middle(points)
    levels = compare(evidence.median_dbuvm, limits_of_cell(cell, heard, context))
    technology = "NR" if heard.signal == "ssb" else heard.technology
    return Source(
        candidate=candidate,
        distance_km=GEOD.inv(longitude, latitude, cell.longitude, cell.latitude)[2] / 1000,
        same_pci=None if None in (heard.pci, cell.pci) else heard.pci == cell.pci,
        same_technology=technology in ("", cell.technology),
        predicted_dbuvm=predicted_dbuvm,
        estimated=estimated,
        fault=fault,
        too_weak=at_most_dbuvm < measured_dbuvm - TOO_WEAK_DB,
        level=levels[0] if levels else None,
    )


def _without_pattern(cell: CellData, heard: Heard, points: Points, context: Context) -> float:
    """The field with no loss in the antenna, for a cell whose own pattern cannot be used."""
    bare = replace(
        cell,
        pattern="",
        ssb_pattern="",
        aas=False,
        azimuth_deg=None,
        v_beamwidth_deg=180,
        mechanical_tilt_deg=None,
        electrical_tilt_deg=None,
    )
    try:
        return _predicted(bare, heard, points, context)[0]
    except CheckError:
        return float("inf")


def _predicted(
    cell: CellData, heard: Heard, points: Points, context: Context
) -> tuple[float, bool]:
    """The median of what the receiver would have shown, and whether that is only an estimate."""
    if heard.signal == "ssb" and cell.ssb_eirp_dbm is not None:
        return float(median(field_at(replace(cell, aas=True), points, context, "ssb"))), False
    width_mhz = heard.shared_mhz(cell.block_mhz)
    if heard.signal == "ssb":
        width_mhz = context.arrangements[0].ssb_subcarrier_khz / 1000
    share_db = 10 * log10(width_mhz / cell.bandwidth_mhz)
    return float(median(field_at(cell, points, context))) + share_db, heard.signal == "ssb"
