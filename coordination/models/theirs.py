"""What is kept only for the other Party's requests."""

from django.db import models

from coordination.models.assignments import Assignment
from coordination.models.requests import Request


class RegisteredCell(models.Model):
    """Which cell of the register has, or once had, the values of one of their assignments."""

    assignment = models.ForeignKey(Assignment, models.CASCADE, related_name="+")
    # No foreign key: the cell's history, with an engineer's edits, is read after the cell has left.
    cell_id = models.BigIntegerField(null=True, db_index=True)
    is_current = models.BooleanField(default=False)
    # Set by the upgrade, or after a write was refused. The next sweep derives the cell anew.
    is_outdated = models.BooleanField(default=False)

    class Meta:
        ordering = ["pk"]
        indexes = [
            models.Index(fields=["id"], condition=models.Q(is_outdated=True), name="to_derive")
        ]

    def __str__(self) -> str:
        return f"{self.assignment} as cell {self.cell_id}"


class ProposedEnding(models.Model):
    """A file that an officer entered withdraws or modifies an assignment.

    It decides nothing, and holds the deeming as the `Proposal` of an unreviewed mail does.
    """

    assignment = models.ForeignKey(Assignment, models.CASCADE, related_name="+")
    entered_with = models.ForeignKey(Request, models.CASCADE, related_name="+")
    note = models.TextField()
    declined = models.BooleanField(default=False)

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return f"{self.assignment}: {self.note}"


class Merger(models.Model):
    """An assignment only repeated an earlier one. This holds for as long as it is voided."""

    repeat = models.OneToOneField(Assignment, models.CASCADE, related_name="+")
    original = models.ForeignKey(Assignment, models.CASCADE, related_name="+")

    def __str__(self) -> str:
        return f"{self.repeat} merged into {self.original.request}"
