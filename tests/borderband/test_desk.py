from datetime import date

import pytest
from django.urls import reverse
from icalendar import Calendar

from borderband.agenda import agenda
from coordination.models import Request
from coordination.summary import summary_of
from correspondence.services.review import tray
from office.access import Actor
from office.models import Role, User
from office.services.tokens import set_calendar_feed
from stations.files.writer import cells_csv
from tests.support.cells import cell_data
from tests.support.desk import day, mail_from_them
from tests.support.people import STAFF, THEIRS
from tests.support.smtp import free_port, text_of
from tests.support.versions import cancel


@pytest.fixture
def viewer(desk, settings, sign_in):
    settings.SESSION_COOKIE_AGE = 10**8
    return sign_in(Role.VIEWER)


def test_the_front_page_puts_what_needs_a_person_first_and_the_soonest_on_top(desk):
    old = desk.send("A")
    desk.go(10)
    young = desk.send("B")
    desk.receive(mail_from_them("Re: B", answering=young.mail))
    theirs = cell_data(cell="E", latitude=57.79, longitude=26.06)
    desk.receive(mail_from_them("Request", files={"s.csv": cells_csv([theirs])}))
    desk.smtp.refusals[THEIRS] = "550 No"
    desk.send("C")
    desk.smtp.refusals.clear()
    desk.sweep(46)
    sections = {each.title: each.items for each in agenda()}
    assert list(sections) == [
        "Mail to review",
        "Their requests, waiting for our answer",
        "Undelivered requests",
        "Our requests, falling due",
    ]
    assert [(item.url, item.day) for item in sections["Our requests, falling due"]] == [
        (young.get_absolute_url(), day(55)),
        (old.get_absolute_url(), day(65)),
    ]


def test_a_late_sweep_is_on_every_page_and_in_the_health_check(desk, viewer, client):
    desk.sweep(0, "10:00")
    desk.go(0, "10:04")
    assert "scheduler" not in viewer.get(reverse("stations:list")).text
    assert client.get(reverse("health")).json() == {
        "database": "ok",
        "office": "ok",
        "files": "ok",
        "disk": "ok",
        "broker": "ok",
        "sweep": "ok",
        "long_worker": "ok",
        "backup": "not configured",
        "mailbox": "not configured",
        "outbox": "ok",
    }
    desk.go(0, "10:06")
    assert "has not run since 10 Feb 2027, 10:00" in viewer.get(reverse("stations:list")).text
    health = client.get(reverse("health"))
    assert (health.status_code, health.json()["sweep"]) == (503, "failing")


def test_dead_servers_show_in_the_health_check_and_on_the_front_page(desk, viewer, settings):
    settings.IMAP_URL = f"imap://user:secret@127.0.0.1:{free_port()}"
    settings.REDIS_URL = f"redis://127.0.0.1:{free_port()}"
    desk.smtp.stop()
    desk.send()
    parts = viewer.get(reverse("health")).json()
    failing = {name for name, state in parts.items() if state == "failing"}
    assert failing == {"broker", "mailbox", "outbox"}
    page = viewer.get(reverse("desk")).text
    assert "The mailbox cannot be read." in page
    assert "Mail that has not gone" in page
    assert "secret" not in page


def test_one_box_finds_a_reference_a_site_a_cell_or_a_pci(desk, viewer):
    request = desk.send(cell_data(cell="Z-9", site="Ērģeme", pci=333))
    cell = request.assignments.get().cell

    def search(text):
        return viewer.get(reverse("search"), {"q": text})

    assert search("lva-2027-0001").url == request.get_absolute_url()
    assert search("ergeme").url == search("333").url == cell.get_absolute_url()
    both = search("Z-9").context
    assert (both["requests"], both["cells"]) == ([request], [cell])
    desk.send(cell_data(cell="Z-8", site="Ērģeme"))
    site = search("ergeme")
    assert (len(site.context["requests"]), site.text.count(">Waiting until 2027-04-16<")) == (2, 2)


def test_the_summary_counts_a_years_outcomes_and_reply_times(desk, viewer):
    quick, slow, _silent = desk.send("A"), desk.send("B"), desk.send("C")
    desk.go(60)
    desk.reply(quick, on=45, A="agreed")
    desk.reply(slow, on=46, B="refused")
    desk.sweep(date(2028, 1, 5))
    desk.send("D")
    summary = summary_of(2027)
    assert [row for row in summary.statuses if row[1]] == [
        ("Refused", 1, 0),
        ("Deemed coordinated", 1, 0),
        ("Coordinated", 1, 0),
        ("All", 3, 0),
    ]
    assert [row[1] for row in summary.reply_times] == [2, 1, 45.5, 46]
    export = viewer.get(reverse("summary"), {"year": 2027, "export": "csv"}).getvalue()
    assert b"2027,Requests by month,Feb,3,0" in export


def test_the_private_calendar_holds_the_deadlines(desk, client):
    desk.send()
    set_calendar_feed(user=User.objects.get(), on=True, actor=Actor.of(User.objects.get()))
    token = User.objects.get().calendar_token
    feed = Calendar.from_ical(client.get(reverse("calendar", args=[token])).content)
    assert [(event["summary"], event.start) for event in feed.events] == [
        ("Reminder for LVA-2027-0001", day(45)),
        ("Last day for a reply to LVA-2027-0001", day(65)),
    ]
    User.objects.update(is_active=False)
    assert client.get(reverse("calendar", args=[token])).status_code == 404


def test_the_digest_comes_once_a_morning_to_those_who_ask(desk):
    desk.send()
    desk.sweep(1)
    User.objects.update(wants_digest=True)
    for clock in ("06:59", "07:00", "07:01", "18:00"):
        desk.sweep(2, clock)
    assert desk.staff_subjects() == ["What needs you on 2027-02-12"]
    assert "1 cell: 27 Mar 2027, 43 days left" in text_of(desk.smtp.to(STAFF)[0])


def test_lists_name_a_requests_site_and_clauses_open_its_own_version(desk, viewer):
    alone = desk.send(cell_data(cell="A", site="Ērģeme"))
    desk.send(cell_data(cell="B", site="Ape"), cell_data(cell="C", site="Valka"))
    assert [item.title for item in agenda()[0].items] == [
        "LVA-2027-0001 · Ērģeme · 1 cell",
        "LVA-2027-0002 · Ape and others · 2 cells",
    ]
    assert "Ape and others" in viewer.get(reverse("coordination:list")).text
    link = "?key=lva-est-2300&amp;version=2024-09-20#clause-3.2"
    assert link in viewer.get(alone.get_absolute_url()).text


def test_a_request_entered_from_a_mail_takes_its_day_and_empties_the_tray(desk, viewer, sign_in):
    desk.receive(mail_from_them("Request EST-2027-0032"))
    mail = tray().get()
    desk.go(3)
    officer, page = sign_in(Role.OFFICER), f"{reverse('coordination:enter')}?mail={mail.pk}"
    stated = officer.get(page).context["form"].initial
    assert stated == {"received_on": day(0), "peer_reference": "EST-2027-0032"}
    assert officer.post(page, stated).context["form"].errors.keys() == {"named"}
    assert tray().get() == mail
    officer.post(page, stated | {"named": "TARTU-1"})
    assert mail.filings.get().thread == Request.objects.get(received_on=day(0)).key
    assert [each.title for each in agenda()] == ["Their requests, waiting for our answer"]


def test_only_strangers_mail_is_dismissed_unopened(desk, viewer, sign_in):
    for sender in (THEIRS, "colleague@est.example", "a@shop.example", "b@shop.example"):
        desk.receive(mail_from_them(f"From {sender}", sender=sender))
    every = list(tray().values_list("pk", flat=True))
    sign_in(Role.OFFICER).post(reverse("correspondence:list"), {"mail": every, "note": "Adverts"})
    assert {mail.sender for mail in tray()} == {THEIRS, "colleague@est.example"}


def test_no_page_promises_a_deeming_after_the_arrangement_has_ended(desk, viewer):
    request = desk.send()
    assert "Silence is consent" in viewer.get(request.get_absolute_url()).text
    cancel(day(20))
    page = viewer.get(request.get_absolute_url()).text
    assert "None goes: the arrangement has ended" in page
    assert "Silence is consent" not in page
    front = viewer.get(reverse("desk")).text
    assert "silence is no consent" in front
    assert "No arrangement is in force." not in front
    desk.go(20)
    assert "No arrangement is in force." in viewer.get(reverse("stations:list")).text
