"""Sending a letter to its Cc addresses.

The copies go in a delivery of their own, after the server has accepted the letter for the other
Party. So a Cc can never make a letter count as sent, and never gets one that did not go.
"""

from datetime import timedelta

from django.utils import timezone

from correspondence import smtp
from correspondence.models import OutgoingMail
from correspondence.services.alerts import alert_staff
from office.jobs import claim

_PAUSE = timedelta(minutes=30)
_GIVE_UP_AFTER = timedelta(days=5)


def send_copies(connection: smtp.Connection, pk: int) -> None:
    row, now = OutgoingMail.objects.filter(pk=pk), timezone.now()
    if not claim(row.filter(state=OutgoingMail.State.SENT, cc_due_at__lte=now)):
        return
    mail = row.select_related("raw").get()
    assert mail.raw and mail.accepted_at
    connection.before_data = lambda: None
    try:
        refused = connection.send(mail.sender, mail.unsent_cc, mail.raw.read())
        again = [address for address, answer in refused.items() if smtp.may_retry(answer)]
    except smtp.Rejected as error:
        refused, again = dict.fromkeys(mail.unsent_cc, str(error)), []
    except (smtp.ServerDown, smtp.Deferred, OSError) as error:
        refused, again = dict.fromkeys(mail.unsent_cc, str(error)), mail.unsent_cc
    if now > mail.accepted_at + _GIVE_UP_AFTER:
        again = []
    row.update(claimed_until=None, unsent_cc=again, cc_due_at=now + _PAUSE if again else None)
    for address, answer in refused.items():
        if address not in again:
            alert_about_copy(mail, address, answer)


def alert_about_copy(mail: OutgoingMail, address: str, reason: str) -> None:
    alert_staff(
        key=f"mail:{mail.pk}:cc:{address}"[:150],
        title=f"A copy did not reach {address}: {mail.subject}",
        text=f"{reason}\nThis does not concern the letter to the other Party, and no date moves.",
        url=mail.get_absolute_url(),
        thread=mail.thread,
    )
