"""Finding requests, for the list, the search box and the API."""

import django_filters
from django import forms
from django.db.models import Q, QuerySet
from django.utils.translation import gettext_lazy as _

from coordination.models import Assignment, Direction, Request
from coordination.status import CLOCK_RUNNING, OPEN, Status
from office.models import Role, User
from operators.services.spellings import spellings_of

_GROUPS = {"open": OPEN, "running": CLOCK_RUNNING}
_MAY_OWN = Q(is_active=True) & ~Q(role=Role.VIEWER)


def search_requests(requests: QuerySet[Request], text: str) -> QuerySet[Request]:
    """By either side's reference, our own number, or by the whole name of a cell in them."""
    holding = Assignment.objects.filter(name__in={text, text.upper()}).values("request")
    named = Q(reference__icontains=text) | Q(peer_reference__icontains=text)
    return requests.filter(named | Q(number__icontains=text) | Q(pk__in=holding))


def _owners() -> list[tuple[str, object]]:
    """Also those who have left, so that their requests can be found and handed over."""
    owning = Request.objects.filter(owner__isnull=False).values("owner")
    users = User.objects.filter(Q(pk__in=owning) | _MAY_OWN).only("name", "email")
    return [
        ("", _("Anyone")),
        ("none", _("Nobody")),
        *((each.email, each) for each in users.order_by("name", "email")),
    ]


class _OptionalSelect(forms.Select):
    def use_required_attribute(self, initial: object) -> bool:
        return False  # Django would read the choices a second time to find this out.


class RequestFilter(django_filters.FilterSet):
    q = django_filters.CharFilter(label=_("Reference, number or cell"), method="by_text")
    operator = django_filters.CharFilter(label=_("Operator"), method="by_operator")
    direction = django_filters.ChoiceFilter(choices=Direction.choices, empty_label=_("Both"))
    status = django_filters.ChoiceFilter(
        choices=[("open", _("Any open")), ("running", _("Clock running")), *Status.choices],
        empty_label=_("Any"),
        method="by_status",
    )
    # Only the page lists the choices. The API's schema is made before there is a database.
    owner = django_filters.CharFilter(
        widget=_OptionalSelect(choices=_owners),  # type: ignore[arg-type]
        method="by_owner",
    )
    year = django_filters.NumberFilter(
        label=_("Year of day 0"),
        field_name="received_on",
        lookup_expr="year",
        min_value=2000,
        max_value=2999,
        decimal_places=0,
    )

    class Meta:
        model = Request
        fields = ["q", "operator", "direction", "status", "owner", "year"]

    def by_text(self, requests: QuerySet[Request], name: str, text: str) -> QuerySet[Request]:
        return search_requests(requests, text)

    def by_operator(self, requests: QuerySet[Request], name: str, text: str) -> QuerySet[Request]:
        """The requests that hold a cell of this operator, under any of its names."""
        named = Assignment.objects.order_by().values_list("operator", flat=True).distinct()
        holding = Assignment.objects.filter(operator__in=spellings_of([text], named))
        return requests.filter(pk__in=holding.values("request"))

    def by_owner(self, requests: QuerySet[Request], name: str, email: str) -> QuerySet[Request]:
        return requests.filter(Q(owner=None) if email == "none" else Q(owner__email=email))

    def by_status(self, requests: QuerySet[Request], name: str, status: str) -> QuerySet[Request]:
        return requests.filter(status__in=_GROUPS.get(status, [status]))
