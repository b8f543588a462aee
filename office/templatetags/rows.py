"""`{% row cell may_act %}…{% endrow %}`: a list's row, rendered once for the same values.

The body sees only the names in the tag. It may use the date, but must not read the database.
"""

from django import template
from django.db.models import Model
from django.template.base import Parser, Token
from django.utils import timezone
from django.utils.translation import get_language

register = template.Library()
_MOST_ROWS = 4000


class _Row(template.Node):
    def __init__(self, names: list[str], body: template.NodeList) -> None:
        self._names, self._body = names, body
        self._rendered: dict[str, str] = {}

    def render(self, context: template.Context) -> str:
        given = {name: context[name] for name in self._names}
        if self not in context.render_context:
            context.render_context[self] = timezone.localdate(), get_language()
        key = repr([context.render_context[self], *map(_values_of, given.values())])
        if (html := self._rendered.get(key)) is None:
            if len(self._rendered) >= _MOST_ROWS:
                self._rendered.clear()
            html = self._rendered[key] = self._body.render(context.new(given))
        return html


def _values_of(value: object) -> object:
    if isinstance(value, Model):
        return [each for name, each in vars(value).items() if name != "_state"]
    return value


@register.tag
def row(parser: Parser, token: Token) -> _Row:
    body = parser.parse(("endrow",))
    parser.delete_first_token()
    return _Row(token.split_contents()[1:], body)
