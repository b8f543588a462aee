"""Tags and filters that every template has."""

from datetime import date
from functools import lru_cache
from typing import Any
from urllib.parse import urlencode

from django import template
from django.urls import reverse
from django.utils import timezone
from django.utils.formats import date_format
from django.utils.html import conditional_escape, format_html
from django.utils.translation import get_language, ngettext
from django.utils.translation import gettext as _

from office.services.versions import in_force, version_of

register = template.Library()
URGENT_DAYS = 5


@register.simple_tag
def badge(text: str, tone: str = "plain") -> str:
    """A status in words. The tones are plain, good, warn, bad and busy."""
    return format_html('<span class="badge {}">{}</span>', tone, text)


@register.filter
def dated(day: date | None) -> str:
    """As `{{ day }}`, or a dash. For long lists, where writing out dates takes most of the time."""
    return _written(day, get_language()) if day else "–"


@lru_cache(maxsize=4096)
def _written(day: date, language: str | None) -> str:
    return conditional_escape(date_format(day))


@register.simple_tag
def clause(name: str, under: Any = None) -> str:
    """A link to a clause or annex: `{% clause "3.2" %}`, `{% clause "Annex 4" %}`.

    `under` is a request, a result or a case, whose own version of the arrangement then opens.
    """
    page = reverse("office:arrangement")
    if rules := getattr(under, "arrangement", None):
        page += "?" + urlencode({"key": rules.key, "version": rules.version})
    elif under:
        page += "?" + urlencode(
            {"key": under.arrangement_key, "version": under.arrangement_version}
        )
    anchor = name.lower().replace(" ", "-")
    return format_html('<a class="clause" href="{}#clause-{}">{}</a>', page, anchor, name)


@register.simple_tag
def cite(topic: str, under: Any = None) -> str:
    """A link to the clause on a topic, in brackets after a space: `{% cite "periods" req %}`.

    It is empty if the arrangement's file names no such clause. With no `under`, it is also empty
    while several arrangements are in force, since each has its own numbers.
    """
    if under:
        arrangement = version_of(under.arrangement_key, under.arrangement_version)
    elif len(current := in_force()) == 1:
        arrangement = current[0]
    else:
        return ""
    if not (name := arrangement.clauses[topic]):
        return ""
    return format_html(" ({})", clause(name, under))


@register.simple_tag
def any_in_force() -> bool:
    return bool(in_force())


@register.simple_tag
def countdown(day: date) -> str:
    urgent = (day - timezone.localdate()).days <= URGENT_DAYS
    return format_html(
        '<span class="nowrap {}">({})</span>', "exceeds" if urgent else "muted", days_left(day)
    )


@register.filter
def days_left(day: date) -> str:
    days = (day - timezone.localdate()).days
    if days == 0:
        return _("today")
    if days > 0:
        return ngettext("%d day left", "%d days left", days) % days
    return ngettext("%d day ago", "%d days ago", -days) % -days


@register.filter
def figure(value: float | None, decimals: int | None = None) -> str:
    """A number with a true minus sign; without `decimals`, as short as it can be."""
    if value is None:
        return "–"
    text = f"{value:.10g}" if decimals is None else f"{value:.{decimals}f}"
    return text.replace("-", "−")
