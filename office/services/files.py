"""Keeping files."""

import hashlib
import mimetypes
import os
import re
import tempfile
from pathlib import Path

from django.conf import settings

from office.models.files import StoredFile, path_of


def store(*, name: str, content: bytes, content_type: str = "") -> StoredFile:
    sha256 = keep(content)
    name = re.sub(r"[\x00-\x1f\x7f-\x9f\u2028\u2029\ud800-\udfff/\\]", "_", name)[-255:] or "file"
    content_type = content_type or mimetypes.guess_type(name)[0] or "application/octet-stream"
    return StoredFile.objects.create(
        sha256=sha256, name=name, content_type=content_type[:255], size_bytes=len(content)
    )


def keep(content: bytes) -> str:
    """Put bytes on disk under their SHA-256, and return it."""
    sha256 = hashlib.sha256(content).hexdigest()
    _write_once(path_of(sha256), content)
    return sha256


def _write_once(path: Path, content: bytes) -> None:
    # On disk and whole before any row points to it.
    if path.exists() and path.read_bytes() == content:
        return
    for folder in (path.parent.parent, path.parent):
        folder.mkdir(parents=True, exist_ok=True, mode=0o700)
    handle, name = tempfile.mkstemp(dir=path.parent, prefix=".")
    try:
        with os.fdopen(handle, "wb") as draft:
            draft.write(content)
            draft.flush()
            os.fsync(draft.fileno())
        Path(name).replace(path)
    finally:
        Path(name).unlink(missing_ok=True)  # half a file, if the disk is full


def files_are_usable() -> bool:
    """The first and the last stored file are there, and a new one can be written."""
    stored = StoredFile.objects.order_by("pk").values_list("sha256", flat=True)
    if not all(path_of(each).is_file() for each in (stored.first(), stored.last()) if each):
        return False
    root = Path(settings.FILES_ROOT)
    with tempfile.TemporaryFile(dir=root if root.exists() else root.parent, buffering=0) as probe:
        return bool(probe.write(b"probe"))
