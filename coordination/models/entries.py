from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from coordination.models.assignments import Assignment
from coordination.models.requests import Request
from coordination.models.terms import WithConditions
from coordination.status import Outcome
from correspondence.models import Filing, OutgoingMail


class RequestEntry(WithConditions):
    """One thing that a person, a mail or the sweep has entered on a request.

    Entries are only ever added. Outcomes and dates follow from them: see `derivation`.
    """

    class Kind(models.TextChoices):
        # The request's way to the other Party, or to us.
        QUEUED = "queued", _("Request queued")
        SENT = "sent", _("Request sent")
        FAILED = "failed", _("Request not delivered")
        RECEIVED = "received", _("Request received")
        NEVER_ARRIVED = "never_arrived", _("It never arrived")
        ARRIVED = "arrived", _("It arrived in spite of its address")
        DELAY_SETTLED = "delay_settled", _("A delay notice is settled")
        # Its periods.
        DAY_0 = "day_0", _("Day 0")
        EXTENSION = "extension", _("Extension")
        STRICT_READING = "strict_reading", _("Strict reading")
        STANDARD_READING = "standard_reading", _("Standard reading")
        REMINDER_QUEUED = "reminder_queued", _("Reminder queued")
        REMINDED = "reminded", _("Reminder")
        REMINDER_FAILED = "reminder_failed", _("Reminder not delivered")
        # One assignment.
        REPLY = "reply", _("Reply")
        WITHDRAWAL = "withdrawal", _("Withdrawal")
        SUPERSEDED = "superseded", _("Modified by a later request")
        DEEMED = "deemed", _("Deemed coordinated")
        TOLD = "told", _("The other Party is told")
        # Our answer to their request, which is a reply once its mail has gone.
        ANSWER_SENT = "answer_sent", _("Answer sent")
        ANSWER_FAILED = "answer_failed", _("Answer not delivered")
        # Corrections.
        OVERTURNED = "overturned", _("Deeming overturned")
        VOID = "void", _("Entered by mistake")
        RETRACTION = "retraction", _("Retraction")
        WAIT = "wait", _("The deeming waits for an officer")
        GO_AHEAD = "go_ahead", _("The deeming may go ahead")

    request = models.ForeignKey(Request, models.CASCADE, related_name="entries")
    # Null if the entry is about the whole request.
    assignment = models.ForeignKey(Assignment, models.CASCADE, null=True, related_name="entries")
    kind = models.CharField(max_length=20, choices=Kind)
    day = models.DateField(null=True)
    outcome = models.CharField(max_length=20, choices=Outcome, blank=True)
    note = models.TextField(blank=True)

    # A reply that replaces the one that counts, whatever their dates.
    corrects = models.BooleanField(default=False)
    # A reply or a deeming from before entries were kept. It stands even if today's dates differ.
    carried_over = models.BooleanField(default=False)
    retracts = models.OneToOneField("self", models.CASCADE, null=True, related_name="retraction")

    mail = models.ForeignKey(OutgoingMail, models.PROTECT, null=True, related_name="+")
    filing = models.ForeignKey(Filing, models.SET_NULL, null=True, related_name="+")
    step = models.CharField(max_length=80, blank=True)  # its key in history, such as "reply-2"
    # Empty unless a person entered it. Only then can an officer retract it.
    entered_by = models.CharField(max_length=420, blank=True)
    entered_at = models.DateTimeField(default=timezone.now)

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        what = self.get_outcome_display() or self.get_kind_display()
        return f"{self.assignment}: {what}" if self.assignment_id else what
