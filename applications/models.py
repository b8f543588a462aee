from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from correspondence.models import OrderedPdf, OutgoingMail
from correspondence.services.operators_mail import OPERATOR_KIND
from office.models import StoredFile
from stations.models import Import


class Language(models.TextChoices):
    ENGLISH = "en", _("English")
    LATVIAN = "lv", _("Latvian")
    ESTONIAN = "et", _("Estonian")


class DecisionLetter(OrderedPdf):
    """What we tell one operator about its cells in one import. It is never changed."""

    imported = models.ForeignKey(Import, models.PROTECT, related_name="decision_letters")
    operator = models.CharField(max_length=100, blank=True)
    reference = models.CharField(max_length=20, unique=True)
    language = models.CharField(max_length=2, choices=Language)
    written_at = models.DateTimeField(default=timezone.now)
    # Of all that the letter says about the cells. The letter is outdated once they give another.
    digest = models.CharField(max_length=64)
    workbook = models.ForeignKey(StoredFile, models.PROTECT, null=True, related_name="+")
    mail = models.ForeignKey(OutgoingMail, models.PROTECT, null=True, related_name="+")

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return self.reference

    def get_absolute_url(self) -> str:
        return reverse("applications:letter", args=[self.pk])

    @property
    def key(self) -> str:
        return f"{OPERATOR_KIND}:{self.pk}"

    @property
    def went_out(self) -> bool:
        """It has been sent, or it is on its way."""
        return bool(
            self.mail and self.mail.state in (*OutgoingMail.UNSENT, OutgoingMail.State.SENT)
        )


class Watch(models.Model):
    """The sweep has seen this import. It looks no more once every cell in it has been settled."""

    imported = models.OneToOneField(Import, models.CASCADE, related_name="watch")
    finished = models.BooleanField(default=False)

    def __str__(self) -> str:
        return f"The watch on {self.imported}"
