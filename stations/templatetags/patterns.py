from itertools import zip_longest

from django import template
from django.utils.html import format_html_join

from arrangements.results import CheckResult
from radio.patterns.pattern import PARTS_JOINED_BY
from stations.services.patterns import version_with

register = template.Library()


@register.filter
def pattern_links(result: CheckResult, column: str) -> str:
    """Links to the very versions of the pattern in this column that the result was made with."""
    digests = (result.settings.get(column) or "").split("+")
    names = result.settings.get(f"{column}_file") or ""
    called = names.split(PARTS_JOINED_BY, maxsplit=len(digests) - 1)
    # A result from an earlier release has a digest, but no file name.
    found = [
        version_with(digest, called=name)
        for digest, name in zip_longest(digests, called, fillvalue="")
    ]
    links = [(each.get_absolute_url(), each.file_name, each.version) for each in found if each]
    if len(links) < len(digests):
        return names or "–"
    return format_html_join(", ", '<a href="{}">{} (v{})</a>', links)
