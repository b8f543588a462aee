from datetime import date

from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from arrangements.arrangement import Arrangement, Periods
from arrangements.clock import Clock, day_of
from coordination.status import CLOCK_RUNNING, Status, tone_of
from correspondence.models import OutgoingMail
from office.models import Revised, User
from office.services.versions import version_of


class Direction(models.TextChoices):
    OUTGOING = "outgoing", _("Ours")
    INCOMING = "incoming", _("Theirs")


class Request(Revised):
    """A coordination request (3.1), ours or the other Party's."""

    reference = models.CharField(_("reference"), max_length=20, unique=True)
    peer_reference = models.CharField(
        _("their reference"), max_length=60, blank=True, db_index=True
    )
    # The number that the office's own records give to its letter.
    number = models.CharField(_("our number"), max_length=60, blank=True, db_index=True)
    direction = models.CharField(_("whose"), max_length=8, choices=Direction)
    created_at = models.DateTimeField(default=timezone.now)
    remarks = models.TextField(blank=True)
    # What an officer has changed in the letter of our request, as in `wording.Wording`.
    wording = models.JSONField(default=dict)
    owner = models.ForeignKey(
        User, models.SET_NULL, null=True, related_name="+", verbose_name=_("owner")
    )

    # A request keeps the version, and so the periods, that it was sent under.
    arrangement_key = models.CharField(max_length=100)
    arrangement_version = models.CharField(max_length=100)
    periods = models.JSONField()
    time_zone = models.CharField(max_length=60)

    mail = models.ForeignKey(OutgoingMail, models.PROTECT, null=True, related_name="+")
    # The day on which it was entered, if it had been sent or received before without Borderband.
    recorded_on = models.DateField(null=True)
    warned_on = models.DateField(null=True)
    hold = models.TextField(blank=True)
    claimed_until = models.DateTimeField(null=True)  # for our check of their cells

    # Derived from the entries by `settle`, and stored only so that they can be queried.
    strict_reading = models.BooleanField(default=False)
    delivery_failed = models.BooleanField(default=False)
    received_on = models.DateField(_("day 0"), null=True)
    extended_to = models.DateField(null=True)
    reminder = models.ForeignKey(OutgoingMail, models.PROTECT, null=True, related_name="+")
    reminded_on = models.DateField(null=True)
    reminder_failed = models.BooleanField(default=False)
    status = models.CharField(_("status"), max_length=20, choices=Status, db_index=True)
    reminder_on = models.DateField(_("reminder due"), null=True)
    ends_on = models.DateField(_("last day"), null=True)
    warn_on = models.DateField(null=True, db_index=True)
    answered_on = models.DateField(null=True)
    cell_count = models.PositiveIntegerField(_("cells"), default=0)

    class Meta:
        ordering = ["pk"]
        indexes = [
            models.Index(
                fields=["status", "direction", "ends_on", "reminder_on", "reminded_on", "id"],
                name="request_falling_due",
            )
        ]

    def __str__(self) -> str:
        return self.reference

    def get_absolute_url(self) -> str:
        return reverse("coordination:request", args=[self.reference])

    def get_status_display(self) -> str:  # type: ignore[no-redef]
        # Django's own translates every choice first, which shows in a list of fifty.
        return str(Status(self.status).label)

    def get_direction_display(self) -> str:  # type: ignore[no-redef]
        return str(Direction(self.direction).label)

    @property
    def key(self) -> str:
        return f"request:{self.pk}"

    @property
    def cited(self) -> str:
        """How a letter names it. One that we sent before Borderband is known by its number."""
        if not self.number:
            return self.reference
        if self.recorded_on and not self.is_incoming:
            return f"{self.number} (our reference {self.reference})"
        return f"{self.reference} (our number {self.number})"

    @property
    def is_incoming(self) -> bool:
        return self.direction == Direction.INCOMING

    @property
    def is_draft(self) -> bool:
        return not (self.is_incoming or self.mail_id or self.recorded_on)

    @property
    def ended_before_recording(self) -> bool:
        """Its last day had passed when it was entered, so nothing is mailed about it unasked."""
        return bool(self.recorded_on and self.ends_on and self.ends_on < self.recorded_on)

    @property
    def is_running(self) -> bool:
        return self.status in CLOCK_RUNNING

    @property
    def silence_is_consent(self) -> bool:
        """If not, the request becomes overdue after its last day, and is never deemed."""
        return bool(self.periods.get("silence", "consent") == "consent")

    @property
    def tone(self) -> str:
        return tone_of(self.status)

    @property
    def arrangement(self) -> Arrangement:
        return version_of(self.arrangement_key, self.arrangement_version)

    @property
    def today(self) -> date:
        return day_of(timezone.now(), self.time_zone)

    @property
    def total_days(self) -> int:
        return int(self.periods["reply_days"] + self.periods["after_reminder_days"])

    @property
    def clock(self) -> Clock | None:
        if self.received_on is None:
            return None
        return Clock(
            received_on=self.received_on,
            periods=Periods(**self.periods),
            time_zone=self.time_zone,
            extended_to=self.extended_to,
            reminded_on=None if self.reminder_failed else self.reminded_on,
            strict=self.strict_reading,
        )
