"""Where each cell of the register stands, in SQL, so that it can never be out of date."""

from collections.abc import Collection
from functools import cache

from django.db.models import (
    Case,
    CharField,
    Exists,
    Expression,
    OuterRef,
    Q,
    QuerySet,
    Subquery,
    TextField,
    Value,
    When,
)
from django.db.models.fields.json import KT
from django.db.models.functions import Cast, Coalesce
from django.db.models.lookups import Exact

from coordination.models import Assignment
from coordination.status import COORDINATED, Outcome, Status
from office.models import Office
from stations.models import Cell
from stations.services.patterns import PATTERN_COLUMNS
from stations.standing import NEEDING_A_REQUEST, Standing

# The first that fits an assignment.
_OF_ASSIGNMENT = {
    Standing.COORDINATED: Q(outcome=Outcome.AGREED),
    Standing.CONDITIONAL: Q(outcome=Outcome.CONDITIONAL),
    Standing.DEEMED: Q(outcome=Outcome.DEEMED),
    Standing.REFUSED: Q(outcome=Outcome.REFUSED),
    Standing.UNDER_DISCUSSION: Q(outcome=Outcome.UNDER_DISCUSSION),
    Standing.UNDELIVERED: Q(outcome=Outcome.UNANSWERED, request__received_on=None),
    Standing.REQUESTED: Q(outcome=Outcome.UNANSWERED),
}
_SETTLED = (Standing.COORDINATED, Standing.CONDITIONAL, Standing.DEEMED)


def _drafted() -> Exists:
    return Exists(Assignment.objects.filter(cell=OuterRef("pk"), request__status=Status.DRAFT))


def _sent() -> QuerySet[Assignment]:
    """Ask `_drafted` first: for a cell in a draft, that draft's assignment is among these."""
    return Assignment.objects.filter(cell=OuterRef("pk")).exclude(outcome=Outcome.WITHDRAWN)


def _covering() -> QuerySet[Assignment]:
    """Those that are about the cell as it is now. At most one of them is coordinated."""
    replaced = Assignment.objects.filter(
        Q(outcome__in=COORDINATED) | Q(suppressed=True),
        cell=OuterRef("cell"),
        pk__gt=OuterRef("pk"),
    )
    same_power = Q(eirp_dbm=OuterRef("eirp_dbm")) & (
        Q(ssb_eirp_dbm=None) | Q(ssb_eirp_dbm=OuterRef("ssb_eirp_dbm"))
    )
    return _sent().filter(
        ~Exists(replaced),
        *map(_same_pattern, PATTERN_COLUMNS),
        # Less power is the usual answer to a refusal, and needs a request of its own.
        ~Q(outcome=Outcome.REFUSED) | same_power,
        Q(ssb_eirp_dbm=None) | Q(ssb_eirp_dbm__gte=OuterRef("ssb_eirp_dbm")),
        terms_digest=OuterRef("terms_digest"),
        eirp_dbm__gte=OuterRef("eirp_dbm"),
    )


def _same_pattern(column: str) -> Q:
    """A name in the library can come to mean another file, which the other Party has not seen."""
    now = OuterRef(f"{column}_digest")
    has_none = Exact(Cast(now, TextField()), "")
    return Q(has_none) | Q(Exact(Cast(KT(f"result__settings__{column}"), TextField()), now))


def _exceeding() -> Q:
    return Q(verdict="coordinate", country=Subquery(Office.objects.values("party")[:1]))


@cache  # it takes longer to build than to run for a page of cells
def standing_expression() -> Expression:
    # A coordination stands while a modification of it is pending, or has been refused.
    best = _covering().order_by(Case(When(outcome__in=COORDINATED, then=0), default=1), "-pk")
    named = Case(*(When(fits, then=Value(name)) for name, fits in _OF_ASSIGNMENT.items()))
    return Case(
        When(_drafted(), then=Value(Standing.IN_DRAFT)),
        default=Coalesce(
            Subquery(best.annotate(standing=named).values("standing")[:1]),
            Case(
                When(_exceeding() & Exists(_sent()), then=Value(Standing.NEEDS_NEW_REQUEST)),
                When(_exceeding(), then=Value(Standing.NEEDS_REQUEST)),
                default=Value(""),
            ),
        ),
        output_field=CharField(),
    )


def having(standings: Collection[str]) -> Q:
    """As joins: working out the expression for every cell takes ten times as long."""
    if set(standings) == set(NEEDING_A_REQUEST):
        return _uncovered()
    each = (_having(Standing(name)) if name else _without_standing() for name in standings)
    return Q(*each, _connector=Q.OR)


def _without_standing() -> Q:
    return ~_exceeding() & ~_drafted() & ~Exists(_covering())


def _uncovered() -> Q:
    return _exceeding() & ~_drafted() & ~Exists(_covering())


def _having(standing: Standing) -> Q:
    if standing == Standing.IN_DRAFT:
        return Q(_drafted())
    if standing in NEEDING_A_REQUEST:
        sent = Exists(_sent())
        return _uncovered() & Q(sent if standing == Standing.NEEDS_NEW_REQUEST else ~sent)
    if standing in _SETTLED:
        return Q(Exists(_covering().filter(_OF_ASSIGNMENT[standing])), ~_drafted())
    # Worked out in full, but only for the cells that have such an assignment.
    own = Cell.objects.filter(pk=OuterRef("cell")).values(standing=standing_expression())
    fitting = Assignment.objects.filter(_OF_ASSIGNMENT[standing], Exact(Subquery(own), standing))
    return Q(pk__in=fitting.values("cell"))
