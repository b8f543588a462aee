from dataclasses import replace

from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _

from arrangements.cells import CellData
from arrangements.coverage import terms_digest
from arrangements.results import CheckResult
from coordination.models.requests import Request
from coordination.models.terms import WithConditions
from coordination.status import Outcome, tone_of
from correspondence.models import Filing, OutgoingMail
from stations.models import Cell


class Assignment(WithConditions):
    """One cell as frozen in a request, with its result and its outcome."""

    request = models.ForeignKey(Request, models.CASCADE, related_name="assignments")
    cell = models.ForeignKey(Cell, models.PROTECT, null=True, related_name="assignments")
    name = models.CharField(max_length=255, db_index=True)
    operator = models.CharField(max_length=100, blank=True)
    # Null on an incoming request whose file could not be read: its clock runs all the same.
    data = models.JSONField(null=True)
    result = models.JSONField(null=True)
    notice_ref = models.CharField(max_length=60, blank=True, db_index=True)
    supersedes = models.ForeignKey("self", models.PROTECT, null=True, related_name="successors")

    # Copied from `data`, so that the register can ask which cells are still covered.
    terms_digest = models.CharField(max_length=32, blank=True, db_index=True)
    eirp_dbm = models.FloatField(null=True)
    ssb_eirp_dbm = models.FloatField(null=True)

    # Derived from the request's entries by `settle`, as are the conditions.
    outcome = models.CharField(max_length=20, choices=Outcome, default=Outcome.UNANSWERED)
    outcome_on = models.DateField(null=True)
    note = models.TextField(blank=True)
    # Withdrawn after it was coordinated, so that nothing it superseded stands either.
    suppressed = models.BooleanField(default=False)
    # Shown as withdrawn, since it was entered by mistake or merged into another request.
    voided = models.BooleanField(default=False)

    # Incoming only: what their notice says and leaves open, and our check of it.
    their_remarks = models.TextField(blank=True)
    not_stated = models.JSONField(default=list)
    caveat = models.TextField(blank=True)
    neighbours = models.JSONField(null=True)
    awaits_check = models.BooleanField(default=False)

    class Meta:
        ordering = ["pk"]
        constraints = [models.UniqueConstraint(fields=["request", "cell"], name="cell_once")]
        indexes = [
            models.Index(
                fields=["request"], condition=models.Q(awaits_check=True), name="to_check"
            ),
            models.Index(fields=["operator", "request"], name="assignment_by_operator"),
        ]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("coordination:assignment", args=[self.request.reference, self.pk])

    def get_outcome_display(self) -> str:  # type: ignore[no-redef]
        return _("Void") if self.voided else str(Outcome(self.outcome).label)

    def freeze(self, cell: CellData) -> None:
        self.name, self.operator, self.data = cell.cell, cell.operator, cell.to_dict()
        self.terms_digest = terms_digest(cell)
        self.eirp_dbm, self.ssb_eirp_dbm = cell.eirp_dbm, cell.ssb_eirp_dbm

    @property
    def frozen(self) -> CellData:
        assert self.data
        return CellData.from_dict(self.data)

    @property
    def as_agreed(self) -> CellData:
        """The frozen cell with the conditions applied."""
        return self.conditions.applied_to(self.frozen)

    @property
    def for_register(self) -> CellData:
        """Their cell as agreed, except that a condition does not make it synchronised.

        A synchronised cell of theirs can make ours free (2.2), so that takes their own word.
        """
        return replace(self.conditions, synchronised=None).applied_to(self.frozen)

    @property
    def checked(self) -> CheckResult | None:
        return CheckResult.from_dict(self.result) if self.result else None

    @property
    def is_withdrawn(self) -> bool:
        return self.outcome == Outcome.WITHDRAWN

    @property
    def tone(self) -> str:
        return tone_of(self.outcome)


class Answer(WithConditions):
    """A reply that stands on an assignment, in time or not. `settle` derives these from entries."""

    assignment = models.ForeignKey(Assignment, models.CASCADE, related_name="answers")
    outcome = models.CharField(max_length=20, choices=Outcome)
    note = models.TextField(blank=True)
    # Our own answer has no date, and no effect, until its mail has gone.
    answered_on = models.DateField(null=True)
    mail = models.ForeignKey(OutgoingMail, models.PROTECT, null=True, related_name="+")
    counts = models.BooleanField(default=False)
    recorded_at = models.DateTimeField(default=timezone.now)

    class Meta:
        ordering = ["answered_on", "pk"]

    def __str__(self) -> str:
        return f"{self.assignment}: {self.outcome}"


class Proposal(WithConditions):
    """What a file in a mail says of an assignment. It fills in a form, and decides nothing."""

    assignment = models.ForeignKey(Assignment, models.CASCADE, related_name="+")
    filing = models.ForeignKey(Filing, models.CASCADE, related_name="+")
    outcome = models.CharField(max_length=20, choices=Outcome)
    note = models.TextField(blank=True)

    def __str__(self) -> str:
        return f"{self.assignment}: {self.outcome}?"
