from playwright.sync_api import expect

from stations.models import Cell
from tests.support.cells import cell_data
from tests.support.register import marginal, register, synchronised
from tests.support.walks import assert_usable

PATIENCE_MS = 60_000


def test_an_engineer_goes_from_the_map_to_a_cell_tries_a_fix_and_saves_it(page, live_server):
    register(cell_data(site="<b>Valka</b>"), synchronised(cell="other", latitude=57.3))
    page.goto(f"{live_server.url}/cells/")
    assert_usable(page)
    page.get_by_role("link", name="Map", exact=True).click()
    page.locator(".pin .coordinate").click()
    page.get_by_role("link", name="EX-1, <b>Valka</b>").click()

    page.locator("figure.map[data-state=drawn] .pin .worst").wait_for()
    expect(page.locator(".leaflet-control-attribution")).to_contain_text("OpenStreetMap")
    page.get_by_text("Lower the e.i.r.p.").first.wait_for()
    page.get_by_label("Peak e.i.r.p.").fill("10")
    expect(page.locator("#tried")).to_contain_text("Free to use", timeout=PATIENCE_MS)
    assert Cell.objects.get(cell="EX-1").verdict == "coordinate"
    assert_usable(page)

    page.get_by_role("link", name="Edit the cell with these values").click()
    page.get_by_label("PCI").press("Enter")
    page.get_by_text("Changed: eirp_dbm 60 → 10.").wait_for()
    page.get_by_text("The power may rise by").wait_for()
    assert Cell.objects.get(cell="EX-1").verdict == "free"


def test_an_engineer_accepts_marginal_cells_and_says_whose_a_site_is(page, live_server):
    over = cell_data(site="Example Valga", cell="over", latitude=57.776698, longitude=26.026022)
    register(marginal(cell="A"), marginal(cell="B"), over)
    page.goto(f"{live_server.url}/cells/")
    page.get_by_role("link", name="2 Marginal").click()
    page.get_by_label("Select all on this page").check()
    page.get_by_role("button", name="Accept as free…").click()
    expect(page.get_by_role("row").nth(1)).to_contain_text("effective height")
    assert_usable(page)
    page.get_by_label("Reason").fill("The land is flat.")
    page.get_by_role("button", name="Accept as free").click()
    page.get_by_text("2 cells are accepted as free.").wait_for()

    page.goto(f"{live_server.url}/cells/?whose=in_doubt")
    page.get_by_role("link", name="over", exact=True).click()
    page.get_by_text("Lower the e.i.r.p.").first.wait_for()
    assert_usable(page)
    page.get_by_role("button", name="It is ours").click()
    page.get_by_role("button", name="Draft a request").wait_for()
    assert Cell.objects.get(cell="over").country == "LVA"


def test_on_a_phone_the_status_shows_without_scrolling_and_cells_are_retired(page, live_server):
    register(cell_data(cell="A-LONG-NAME-OF-A-CELL-WITH-NO-SPACES-2300-1"), marginal(cell="B"))
    page.set_viewport_size({"width": 390, "height": 844})
    page.goto(f"{live_server.url}/cells/")
    boxes = [badge.bounding_box() for badge in page.locator("tbody .badge").all()]
    assert len(boxes) == 2 and all(box["x"] + box["width"] <= 378 for box in boxes)
    page.get_by_label("Select all on this page").check()
    page.get_by_role("button", name="Retire…").click()
    page.get_by_label("Reason").fill("Dismantled.")
    assert_usable(page)
    page.get_by_role("button", name="Retire", exact=True).click()
    page.get_by_role("link", name="2 Retired").wait_for()
