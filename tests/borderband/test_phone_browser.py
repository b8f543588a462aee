"""The lists on a screen that is 390 px wide."""

from django.urls import reverse

from borderband.sweep import sweep
from coordination.services.drafts import draft_requests
from coordination.services.sending import send_request
from office.access import COMMAND_LINE
from stations.models import Cell
from tests.support.cells import cell_data
from tests.support.complaints import their_complaint
from tests.support.mail import message, receive
from tests.support.register import register

WIDTH = 390
LONG = "A-LONG-NAME-WITH-NO-SPACES-THAT-CANNOT-BE-BROKEN-2300-1"
# By list, words of a status or a deadline that it must show.
SHOWN = {
    "desk": ["days left"],
    "stations:list": ["Waiting"],
    "coordination:list": ["Awaiting reply", "days left"],
    "interference:list": ["Reported", "(today)"],
    "correspondence:list": ["Review", "May be a reply or a request"],
    "correspondence:inbox": ["In the tray"],
    "correspondence:outbox": ["Sent"],
}


def test_every_list_shows_status_and_deadline_without_scrolling_sideways(
    page, live_server, smtp, quick_pdfs
):
    register(cell_data(cell=LONG))
    (request,) = draft_requests(cells=Cell.objects.all(), actor=COMMAND_LINE).requests
    send_request(request=request, actor=COMMAND_LINE)
    sweep()
    their_complaint()
    receive(message(f"Re: {request} {LONG}"))
    receive(message(LONG))
    page.set_viewport_size({"width": WIDTH, "height": 844})
    for name, words in SHOWN.items():
        page.goto(live_server.url + reverse(name))
        assert page.evaluate("document.documentElement.scrollWidth") <= WIDTH, name
        rows = page.locator("tbody")
        for wanted in (rows.locator(".badge"), *map(rows.get_by_text, words)):
            boxes = [each.bounding_box() for each in wanted.all()]
            assert all(box["x"] + box["width"] <= WIDTH - 12 for box in boxes if box), name
        assert all(rows.get_by_text(each).first.is_visible() for each in words), name
