"""The home folder: where it is, its `.env`, and the secret key that is generated in it."""

import os
import secrets
import tempfile
from contextlib import suppress
from pathlib import Path

import platformdirs

_OTHERS = 0o077
_USUAL_PORT = 8000


def home_folder() -> Path:
    chosen = os.environ.get("BORDERBAND_HOME")
    home = Path(chosen).expanduser() if chosen else platformdirs.user_data_path("borderband")
    return home.resolve()


def keep_private(*paths: Path) -> None:
    """Close these to other users. The home folder itself may be shared, so it is left as it is."""
    for path in paths:
        with suppress(FileNotFoundError, PermissionError):
            if (mode := path.stat().st_mode) & _OTHERS:
                path.chmod(mode & ~_OTHERS)


def keep_database_private(path: Path) -> None:
    """SQLite would make a file that every user can read, and gives its journals the same mode."""
    # Never opened if it exists: closing a file drops this process's locks on it.
    with suppress(OSError):
        os.close(os.open(path, os.O_CREAT | os.O_EXCL, 0o600))
    keep_private(path, Path(f"{path}-wal"), Path(f"{path}-shm"))


def served_port(home: Path) -> int:
    """The port of the last `serve`, so that links from other commands lead to it."""
    with suppress(OSError, ValueError):
        return int((home / "port").read_text())
    return _USUAL_PORT


def note_served_port(home: Path, port: int) -> None:
    if port != served_port(home):
        (home / "port").touch(mode=0o600)
        (home / "port").write_text(f"{port}\n")


def secret_key(home: Path) -> str:
    path = home / "secret_key"
    if not path.exists():
        # Linked into place, so that processes starting together agree on one whole key.
        with tempfile.NamedTemporaryFile("w", dir=home) as draft, suppress(FileExistsError):
            draft.write(secrets.token_urlsafe(50))
            draft.flush()
            os.link(draft.name, path)
    return path.read_text().strip()
