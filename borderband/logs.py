"""Formats the log and removes secrets from it, also from tracebacks."""

import logging
import re
from collections.abc import Iterable, Iterator
from urllib.parse import parse_qsl, unquote, urlsplit

_HIDDEN = "***"
_SECRET_NAME = r"(?:[\w-]*(?:password|secret|token)|code|state)"
_PATTERNS = [
    re.compile(pattern, re.IGNORECASE)
    for pattern in (
        r"(://[^\s/:]*:)[^\s/]+(?=@)",
        rf"([?&]{_SECRET_NAME}=)[^\s&'\"]+",
        r"((?:/|%2F)(?:setup|reset(?:/|%2F)key)(?:/|%2F))[\w-]{12,}",
        r"(bb(?:api|cal)_)\w+",
    )
]
# A shorter one would blank ordinary words, and so give itself away.
_SHORTEST_SECRET = 6


def secrets_in(url: str) -> Iterator[str]:
    try:
        parts = urlsplit(url)
    except ValueError:
        yield url
        return
    yield from (parts.password or "", unquote(parts.password or ""))
    yield from (value for name, value in parse_qsl(parts.query) if re.fullmatch(_SECRET_NAME, name))


class Formatter(logging.Formatter):
    def __init__(self, *, secrets: Iterable[str] = (), urls: Iterable[str] = ()) -> None:
        super().__init__("%(asctime)s %(levelname)s %(name)s: %(message)s")
        known = {*secrets, *(secret for url in urls for secret in secrets_in(url))}
        long_enough = (secret for secret in known if len(secret) >= _SHORTEST_SECRET)
        self._secrets = sorted(long_enough, key=len, reverse=True)

    def format(self, record: logging.LogRecord) -> str:
        text = super().format(record)
        for secret in self._secrets:
            text = text.replace(secret, _HIDDEN)
        for pattern in _PATTERNS:
            text = pattern.sub(rf"\1{_HIDDEN}", text)
        return text
