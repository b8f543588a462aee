from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from office.models import StoredFile
from office.wording import written

STAFF_THREAD = "staff"
# The subject of every mail to staff starts so.
STAFF_MARK = "[Borderband]"


class OutgoingMail(models.Model):
    """A row of the outbox. `thread` is the key of what it is about, such as "request:12"."""

    class State(models.TextChoices):
        PREPARING = "preparing", _("Being prepared")
        QUEUED = "queued", _("Not yet sent")
        SENT = "sent", _("Sent")
        REFUSED = "refused", _("Refused by the server")
        BOUNCED = "bounced", _("Bounced")
        CANCELLED = "cancelled", _("Cancelled, not sent")

    class WaitsFor(models.TextChoices):
        SIGNATURE = "signature", _("Waits for a signature")
        HAND = "hand", _("Waits to be sent by hand")

    UNSENT = (State.PREPARING, State.QUEUED)
    FAILED = (State.REFUSED, State.BOUNCED)

    thread = models.CharField(max_length=60)
    step = models.CharField(max_length=150)
    message_id = models.CharField(max_length=320, unique=True)
    references = models.JSONField(default=list)
    sender = models.EmailField()
    recipients = models.JSONField()
    # These get a copy. They are not among the `recipients`, so no date ever rests on them.
    cc = models.JSONField(default=list)
    unsent_cc = models.JSONField(default=list)
    cc_due_at = models.DateTimeField(null=True)
    subject = models.TextField()
    body = models.TextField()
    automatic = models.BooleanField(default=False)
    attachments = models.ManyToManyField(StoredFile, related_name="+")
    raw = models.ForeignKey(StoredFile, models.PROTECT, null=True, related_name="+")
    # The PDF that an officer may sign, and the signed file that goes in its place.
    letter_pdf = models.ForeignKey(StoredFile, models.PROTECT, null=True, related_name="+")
    signed = models.ForeignKey(StoredFile, models.PROTECT, null=True, related_name="+")
    # While this is set, the mail server is not given the letter.
    waits_for = models.CharField(max_length=10, choices=WaitsFor, blank=True)

    state = models.CharField(max_length=10, choices=State, db_index=True)
    created_at = models.DateTimeField(default=timezone.now)
    expires_at = models.DateTimeField(null=True)
    claimed_until = models.DateTimeField(null=True)
    attempts = models.PositiveIntegerField(default=0)
    error = models.TextField(blank=True)
    failed_recipients = models.JSONField(default=list)
    # Addressees whom the server put off (4xx) while it accepted the mail for the others.
    deferred_recipients = models.JSONField(default=list)
    # Those of them for whom it accepted the mail only on a later day.
    late_recipients = models.JSONField(default=list)
    retry_at = models.DateTimeField(null=True)
    # The first attempt whose end is not known: the server may have accepted the mail then.
    maybe_sent_at = models.DateTimeField(null=True)
    accepted_at = models.DateTimeField(null=True)
    # An officer has said on which day the other Party received it.
    day_confirmed = models.BooleanField(default=False)
    # For mail that an officer sent by other means: its date, and who recorded it.
    recorded_on = models.DateField(null=True)
    recorded_by = models.CharField(max_length=420, blank=True)
    # False until the thread's owner has acted on the latest change of state.
    reported = models.BooleanField(default=True)

    class Meta:
        ordering = ["pk"]
        constraints = [models.UniqueConstraint(fields=["thread", "step"], name="mail_step_once")]
        indexes = [
            models.Index(fields=["id"], condition=models.Q(reported=False), name="mail_unreported"),
            models.Index(
                fields=["id"], condition=models.Q(retry_at__isnull=False), name="mail_to_retry"
            ),
            models.Index(
                fields=["id"], condition=models.Q(cc_due_at__isnull=False), name="mail_to_copy"
            ),
        ]

    def __str__(self) -> str:
        return self.subject

    def get_absolute_url(self) -> str:
        return reverse("correspondence:outgoing", args=[self.pk])

    def get_state_display(self) -> str:  # type: ignore[no-redef]
        waits = self.waits_for and self.state == self.State.QUEUED
        return str(self.WaitsFor(self.waits_for).label if waits else self.State(self.state).label)

    @property
    def can_change(self) -> bool:
        """It is ready, and no attempt to send it is under way or may have succeeded."""
        return self.state == self.State.QUEUED and not (self.claimed_until or self.maybe_sent_at)

    @property
    def failed_for_all(self) -> bool:
        return set(self.recipients) <= set(self.failed_recipients)

    @property
    def reached(self) -> list[str]:
        """The addressees who have the mail, as far as we know."""
        missed = {*self.failed_recipients, *self.deferred_recipients}
        sent = self.state == self.State.SENT
        return [each for each in self.recipients if sent and each not in missed]

    @property
    def doubt_about_day(self) -> str:
        """Why the day on which the server accepted it may not be the day of receipt, if so."""
        if self.state != self.State.SENT or self.day_confirmed or not self.accepted_at:
            return ""
        accepted_on = timezone.localdate(self.accepted_at)
        if self.maybe_sent_at and timezone.localdate(self.maybe_sent_at) < accepted_on:
            return (
                f"The mail server accepted the letter on {written(accepted_on)}, but it may "
                f"already have gone on {written(timezone.localdate(self.maybe_sent_at))}."
            )
        put_off = self.deferred_recipients or self.late_recipients
        if put_off and set(self.reached) <= set(self.late_recipients):
            return (
                f"The letter bounced for every addressee for whom the mail server accepted it on "
                f"{written(accepted_on)}, and was delayed for the others."
            )
        return ""

    @property
    def tone(self) -> str:
        if self.state in self.FAILED:
            return "bad"
        return {"sent": "good", "cancelled": "plain"}.get(self.state, "warn")
