from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from office.models import Revised, StoredFile
from stations.files.options import ReadOptions
from stations.files.problems import Problem
from stations.files.validation import MAX_TEXT
from stations.models.cells import Cell


class ImportState(models.TextChoices):
    READING = "reading", _("Being read")
    UNREAD = "unread", _("Needs attention")
    PREVIEW = "preview", _("Ready to save")
    SAVING = "saving", _("Being saved")
    SAVED = "saved", _("Saved")
    DISCARDED = "discarded", _("Discarded")
    UNDONE = "undone", _("Undone")


class ImportStep(models.IntegerChoices):
    WAITING = 0, _("Waiting for a worker")
    READING = 1, _("Reading the file")
    COMPARING = 2, _("Comparing with the register")
    SAVING = 3, _("Saving the cells")


WORKING = (ImportState.READING, ImportState.SAVING)
OPEN = (ImportState.UNREAD, ImportState.PREVIEW)


class Import(Revised):
    """One uploaded file on its way into the register. Each change of state is a revision."""

    file = models.ForeignKey(StoredFile, models.PROTECT, related_name="+")
    uploaded_by = models.CharField(max_length=420)
    uploaded_at = models.DateTimeField(default=timezone.now)
    answers = models.JSONField(default=dict)  # ReadOptions
    recalled_for = models.CharField(max_length=MAX_TEXT["operator"], blank=True)

    state = models.CharField(max_length=10, choices=ImportState, db_index=True)
    step = models.PositiveSmallIntegerField(choices=ImportStep, default=ImportStep.WAITING)
    claimed_until = models.DateTimeField(null=True)
    attempts = models.PositiveSmallIntegerField(default=0)

    preview = models.JSONField(default=dict)  # see services.import_preview
    new_count = models.PositiveIntegerField(null=True)
    changed_count = models.PositiveIntegerField(null=True)
    unchanged_count = models.PositiveIntegerField(null=True)

    # The ids of the cells that the engineer chose to "rename" and to "retire", of those offered.
    chosen = models.JSONField(default=dict)
    saved_by = models.CharField(max_length=420, blank=True)
    run = models.ForeignKey("CheckRun", models.SET_NULL, null=True, related_name="+")
    cells = models.ManyToManyField(Cell, related_name="imports")  # the unchanged ones too

    def __str__(self) -> str:
        return self.file.name

    def get_absolute_url(self) -> str:
        return reverse("stations:imported", args=[self.pk])

    @property
    def key(self) -> str:
        return f"import:{self.pk}"

    @property
    def options(self) -> ReadOptions:
        return ReadOptions(**self.answers)

    @property
    def cell_ids(self) -> list[int]:
        """In the file's order."""
        links = Import.cells.through.objects.filter(import_id=self.pk).order_by("pk")
        return list(links.values_list("cell_id", flat=True))

    @property
    def problems(self) -> list[Problem]:
        return [Problem(**each) for each in self.preview.get("problems", ())]

    @property
    def warnings(self) -> list[Problem]:
        return [Problem(**each) for each in self.preview.get("warnings", ())]

    @property
    def tone(self) -> str:
        tones = {"unread": "bad", "preview": "warn", "saved": "good"}
        return tones.get(self.state, "busy" if self.state in WORKING else "plain")


class ImportEffects(models.Model):
    """What saving an import did to the register, so that it can be undone."""

    imported = models.OneToOneField(Import, models.CASCADE, related_name="effects")
    added = models.JSONField()  # the cells' ids
    changed = models.JSONField()  # pairs of a cell's id and the old values of its changed columns
    retired = models.JSONField()  # the cells' ids

    def __str__(self) -> str:
        return f"The effects of {self.imported}"


class RememberedAnswers(models.Model):
    """How one operator's files are to be read, as an engineer has asked to remember."""

    operator = models.CharField(max_length=MAX_TEXT["operator"], unique=True)
    answers = models.JSONField()  # ReadOptions

    class Meta:
        ordering = ["operator"]

    def __str__(self) -> str:
        return self.operator

    @property
    def key(self) -> str:
        return f"remembered-answers:{self.pk}"

    @property
    def summary(self) -> list[str]:
        columns = self.answers["columns"]
        given = {name: value for name, value in self.answers.items() if value}
        values = given.get("values", {})
        return [
            *(f"{heading} → {field or _('ignored')}" for heading, field in columns.items()),
            *(f"{field} = {value}" for field, value in values.items()),
            *(
                f"{name.replace('_', ' ')}: {value}"
                for name, value in given.items()
                if name not in ("columns", "values", "operator")
            ),
        ]
