from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _

from applications.forms import LetterForm
from applications.models import DecisionLetter, Language
from applications.services import letters, undoing
from office.access import Role, actor_of, requires
from office.rendering import RevisionForm
from office.services.history import history_of
from office.views.steps import step_page
from stations.models import Import
from stations.models.imports import ImportEffects


@requires(Role.ENGINEER)
def undo(request: HttpRequest, pk: int) -> HttpResponse:
    imported = get_object_or_404(Import.objects.defer("preview"), pk=pk)

    def step(form: RevisionForm) -> None:
        undoing.undo_import(imported=imported, actor=actor_of(request), **form.cleaned_data)

    return step_page(
        request,
        RevisionForm,
        step,
        template="applications/undo.html",
        initial={"revision": imported.revision},
        back=imported.get_absolute_url(),
        done=_("The import is undone."),
        title=_("Undo the import of %s") % imported,
        obstacles=undoing.obstacles_to_undoing(imported),
        effects=ImportEffects.objects.filter(imported=imported).first(),
    )


@requires(Role.ENGINEER)
def write(request: HttpRequest, pk: int) -> HttpResponse:
    imported = get_object_or_404(Import.objects.defer("preview"), pk=pk)
    operator = request.GET.get("operator", "").replace("\x00", "")
    earlier = DecisionLetter.objects.filter(operator=operator).values_list("language", flat=True)

    def step(form: LetterForm) -> DecisionLetter:
        return letters.write_letter(imported=imported, actor=actor_of(request), **form.cleaned_data)

    return step_page(
        request,
        LetterForm,
        step,
        initial={"operator": operator, "language": earlier.last() or Language.ENGLISH},
        back=imported.get_absolute_url(),
        done=_("The letter is written. Nothing has been sent."),
        title=_("Decision letter to %s") % operator if operator else _("Decision letter"),
        lead=_("It says how each of the operator's cells in %s stands today.") % imported,
        button=_("Write the letter"),
    )


@requires(Role.VIEWER, to_post=Role.OFFICER)
def letter(request: HttpRequest, pk: int) -> HttpResponse:
    letter = get_object_or_404(DecisionLetter, pk=pk)
    if request.method == "POST":
        fingerprint = request.POST.get("fingerprint", "")
        letters.send_letter(letter=letter, actor=actor_of(request), fingerprint=fingerprint)
        messages.success(request, _("The letter is in the outbox."))
        return redirect(letter)
    mail = letters.mail_for(letter)
    context = {
        "decision": letter,
        "letter": mail,
        "outdated": letters.is_outdated(letter),
        "obstacle": letters.obstacle_to_address(mail),
        "history": history_of(letter.key),
    }
    return render(request, "applications/letter.html", context)
