"""Playing the demo's story on past days."""

from contextlib import AbstractContextManager
from datetime import datetime, tzinfo
from unittest.mock import patch

from django.utils import timezone


def as_if_at(moment: datetime) -> AbstractContextManager[object]:
    """Every date comes from Django's `timezone` module, so moving its clock moves them all."""
    shift = moment - timezone.now()

    class Clock:
        """Stands in for `datetime` in the two ways that the module uses it."""

        def now(self, tz: tzinfo) -> datetime:
            return datetime.now(tz) + shift

        def __instancecheck__(self, value: object) -> bool:
            return isinstance(value, datetime)

    return patch("django.utils.timezone.datetime", Clock())
