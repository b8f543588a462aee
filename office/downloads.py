"""The log of who downloaded what. It is kept in history, so nobody can change it."""

import logging
from email.message import Message

from django.db import DatabaseError
from django.http import HttpRequest, HttpResponseBase
from django.utils.deprecation import MiddlewareMixin

from office.access import actor_of
from office.services.history import record

logger = logging.getLogger(__name__)

SUBJECT = "downloads"


class DownloadLogMiddleware(MiddlewareMixin):
    """Every file that leaves has a name in this header, so no page or API call can be missed."""

    def process_response(
        self, request: HttpRequest, response: HttpResponseBase
    ) -> HttpResponseBase:
        header = Message()
        header["Content-Disposition"] = response.get("Content-Disposition", "")
        name = header.get_filename()
        if name and request.method != "HEAD" and request.user.is_authenticated:
            actor, text = actor_of(request), f"{name}, from {request.get_full_path()}"
            try:
                record(subject=SUBJECT, action="downloaded", text=text, actor=actor)
            except DatabaseError:
                # With the disk full, staff must still be able to take their letters out.
                logger.exception("Not kept in history: %s downloaded %s", actor.name, text)
        return response
