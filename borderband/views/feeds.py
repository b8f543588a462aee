"""What programs read with no sign-in: the health of the parts, and a user's private calendar."""

from collections.abc import Iterator
from datetime import date, timedelta
from urllib.parse import urlsplit

from django.conf import settings
from django.contrib.auth.decorators import login_not_required
from django.http import Http404, HttpRequest, HttpResponse, JsonResponse
from django.utils import timezone
from django.views.decorators.cache import never_cache
from icalendar import Calendar, Event

from borderband.agenda import other_dates
from borderband.health import health
from coordination.models import Request
from coordination.services.their_tray import possible_requests
from coordination.status import CLOCK_RUNNING
from interference.services.lists import open_cases
from office.services.tokens import user_for_calendar


@login_not_required
@never_cache
def health_page(request: HttpRequest) -> JsonResponse:
    parts = health()
    return JsonResponse(parts, status=503 if "failing" in parts.values() else 200)


@login_not_required
@never_cache
def calendar(request: HttpRequest, token: str) -> HttpResponse:
    if user_for_calendar(token) is None:
        raise Http404
    feed, host = Calendar(), urlsplit(settings.SITE_URL).hostname
    feed.add("prodid", "-//Borderband//Deadlines//EN")
    feed.add("version", "2.0")
    feed.add("x-wr-calname", "Borderband deadlines")
    for name, day, title, url in _dates():
        event = Event()
        # The same id when a date moves, so that a calendar moves its entry too.
        event.add("uid", f"{name}@{host}")
        event.add("dtstamp", timezone.now())
        event.add("dtstart", day)
        event.add("dtend", day + timedelta(1))
        event.add("summary", title)
        event.add("url", settings.SITE_URL + url)
        event.add("transp", "TRANSPARENT")
        feed.add_component(event)
    return HttpResponse(feed.to_ical(), content_type="text/calendar; charset=utf-8")


def _dates() -> Iterator[tuple[str, date, str, str]]:
    for each in Request.objects.filter(status__in=CLOCK_RUNNING):
        assert each.reminder_on and each.ends_on
        url, theirs = each.get_absolute_url(), each.is_incoming
        if not each.reminded_on:
            title = f"Our reply to {each} is due" if theirs else f"Reminder for {each}"
            yield f"{each}-reminder", each.reminder_on, title, url
        title = f"Last day to answer {each}" if theirs else f"Last day for a reply to {each}"
        yield f"{each}-end", each.ends_on, title, url
    for possible in possible_requests():
        if possible.ends_on:
            mail = possible.mail
            title = f"Last day to answer, if this mail is a request: {mail}"
            yield f"mail-{mail.pk}", possible.ends_on, title, mail.get_absolute_url()
    for case in open_cases():
        assert case.follow_up_on
        yield f"{case}-follow-up", case.follow_up_on, f"Follow up {case}", case.get_absolute_url()
    for due in other_dates():
        yield f"{due.url.strip('/').replace('/', '-')}-{due.day}", due.day, due.title, due.url
