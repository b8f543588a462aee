"""Celery's filesystem transport, with each message moved into the queue whole.

The stock transport creates a message's file and then fills it, so a polling worker can read it
empty and stop.
"""

import time
import uuid
from pathlib import Path
from typing import Any

from kombu.transport import filesystem
from kombu.utils.json import dumps


class Channel(filesystem.Channel):
    def _put(self, queue: str, payload: Any, **kwargs: Any) -> None:  # type: ignore[override]
        stem = Path(self.data_folder_out) / f"{time.time_ns()}_{uuid.uuid4()}"
        try:
            stem.write_text(dumps(payload), encoding="utf-8")
            stem.replace(f"{stem}.{queue}.msg")
        finally:
            stem.unlink(missing_ok=True)  # half a message, if the disk is full


class Transport(filesystem.Transport):
    Channel = Channel
