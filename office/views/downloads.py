"""Who downloaded what."""

from django.core.paginator import Paginator
from django.db.models import Q
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from office.access import Role, requires
from office.downloads import SUBJECT
from office.services.history import history_of

_PAGE_ROWS = 100


@requires(Role.ADMINISTRATOR)
def downloads(request: HttpRequest) -> HttpResponse:
    words = request.GET.get("q", "").replace("\0", "").strip()
    entries = history_of(SUBJECT).filter(Q(actor__icontains=words) | Q(text__icontains=words))
    page = Paginator(entries.reverse(), _PAGE_ROWS).get_page(request.GET.get("page"))
    return render(request, "office/downloads.html", {"page": page, "words": words})
