"""Opening a case, and changing what is stated of it."""

from collections.abc import Mapping
from datetime import date
from typing import Any

from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from arrangements import spans
from interference.assessment import evidence_of
from interference.models import PARTICULARS, Complaint
from interference.services.measurements import judge_again
from interference.services.steps import (
    checked_follow_up,
    log,
    require_open,
    settle,
    usual_follow_up,
)
from interference.sources import rank_sources
from office.access import Actor, Role
from office.errors import Refused
from office.inputs import check_fields, paragraph
from office.models import Office
from office.services.references import next_reference
from office.services.versions import in_force
from office.wording import written

SERIES = "HI"  # harmful interference, as in LVA-HI-2027-0001
EARLIEST = date(2000, 1, 1)


@transaction.atomic
def open_complaint(*, particulars: Mapping[str, Any], actor: Actor) -> Complaint:
    """Draft our own complaint. `particulars` go by the names in `PARTICULARS`."""
    actor.require(Role.ENGINEER)
    complaint = Complaint(
        direction=Complaint.Direction.OUTGOING,
        source_party=Office.current().peer_party,
        follow_up_on=usual_follow_up(),
    )
    _open(complaint, particulars)
    log(complaint, "opened", "Complaint drafted.", actor, step="opened", after=_stated(complaint))
    return complaint


@transaction.atomic
def receive_complaint(
    *, particulars: Mapping[str, Any], received_on: date, peer_reference: str = "", actor: Actor
) -> Complaint:
    """Enter the other Party's report. It is due at once, since it must be acknowledged."""
    actor.require(Role.OFFICER)
    today = timezone.localdate()
    if not EARLIEST <= received_on <= today:
        raise Refused(_("Give the day on which it came, today or earlier."), field="received_on")
    complaint = Complaint(
        direction=Complaint.Direction.INCOMING,
        source_party=Office.current().party,
        reported_on=received_on,
        follow_up_on=today,
    )
    _set_peer_reference(complaint, peer_reference)
    _open(complaint, particulars)
    text, stated = "The other Party's report was entered.", _stated(complaint)
    log(complaint, "opened", text, actor, step="opened", effective_on=received_on, after=stated)
    return complaint


@transaction.atomic
def edit_complaint(
    *,
    complaint: Complaint,
    particulars: Mapping[str, Any],
    peer_reference: str | None = None,
    actor: Actor,
    revision: int | None = None,
) -> None:
    """Change the particulars that are given. A report that has gone stays as it was."""
    actor.require(Role.ENGINEER)
    complaint.revise(revision)
    require_open(complaint)
    before = _stated(complaint)
    if peer_reference is not None:
        _set_peer_reference(complaint, peer_reference)
    _state(complaint, particulars)
    after = _stated(complaint)
    if changed := [name for name in after if after[name] != before[name]]:
        titles = (str(getattr(Complaint, name).field.verbose_name) for name in changed)
        before, after = ({name: side[name] for name in changed} for side in (before, after))
        log(
            complaint, "edited", f"Changed: {'; '.join(titles)}.", actor, before=before, after=after
        )
    source = complaint.source_cell
    if source and complaint.heard.shared_mhz(source.block_mhz) <= 0:
        _set_source(complaint, None, actor)
    judge_again(complaint)


@transaction.atomic
def name_source(
    *, complaint: Complaint, identity: str, actor: Actor, revision: int | None = None
) -> None:
    """Name one of the ranked cells as the source, whose level then applies; "" names none."""
    actor.require(Role.ENGINEER)
    complaint.revise(revision)
    require_open(complaint)
    source = None
    if identity:
        ranked = rank_sources(complaint, evidence_of(complaint)).sources
        known = {each.candidate.identity: each.candidate.data for each in ranked}
        if identity not in known:
            raise Refused(_("That cell is not among the possible sources."))
        source = known[identity].to_dict()
    _set_source(complaint, source, actor)
    complaint.save()


@transaction.atomic
def set_follow_up(
    *,
    complaint: Complaint,
    follow_up_on: date,
    note: str = "",
    actor: Actor,
    revision: int | None = None,
) -> None:
    actor.require(Role.ENGINEER)
    complaint.revise(revision)
    require_open(complaint)
    before, note = complaint.follow_up_on, paragraph(note, "note")
    complaint.follow_up_on = checked_follow_up(follow_up_on)
    complaint.save()
    text = f"Follow up on {written(follow_up_on)}. {note}".strip()
    log(complaint, "follow_up", text, actor, before=before, after=follow_up_on)


def _open(complaint: Complaint, particulars: Mapping[str, Any]) -> None:
    _state(complaint, particulars)
    complaint.reference = next_reference(f"{Office.current().party}-{SERIES}")
    complaint.save()
    settle(complaint)


def _stated(complaint: Complaint) -> dict[str, Any]:
    return {name: getattr(complaint, name) for name in (*PARTICULARS, "peer_reference")}


def _state(complaint: Complaint, particulars: Mapping[str, Any]) -> None:
    for name, value in particulars.items():
        if name not in PARTICULARS:
            raise Refused(_("A complaint has no item %s.") % name)
        field = getattr(Complaint, name).field
        if isinstance(value, str) and field.max_length:
            value = paragraph(value, name, longest=field.max_length)
        setattr(complaint, name, value)
    check_fields(complaint, PARTICULARS)
    _check_values(complaint)
    _choose_arrangement(complaint)
    _check_signal(complaint)


def _check_values(complaint: Complaint) -> None:
    for name in PARTICULARS:
        value = getattr(complaint, name)
        if value != value:  # NaN passes every range
            raise Refused(_("Enter a number."), field=name)
    at = complaint.measured_at
    if at and not (timezone.is_aware(at) and at.date() >= EARLIEST and at <= timezone.now()):
        raise Refused(_("Give a time in the past, in UTC."), field="measured_at")


def _choose_arrangement(complaint: Complaint) -> None:
    """The one in force on the day of measurement whose band holds most of the block."""
    day = complaint.measured_on
    arrangements = [each for each in in_force(day) if complaint.source_party in each.parties]
    if not arrangements:
        message = _("No arrangement was in force on %s.") % written(day)
        raise Refused(message, field="measured_at")
    block_mhz = complaint.heard.block_mhz
    best = max(arrangements, key=lambda each: each.shared_mhz(block_mhz))
    if best.shared_mhz(block_mhz) <= 0:
        bands = ", ".join(spans.in_words(each.ranges_mhz) for each in arrangements)
        raise Refused(_("The block lies outside %s.") % bands, field="frequency_mhz")
    complaint.arrangement_key, complaint.arrangement_version = best.key, best.version


def _check_signal(complaint: Complaint) -> None:
    if complaint.signal == "ssb" and complaint.technology not in ("", "NR"):
        raise Refused(_("%s has no SSB.") % complaint.technology, field="signal")
    if complaint.pci is not None and complaint.technology in ("GSM", "UMTS"):
        raise Refused(_("%s has no PCI.") % complaint.technology, field="pci")
    if complaint.arrangement.pci is None:
        return
    by_technology = complaint.arrangement.pci.highest
    highest = by_technology.get(complaint.technology, max(by_technology.values()))
    if complaint.pci is not None and not 0 <= complaint.pci <= highest:
        raise Refused(_("The PCI must be from 0 to %d.") % highest, field="pci")


def _set_peer_reference(complaint: Complaint, text: str) -> None:
    reference = " ".join(paragraph(text, "peer_reference", longest=60).split())
    same = Complaint.objects.filter(peer_reference__iexact=reference, direction=complaint.direction)
    twin = same.exclude(pk=complaint.pk).first() if reference and complaint.is_incoming else None
    if twin:
        raise Refused(_("Case %s already has this reference.") % twin, field="peer_reference")
    complaint.peer_reference = reference


def _set_source(complaint: Complaint, source: dict[str, Any] | None, actor: Actor) -> None:
    if source != complaint.source:
        text = f"{source['cell']} is named as the source." if source else "No source is named now."
        log(complaint, "source", text, actor, before=complaint.source, after=source)
        complaint.source = source
