"""The errors by which a service refuses a step. Pages, API and commands each show them."""


class Refused(Exception):
    """The step cannot be taken. The message is for the user; `field` names the input at fault."""

    def __init__(self, message: str, *, field: str | None = None) -> None:
        super().__init__(message)
        self.field = field


class Conflict(Refused):
    """Somebody else changed the thing since the user last saw it."""
