"""Confirming a version and taking it back (5.1), and cancelling an arrangement (5.2)."""

from calendar import monthrange
from datetime import date, timedelta
from itertools import combinations

from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from arrangements import spans
from arrangements.arrangement import Arrangement
from office import inputs
from office.access import Actor, Role
from office.errors import Refused
from office.inputs import Upload
from office.models import ArrangementVersion, Cancellation, Office
from office.models.versions import Preview, VersionState, arrangement_subject
from office.services import versions
from office.services.history import record
from office.services.version_files import arrangement_of
from office.wording import written


def check_place(arrangement: Arrangement) -> None:
    """Refuses a version that cannot follow, or stand beside, those that are confirmed."""
    parties, day = versions.party_names(), arrangement.in_force_from
    if arrangement.parties.keys() != parties.keys():
        raise Refused(_("The Parties must be %s.") % " and ".join(parties))
    inputs.check_day(day, "in_force_from")
    term = versions.terms().get(arrangement.key)
    if term and any(each.version == arrangement.version for each in term.versions):
        text = _("There is a version %s already. Give this one a name of its own.")
        raise Refused(text % arrangement.version, field="version")
    if term and day < (last := term.versions[-1]).in_force_from:
        text = _("It cannot take effect before version %(version)s does, on %(day)s.")
        text %= {"version": last.version, "day": written(last.in_force_from)}
        raise Refused(text, field="in_force_from")
    if term and term.cancelled_from and day >= term.cancelled_from:
        text = _("This arrangement is cancelled from %s. A successor needs a key of its own.")
        raise Refused(text % written(term.cancelled_from), field="in_force_from")


@transaction.atomic
def confirm_version(*, version: ArrangementVersion, revision: int, actor: Actor) -> None:
    """It then takes effect on its date, by itself; at once if that has passed."""
    _begin(actor)
    _require_draft(version, revision)
    term = versions.terms().get(version.key)
    if version.base != (term.versions[-1] if term else None):
        raise Refused(_("The version that this was compared with is no longer the latest."))
    check_place(arrangement_of(version))
    preview = Preview.objects.filter(version=version).first()
    if not (preview and preview.finished):
        raise Refused(_("Wait until the cells have been compared."))
    version.state = VersionState.CONFIRMED
    version.save()
    refuse_shared_bands(versions.terms())
    flips = f"{preview.flips.count()} of {preview.total}"
    text = f"Version {version.version} confirmed. Verdicts that it changes: {flips}."
    _log(version.key, "confirmed", text, actor, version.in_force_from)


@transaction.atomic
def discard_version(*, version: ArrangementVersion, revision: int, actor: Actor) -> None:
    _begin(actor)
    _require_draft(version, revision)
    version.state = VersionState.DISCARDED
    version.save()
    Preview.objects.filter(version=version).delete()
    _log(version.key, "discarded", f"Version {version.version} discarded.", actor)


@transaction.atomic
def withdraw_version(
    *, version: ArrangementVersion, reason: str, revision: int, actor: Actor
) -> None:
    """Only before its date: afterwards results and requests may name it."""
    _begin(actor)
    version.revise(revision)
    if version.state != VersionState.CONFIRMED or version.in_force_from <= timezone.localdate():
        raise Refused(_("Only a confirmed version that has not taken effect can be withdrawn."))
    if (last := versions.terms()[version.key].versions[-1]) != version:
        raise Refused(_("Withdraw the later version %s first.") % last.version)
    reason = inputs.paragraph(reason, "reason", required=True)
    version.state = VersionState.WITHDRAWN
    version.save()
    refuse_shared_bands(versions.terms())
    _log(version.key, "withdrawn", f"Version {version.version} withdrawn. Reason: {reason}", actor)


@transaction.atomic
def record_cancellation(
    *,
    key: str,
    by_party: str = "",
    notified_on: date,
    effective_on: date,
    terms: str = "",
    file: Upload | None = None,
    actor: Actor,
) -> Cancellation:
    """Mutual unless `by_party`. `effective_on` is the first day without the arrangement."""
    _begin(actor)
    term = versions.terms().get(key)
    if term is None:
        raise Refused(_("No such arrangement is loaded."))
    if term.cancelled_from:
        raise Refused(_("It is already cancelled from %s.") % written(term.cancelled_from))
    inputs.check_day(notified_on, "notified_on", past=True)
    inputs.check_day(effective_on, "effective_on")
    if not (version := term.version_on(notified_on)):
        raise Refused(_("The arrangement was not in force on that day."), field="notified_on")
    _check_notice(arrangement_of(version), by_party, notified_on, effective_on)
    cancellation = Cancellation.objects.create(
        key=key,
        by_party=by_party,
        notified_on=notified_on,
        effective_on=effective_on,
        terms=inputs.paragraph(terms, "terms"),
        file=file.store("file") if file else None,
    )
    how = f"by {by_party}, with notice given" if by_party else "by mutual decision"
    text = f"Cancelled {how} on {written(notified_on)}. {cancellation.terms}".strip()
    _log(key, "cancelled", text, actor, effective_on)
    return cancellation


@transaction.atomic
def withdraw_cancellation(
    *, cancellation: Cancellation, reason: str, revision: int, actor: Actor
) -> None:
    """For a notice that was taken back, or entered in error. The term then has no gap."""
    _begin(actor)
    cancellation.revise(revision)
    if cancellation.withdrawn:
        raise Refused(_("This cancellation is already withdrawn."))
    reason = inputs.paragraph(reason, "reason", required=True)
    cancellation.withdrawn = True
    cancellation.save()
    refuse_shared_bands(versions.terms())
    day = written(cancellation.effective_on)
    text = f"The cancellation from {day} is withdrawn. Reason: {reason}"
    _log(cancellation.key, "cancellation_withdrawn", text, actor)


def months_after(day: date, months: int) -> date:
    """Where that month is too short, the first of the next: a notice is never cut short."""
    year, month = divmod(day.year * 12 + day.month - 1 + months, 12)
    length = monthrange(year, month + 1)[1]
    return date(year, month + 1, 1) + timedelta(min(day.day - 1, length))


def refuse_shared_bands(by_key: dict[str, versions.Term]) -> None:
    """On any day a block picks one arrangement, so no two in force may share a frequency."""
    days = {each.in_force_from for term in by_key.values() for each in term.versions}
    for day in sorted(days):
        rows = (term.version_on(day) for term in by_key.values())
        side_by_side = sorted(map(arrangement_of, filter(None, rows)), key=lambda a: a.band_mhz)
        for lower, upper in combinations(side_by_side, 2):
            if spans.overlap(lower.ranges_mhz, upper.ranges_mhz):
                text = _(
                    "From %(day)s the bands of the %(lower)s (key %(a)s) and the %(upper)s "
                    "(key %(b)s) would overlap. A revision keeps its arrangement's key; a "
                    "successor starts when the old one's cancellation takes effect, or after its "
                    "last day."
                )
                titles = {"lower": lower.title, "upper": upper.title}
                text %= {"day": written(day), "a": lower.key, "b": upper.key, **titles}
                raise Refused(text, field="band_mhz")


def _check_notice(rules: Arrangement, by_party: str, notified_on: date, effective_on: date) -> None:
    if by_party and by_party not in rules.parties:
        raise Refused(_("That is not a Party to the arrangement."), field="by_party")
    if effective_on < notified_on:
        raise Refused(_("It cannot end before the notice or decision."), field="effective_on")
    earliest = months_after(notified_on, rules.notice_months)
    if by_party and effective_on < earliest:
        text = _("One Party must give %(months)d months' notice%(clause)s: %(day)s or later.")
        facts = {"months": rules.notice_months, "clause": rules.cite("cancellation")}
        raise Refused(text % {**facts, "day": written(earliest)}, field="effective_on")


def _begin(actor: Actor) -> None:
    actor.require(Role.ADMINISTRATOR)
    Office.take_turn()


def _require_draft(version: ArrangementVersion, revision: int) -> None:
    version.revise(revision)
    if version.state != VersionState.DRAFT:
        raise Refused(_("This version is already %s.") % version.get_state_display().lower())


def _log(key: str, action: str, text: str, actor: Actor, day: date | None = None) -> None:
    record(
        subject=arrangement_subject(key), action=action, text=text, actor=actor, effective_on=day
    )
