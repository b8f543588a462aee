"""Deprecated: `{% row cell %}…{% endrow %}` only renders its body, so leave the tag out."""

from django import template
from django.template.base import Parser, Token
from django.template.defaulttags import WithNode

register = template.Library()


@register.tag
def row(parser: Parser, token: Token) -> template.Node:
    body = parser.parse(("endrow",))
    parser.delete_first_token()
    return WithNode(None, None, body)
