"""The arrangement as it applies, and its cancellation."""

from datetime import date
from typing import Any, TypeVar

from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.utils import timezone
from django.utils.translation import gettext as _

from arrangements import spans
from arrangements.arrangement import Arrangement, PciPlan
from office.access import Role, actor_of, requires
from office.forms.versions import CancellationForm
from office.models import ArrangementVersion, Cancellation
from office.models.versions import VersionState, arrangement_subject
from office.rendering import ReasonForm
from office.services import version_steps
from office.services.history import history_of
from office.services.version_files import arrangement_of
from office.services.version_loading import new_in_release
from office.services.versions import Term, page_of, terms
from office.views.clauses import clauses_of, has_shipped_numbering
from office.views.level_table import level_table
from office.views.steps import step_page

T = TypeVar("T")


@requires(Role.VIEWER)
def arrangement(request: HttpRequest) -> HttpResponse:
    """The first arrangement in force, as it is today, unless `key` or `version` says otherwise."""
    today, by_key = timezone.localdate(), terms()
    first = min(by_key, key=lambda key: by_key[key].version_on(today) is None)
    term = _or_404(by_key, request.GET.get("key", first))
    shown = term.nearest_version(today)
    if name := request.GET.get("version"):
        shown = _or_404({each.version: each for each in term.versions}, name)
    rules, current = arrangement_of(shown), term.version_on(today)
    drafts = ArrangementVersion.objects.filter(state=VersionState.DRAFT)
    context = {
        "rules": rules,
        "shown": shown,
        "current": current,
        "status": status_of(shown, term),
        "tabs": [each.nearest_version(today) for each in by_key.values()],
        "versions": [(each, status_of(each, term)) for each in reversed(term.versions)],
        "drafts": drafts,
        "new_in_release": None if drafts else new_in_release(),
        "cancellation": Cancellation.objects.filter(key=shown.key, withdrawn=False).first(),
        "files": shown.files.order_by("pk"),
        "clauses": clauses_of(rules),
        "numbered": has_shipped_numbering(rules),
        "pci_sets": _pci_sets(rules),
        "blocks": {
            party.country: spans.in_words(party.blocks_mhz, "–")
            for party in rules.parties.values()
            if party.blocks_mhz
        },
        "level_table": level_table(rules),
        "history": history_of(arrangement_subject(shown.key)),
    }
    return render(request, "office/arrangement.html", context)


@requires(Role.ADMINISTRATOR)
def cancel(request: HttpRequest, key: str) -> HttpResponse:
    version = _or_404(terms(), key).nearest_version(timezone.localdate())

    def step(form: CancellationForm) -> None:
        version_steps.record_cancellation(key=key, actor=actor_of(request), **form.cleaned_data)

    lead = _(
        "Of the %(title)s. One Party alone must give %(months)d months' notice. Once it has "
        "ended, no cell is free under it and no request or reminder goes out."
    )
    return step_page(
        request,
        CancellationForm,
        step,
        back=page_of(version),
        title=_("Record a cancellation"),
        lead=lead % {"title": version.title, "months": arrangement_of(version).notice_months},
        button=_("Record the cancellation"),
        done=_("Cancellation recorded."),
    )


@requires(Role.ADMINISTRATOR)
def withdraw_cancellation(request: HttpRequest, pk: int) -> HttpResponse:
    cancellation = get_object_or_404(Cancellation, pk=pk)
    version = terms()[cancellation.key].nearest_version(timezone.localdate())

    def step(form: ReasonForm) -> None:
        version_steps.withdraw_cancellation(
            cancellation=cancellation, actor=actor_of(request), **form.cleaned_data
        )

    return step_page(
        request,
        ReasonForm,
        step,
        initial={"revision": cancellation.revision},
        back=page_of(version),
        title=_("Withdraw the cancellation"),
        lead=_("The %s then stays in force, without a gap.") % version.title,
        button=_("Withdraw it"),
        done=_("Cancellation withdrawn."),
    )


def status_of(version: ArrangementVersion, term: Term | None) -> tuple[str, str]:
    """In words, with the badge's tone."""
    today = timezone.localdate()
    if term is None or version.state != VersionState.CONFIRMED:
        return version.get_state_display(), "warn" if version.state == "draft" else "plain"
    if term.version_on(today) == version:
        return _("In force"), "good"
    if today < version.in_force_from < (term.cancelled_from or date.max):
        return _("Takes effect later"), "busy"
    if any(each == version and day <= today for day, each in term.expiries()):
        return _("Ended"), "bad"
    if version.in_force_from > today or (
        not term.version_on(today) and term.nearest_version(today) == version
    ):
        return _("Cancelled"), "bad"
    return _("Replaced"), "plain"


def _or_404(found: dict[str, T], name: str) -> T:
    if name not in found:
        raise Http404
    return found[name]


def _pci_sets(rules: Arrangement) -> list[dict[str, Any]]:
    if rules.pci is None:
        return []
    owners = {name: party.country for party in rules.parties.values() for name in party.pci_sets}
    return [
        {
            "name": name,
            "country": owners.get(name),
            "ranges": [_ranges(rules.pci, place, last) for last in rules.pci.highest.values()],
        }
        for place, name in enumerate(rules.pci.sets)
    ]


def _ranges(plan: PciPlan, place: int, highest: int) -> list[str]:
    starts = range(place * plan.set_size, highest + 1, plan.set_size * len(plan.sets))
    return [f"{start}–{min(start + plan.set_size - 1, highest)}" for start in starts]
