from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from coordination.models.requests import Request
from correspondence.models import OrderedPdf, OutgoingMail


class Document(OrderedPdf):
    """A file of a request. Only a PDF starts with no `file`."""

    class Kind(models.TextChoices):
        PREVIEW = "preview", _("Preview")
        REQUEST = "request", _("Request")
        NOTICE = "notice", _("ITU notice")
        STATIONS = "stations", _("Station file")
        CONFIRMATION = "confirmation", _("Confirmation")
        ANSWER = "answer", _("Answer")
        ANSWER_DATA = "answer_data", _("Answer, machine-readable")
        RECEIVED = "received", _("Received")
        LETTER = "letter", _("Our letter")
        REPLY = "reply", _("Reply by letter")
        FILED = "filed", _("Added by staff")

    request = models.ForeignKey(Request, models.CASCADE, related_name="documents")
    kind = models.CharField(max_length=20, choices=Kind)
    created_at = models.DateTimeField(default=timezone.now)
    mail = models.ForeignKey(OutgoingMail, models.PROTECT, null=True, related_name="+")

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return self.name

    @property
    def name(self) -> str:
        return self.file.name if self.file else f"{self.request}-{self.kind}.pdf"
