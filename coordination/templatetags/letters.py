"""The tag that lets a plain-text letter's template have about one tag a line."""

from django import template

register = template.Library()


@register.simple_block_tag
def paragraph(content: str) -> str:
    """Join the lines inside the tag with single spaces.

    Text that an officer typed belongs outside it, since its line breaks must stay.
    """
    return " ".join(filter(None, map(str.strip, content.split("\n"))))
