"""What an officer may change in a letter. The sentences with legal effect are not among it."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass

from correspondence.services.threads import cc_addresses
from office.inputs import line, paragraph

_GREETING = "Dear colleagues,"


@dataclass(frozen=True)
class Wording:
    greeting: str = _GREETING
    before: str = ""  # the officer's own paragraphs, before the legal sentences and after them
    after: str = ""
    cc: str = ""

    def checked(self) -> "Wording":
        return Wording(
            greeting=line(self.greeting, "greeting", longest=200) or _GREETING,
            before=paragraph(self.before, "before"),
            after=paragraph(self.after, "after"),
            cc=", ".join(cc_addresses(self.cc)),
        )

    def around(self, legal: str) -> str:
        """The letter's paragraphs, without the empty lines that a template's tags leave."""
        return re.sub(r"\n{3,}", "\n\n", f"{self.before}\n\n{legal}\n\n{self.after}").strip()


_chosen: ContextVar[Wording | None] = ContextVar("wording", default=None)


@contextmanager
def worded(wording: Wording | None) -> Iterator[None]:
    """The letters that a step writes in here have this wording. None leaves them as they are."""
    token = _chosen.set(wording)
    try:
        yield
    finally:
        _chosen.reset(token)


def chosen_wording(stored: dict[str, str] | None = None) -> Wording:
    """The wording given for this step, or else the `stored` one, or else the usual one."""
    return _chosen.get() or Wording(**stored or {})
