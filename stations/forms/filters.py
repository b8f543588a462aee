"""The register's filters, which its list, map, exports and actions share."""

from typing import Any

import django_filters as filters
from django import forms
from django.db.models import QuerySet
from django.http import QueryDict
from django.utils.translation import gettext_lazy as _
from django_filters.fields import ChoiceField

from arrangements.cells import TECHNOLOGIES
from office.errors import Refused
from stations.models import Cell, Verdict, Whose
from stations.models.cells import MARGINAL, UNACCEPTED
from stations.services.marginal import waiting
from stations.services.search import found_among
from stations.standing import NEEDING_A_REQUEST, Standing
from stations.status import CellStatus

NEEDING = "needing"
_ANY = _("Any")
_MARGINAL = {
    "true": MARGINAL,
    "false": ~MARGINAL,
    "unaccepted": UNACCEPTED,
    "accepted": MARGINAL & ~UNACCEPTED,
}


class _IdFilter(filters.Filter):
    field_class = forms.IntegerField


class _YesNoOrChoiceField(ChoiceField):
    def to_python(self, value: Any) -> str:
        word = str(super().to_python(value)).lower()
        return {"yes": "true", "1": "true", "no": "false", "0": "false"}.get(word, word)


class _YesNoOrChoiceFilter(filters.ChoiceFilter):
    field_class = _YesNoOrChoiceField


class CellFilter(filters.FilterSet):
    q = filters.CharFilter(
        label=_("Site, cell, operator or PCI"), method="_search", widget=forms.SearchInput
    )
    status = filters.ChoiceFilter(label=_("Status"), choices=CellStatus.choices, empty_label=_ANY)
    verdict = filters.ChoiceFilter(label=_("Verdict"), choices=Verdict.choices, empty_label=_ANY)
    marginal = _YesNoOrChoiceFilter(
        label=_("Marginal"),
        method="_marginal",
        choices=[
            ("true", _("Marginal")),
            ("waiting", _("To accept or request")),
            ("unaccepted", _("Not accepted")),
            ("accepted", _("Accepted")),
            ("false", _("Not marginal")),
        ],
        widget=forms.HiddenInput,
    )
    standing = filters.ChoiceFilter(
        label=_("Standing"),
        method="_standing",
        choices=[(NEEDING, _("Needs a first or new request")), *Standing.choices],
        widget=forms.HiddenInput,
    )
    country = filters.CharFilter(label=_("Country"), widget=forms.Select)
    operator = filters.CharFilter(label=_("Operator"), widget=forms.Select)
    technology = filters.ChoiceFilter(
        label=_("Technology"), choices=[(name, name) for name in TECHNOLOGIES], empty_label=_ANY
    )
    whose = filters.ChoiceFilter(
        label=_("Whose site"), choices=Whose.choices, widget=forms.HiddenInput
    )
    no_longer_free = _IdFilter(
        "listed_in",
        label=_("List of cells that are no longer free"),
        min_value=1,
        max_value=2**62,
        widget=forms.HiddenInput,
    )

    def __init__(self, data: QueryDict, *args: Any, **kwargs: Any) -> None:
        super().__init__(data, *args, **{"queryset": Cell.objects.all(), **kwargs})
        # Its name is a keyword of Python.
        self.filters["import"] = _IdFilter(
            "imports", label=_("Import"), min_value=1, max_value=2**62, widget=forms.HiddenInput
        )

    def offer(self, name: str, values: set[str]) -> None:
        """The choices of a filter that takes any text."""
        offered = sorted({*values, self.data.get(name, "")} - {""}, key=str.casefold)
        self.form.fields[name].widget.choices = [("", _ANY), *((each, each) for each in offered)]

    @property
    def in_use(self) -> QueryDict:
        """As a query string, without paging or sorting."""
        used = QueryDict(mutable=True)
        used.update({name: self.data[name] for name in self.filters if self.data.get(name)})
        return used

    @property
    def fault(self) -> str:
        errors = self.errors.items()
        return " ".join(f"{self.form[name].label}: {' '.join(causes)}" for name, causes in errors)

    def without(self, name: str) -> "CellFilter":
        others = self.in_use
        others.pop(name, None)
        return CellFilter(others)

    def cells(self) -> QuerySet[Cell]:
        """A filter that cannot be read is refused: left out, it would select too much."""
        if self.fault:
            raise Refused(self.fault)
        found: QuerySet[Cell] = self.qs
        return found

    def _search(self, cells: QuerySet[Cell], name: str, text: str) -> QuerySet[Cell]:
        return found_among(cells, text)

    def _marginal(self, cells: QuerySet[Cell], name: str, state: str) -> QuerySet[Cell]:
        return waiting(cells) if state == "waiting" else cells.filter(_MARGINAL[state])

    def _standing(self, cells: QuerySet[Cell], name: str, standing: str) -> QuerySet[Cell]:
        return cells.filter(standing__in=NEEDING_A_REQUEST if standing == NEEDING else [standing])
