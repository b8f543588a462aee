"""Reads settings from the environment.

An error names the variable. It never repeats a URL, since that may hold a password.
"""

import math
import os
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any
from urllib.parse import SplitResult, urlsplit

import environ
from django.core.exceptions import ImproperlyConfigured

_ASSIGNMENT = re.compile(r"(?:export\s+)?([A-Za-z_]\w*)\s*=\s*(.*)")
_YES, _NO = ("1", "true", "yes", "on"), ("0", "false", "no", "off")
_LOOPBACK = ("127.0.0.1", "localhost", "::1")


def load_file(path: Path) -> None:
    """Add a `.env` to the environment, which wins. A line that cannot be read is an error."""
    try:
        lines = path.read_text(encoding="utf-8-sig").splitlines()
    except FileNotFoundError:
        return
    except (OSError, UnicodeError):
        raise ImproperlyConfigured(f"{path} cannot be read as UTF-8 text.") from None
    values = {}
    for number, line in enumerate(map(str.strip, lines), start=1):
        if not line or line.startswith("#"):
            continue
        match = _ASSIGNMENT.fullmatch(line)
        if not match or "\0" in line:
            raise ImproperlyConfigured(f"{path}, line {number}: expected NAME=value.")
        quoted = re.fullmatch(r"""(['"])(.*?)\1(\s+#.*)?""", match[2])
        values[match[1]] = quoted[2] if quoted else re.sub(r"\s+#.*", "", match[2])
    for name, value in values.items():
        os.environ.setdefault(name, value)


class Environment:
    """With `hidden`, every variable reads as unset."""

    def __init__(self, *, hidden: bool = False) -> None:
        self._hidden = hidden

    def text(self, name: str, default: str = "") -> str:
        return ("" if self._hidden else os.environ.get(name, "").strip()) or default

    def choice(self, name: str, choices: Sequence[str], default: str) -> str:
        value = self.text(name, default).lower()
        if value not in choices:
            raise ImproperlyConfigured(f"{name} must be one of {', '.join(choices)}.")
        return value

    def flag(self, name: str) -> bool:
        return self.choice(name, _YES + _NO, "no") in _YES

    def number(self, name: str, default: float, *, least: float, most: float) -> float:
        try:
            value = float(self.text(name, str(default)))
        except ValueError:
            value = math.nan
        if not least <= value <= most:
            raise ImproperlyConfigured(f"{name} must be a number from {least:g} to {most:g}.")
        return value

    def whole(self, name: str, default: int, *, least: int, most: int) -> int:
        value = self.number(name, default, least=least, most=most)
        if not value.is_integer():
            raise ImproperlyConfigured(f"{name} must be a whole number.")
        return int(value)

    def url(self, name: str, schemes: Sequence[str]) -> SplitResult | None:
        if not (text := self.text(name)):
            return None
        try:
            parts = urlsplit(text)
            # A raw / # ? in a password ends the host early, and leaves the @ behind it.
            sound = parts.port != 0 and "@" not in parts.path + parts.fragment
        except ValueError:
            sound = False
        if not sound:
            raise ImproperlyConfigured(
                f"{name} is not a valid URL. Check its port, and percent-encode any of "
                "/ # ? in its password."
            )
        if parts.scheme not in schemes or "://" not in text:
            starts = " or ".join(f"{scheme}://" for scheme in schemes)
            raise ImproperlyConfigured(f"{name} must start with {starts}.")
        return parts

    def site(self, name: str) -> str:
        """An origin, as a browser writes it."""
        if not (parts := self.url(name, ("https", "http"))):
            return ""
        extra = parts.path.strip("/") or parts.query or parts.fragment or parts.username
        if extra or not re.fullmatch(r"[a-z0-9.:-]+", parts.hostname or ""):
            raise ImproperlyConfigured(
                f"{name} must be a host with no path, such as https://borderband.example."
            )
        usual_port = ":443" if parts.scheme == "https" else ":80"
        return f"{parts.scheme}://{parts.netloc.lower().removesuffix(usual_port)}"

    def redis(self, name: str) -> str:
        parts = self.url(name, ("redis", "rediss"))
        if parts and not (parts.hostname and re.fullmatch(r"/?\d*", parts.path)):
            raise ImproperlyConfigured(f"{name} must look like redis://host:6379/0.")
        return self.text(name)

    def database(self, name: str, *, default: Path) -> dict[str, Any]:
        database: dict[str, Any] = {"ENGINE": "django.db.backends.sqlite3", "NAME": default}
        if self.url(name, ("postgres", "postgresql", "sqlite")):
            database = environ.Env.db_url_config(self.text(name))
        if database.get("NAME", "") in ("", ":memory:"):
            raise ImproperlyConfigured(f"{name} must end in the name of a database.")
        if database["ENGINE"].endswith("sqlite3"):
            # IMMEDIATE makes writers queue; a deferred transaction fails when it turns to write.
            database["OPTIONS"] = {
                "transaction_mode": "IMMEDIATE",
                "timeout": 120,
                "init_command": "PRAGMA journal_mode=WAL",
            }
        else:
            # To compile a query on the register, or start workers for it, costs more than it saves.
            options = "-c jit=off -c max_parallel_workers_per_gather=0"
            usual = {"connect_timeout": 10, "options": options}
            database["OPTIONS"] = usual | database.get("OPTIONS", {})
            # The first pages on a new connection are slow, so it is kept for an hour.
            database |= {"CONN_MAX_AGE": 3600, "CONN_HEALTH_CHECKS": True}
        return database

    def openid_providers(self, prefix: str) -> list[dict[str, Any]]:
        """allauth's description of the one provider, if there is one."""
        names = [f"{prefix}_{part}" for part in ("URL", "CLIENT_ID", "CLIENT_SECRET")]
        url, client_id, secret = map(self.text, names)
        if not (url or client_id or secret):
            return []
        if missing := [name for name in names if not self.text(name)]:
            raise ImproperlyConfigured(f"OpenID Connect also needs {' and '.join(missing)}.")
        parts = self.url(names[0], ("https", "http"))
        # Only TLS vouches for the provider's answers.
        if parts and parts.scheme == "http" and parts.hostname not in _LOOPBACK:
            raise ImproperlyConfigured(f"{names[0]} must start with https://.")
        options = {
            "server_url": url.rstrip("/"),
            "oauth_pkce_enabled": True,
            "verified_email": self.flag(f"{prefix}_TRUST_EMAIL"),
        }
        return [
            {
                "provider_id": "office",
                "name": self.text(f"{prefix}_NAME", "single sign-on"),
                "client_id": client_id,
                "secret": secret,
                "settings": options,
            }
        ]
