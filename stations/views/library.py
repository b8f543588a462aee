"""Antenna patterns, and blocks that are unsynchronised on the other side."""

from dataclasses import dataclass

from django.contrib import messages
from django.core.paginator import Paginator
from django.db.models import Count, Q
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.utils.translation import ngettext
from django.views.decorators.http import require_POST

from office.access import Role, actor_of, requires
from office.errors import Refused
from office.models import Office
from office.pdf import data_url
from office.rendering import posted, refusals_on
from office.services.history import history_of
from radio.patterns import Pattern
from stations.figures import polar_plot
from stations.forms.library import BlockForm, PatternForm
from stations.models import AntennaPattern, Cell, RecordedBlock
from stations.models.cells import UNSYNCHRONISED_AT_BORDER
from stations.services import library
from stations.services.patterns import pattern_of
from stations.views.cell import SVG

_PATTERNS_A_PAGE = 50


@dataclass(frozen=True)
class _Shown:
    """A stored file with its pattern; or, as `fault`, why that cannot be read."""

    stored: AntennaPattern
    pattern: Pattern | None
    fault: str = ""


@requires(Role.VIEWER, to_post=Role.ENGINEER)
def patterns(request: HttpRequest) -> HttpResponse:
    form = PatternForm(posted(request), request.FILES or None)
    not_read: list[str] = []
    if form.is_valid():
        with refusals_on(form):
            added = library.add_patterns(
                files=form.cleaned_data["file"],
                clockwise=form.cleaned_data["clockwise"],
                actor=actor_of(request),
            )
            messages.success(request, _summary(added))
            if not added.not_read:
                only_one = len(added.patterns) == 1
                return redirect(added.patterns[0] if only_one else "stations:patterns")
            # The list may be too long for a message, so this very page shows it.
            not_read = added.not_read
    search = request.GET.get("q", "").replace("\x00", "")[:200]
    found = AntennaPattern.objects.select_related("file")
    for word in search.split():
        found = found.filter(Q(file_name__icontains=word) | Q(name__icontains=word))
    page = Paginator(found, _PATTERNS_A_PAGE).get_page(request.GET.get("page"))
    users = library.cells_by_pattern()
    context = {
        "form": form,
        "not_read": not_read,
        "search": search,
        "page": page,
        "rows": [(_shown(stored), users[stored.file_name]) for stored in page],
    }
    return render(request, "stations/patterns.html", context)


@requires(Role.VIEWER)
def pattern(request: HttpRequest, pk: int) -> HttpResponse:
    stored = get_object_or_404(AntennaPattern.versions.select_related("file"), pk=pk)
    shown = _shown(stored)
    context = {
        **vars(shown),
        "plot": shown.pattern and data_url(polar_plot(shown.pattern), SVG),
        "users": 0 if stored.ended_at else library.cells_by_pattern()[stored.file_name],
        "versions": AntennaPattern.versions.filter(file_name__iexact=stored.file_name).order_by(
            "-pk"
        ),
        "history": history_of(stored.key),
    }
    return render(request, "stations/pattern.html", context)


def _shown(stored: AntennaPattern) -> _Shown:
    try:
        return _Shown(stored, pattern_of(stored))
    except Refused as refusal:
        return _Shown(stored, None, str(refusal))


def _summary(added: library.Added) -> str:
    sentences = []
    if count := len(added.new):
        sentences.append(ngettext("%d pattern is added.", "%d patterns are added.", count) % count)
    if count := len(added.new_versions):
        text = ngettext(
            "%d pattern has a new version, and its cells are checked again.",
            "%d patterns have a new version, and their cells are checked again.",
            count,
        )
        sentences.append(text % count)
    if count := len(added.unchanged):
        text = ngettext(
            "%d pattern was in the library already.",
            "%d patterns were in the library already.",
            count,
        )
        sentences.append(text % count)
    if added.new or added.new_versions:
        sentences.append(_("Compare the plots with the vendor's data sheet."))
    return " ".join(sentences)


@requires(Role.ENGINEER)
@require_POST
def remove_pattern(request: HttpRequest, pk: int) -> HttpResponse:
    stored = get_object_or_404(AntennaPattern.versions, pk=pk)
    library.remove_pattern(pattern=stored, actor=actor_of(request))
    messages.success(request, _("%s is removed.") % stored)
    return redirect("stations:patterns")


@requires(Role.VIEWER, to_post=Role.ENGINEER)
def blocks(request: HttpRequest) -> HttpResponse:
    form = BlockForm(posted(request))
    if form.is_valid():
        with refusals_on(form):
            library.record_block(actor=actor_of(request), **form.cleaned_data)
            messages.success(request, _("Recorded. The cells that overlap it are checked again."))
            return redirect("stations:blocks")
    theirs = Cell.objects.filter(UNSYNCHRONISED_AT_BORDER, country=Office.current().peer_party)
    in_use = theirs.values_list("frequency_mhz", "bandwidth_mhz", "operator").annotate(Count("pk"))
    context = {
        "form": form,
        "blocks": RecordedBlock.objects.all(),
        "registered": sorted(
            (centre_mhz - width_mhz / 2, centre_mhz + width_mhz / 2, operator, count)
            for centre_mhz, width_mhz, operator, count in in_use
        ),
        "history": history_of(RecordedBlock.key).reverse(),
    }
    return render(request, "stations/blocks.html", context)


@requires(Role.ENGINEER)
@require_POST
def remove_block(request: HttpRequest, pk: int) -> HttpResponse:
    library.remove_block(block=get_object_or_404(RecordedBlock, pk=pk), actor=actor_of(request))
    messages.success(request, _("Removed. The cells that overlap it are checked again."))
    return redirect("stations:blocks")
