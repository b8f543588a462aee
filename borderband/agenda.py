"""What needs staff, most pressing first. The front page and the digest both show this."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from datetime import date
from typing import Any
from urllib.parse import quote

from django.db.models import Case, Count, F, Q, QuerySet, When
from django.db.models.query import EmptyQuerySet
from django.urls import reverse
from django.utils import timezone
from django.utils.formats import date_format
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy, ngettext

from borderband.health import MAIL_PATIENCE
from coordination.models import Direction, Request
from coordination.services.their_tray import possible_requests
from coordination.sites import sites_of, with_sites
from coordination.status import CLOCK_RUNNING, Status
from coordination.timeline import outlasts
from correspondence.models import Filing, IncomingMail, OutgoingMail
from correspondence.services.review import tray, unreviewed
from correspondence.services.sending import stuck_mail
from interference.models import Complaint
from interference.services.lists import open_cases
from office.models import User
from office.services import versions
from office.templatetags.desk import URGENT_DAYS
from operators.services import watch
from stations.models import Cell
from stations.status import CellStatus

MOST_ITEMS = 15
_WITHOUT_A_CLOCK = (Status.UNDELIVERED, Status.UNDER_DISCUSSION, Status.DRAFT)
_TOLD_OF_A_REQUEST = (
    *("reference", "peer_reference", "direction", "cell_count", "status", "hold", "periods"),
    *("arrangement_key", "time_zone", "reminder_on", "reminded_on", "ends_on"),
)
_NO_CONSENT = gettext_lazy("Under this arrangement, silence is no consent.")
_ENDED = gettext_lazy("The arrangement ends before the last day, so silence is no consent.")
_TO_DECIDE = {
    CellStatus.BREAKS_CONDITION: gettext_lazy(
        "Such a cell is not coordinated. It must be changed, or requested again."
    ),
    CellStatus.UNCONFIRMED: gettext_lazy(
        "The other Party's condition is in words. An engineer must confirm that it is met."
    ),
    CellStatus.MARGINAL: gettext_lazy(
        "An engineer must accept each such cell as free, or put it into a request."
    ),
    CellStatus.IN_DOUBT: gettext_lazy(
        "The site is across the border, but the operator's other sites are ours."
    ),
}


@dataclass(frozen=True)
class Item:
    day: date | None
    title: str
    text: str
    url: str
    button: str
    step_url: str = ""  # where an officer's button leads, if not to `url`
    automatic: bool = False  # it happens by itself, so it is never urgent

    @property
    def urgent(self) -> bool:
        return (
            not self.automatic
            and self.day is not None
            and (self.day - timezone.localdate()).days <= URGENT_DAYS
        )


@dataclass(frozen=True)
class Section:
    title: str
    items: list[Item]
    total: int
    url: str = ""  # of the whole list


def agenda(owner: User | None = None) -> list[Section]:
    """With an `owner`, other people's requests are left out. All else concerns everyone."""
    requests, listed = Request.objects.only(*_TOLD_OF_A_REQUEST), reverse("coordination:list")
    if owner:
        requests = requests.filter(owner=owner)
    listed += f"?owner={quote(owner.email)}&" if owner else "?"
    running = with_sites(requests.filter(status__in=CLOCK_RUNNING))
    resting = requests.filter(status__in=_WITHOUT_A_CLOCK).order_by()
    present = set(resting.values_list("status", flat=True).distinct())

    def having(status: Status) -> QuerySet[Request]:
        """Most days there are none, and then no query is made."""
        return with_sites(requests.filter(status=status)) if status in present else requests.none()

    reminding = Q(reminded_on=None, reminder_on__gte=timezone.localdate())
    next_day = Case(When(reminding, then=F("reminder_on")), default=F("ends_on"))
    by_key = versions.terms()
    sections = [
        _replies(),
        _section(
            _("Their requests, waiting for our answer"),
            running.filter(direction=Direction.INCOMING).order_by("ends_on", "pk"),
            lambda each: _theirs(each, outlasts(each, by_key, each.ends_on)),
            f"{listed}direction=incoming&status=running&sort=ends_on",
        ),
        _section(
            _("Undelivered requests"),
            having(Status.UNDELIVERED),
            _undelivered,
            f"{listed}status=undelivered",
        ),
        _section(_("Mail that has not gone"), _unsent(), _letter, reverse("correspondence:outbox")),
        _tray(),
        _section(
            _("Our requests, falling due"),
            running.filter(direction=Direction.OUTGOING).order_by(next_day, "pk"),
            lambda each: _ours(each, outlasts(each, by_key, each.ends_on)),
            f"{listed}direction=outgoing&status=running&sort=ends_on",
        ),
        _section(_("Interference to follow up"), open_cases(), _case, reverse("interference:list")),
        _cells_to_decide(),
        _other_dates(),
        _section(
            _("Under discussion"),
            having(Status.UNDER_DISCUSSION),
            lambda each: _plain(
                each, _("No clock runs. Record the outcome when you have agreed on one."), _("Open")
            ),
            f"{listed}status=under_discussion",
        ),
        _section(
            _("Drafts"),
            having(Status.DRAFT),
            lambda each: _plain(each, _("Not yet sent."), _("Preview and send")),
            f"{listed}status=draft",
        ),
    ]
    return [section for section in sections if section.total]


def _section(title: str, rows: QuerySet[Any], item: Callable[[Any], Item], url: str) -> Section:
    items = [] if isinstance(rows, EmptyQuerySet) else [item(row) for row in rows[:MOST_ITEMS]]
    return Section(title, items, _total(items, rows), url)


def _total(items: list[Item], rows: QuerySet[Any]) -> int:
    return rows.count() if len(items) == MOST_ITEMS else len(items)


def _cells(count: int) -> str:
    return ngettext("%d cell", "%d cells", count) % count


def _titled(request: Request) -> str:
    cells = _cells(request.cell_count)
    theirs = f" ({request.peer_reference})" * bool(request.is_incoming and request.peer_reference)
    return " · ".join(filter(None, [f"{request}{theirs}", sites_of(request), cells]))


def _plain(request: Request, text: str, button: str) -> Item:
    return Item(None, _titled(request), text, request.get_absolute_url(), button)


def _undelivered(request: Request) -> Item:
    item = _plain(request, _("It did not arrive, and no clock runs."), _("Send again"))
    return replace(item, step_url=reverse("coordination:resend", args=[request.reference]))


def _theirs(request: Request, ended: bool) -> Item:
    assert request.ends_on
    text = request.hold or _("Silence until %s is consent.") % date_format(request.ends_on)
    if not request.silence_is_consent:
        text = str(_NO_CONSENT)
    elif ended:
        text = str(_ENDED)
    if request.reminder_on:
        due = request.reminder_on >= request.today
        words = _("Our reply is due by %s.") if due else _("Our reply was due by %s.")
        text = f"{words % date_format(request.reminder_on)} {text}"
    if request.reminded_on:
        text = f"{_('They have reminded us.')} {text}"
    step_url = reverse("coordination:answer", args=[request.reference])
    return replace(_plain(request, text, _("Answer")), day=request.ends_on, step_url=step_url)


def _ours(request: Request, ended: bool) -> Item:
    day, text = request.ends_on, _("Deemed coordinated at the end of this day, if no reply comes.")
    if not request.silence_is_consent:
        text = f"{_('The last day for their reply.')} {_NO_CONSENT}"
    if request.status == Status.OVERDUE:
        text = f"{_('Their reply is overdue.')} {_NO_CONSENT}"
    elif request.hold:
        text = f"{_('The deeming is held.')} {request.hold}"
    elif ended:
        text = str(_ENDED)
    elif not request.reminded_on and request.reminder_on and request.reminder_on >= request.today:
        day, text = request.reminder_on, _("The reminder goes on this day, if no reply comes.")
    return replace(_plain(request, text, _("Open")), day=day, automatic=day != request.ends_on)


def _replies() -> Section:
    waiting = unreviewed()
    filings: list[Filing] = list(waiting[:MOST_ITEMS])
    ids = [each.thread.partition(":")[2] for each in filings if each.thread.startswith("request:")]
    requests = {each.key: each for each in Request.objects.in_bulk(ids).values()}
    items = []
    for filing in filings:
        request, mail = requests.get(filing.thread), filing.mail
        day = request.ends_on if request and request.is_running else None
        title = f"{request}: {mail}" if request and str(request) not in str(mail) else str(mail)
        items.append(Item(day, title, _from(mail), filing.get_absolute_url(), _("Review")))
    total = _total(items, waiting)
    return Section(_("Mail to review"), items, total, reverse("correspondence:list"))


def _from(mail: IncomingMail) -> str:
    values = {"kind": mail.get_kind_display(), "sender": mail.sender or _("an unknown sender")}
    return _("%(kind)s from %(sender)s.") % values


def _tray() -> Section:
    """What may be a request comes first, with the day on which our silence would be consent."""
    mails = list(tray())
    possible = {each.mail.pk: each for each in possible_requests(mails)}
    items = []
    for mail in sorted(mails, key=lambda mail: mail.pk not in possible)[:MOST_ITEMS]:
        item = Item(None, str(mail), _from(mail), mail.get_absolute_url(), _("Open"))
        if request := possible.get(mail.pk):
            item = replace(item, day=request.ends_on, text=f"{item.text} {request.text}")
        items.append(item)
    title = _("Mail in the tray")
    return Section(title, items, len(mails), reverse("correspondence:list"))


def _case(case: Complaint) -> Item:
    button, url = case.next_step
    text = f"{case.get_status_display()}. {case.nature}"
    return Item(case.follow_up_on, str(case), text, case.get_absolute_url(), str(button), url)


def _unsent() -> QuerySet[OutgoingMail]:
    # With no worker on the long queue, a letter waits for its PDF and nothing reports an error.
    unmade = OutgoingMail.objects.filter(
        state=OutgoingMail.State.PREPARING, created_at__lt=timezone.now() - MAIL_PATIENCE
    )
    return (stuck_mail() | unmade).defer("body")


def _letter(mail: OutgoingMail) -> Item:
    text = mail.error or _("Download it, send it by other means and record the date.")
    if mail.waits_for == OutgoingMail.WaitsFor.SIGNATURE:
        text = _("It waits for a signature. Download it, sign it and upload the signed file.")
    if mail.state == OutgoingMail.State.PREPARING:
        text = _("Its PDF has not been made. An administrator should look at the workers.")
    return Item(
        timezone.localdate(mail.created_at), mail.subject, text, mail.get_absolute_url(), _("Send")
    )


def _cells_to_decide() -> Section:
    cells = Cell.objects.filter(status__in=_TO_DECIDE)
    counts = dict(cells.values_list("status").annotate(cells=Count("*")))
    items = [
        Item(
            None,
            f"{status.label} · {_cells(counts[status])}",
            str(text),
            f"{reverse('stations:list')}?status={status}",
            _("Open"),
        )
        for status, text in _TO_DECIDE.items()
        if status in counts
    ]
    return Section(_("Cells that wait for an engineer"), items, len(items))


def other_dates() -> Iterable[versions.Due]:
    return sorted([*watch.falling_due(), *versions.falling_due()], key=lambda due: due.day)


def _other_dates() -> Section:
    items = [Item(due.day, due.title, due.text, due.url, _("Open")) for due in other_dates()]
    return Section(_("Other dates"), items[:MOST_ITEMS], len(items))
