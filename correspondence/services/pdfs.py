"""Makes a PDF that a step has ordered, and releases the mail that was waiting for it."""

from collections.abc import Callable

from django.db import transaction

from correspondence.models import OrderedPdf, OutgoingMail
from correspondence.services.alerts import alert_staff, clear_alerts
from correspondence.services.outbox import release
from correspondence.threads import Matter
from office.jobs import claim
from office.services.files import store
from office.wording import in_english


def make_pdf(
    ordered: OrderedPdf,
    *,
    name: str,
    render: Callable[[], bytes],
    mail: OutgoingMail | None,
    matter: Matter,
) -> None:
    """Does nothing if it is made, or another worker has it."""
    pending = type(ordered)._default_manager.filter(pk=ordered.pk, file=None)
    if not claim(pending):
        return
    try:
        with in_english():
            content = render()
    except Exception as error:
        pending.update(claimed_until=None, error=repr(error))
        if mail:
            alert_staff(
                key=f"{ordered.key}:failed",
                title=f"A PDF for {matter} cannot be made",
                text=f"Its mail waits, and every sweep tries again. The cause: {error!r}",
                url=matter.get_absolute_url(),
                thread=mail.thread,
            )
        raise
    with transaction.atomic():
        file = store(name=name, content=content, content_type="application/pdf")
        if pending.update(file=file, claimed_until=None, error="") and mail:
            OutgoingMail.objects.filter(pk=mail.pk).update(letter_pdf=file)
            release(mail, file)
        clear_alerts(f"{ordered.key}:")
