from typing import Any

from django.db import models
from django.utils import timezone

from office.turn import take_turn


class Check(models.Model):
    """A result with the cell as it was. It is never changed, and it outlives its cell."""

    cell = models.ForeignKey("Cell", models.DO_NOTHING, db_constraint=False, related_name="checks")
    inputs = models.JSONField()  # CellData.to_dict()
    result = models.JSONField()  # CheckResult.to_dict()
    checked_at = models.DateTimeField(default=timezone.now)

    def __str__(self) -> str:
        return str(self.result["sentence"])

    def save(self, *args: Any, **kwargs: Any) -> None:
        if not self._state.adding:
            raise TypeError("A stored check is never changed.")
        super().save(*args, **kwargs)


class Acceptance(models.Model):
    """An engineer's word that some marginal cells may count as free. The cells point to it."""

    reason = models.TextField()
    accepted_by = models.CharField(max_length=420)
    accepted_at = models.DateTimeField(default=timezone.now)

    def __str__(self) -> str:
        return self.reason


class CheckedContext(models.Model):
    """The context in which every verdict in the register holds. A single row.

    Whoever writes cells locks it first, so no result is stored across a change of context.
    """

    digests = models.JSONField(default=dict)
    # The day for which the stored statuses hold, since a condition can have a last day.
    statuses_on = models.DateField(null=True)

    def __str__(self) -> str:
        return str(self.digests)

    @classmethod
    def lock(cls) -> "CheckedContext":
        take_turn()
        return cls.objects.select_for_update().get_or_create(pk=1)[0]


class CoverTest(models.Model):
    """The outcome of comparing two fields. Its key is a digest of all that it depends on."""

    key = models.CharField(max_length=32, primary_key=True)
    kept = models.BooleanField()
    why = models.TextField()

    def __str__(self) -> str:
        return self.why


class CheckRun(models.Model):
    """Cells that were queued for checking together."""

    total = models.PositiveIntegerField()
    done = models.PositiveIntegerField(default=0)

    class Meta:
        # Every save adds a run, and every list of cells asks for the unfinished ones.
        indexes = [
            models.Index(
                fields=["total", "done"],
                condition=models.Q(done__lt=models.F("total")),
                name="run_unfinished",
            )
        ]

    def __str__(self) -> str:
        return f"{self.done} of {self.total} cells checked"

    @property
    def finished(self) -> bool:
        return self.done >= self.total


class Chunk(models.Model):
    """One worker's share of a run. It is removed in the transaction that stores its results."""

    run = models.ForeignKey(CheckRun, models.CASCADE, related_name="chunks")
    cell_ids = models.JSONField()
    claimed_until = models.DateTimeField(null=True)

    def __str__(self) -> str:
        return f"Chunk {self.pk}"
