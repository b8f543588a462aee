from django import template

from coordination.models import Assignment, Request
from coordination.our_side_summary import OurSideSummary, is_undecided, present_assignments

register = template.Library()


@register.simple_tag(name="our_side_of")
def summary(request: Request, assignment: Assignment | str = "") -> OurSideSummary:
    """Of one assignment, or else of all that the request still asks for."""
    return OurSideSummary(
        [assignment] if isinstance(assignment, Assignment) else present_assignments(request)
    )


register.filter("undecided", is_undecided)
