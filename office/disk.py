"""Whether the disk that holds the home folder has room."""

import errno
import shutil

from django.conf import settings
from django.db import DatabaseError

# Enough for some weeks of mail and letters, so that an administrator has time to act.
_RESERVE_BYTES = 200 * 10**6
_RESERVE_SHARE = 0.1  # of a disk too small for that
_SQLITE_FULL, _POSTGRESQL_FULL = "SQLITE_FULL", "53100"
_NO_ROOM_BYTES = 10**5


def last_free_bytes() -> int | None:
    """What is left on the disk, once that is less than the reserve."""
    folders = [each for each in (settings.HOME, settings.FILES_ROOT) if each.is_dir()]
    low = [
        usage.free
        for usage in map(shutil.disk_usage, folders)
        if usage.free < min(_RESERVE_BYTES, usage.total * _RESERVE_SHARE)
    ]
    return min(low, default=None)


def is_disk_full(error: BaseException | None) -> bool:
    """Whether a full disk caused this error, or one that led to it."""
    while error is not None:
        if getattr(error, "errno", None) in (errno.ENOSPC, errno.EDQUOT):
            return True
        if getattr(error, "sqlite_errorname", "") == _SQLITE_FULL:
            return True
        if getattr(error, "sqlstate", "") == _POSTGRESQL_FULL:
            return True
        # SQLite says only "disk I/O error" when it cannot grow its shared memory file.
        free_bytes = last_free_bytes() if isinstance(error, DatabaseError) else None
        if free_bytes is not None and free_bytes < _NO_ROOM_BYTES:
            return True
        error = error.__cause__ or error.__context__
    return False
