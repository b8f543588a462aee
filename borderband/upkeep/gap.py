"""The time between a backup and its restore, of which the restored office knows nothing."""

from collections.abc import Mapping
from datetime import datetime, timedelta

from django.db.models import F
from django.utils import timezone

from borderband.upkeep.tables import Model
from interference.services.cases import SERIES
from office.models import Counter, Heartbeat, Office
from office.services.restored import MARK

# A backup as fresh as this is taken for a move, with the office stopped.
MOVE = timedelta(minutes=15)
SKIPPED_REFERENCES = 1000


def is_move(made_at: datetime) -> bool:
    return abs(timezone.now() - made_at) <= MOVE


def guard_gap(models: Mapping[str, Model], made_at: datetime) -> None:
    """Hold every deeming, and pass over references that may have been given since.

    `models` are those of the backup's schema: this belongs in the transaction that fills it.
    """
    offices, beats, counters = (
        models[each._meta.db_table]._base_manager for each in (Office, Heartbeat, Counter)
    )
    beats.get_or_create(name=MARK, defaults={"succeeded_at": made_at})  # an older gap stays
    for party in offices.values_list("party", flat=True):
        for prefix in (party, f"{party}-{SERIES}"):
            series = f"{prefix}-{timezone.localdate().year}"
            counters.get_or_create(series=series)
            counters.filter(series=series).update(last=F("last") + SKIPPED_REFERENCES)
