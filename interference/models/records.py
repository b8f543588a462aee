"""The records that belong to a case: its measurements, its reports and its steps."""

from django.db import models

from arrangements.evidence import Reading
from correspondence.models import OrderedPdf, OutgoingMail
from interference.models.complaints import Complaint
from interference.status import Move
from office.models import StoredFile


class Measurement(models.Model):
    complaint = models.ForeignKey(Complaint, models.PROTECT, related_name="measurements")
    latitude = models.FloatField()
    longitude = models.FloatField()
    height_m = models.FloatField()
    field_dbuvm = models.FloatField()
    file = models.ForeignKey(StoredFile, models.PROTECT, null=True, related_name="+")

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return f"{self.field_dbuvm:g} dBµV/m at {self.latitude:.5f}, {self.longitude:.5f}"

    @property
    def reading(self) -> Reading:
        return Reading(
            latitude=self.latitude,
            longitude=self.longitude,
            height_m=self.height_m,
            field_dbuvm=self.field_dbuvm,
        )


class Report(OrderedPdf):
    """Our report by Appendix 10."""

    complaint = models.ForeignKey(Complaint, models.PROTECT, related_name="reports")
    mail = models.OneToOneField(OutgoingMail, models.PROTECT, related_name="+")
    reason = models.TextField(blank=True)  # for sending evidence that fails 3.4

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return f"Report of {self.complaint}"

    @property
    def name(self) -> str:
        return f"{self.complaint}-report.pdf"


class Step(models.Model):
    complaint = models.ForeignKey(Complaint, models.PROTECT, related_name="steps")
    move = models.CharField(max_length=20, choices=Move)
    # Our acknowledgement by mail has no date, and no effect, unless that mail has gone.
    taken_on = models.DateField(null=True)
    note = models.TextField(blank=True)
    mail = models.OneToOneField(OutgoingMail, models.PROTECT, null=True, related_name="+")

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return f"{self.complaint}: {self.get_move_display()}"
