from django.db import models
from django.utils.translation import gettext as _

from office.errors import Conflict
from office.turn import take_turn


class Revised(models.Model):
    """Something that two people could edit at once. A form carries the revision it showed."""

    revision = models.PositiveIntegerField(default=1)

    class Meta:
        abstract = True

    def revise(self, seen: int | None = None) -> None:
        """Lock the row for this transaction, reload it, and count one more revision.

        With `seen`, refuse if that is no longer the current revision.
        """
        take_turn()
        rows = type(self)._default_manager.filter(pk=self.pk)
        if seen is not None:
            rows = rows.filter(revision=seen)
        if not rows.update(revision=models.F("revision") + 1):
            raise Conflict(
                _(
                    "This was changed while you had it open, and nothing of yours was saved. "
                    "Open it again to see how it stands now."
                )
            )
        self.refresh_from_db()
