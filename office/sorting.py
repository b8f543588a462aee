"""A list's columns, sorted by `?sort=name` or `?sort=-name`. See `parts/headings.html`."""

from dataclasses import dataclass
from typing import Any

from django.db.models import F, QuerySet
from django.http import HttpRequest


@dataclass(frozen=True)
class Column:
    title: object
    order: tuple[str, ...]
    figures: bool = False
    wide_only: bool = False  # a narrow screen leaves it out


class Sorting:
    def __init__(self, request: HttpRequest, columns: dict[str, Column], default: str) -> None:
        asked = request.GET.get("sort", "")
        self.name = asked if asked.removeprefix("-") in columns else default
        self._columns = columns

    def apply(self, rows: QuerySet[Any]) -> QuerySet[Any]:
        """Empty values come last either way."""

        def way(name: str) -> Any:
            order = F(name).desc if self.name.startswith("-") else F(name).asc
            may_be_empty = name in rows.query.annotations or rows.model._meta.get_field(name).null
            return order(nulls_last=may_be_empty or None)

        return rows.order_by(*map(way, (*self._columns[self.name.removeprefix("-")].order, "id")))

    def headings(self) -> list[dict[str, object]]:
        return [
            {
                "column": column,
                "next": f"-{name}" if self.name == name else name,
                "way": {name: "ascending", f"-{name}": "descending"}.get(self.name),
            }
            for name, column in self._columns.items()
        ]
