from collections.abc import Iterable

from django import template

from coordination.models import Assignment, Request
from coordination.services.their_conditions import breaches_of

register = template.Library()


@register.simple_tag
def breaches_among(
    request: Request, assignments: Iterable[Assignment] | Assignment
) -> dict[int, list[str]]:
    return breaches_of(
        request, [assignments] if isinstance(assignments, Assignment) else assignments
    )


@register.inclusion_tag("coordination/breaches.html")
def breaches(found: dict[int, list[str]], assignment: Assignment) -> dict[str, list[str]]:
    """Shows one assignment's part of what `breaches_among` has found."""
    return {"sentences": found.get(assignment.pk, [])}
