import re

from django.contrib import messages
from django.core.exceptions import ObjectDoesNotExist
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _

from correspondence.compose import one_line
from correspondence.forms import FollowUpForm, file_ticket, files_of
from correspondence.services.outbox import waiting_for
from correspondence.services.threads import (
    cc_addresses,
    check_follow_up,
    follow_up_subject,
    write_follow_up,
)
from correspondence.threads import Matter, matter_of
from office.access import Role, actor_of, requires
from office.models import Office
from office.rendering import posted, refusals_on


@requires(Role.OFFICER)
def follow_up(request: HttpRequest, thread: str) -> HttpResponse:
    """Write, see what will go, send."""
    matter, action = _matter_or_404(thread), request.POST.get("action")
    initial = {"subject": follow_up_subject(thread)}
    form = FollowUpForm(posted(request), request.FILES or None, initial=initial)
    files, letter = files_of(request.POST.getlist("kept")), None
    if form.is_valid() and action != "change":
        with refusals_on(form), waiting_for(request.POST.get("waits_for", "")):
            subject, body = one_line(form.cleaned_data["subject"]), form.cleaned_data["body"]
            cc = cc_addresses(form.cleaned_data["cc"])
            uploads = form.cleaned_data["attachments"]
            size_bytes = sum(file.size_bytes for file in files)
            size_bytes += sum(len(each.content) for each in uploads)
            check_follow_up(subject=subject, body=body, attached_bytes=size_bytes)
            if action == "send":
                write_follow_up(
                    thread=thread,
                    subject=subject,
                    body=body,
                    cc=form.cleaned_data["cc"],
                    attachments=files,
                    token=form.cleaned_data["token"],
                    actor=actor_of(request),
                )
                messages.success(request, _("The letter is in the outbox. No date moves."))
                return redirect(matter)
            files += [each.store("attachments") for each in uploads]
            letter = {"subject": subject, "body": body, "cc": cc, "office": Office.current()}
    kept = [(file, file_ticket(file)) for file in files]
    context = {"matter": matter, "form": form, "letter": letter, "kept": kept}
    return render(request, "correspondence/follow_up.html", context)


def _matter_or_404(thread: str) -> Matter:
    try:
        matter = re.fullmatch(r"\w+:[1-9][0-9]{0,17}", thread) and matter_of(thread)
    except ObjectDoesNotExist:
        matter = None
    if not matter:
        raise Http404
    return matter
