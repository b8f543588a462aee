"""Sends alerts to staff. An alert is sent once for each `key`, however often it is raised."""

from django.conf import settings
from django.db import IntegrityError, transaction
from django.utils import timezone

from correspondence.models import Alert, OutgoingMail
from correspondence.models.outgoing import STAFF_MARK, STAFF_THREAD
from correspondence.services.outbox import queue_mail
from correspondence.smtp import can_send
from office.access import Actor, Role
from office.models import Office, User
from office.services.history import record


def tell_staff(*, key: str, title: str, text: str, url: str) -> None:
    """Mail everyone but viewers. With no such user, our coordination address gets it."""
    told = OutgoingMail.objects.filter(thread=STAFF_THREAD, step=key)
    if not can_send() or told.exists():
        return
    staff = User.objects.filter(is_active=True).exclude(role=Role.VIEWER).order_by("email")
    try:
        queue_mail(
            thread=STAFF_THREAD,
            step=key,
            subject=f"{STAFF_MARK} {title}",
            body=f"{text}\n\n{settings.SITE_URL}{url}\n",
            recipients=list(staff.values_list("email", flat=True)) or [Office.current().email],
            automatic=True,
        )
    except IntegrityError:
        if not told.exists():  # otherwise another sweep has just told them
            raise


@transaction.atomic
def alert_staff(
    *, key: str, title: str, text: str, url: str, thread: str = "", by_mail: bool = True
) -> None:
    """Mail staff, and keep it on the front page until it is cleared."""
    values = {"title": title, "text": text, "url": url, "thread": thread}
    if Alert.objects.get_or_create(key=key, defaults=values)[1] and by_mail:
        tell_staff(key=key, title=title, text=text, url=url)


def clear_alerts(prefix: str) -> None:
    """Clear the alerts whose key starts so, once their cause is gone."""
    Alert.objects.filter(key__startswith=prefix, cleared_at=None).update(cleared_at=timezone.now())


@transaction.atomic
def dismiss_alert(*, alert: Alert, actor: Actor) -> None:
    actor.require(Role.OFFICER)
    if Alert.objects.filter(pk=alert.pk, cleared_at=None).update(cleared_at=timezone.now()):
        text = f"Alert noted: {alert.title}"
        record(subject=alert.thread or Office.key, action="alert_noted", text=text, actor=actor)
