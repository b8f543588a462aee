from django.db import models

from arrangements.conditions import Conditions
from coordination.status import Decision, Outcome


class WithConditions(models.Model):
    """For a model with an outcome and a note: the conditions of an agreement, as values."""

    outcome: "models.CharField[str, str]"
    note: "models.TextField[str, str]"
    condition_values = models.JSONField(default=dict, blank=True)  # `Conditions.to_dict`

    class Meta:
        abstract = True

    @property
    def conditions(self) -> Conditions:
        return Conditions.from_dict(self.condition_values)

    @conditions.setter
    def conditions(self, conditions: Conditions) -> None:
        self.condition_values = conditions.to_dict()

    @property
    def decision(self) -> Decision:
        return Decision(Outcome(self.outcome), self.note, self.conditions)

    @property
    def terms(self) -> str:
        """The conditions in words, and then the note."""
        return self.conditions.with_words(self.note)
