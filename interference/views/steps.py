from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.utils import timezone
from django.utils.translation import gettext as _

from correspondence.models import Filing
from correspondence.proof import NotAsShown
from correspondence.services.outbox import waiting_for
from interference.forms.steps import ReviewForm, StepForm
from interference.models import Complaint
from interference.services import progress
from interference.services.steps import usual_follow_up
from interference.status import Move
from interference.views.common import case_of, case_page
from office.access import Role, actor_of, requires
from office.rendering import id_in, posted, refusals_on


def offered_steps(case: Complaint) -> list[tuple[str, str]]:
    """The words and address of each step that can come next."""
    done = Move.ACKNOWLEDGED if progress.acknowledgement_waits(case) else None
    return [
        (_title(case, move), case.url("step", move.value)) for move in case.moves if move != done
    ]


@requires(Role.OFFICER)
def step(request: HttpRequest, reference: str, move: str) -> HttpResponse:
    if move not in Move.values:
        raise Http404
    case, chosen, letter = case_of(reference), Move(move), None
    pk = id_in(request, "filing")
    filing = None if pk is None else get_object_or_404(Filing, pk=pk, thread=case.key)
    form = _step_form(request, case, chosen, filing)
    if form.is_valid():
        with refusals_on(form), waiting_for(request.POST.get("waits_for", "")):
            try:
                progress.record_step(
                    complaint=case,
                    move=chosen,
                    digest=request.POST.get("digest", ""),
                    filing=filing,
                    actor=actor_of(request),
                    **form.cleaned_data,
                )
                return redirect(case)
            except NotAsShown as unseen:
                (letter,) = unseen.letters
    title = _title(case, chosen)
    return case_page(request, case, "step", form=form, title=title, letter=letter, move=move)


@requires(Role.VIEWER, to_post=Role.OFFICER)
def review(request: HttpRequest, reference: str, pk: int) -> HttpResponse:
    case, form = case_of(reference), ReviewForm(posted(request))
    filing = get_object_or_404(Filing.objects.select_related("mail"), pk=pk, thread=case.key)
    if form.is_valid():
        with refusals_on(form):
            actor = actor_of(request)
            progress.review_mail(complaint=case, filing=filing, actor=actor, **form.cleaned_data)
            return redirect(case)
    return case_page(request, case, "review", form=form, filing=filing, steps=offered_steps(case))


def _step_form(
    request: HttpRequest, case: Complaint, move: Move, filing: Filing | None
) -> StepForm:
    may_write = progress.may_write(case, move)
    initial = {
        "revision": case.revision,
        "taken_on": timezone.localdate(filing.mail.arrived_at if filing else None),
        "follow_up_on": usual_follow_up(),
        "write": may_write and not filing and move != Move.DROPPED,
    }
    return StepForm(posted(request), initial=initial, move=move, may_write=may_write)


def _title(case: Complaint, move: Move) -> str:
    ours = case.is_incoming  # on their complaint, the steps are ours to take
    return {
        Move.ACKNOWLEDGED: _("Acknowledge") if ours else _("Record their acknowledgement"),
        Move.MEASURES_TAKEN: _("Record our measures") if ours else _("Record their measures"),
        Move.RESOLVED: _("Close as resolved"),
        Move.REFERRED: _("Record a referral to the Bureau"),
        Move.DROPPED: _("Drop the case"),
        Move.REOPENED: _("Reopen"),
    }[move]
