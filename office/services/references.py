from django.db import transaction
from django.utils import timezone

from office.models import Counter


@transaction.atomic
def next_reference(prefix: str) -> str:
    """Such as LVA-2027-0001. A number is never given twice, even if its draft is discarded."""
    series = f"{prefix}-{timezone.localdate().year}"
    counter, _ = Counter.objects.select_for_update().get_or_create(series=series)
    counter.last += 1
    counter.save()
    return str(counter)


@transaction.atomic
def reserve_reference(reference: str) -> None:
    """`next_reference` will give only later ones than this, which the office has used before."""
    series, _, number = reference.rpartition("-")
    counter, _created = Counter.objects.select_for_update().get_or_create(series=series)
    counter.last = max(counter.last, int(number))
    counter.save()
