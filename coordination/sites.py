"""Where a request's cells are, for lists."""

from functools import cache
from typing import Any

from django.db.models import OuterRef, QuerySet, Subquery
from django.db.models.fields.json import KT
from django.utils.text import Truncator
from django.utils.translation import gettext as _

from coordination.models import Assignment, Request

_LONGEST = 30


def with_sites(requests: QuerySet[Request]) -> QuerySet[Request]:
    """For `sites_of`. Two rows of each request are read, however many it has."""
    return requests.annotate(first_site=_site_by("pk"), last_site=_site_by("-pk"))


@cache
def _site_by(order: str) -> Subquery:
    own = Assignment.objects.filter(request=OuterRef("pk")).values(site=KT("data__site"))
    return Subquery(own.order_by(order)[:1])


def sites_of(request: Any) -> str:
    """Staff know a request by its place sooner than by its number."""
    first = request.first_site or ""
    if len(first) > _LONGEST:
        first = Truncator(first).chars(_LONGEST)
    if not first or request.first_site == request.last_site:
        return first
    return _("%s and others") % first
