from datetime import date

from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from arrangements.arrangement import Arrangement
from arrangements.cells import TECHNOLOGIES, CellData
from interference.levels import Heard
from interference.status import CLOSED, MOVES, TONES, Move, Status
from office.models import Revised
from office.services.versions import version_of

_FREQUENCY_MHZ = [MinValueValidator(30), MaxValueValidator(100_000)]
_BANDWIDTH_MHZ = [MinValueValidator(0.001), MaxValueValidator(2000)]


class Particulars(models.Model):
    """What is stated of a case. The letters are the items of Appendix 10."""

    nature = models.TextField(_("nature of the interference (u)"), max_length=2000)
    occurrence = models.TextField(_("when it occurs, in UTC (s)"), max_length=2000, blank=True)
    action_requested = models.TextField(_("action requested (x)"), max_length=2000, blank=True)

    frequency_mhz = models.FloatField(_("centre frequency, MHz (b)"), validators=_FREQUENCY_MHZ)
    bandwidth_mhz = models.FloatField(_("bandwidth, MHz (d)"), validators=_BANDWIDTH_MHZ)
    bandwidth_estimated = models.BooleanField(_("the bandwidth is an estimate"), default=False)
    measured_at = models.DateTimeField(_("measured at, UTC (b, e)"), null=True, blank=True)
    signal = models.CharField(
        _("what was measured"),
        max_length=4,
        choices=[("data", _("The whole block")), ("ssb", _("The SSB, per subcarrier"))],
        default="data",
    )
    technology = models.CharField(
        _("technology"), max_length=4, choices=[(each, each) for each in TECHNOLOGIES], blank=True
    )
    pci = models.IntegerField(_("decoded PCI"), null=True, blank=True)
    synchronised = models.BooleanField(_("synchronised"), null=True, blank=True)
    aligned = models.BooleanField(_("centre frequencies aligned"), null=True, blank=True)
    aas = models.BooleanField(_("active antenna (AAS)"), null=True, blank=True)
    ssb_beams = models.CharField(
        _("SSB beams"),
        max_length=6,
        choices=[("single", _("Single")), ("multi", _("Multi"))],
        blank=True,
    )
    source_name = models.CharField(_("name or other identity (a)"), max_length=200, blank=True)
    emission_class = models.CharField(_("class of emission (c)"), max_length=20, blank=True)
    polarisation = models.CharField(_("polarisation (f)"), max_length=50, blank=True)
    source_location = models.CharField(_("area or bearing (h)"), max_length=200, blank=True)
    measured_by = models.CharField(_("measuring station (i)"), max_length=200, blank=True)

    victim_name = models.CharField(_("cell or station (j)"), max_length=200, blank=True)
    victim_frequency_mhz = models.FloatField(
        _("assigned frequency, MHz (k)"), null=True, blank=True, validators=_FREQUENCY_MHZ
    )
    victim_measured = models.CharField(
        _("measured frequency and time (l)"), max_length=200, blank=True
    )
    victim_emission_class = models.CharField(_("class of emission (m)"), max_length=20, blank=True)
    victim_bandwidth_mhz = models.FloatField(
        _("bandwidth, MHz (n)"), null=True, blank=True, validators=_BANDWIDTH_MHZ
    )
    victim_location = models.CharField(_("location or area (o)"), max_length=200, blank=True)
    victim_measured_by = models.CharField(_("where measured (p)"), max_length=200, blank=True)

    receiver_name = models.CharField(_("name (q)"), max_length=200, blank=True)
    receiver_location = models.CharField(_("location or area (r)"), max_length=200, blank=True)
    bearings = models.CharField(_("bearings or details (t)"), max_length=200, blank=True)
    wanted_field = models.CharField(_("wanted field and time (v)"), max_length=200, blank=True)
    receiver_polarisation = models.CharField(_("polarisation (w)"), max_length=50, blank=True)

    class Meta:
        abstract = True


PARTICULARS = tuple(field.name for field in Particulars._meta.fields)


class Complaint(Particulars, Revised):
    """A case of harmful interference (3.4, 3.5), ours or the other Party's."""

    class Direction(models.TextChoices):
        OUTGOING = "outgoing", _("Ours")
        INCOMING = "incoming", _("Theirs")

    reference = models.CharField(_("reference"), max_length=24, unique=True)
    peer_reference = models.CharField(_("their reference"), max_length=60, blank=True)
    direction = models.CharField(_("whose"), max_length=8, choices=Direction)
    source_party = models.CharField(max_length=3)  # on whose side the source is thought to be
    opened_at = models.DateTimeField(default=timezone.now)
    follow_up_on = models.DateField(_("follow up on"), null=True, db_index=True)
    arrangement_key = models.CharField(max_length=100)
    arrangement_version = models.CharField(max_length=100)
    # The cell that staff have named as the source, frozen as it then was.
    source = models.JSONField(null=True)

    # Derived, and stored only so that lists can show them.
    status = models.CharField(_("status"), max_length=20, choices=Status, db_index=True)
    reported_on = models.DateField(_("reported on"), null=True)
    evidence_valid = models.BooleanField(default=False)
    median_dbuvm = models.FloatField(null=True)

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return self.reference

    def get_absolute_url(self) -> str:
        return self.url("case")

    @property
    def key(self) -> str:
        return f"complaint:{self.pk}"

    @property
    def is_incoming(self) -> bool:
        return self.direction == self.Direction.INCOMING

    @property
    def is_open(self) -> bool:
        return self.status not in CLOSED

    @property
    def tone(self) -> str:
        return TONES.get(self.status, "plain")

    @property
    def moves(self) -> tuple[Move, ...]:
        return MOVES[self.status]

    @property
    def next_step(self) -> tuple[str, str]:
        """A button's words and address."""
        if self.status in (Status.DRAFT, Status.UNDELIVERED):
            if self.evidence_valid or self.status == Status.UNDELIVERED:
                return gettext("Send the report"), self.url("send")
            return gettext("Add measurements"), self.url("measurements")
        if self.status == Status.REPORTED and self.is_incoming:
            return gettext("Acknowledge"), self.url("step", Move.ACKNOWLEDGED.value)
        return gettext("Follow up"), self.get_absolute_url()

    def url(self, page: str, *more: object) -> str:
        return reverse(f"interference:{page}", args=[self.reference, *more])

    @property
    def arrangement(self) -> Arrangement:
        return version_of(self.arrangement_key, self.arrangement_version)

    @property
    def measured_on(self) -> date:
        """The day whose level applies. If none is stated, the latest that it can have been."""
        if self.measured_at is None and self.is_incoming and self.reported_on:
            return self.reported_on
        return timezone.localdate(self.measured_at or self.opened_at)

    @property
    def source_cell(self) -> CellData | None:
        return CellData.from_dict(self.source) if self.source else None

    @property
    def heard(self) -> Heard:
        return Heard(**{name: getattr(self, name) for name in Heard.__slots__})
