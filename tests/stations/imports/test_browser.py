from stations.models import Cell
from tests.support.station_files import as_xlsx, rows_with
from tests.support.walks import assert_usable


def test_an_operators_workbook_goes_through_questions_and_preview_to_verdicts(page, live_server):
    book = as_xlsx(rows_with({"eirp_dbm": None, "Jauda": 30, "Piezīmes": "new mast"}))
    page.set_viewport_size({"width": 360, "height": 740})
    page.goto(f"{live_server.url}/imports/")
    assert_usable(page)
    file = {"name": "stacijas.xlsx", "mimeType": "application/octet-stream", "buffer": book}
    page.get_by_label("Station file").set_input_files(file)
    page.get_by_role("button", name="Read the file").click()

    page.get_by_label("Read Jauda as").select_option(label="E.i.r.p.")
    page.get_by_role("button", name="Read with these answers").click()
    page.get_by_role("radio", name="dBW").check()
    assert_usable(page)
    page.get_by_role("button", name="Read with these answers").click()

    page.wait_for_selector("figure.map[data-state=drawn]")
    assert_usable(page)
    page.get_by_role("button", name="Save and check 1 cell").click()

    page.get_by_role("cell", name="Needs a request").wait_for()
    assert_usable(page)
    assert Cell.objects.get().eirp_dbm == 60
    page.get_by_role("button", name="Draft a request").click()
    page.get_by_role("heading", level=1, name="LVA-").wait_for()
