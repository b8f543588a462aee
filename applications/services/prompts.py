"""Prompting staff, once, to answer an operator when the last cell of its list is settled."""

import hashlib

from django.db import transaction

from applications.facts import digest_of, rows_of
from applications.models import Watch
from applications.progress import Application, applications_in
from correspondence.services.alerts import alert_staff, clear_alerts
from office.jobs import for_each
from stations.models import Import
from stations.models.imports import ImportEffects, ImportState
from stations.services.staleness import notice_changes


def prompt_for_settled() -> None:
    notice_changes()
    watched = Import.objects.filter(state=ImportState.SAVED).exclude(watch__finished=True)
    for_each(list(watched.select_related("file").defer("preview")), _look_at)


@transaction.atomic
def _look_at(imported: Import) -> None:
    watch, is_first_look = Watch.objects.get_or_create(imported=imported)
    applications = applications_in(imported)
    settled = [each for each in applications if not each.progress.unsettled]
    if len(settled) == len(applications):
        watch.finished = True
        watch.save()
        # An import from before the upgrade has no record of its effects, and was answered long ago.
        if is_first_look and not ImportEffects.objects.filter(imported=imported).exists():
            return
    for application in settled:
        # Cells that name no operator are nobody's application.
        if application.name and not _is_answered(application):
            alert_staff(
                key=_key(imported.pk, application.name),
                title=f"Every cell of {application.name} in {imported} is settled",
                text="The operator can now be sent its decision letter.",
                url=imported.get_absolute_url(),
            )


def _is_answered(application: Application) -> bool:
    letters = application.imported.decision_letters.filter(operator=application.name)
    sent = {letter.digest for letter in letters.defer("facts") if letter.went_out}
    return bool(sent) and digest_of(rows_of(application)) in sent


def clear_prompt(import_id: int, operator: str | None = None) -> None:
    """With no operator, the prompts for all of them are cleared."""
    clear_alerts(_key(import_id, operator))


def _key(import_id: int, operator: str | None) -> str:
    who = "" if operator is None else hashlib.sha256(operator.casefold().encode()).hexdigest()
    return f"import:{import_id}:settled:{who}"
