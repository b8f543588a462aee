import secrets

from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from office.models import StoredFile


def new_stamp() -> int:
    return secrets.randbits(31)


class _InLibrary(models.Manager["AntennaPattern"]):
    def get_queryset(self) -> models.QuerySet["AntennaPattern"]:
        return super().get_queryset().filter(ended_at=None)


class AntennaPattern(models.Model):
    """One version of an MSI file. It is kept for good, since stored results were made with it."""

    file_name = models.CharField(max_length=200)
    name = models.TextField(blank=True)  # the file's NAME
    file = models.ForeignKey(StoredFile, models.PROTECT, related_name="+")
    clockwise = models.BooleanField(default=True)
    added_at = models.DateTimeField(default=timezone.now)
    version = models.PositiveIntegerField(default=1)
    ended_at = models.DateTimeField(null=True, blank=True)  # when it was replaced or removed
    # Of its cuts, as a result keeps it. Empty for a file that was added before versions were kept.
    digest = models.CharField(max_length=12, blank=True, default="", db_index=True)
    # A random number. The sum of these tells each process whether the library has changed.
    stamp = models.IntegerField(default=new_stamp)

    versions = models.Manager["AntennaPattern"]()
    objects = _InLibrary()

    class Meta:
        ordering = ["file_name"]
        constraints = [
            models.UniqueConstraint(
                fields=["file_name"],
                condition=models.Q(ended_at=None),
                name="one_current_version_of_a_pattern",
            )
        ]

    def __str__(self) -> str:
        return self.file_name

    def get_absolute_url(self) -> str:
        return reverse("stations:pattern", args=[self.pk])

    @property
    def key(self) -> str:
        return f"pattern:{self.pk}"


class RecordedBlock(models.Model):
    """A block that the office knows to be in unsynchronised use on the other side (1.9, 2.2)."""

    low_mhz = models.FloatField(_("from (MHz)"))
    high_mhz = models.FloatField(_("to (MHz)"))
    reason = models.CharField(_("how we know"), max_length=300)
    recorded_at = models.DateTimeField(default=timezone.now)

    key = "unsynchronised"  # they share one history

    class Meta:
        ordering = ["low_mhz", "high_mhz", "pk"]

    def __str__(self) -> str:
        return f"{self.low_mhz:.10g}–{self.high_mhz:.10g} MHz"
