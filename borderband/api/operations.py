"""An operation is a function with a role, and the shapes of what it takes and gives."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any, cast

from django import forms
from django.http import HttpResponseBase, QueryDict
from django.utils.translation import gettext as _
from rest_framework.exceptions import ValidationError
from rest_framework.permissions import SAFE_METHODS
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.serializers import BaseSerializer

from borderband.api.paging import Paging
from borderband.api.protocol import body_of_call
from borderband.api.shapes.common import Step
from borderband.api.shapes.fields import Input
from coordination.wording import Wording, worded
from correspondence.proof import only_as_shown
from correspondence.services.outbox import waiting_for
from office.access import Actor, Role
from office.models import User

Shape = type[BaseSerializer[Any]]
Query = Callable[[QueryDict], forms.BaseForm]


@dataclass
class Call:
    http: Request
    actor: Actor
    paging: Paging
    query: dict[str, Any] = field(default_factory=dict)
    data: dict[str, Any] = field(default_factory=dict)

    @property
    def filters(self) -> dict[str, Any]:
        """The query's parameters that were given."""
        return {name: value for name, value in self.query.items() if value}

    def page(self, rows: Any) -> list[Any]:
        """The rows of the page that was asked for, out of a list or an ordered query."""
        return self.paging.cut(rows)


@dataclass(frozen=True)
class Operation:
    work: Callable[..., Any]
    role: Role
    query: Query | None
    takes: Shape | None
    gives: Shape | str | None  # a text is the media type of a download
    paged: bool
    status: int
    fixed_name: str = ""

    @property
    def name(self) -> str:
        """Its id in the schema, such as "cells_add". Generated clients name their methods by it."""
        return self.fixed_name or f"{self.work.__module__.rpartition('.')[2]}_{self.work.__name__}"

    def named(self, name: str) -> "Operation":
        """Fix the id, so that renaming or moving the function breaks no client."""
        return replace(self, fixed_name=name)

    def query_forms(self, given: QueryDict) -> list[forms.BaseForm]:
        return [*([self.query(given)] if self.query else []), *([Paging(given)] * self.paged)]

    def __call__(self, http: Request, **path: Any) -> HttpResponseBase:
        actor = Actor.of(cast(User, http.user))
        actor.require(self.role)  # before anything is read or looked up
        call = Call(http, actor, Paging(http.query_params), self._query_of(http.query_params))
        if http.method not in SAFE_METHODS:
            body = (self.takes or Input)(data=body_of_call(http))
            body.is_valid(raise_exception=True)
            call.data = dict(body.validated_data)
        is_step = self.takes is not None and issubclass(self.takes, Step)
        given = call.data if is_step else {}
        wording = Wording(**given.pop("wording")).checked() if "wording" in given else None
        with (
            waiting_for(call.data.pop("waits_for", "")),
            worded(wording),
            only_as_shown(given.pop("fingerprint", None)),
        ):
            result = self.work(call, **path)
        if isinstance(self.gives, str):
            result["Content-Type"] = self.gives
            return cast(HttpResponseBase, result)
        if self.gives is None:
            return Response(status=self.status)
        shown = self.gives(result, many=self.paged, context={"request": http}).data
        return Response(call.paging.around(shown, http) if self.paged else shown, self.status)

    def _query_of(self, given: QueryDict) -> dict[str, Any]:
        """A misspelt filter is refused: left out, it would select too much."""
        bound = self.query_forms(given)
        faults: dict[str, Any] = {n: list(e) for form in bound for n, e in form.errors.items()}
        for name, values in given.lists():
            if not any(name in form.fields for form in bound):
                faults[name] = [_("There is no such parameter.")]
            elif len(values) > 1:
                faults[name] = [_("Give this parameter once.")]
        if faults:
            raise ValidationError(faults)
        return bound[0].cleaned_data if self.query else {}


def operation(
    role: Role,
    *,
    query: Query | None = None,
    takes: Shape | None = None,
    gives: Shape | str | None = None,
    lists: Shape | None = None,
    status: int = 200,
) -> Callable[[Callable[..., Any]], Operation]:
    """The function's docstring is its entry in the API's docs."""
    shape = lists or gives
    return lambda work: Operation(
        work, role, query, takes, shape, lists is not None, status if shape else 204
    )
