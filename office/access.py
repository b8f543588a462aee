"""Who is acting, and what their role allows.

The services check the role themselves, so pages, API and commands all follow the same rules.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import wraps
from typing import Any, cast

from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponseBase
from django.utils.translation import gettext as _

from office.models import Role, User

__all__ = ["COMMAND_LINE", "SWEEP", "Actor", "Role", "actor_of", "requires"]

View = Callable[..., HttpResponseBase]


@dataclass(frozen=True)
class Actor:
    name: str
    role: Role
    user_id: int | None = None

    @classmethod
    def of(cls, user: User) -> "Actor":
        name = f"{user.name} ({user.email})" if user.name else user.email
        return cls(name, Role(user.role), user.pk)

    def require_self(self, user: User) -> None:
        if self.user_id != user.pk:
            raise PermissionDenied(_("Only the account's own user may do this."))

    def require(self, role: Role) -> None:
        if not self.role.includes(role):
            raise PermissionDenied(_("This needs the role %(role)s.") % {"role": role.label})


SWEEP = Actor("the sweep", Role.ADMINISTRATOR)
COMMAND_LINE = Actor("the command line", Role.ADMINISTRATOR)


def actor_of(request: HttpRequest) -> Actor:
    return Actor.of(cast(User, request.user))


def requires(role: Role, *, to_post: Role | None = None) -> Callable[[View], View]:
    """Guard a view. `to_post` is the higher role that its form needs, if any."""

    def guard(view: View) -> View:
        @wraps(view)
        def guarded(request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
            reading = request.method in ("GET", "HEAD")
            actor_of(request).require(role if reading else to_post or role)
            return view(request, *args, **kwargs)

        return guarded

    return guard
