"""Whatever a page offers can be opened: every link, sort order and choice of a filter."""

from collections import Counter
from html.parser import HTMLParser
from urllib.parse import parse_qsl, urlencode, urljoin, urlsplit

import pytest
from django.urls import resolve

from borderband.demo import fill_demo
from office.models import Role, User

_OF_A_KIND = 2  # cells, mails and files, of which there are many alike


class Offers(HTMLParser):
    def __init__(self, page):
        super().__init__()
        self.addresses, self._action, self._select = [], None, None
        self.feed(page)

    def handle_starttag(self, tag, attrs):
        attrs = dict(attrs)
        if tag == "form":
            self._action = None if attrs.get("method") == "post" else attrs.get("action", "")
        elif tag == "select":
            self._select = attrs.get("name")
        elif tag == "option" and self._action is not None:
            self.addresses.append(f"{self._action}?{urlencode({self._select: attrs['value']})}")
        elif tag in ("a", "img") and (address := attrs.get("href") or attrs.get("src")):
            self.addresses.append(address)


def kind_of(address):
    """Each request is a kind of its own, since its pages differ with its status."""
    route = resolve(address.path)
    named = {key: value for key, value in route.kwargs.items() if not str(value).isdigit()}
    return route.view_name, *named.values(), *parse_qsl(address.query)[-1:]


def walk(client):
    """The status of each address that was opened."""
    waiting, statuses, kinds = ["/"], {"/": None}, Counter()
    while waiting:
        here = waiting.pop(0)
        answer = client.get(here, follow=True)
        statuses[here] = answer.status_code
        content = answer.getvalue()
        if answer.status_code != 200 or not answer["Content-Type"].startswith("text/html"):
            continue
        for offer in Offers(content.decode()).addresses:
            address = urlsplit(urljoin(here, offer))._replace(fragment="")
            if address.scheme or address.path.startswith("/static/"):
                continue
            if address.geturl() not in statuses and kinds[kind_of(address)] < _OF_A_KIND:
                kinds[kind_of(address)] += 1
                statuses[address.geturl()] = None
                waiting.append(address.geturl())
    return statuses


@pytest.mark.django_db(transaction=True)
def test_all_that_the_pages_offer_a_role_opens_for_it(client, settings, quick_pdfs):
    settings.DEMO = True
    fill_demo(say=print)
    client.raise_request_exception = False
    for role in (Role.VIEWER, Role.ADMINISTRATOR):
        client.force_login(User.objects.create(email=f"{role}@links.example", role=role))
        statuses = walk(client)
        assert {address: status for address, status in statuses.items() if status != 200} == {}
        assert {"/requests/?sort=site", "/cells/?status=coordinated"} <= statuses.keys()
