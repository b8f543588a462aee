"""The counter-offer, from its page and from the form for our answer."""

from dataclasses import replace
from html import unescape
from re import findall

from django.urls import reverse
from django.utils import timezone
from playwright.sync_api import expect

from arrangements.check import check_cell
from arrangements.context import Context
from arrangements.reach import excess_db
from coordination.models import RequestEntry
from coordination.services.incoming import enter_request
from office.models import Role
from stations.files.writer import cells_csv
from stations.services.retirement import retire_cells
from tests.coordination.test_incoming import A
from tests.coordination.test_their_cells import request_for
from tests.support.cells import cell_data
from tests.support.people import OFFICER
from tests.support.register import register
from tests.support.walks import assert_usable

OURS = cell_data(cell="Ours", site="<b>Ours</b>", latitude=57.7, longitude=25.92)


def offer_page(client, request, **query):
    pk = request.assignments.first().pk
    return client.get(reverse("coordination:offer", args=[request.reference, pk]), query)


def links(page):
    return [unescape(each) for each in findall(r'<a class="button" href="([^"]+)"', page.text)]


def test_an_offers_link_fills_in_the_answer_and_answers_nothing(desk, sign_in):
    ours, retired, _other_block = register(
        OURS, replace(OURS, cell="Gone"), replace(OURS, cell="Other", frequency_mhz=2370)
    )
    retire_cells(cell_ids=[retired.pk], reason="Gone.", actor=OFFICER)
    request, officer = request_for(desk, A), sign_in(Role.OFFICER)
    entries = RequestEntry.objects.count()
    page = offer_page(officer, request, goal=f"cell:{ours.pk}")
    assert [cell for _value, cell in page.context["cells"]] == [ours]
    assert "&lt;b&gt;Ours" in page.text
    form = officer.get(links(page)[0]).context["form"]
    pk = request.assignments.get().pk
    assert form[f"outcome_{pk}"].value() == "conditional"
    agreed = replace(A, **form[f"conditions_{pk}"].value())
    assert -0.1 <= excess_db(agreed, [(OURS.latitude, OURS.longitude)], Context())[0] <= 0
    assert RequestEntry.objects.count() == entries
    assert "not inside this cell" in offer_page(officer, request, goal="town:Nowhere").text
    assert links(offer_page(sign_in(Role.VIEWER), request)) == []


def test_after_a_refusal_an_offer_opens_our_cell_with_its_values(desk, sign_in):
    request = desk.send()
    desk.reply(request, A="refused")
    engineer = sign_in(Role.ENGINEER)
    page = offer_page(engineer, request)
    assert "out of Valga" in page.text
    eirp_dbm = float(engineer.get(links(page)[0]).context["form"]["eirp_dbm"].value())
    assert 0 <= check_cell(cell_data(eirp_dbm=eirp_dbm), Context()).margin_db <= 0.1


def test_an_officer_answers_many_cells_with_offers(page, live_server, quick_pdfs):
    cells = [replace(A, cell=f"C{number:02d}", azimuth_deg=150 + number) for number in range(31)]
    cells[3:] = [replace(each, eirp_dbm=10, latitude=58.2) for each in cells[3:]]
    uploads = [("cells.csv", cells_csv(cells))]
    (request,) = enter_request(uploads=uploads, received_on=timezone.localdate(), actor=OFFICER)
    page.goto(live_server.url + reverse("coordination:answer", args=[request.reference]))
    first, second, third = (page.locator("tbody[data-assignment]").nth(n) for n in range(3))

    first.get_by_text("Counter-offer").click()
    first.get_by_label("Keep the cell").select_option(label="out of Valka")
    expect(first).to_contain_text("of the town's centre", timeout=60_000)
    assert_usable(page)
    first.get_by_role("link", name="Put into the answer").first.click()
    first.get_by_label("Last day of the agreement").fill("2099-01-01")
    second.get_by_text("Conditions as values").click()
    second.get_by_label("Azimuth").fill("10")
    button = page.get_by_role("button", name="Offer the power")
    button.click()
    expect(third.get_by_label("Outcome for")).to_have_value("conditional", timeout=60_000)
    expect(button).to_be_enabled(timeout=60_000)
    assert_usable(page)
    page.get_by_role("button", name="Show the letter").click()
    expect(page.locator("main")).to_contain_text("Agreed with conditions: azimuth 10°")
    page.get_by_role("button", name="Confirm and send").click()
    page.get_by_text("The answer is queued.").wait_for()

    town, typed, level = request.entries.filter(kind="reply").order_by("assignment")
    assert set(town.condition_values) == {"eirp_dbm", "until"}
    assert typed.condition_values == {"azimuth_deg": 10}
    assert check_cell(level.conditions.applied_to(cells[2]), Context()).verdict == "free"
