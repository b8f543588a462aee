from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from arrangements.cells import COLUMNS, TECHNOLOGIES, CellData
from arrangements.results import CheckResult
from office.models import Office, Revised
from stations.files.validation import MAX_TEXT
from stations.models.checks import Acceptance
from stations.standing import Standing
from stations.status import CellStatus, status_in_words
from stations.verdicts import verdict_in_words


class Verdict(models.TextChoices):
    FREE = "free", _("Free")
    COORDINATE = "coordinate", _("Needs coordination")
    OUT_OF_SCOPE = "out_of_scope", _("Out of scope")
    FAILED = "failed", _("Check failed")
    PENDING = "pending", _("Being checked")

    @property
    def tone(self) -> str:
        tones = {"free": "good", "coordinate": "warn", "failed": "bad", "pending": "busy"}
        return tones.get(self.value, "plain")


class Whose(models.TextChoices):
    """What is known of a site besides its position. For most sites nothing is, and it is empty."""

    IN_DOUBT = "in_doubt", _("In doubt")
    OURS = "ours", _("Ours")
    THEIRS = "theirs", _("The other Party's")


NO_RESULT = (Verdict.FAILED, Verdict.PENDING)
MARGINAL = models.Q(verdict=Verdict.FREE.value, is_marginal=True)
UNACCEPTED = MARGINAL & models.Q(acceptance=None)
# What a query must load to show a cell's status.
STATUS_COLUMNS = ("status", "standing", "waiting_until")
IN_USE = models.Q(retired_on=None)
# The cells that make the other side's cells in their block unsynchronised (1.9).
UNSYNCHRONISED_AT_BORDER = models.Q(unsynchronised_at_border=True) & IN_USE


class Cell(Revised):
    """A cell in the register. Only `stations.services` writes it."""

    site = models.CharField(_("site"), max_length=MAX_TEXT["site"])
    cell = models.CharField(_("cell"), max_length=MAX_TEXT["cell"])
    operator = models.CharField(_("operator"), max_length=MAX_TEXT["operator"], blank=True)
    latitude = models.FloatField(_("latitude (°N)"))
    longitude = models.FloatField(_("longitude (°E)"))
    technology = models.CharField(
        _("technology"), max_length=4, choices=[(name, name) for name in TECHNOLOGIES]
    )
    frequency_mhz = models.FloatField(_("centre frequency (MHz)"))
    bandwidth_mhz = models.FloatField(_("bandwidth (MHz)"))
    pci = models.IntegerField(_("PCI"), null=True, blank=True)
    synchronised = models.BooleanField(_("declared synchronised"), null=True, blank=True)
    slot_pattern = models.CharField(
        _("slot pattern"), max_length=MAX_TEXT["slot_pattern"], blank=True
    )
    special_slot = models.CharField(
        _("special slot"), max_length=MAX_TEXT["special_slot"], blank=True
    )
    scs_khz = models.FloatField(_("subcarrier spacing (kHz)"), null=True, blank=True)
    clock_offset_us = models.FloatField(_("clock offset (µs)"), null=True, blank=True)
    aas = models.BooleanField(_("active antenna (AAS)"), null=True, blank=True)
    height_m = models.FloatField(_("height above ground (m)"))
    effective_height_m = models.FloatField(_("effective height (m)"), null=True, blank=True)
    eirp_dbm = models.FloatField(_("peak e.i.r.p. (dBm)"))
    azimuth_deg = models.FloatField(_("azimuth (°)"), null=True, blank=True)
    h_beamwidth_deg = models.FloatField(_("horizontal beamwidth (°)"), null=True, blank=True)
    v_beamwidth_deg = models.FloatField(_("vertical beamwidth (°)"), null=True, blank=True)
    gain_dbi = models.FloatField(_("gain (dBi)"), null=True, blank=True)
    polarisation = models.CharField(
        _("polarisation"), max_length=MAX_TEXT["polarisation"], blank=True
    )
    mechanical_tilt_deg = models.FloatField(_("mechanical downtilt (°)"), null=True, blank=True)
    electrical_tilt_deg = models.FloatField(_("electrical downtilt (°)"), null=True, blank=True)
    pattern = models.CharField(_("antenna pattern"), max_length=MAX_TEXT["pattern"], blank=True)
    ssb_eirp_dbm = models.FloatField(_("SSB e.i.r.p. (dBm per 30 kHz)"), null=True, blank=True)
    ssb_beams = models.CharField(
        _("SSB beams"),
        max_length=6,
        blank=True,
        choices=[("single", _("single")), ("multi", _("multi"))],
    )
    ssb_frequency_mhz = models.FloatField(_("SSB frequency (MHz)"), null=True, blank=True)
    radius_km = models.FloatField(_("coverage radius (km)"), null=True, blank=True)
    in_service = models.DateField(_("in service from"), null=True, blank=True)
    site_altitude_m = models.FloatField(_("site altitude (m)"), null=True, blank=True)
    aas_rows = models.IntegerField(_("AAS rows"), null=True, blank=True)
    aas_columns = models.IntegerField(_("AAS columns"), null=True, blank=True)
    ssb_pattern = models.CharField(
        _("SSB pattern"), max_length=MAX_TEXT["ssb_pattern"], blank=True, default=""
    )
    aligned = models.BooleanField(_("centre frequency aligned"), null=True, blank=True)

    whose = models.CharField(max_length=8, choices=Whose, blank=True, db_default="")
    # True for the other Party's cells, among which a name may stand twice.
    known_by_site = models.BooleanField(db_default=False, default=False)
    retired_on = models.DateField(_("retired on"), null=True)
    # An engineer's word that a condition in words is met; see `cover.confirmation_of`.
    confirmation = models.CharField(max_length=32, blank=True, db_default="")

    # Worked out from the columns above whenever they are saved.
    country = models.CharField(_("country"), max_length=3, blank=True)  # empty while in doubt
    # It is checked as a cell of one Party, although its position is in the other's territory.
    across_border = models.BooleanField(db_default=False, default=False)
    terms_digest = models.CharField(max_length=32)
    search_text = models.TextField()
    unsynchronised_at_border = models.BooleanField(default=False)

    # PENDING from the moment that `latest_check` is known to be out of date.
    verdict = models.CharField(
        _("verdict"), max_length=12, choices=Verdict, default=Verdict.PENDING
    )
    margin_db = models.FloatField(_("margin (dB)"), null=True)
    failure = models.TextField(blank=True)
    latest_check = models.ForeignKey("Check", models.PROTECT, null=True, related_name="+")
    basis = models.CharField(max_length=32, blank=True)  # see Footing.basis_of
    # Of the patterns that the latest result used. A coordination covers no other content.
    pattern_digest = models.TextField(blank=True, db_default="")
    ssb_pattern_digest = models.TextField(blank=True, db_default="")
    # These two count only while the verdict is free.
    is_marginal = models.BooleanField(db_default=False, default=False)
    acceptance = models.ForeignKey("Acceptance", models.PROTECT, null=True, related_name="cells")
    no_longer_free = models.BooleanField(default=False)  # until staff have been told
    listed_in = models.BigIntegerField(null=True)  # the number of the list that told them

    # Derived by `status_of`, in the transaction that changes any of its facts.
    status = models.CharField(
        _("status"), max_length=20, choices=CellStatus, db_default=CellStatus.CHECKING.value
    )
    standing = models.CharField(
        _("standing"), max_length=20, choices=Standing, blank=True, db_default=""
    )
    status_note = models.TextField(blank=True, db_default="")  # why it is covered, or is not
    assignment_id = models.BigIntegerField(null=True)  # the one that decides, and its request
    request_reference = models.CharField(max_length=20, blank=True, db_default="")
    waiting_until = models.DateField(null=True)  # the last day for their reply
    covered_until = models.DateField(null=True)  # the last day that a condition sets

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["operator", "cell"],
                condition=models.Q(known_by_site=False),
                name="one_cell_of_ours",
            ),
        ]
        indexes = [
            models.Index(fields=["operator", "cell"], name="cell_by_name"),
            models.Index(
                fields=["operator", "latitude", "longitude", "country"],
                condition=models.Q(across_border=True),
                name="cell_across_border",
            ),
            models.Index(
                fields=["verdict", "acceptance", "country"],
                condition=models.Q(is_marginal=True),
                name="cell_marginal",
            ),
            # A search for a number also looks for a PCI. On PostgreSQL, a migration adds the
            # index `cell_search` for the names, if the database allows it.
            models.Index(fields=["pci"], name="cell_by_pci"),
            # Any other search reads only the first of these two, and a sort by a figure only the
            # second. That is four times quicker than reading the wide table.
            models.Index(
                fields=["site", "cell", "id", "status", "standing", "pci", "search_text"],
                name="cell_by_site",
            ),
            models.Index(
                fields=[
                    *("margin_db", "id", "eirp_dbm", "frequency_mhz", "bandwidth_mhz", "pci"),
                    *("technology", "country", "status"),
                ],
                name="cell_by_margin",
            ),
            models.Index(fields=["verdict", "country", "operator"], name="cell_by_verdict"),
            models.Index(
                fields=["country", "frequency_mhz", "bandwidth_mhz"],
                condition=UNSYNCHRONISED_AT_BORDER,
                name="cell_unsynchronised",
            ),
            models.Index(
                fields=["country"], condition=models.Q(no_longer_free=True), name="cell_turned"
            ),
            # The counts under any filter are read from this alone, and skip the wide table.
            models.Index(
                fields=["status", "operator", "country", "technology", "verdict", "standing"],
                name="cell_counts",
            ),
            models.Index(fields=["status", "site", "cell"], name="cell_by_status"),
            models.Index(
                fields=["covered_until"],
                condition=models.Q(covered_until__isnull=False),
                name="cell_with_last_day",
            ),
        ]

    def __str__(self) -> str:
        return self.cell

    def get_absolute_url(self) -> str:
        return reverse("stations:cell", args=[self.pk])

    @property
    def key(self) -> str:
        return cell_key(self.pk)

    @property
    def data(self) -> CellData:
        return CellData(**{name: getattr(self, name) for name in COLUMNS})

    @property
    def result(self) -> CheckResult | None:
        """The result in force: none while a check is pending, or after one failed."""
        if self.verdict in NO_RESULT or self.latest_check is None:
            return None
        return CheckResult.from_dict(self.latest_check.result)

    @property
    def marginally_free(self) -> bool:
        return self.verdict == Verdict.FREE and self.is_marginal

    @property
    def unaccepted(self) -> bool:
        """Marginal, and no engineer has accepted it. Such a cell is never called simply free."""
        return self.marginally_free and self.acceptance_id is None

    @property
    def acceptance_in_force(self) -> Acceptance | None:
        return self.acceptance if self.marginally_free else None

    @property
    def checked_as(self) -> str:
        """The Party whose cell the check takes it for. A site in doubt is checked as ours."""
        return Office.current().party if self.whose == Whose.IN_DOUBT else self.country

    def get_verdict_display(self) -> str:  # type: ignore[no-redef]
        accepted = self.acceptance_id is not None
        words = verdict_in_words(
            self.verdict, self.checked_as, marginal=self.is_marginal, accepted=accepted
        )
        return words or str(Verdict(self.verdict).label)

    def get_status_display(self) -> str:  # type: ignore[no-redef]
        return status_in_words(self.status, self.standing, self.waiting_until)

    @property
    def status_tone(self) -> str:
        return CellStatus(self.status).tone

    @property
    def verdict_tone(self) -> str:
        return "warn" if self.unaccepted else Verdict(self.verdict).tone


def cell_key(pk: int) -> str:
    return f"cell:{pk}"
