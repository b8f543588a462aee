from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from correspondence.models.outgoing import OutgoingMail
from office.models import StoredFile


class IncomingMail(models.Model):
    """A mail to us. It is stored raw first; `kind` is empty until it has been read into fields."""

    class Kind(models.TextChoices):
        MESSAGE = "message", _("Message")
        AUTO_REPLY = "auto_reply", _("Auto-reply")
        RECEIPT = "receipt", _("Receipt")
        DELAY = "delay", _("Delay notice")
        BOUNCE = "bounce", _("Bounce")
        OWN = "own", _("Our own mail")
        COPY = "copy", _("Second copy")

    REPORTS = (Kind.DELAY, Kind.BOUNCE)

    raw = models.ForeignKey(StoredFile, models.PROTECT, related_name="+")
    sha256 = models.CharField(max_length=64)
    # At our mail server. This dates the mail (3.2), not its Date header or when we read it.
    arrived_at = models.DateTimeField(db_index=True)
    stored_at = models.DateTimeField(default=timezone.now)
    uploaded_by = models.CharField(max_length=420, blank=True)

    kind = models.CharField(max_length=12, choices=Kind, blank=True)
    message_id = models.CharField(max_length=600, blank=True, db_index=True)
    references = models.JSONField(default=list)
    sender = models.TextField(blank=True)
    sender_name = models.TextField(blank=True)
    # From, Sender, Reply-To and the like, also of the mails inside it.
    addresses = models.JSONField(default=list)
    subject = models.TextField(blank=True)
    text = models.TextField(blank=True)
    automatic = models.BooleanField(default=False)
    listed_sender = models.BooleanField(default=False)
    attachments = models.ManyToManyField(StoredFile, related_name="+")
    # Sentences on what could not be read or unpacked.
    problems = models.JSONField(default=list)
    # The same for two deliveries of one mail, whose raw bytes differ by the route they took.
    fingerprint = models.CharField(max_length=64, blank=True, db_index=True)
    copy_of = models.ForeignKey("self", models.PROTECT, null=True, related_name="+")
    # For a bounce or delay notice: our mail that it is about, and the addresses that it names.
    report_on = models.ForeignKey(OutgoingMail, models.PROTECT, null=True, related_name="reports")
    reported_addresses = models.JSONField(default=list)
    diagnosis = models.TextField(blank=True)
    unclear_report = models.BooleanField(default=False)

    sorted_at = models.DateTimeField(null=True)
    sorting_error = models.TextField(blank=True)
    in_tray = models.BooleanField(default=False)
    # False for mail that an earlier version sorted, until the sweep has judged it by today's rule.
    judged = models.BooleanField(default=True)
    # For mail that was put in the tray: a sentence on why it may be a reply, if it may.
    tie = models.TextField(blank=True)
    # The threads on which an officer has let this tray mail pass, each with who did so and why.
    passed_for = models.JSONField(default=dict)
    # What a thread's owner has recognised a tray mail as, such as a request that it cannot enter.
    tray_label = models.CharField(max_length=100, blank=True)

    class Meta:
        ordering = ["arrived_at", "pk"]
        constraints = [models.UniqueConstraint(fields=["sha256", "arrived_at"], name="mail_once")]
        indexes = [
            models.Index(fields=["id"], condition=models.Q(sorted_at=None), name="mail_unsorted"),
            models.Index(fields=["id"], condition=models.Q(in_tray=True), name="mail_in_tray"),
            models.Index(fields=["id"], condition=models.Q(judged=False), name="mail_unjudged"),
        ]

    def __str__(self) -> str:
        return self.subject or gettext("(no subject)")

    def get_absolute_url(self) -> str:
        return reverse("correspondence:incoming", args=[self.pk])

    @property
    def key(self) -> str:
        return f"incoming:{self.pk}"

    @property
    def unplaced(self) -> bool:
        """It waits for an officer to say where it belongs."""
        return self.in_tray or (self.sorted_at is None and bool(self.sorting_error))

    @property
    def tone(self) -> str:
        return {"message": "busy", "delay": "warn", "bounce": "bad"}.get(self.kind, "plain")


class Filing(models.Model):
    """A mail under a thread, such as "request:12". One mail may be under several."""

    mail = models.ForeignKey(IncomingMail, models.PROTECT, related_name="filings")
    thread = models.CharField(max_length=60, db_index=True)
    reviewed_at = models.DateTimeField(null=True)
    # Empty for what needed no review.
    reviewed_by = models.CharField(max_length=420, blank=True)
    note = models.TextField(blank=True)

    class Meta:
        ordering = ["pk"]
        constraints = [models.UniqueConstraint(fields=["mail", "thread"], name="filed_once")]
        indexes = [
            models.Index(fields=["id"], condition=models.Q(reviewed_at=None), name="unreviewed")
        ]

    def __str__(self) -> str:
        return f"{self.mail} under {self.thread}"

    def get_absolute_url(self) -> str:
        """Leads to the page on which the thread's owner has it reviewed."""
        return reverse("correspondence:review", args=[self.pk])


class Folder(models.Model):
    """How far a folder of the mailbox has been read. `address` is a hash of server, user, name."""

    address = models.CharField(max_length=64, unique=True)
    uid_validity = models.BigIntegerField()
    read_from = models.DateTimeField()
    last_uid = models.BigIntegerField(default=0)
    # Messages up to `last_uid` that the server did not hand over, in the order of the next try.
    withheld_uids = models.JSONField(default=list)

    def __str__(self) -> str:
        return self.address
