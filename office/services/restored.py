"""An office restored from a backup. What was recorded after the backup is lost, a reply too."""

from datetime import datetime

from django.db import transaction
from django.utils.translation import gettext as _

from office.access import Actor, Role
from office.errors import Refused
from office.models import Heartbeat, Office
from office.services.history import record

# Rows that every release's schema can hold, so that a restore commits them with the rest.
MARK = "restored"
COPY_MARK = "copy"


def is_copy() -> bool:
    """A copy is for trials. It has the real office's addresses, so it must never use them."""
    return Heartbeat.objects.filter(name=COPY_MARK).exists()


def restored_from() -> datetime | None:
    """When the backup was taken, until an officer confirms that the records are whole again."""
    moments = Heartbeat.objects.filter(name=MARK).values_list("succeeded_at", flat=True)
    return next(iter(moments), None)


@transaction.atomic
def confirm_records(*, actor: Actor) -> None:
    """Silence counts again (3.2)."""
    actor.require(Role.OFFICER)
    if not Heartbeat.objects.filter(name=MARK).delete()[0]:
        raise Refused(_("No restore is waiting to be confirmed."))
    text = "Confirmed that all that happened since the backup is recorded. Deeming goes on."
    record(subject=Office.key, action="records_confirmed", text=text, actor=actor)
