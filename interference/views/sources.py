from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect

from arrangements.cells import CellData
from interference.assessment import evidence_of
from interference.candidates import MOST_NEAREST
from interference.forms.cases import SourceForm
from interference.services.cases import name_source
from interference.sources import TOO_WEAK_DB, Ranking, Source, rank_sources
from interference.views.common import case_of, case_page, points_map
from office.access import Role, actor_of, requires
from office.errors import Refused
from office.rendering import posted, refusals_on
from stations.maps import Point, shows_map
from stations.services.staleness import notice_changes

_FIRST_SHOWN = 15
_ON_THE_MAP = 5


@requires(Role.VIEWER, to_post=Role.ENGINEER)
@shows_map
def sources(request: HttpRequest, reference: str) -> HttpResponse:
    case, form = case_of(reference), SourceForm(posted(request))
    if form.is_valid():
        with refusals_on(form):
            name_source(complaint=case, actor=actor_of(request), **form.cleaned_data)
            return redirect(case)
    notice_changes()  # so that no cell shows as free on a stale verdict
    evidence, fault = evidence_of(case), ""
    try:
        ranking = rank_sources(case, evidence)
    except Refused as refusal:
        ranking, fault = Ranking([], cut=False), str(refusal)
    likely = [each for each in ranking.sources if each.plausible][:_ON_THE_MAP]
    named = _named(case.source_cell, ranking)
    listed = [
        each
        for each in ranking.sources
        if each.can_matter or each.candidate.identity == named or "weak" in request.GET
    ]
    return case_page(
        request,
        case,
        "sources",
        form=form,
        evidence=evidence,
        fault=fault,
        ranking=ranking,
        total=len(listed),
        shown=listed if {"all", "weak"} & set(request.GET) else listed[:_FIRST_SHOWN],
        named=named,
        map=points_map(evidence, map(_site, likely)),
        too_weak_db=TOO_WEAK_DB,
        most_nearest=MOST_NEAREST,
    )


def _named(source: CellData | None, ranking: Ranking) -> str:
    """The identity under which the ranking has the cell that is named as the source."""
    known = (each.candidate for each in ranking.sources)
    return next((each.identity for each in known if source and each.is_same_cell(source)), "")


def _site(source: Source) -> Point:
    cell = source.candidate.data
    label = f"{cell.cell}, {cell.site}"
    return Point(cell.latitude, cell.longitude, label, azimuth_deg=cell.azimuth_deg)
