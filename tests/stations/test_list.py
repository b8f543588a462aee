import csv
import io
import json
import random
from datetime import date

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse
from openpyxl import load_workbook

from office.models import Role
from stations.files.reader import read_cells
from stations.models import Cell, Check, RecordedBlock
from stations.services import exports
from stations.services.rows import distinct_values
from stations.services.search import search_cells
from stations.views import register_map
from tests.support.cells import cell_data
from tests.support.register import estonian, register, synchronised, work_off_checks

LIST = "/cells/"


@pytest.fixture
def cells(office):
    return register(
        cell_data(site="Ainaži", cell="A-1", pci=7),
        cell_data(site="Rūjiena", cell="R-77", pci=None, eirp_dbm=10, technology="NR"),
        estonian(site="Võru", pci=77, eirp_dbm=58),
        cell_data(site="Zilupe", cell="Z", frequency_mhz=2600, operator=""),
    )


@pytest.fixture
def engineer(sign_in):
    return sign_in(Role.ENGINEER)


def listed(client, query=""):
    return [cell.cell for cell in client.get(f"{LIST}?{query}").context["rows"]]


@pytest.mark.parametrize(
    ("text", "found"),
    [
        ("ainazi", ["A-1"]),
        ("AINAŽI", ["A-1"]),
        ("Ainaz\u030ci", ["A-1"]),
        ("voru", ["EE-1"]),
        ("est b", ["EE-1"]),
        ("77", ["R-77", "EE-1"]),
        ("PCI 77", ["EE-1"]),
        ("rujiena lva", ["R-77"]),
        ("rujiena voru", []),
        ("%", []),
        ("a_1", []),
        ("zilupe\x00", ["Z"]),
        ("9" * 40, []),
        ("\u030c", []),
    ],
)
def test_search_finds_site_cell_operator_or_pci_without_diacritics(cells, text, found):
    assert [cell.cell for cell in search_cells(text)] == found


def test_filters_and_sorting_live_in_the_url(cells, engineer):
    expected = {
        "": ["A-1", "R-77", "EE-1", "Z"],
        "verdict=free": ["R-77"],
        "verdict=coordinate&country=LVA": ["A-1"],
        "operator=Example+EST+B": ["EE-1"],
        "operator=Nobody": [],
        "technology=NR": ["R-77"],
        "q=zil": ["Z"],
        "import=1": [],
        "sort=-site": ["Z", "EE-1", "R-77", "A-1"],
        "sort=pci": ["A-1", "Z", "EE-1", "R-77"],
        "sort=-pci": ["EE-1", "Z", "A-1", "R-77"],
        "sort=margin&country=LVA": ["A-1", "R-77", "Z"],
        "sort=-margin&country=LVA": ["R-77", "A-1", "Z"],
        "sort=password&page=x": ["A-1", "R-77", "EE-1", "Z"],
    }
    assert {query: listed(engineer, query) for query in expected} == expected


@pytest.mark.parametrize("query", ["verdict=fre", "q=%00", "operator=%00", f"import={'9' * 30}"])
def test_a_filter_that_cannot_be_read_selects_nothing(cells, engineer, query):
    assert engineer.get(f"{LIST}?{query}").context["filter"].fault
    assert listed(engineer, query) == []
    removal = engineer.post(f"/cells/remove/?{query}", {"all": 1, "confirmed": 1})
    assert (removal.status_code, Cell.objects.count()) == (409, 4)


def test_cells_that_need_a_request_are_listed_until_they_are_drafted(cells, engineer):
    (other,) = register(cell_data(cell="other"))
    assert 'name="needing"' in engineer.get(LIST).text
    assert listed(engineer, "standing=needing") == ["A-1", "other"]
    engineer.post(reverse("coordination:draft"), {"cell": [other.pk]})
    assert listed(engineer, "standing=needing") == ["A-1"]
    assert listed(engineer, "standing=in_draft") == ["other"]
    assert len(engineer.get("/cells/map/points/?standing=needing").json()) == 1
    removal = engineer.post("/cells/remove/", {"all": 1, "confirmed": 1})
    assert ("in a request" in removal.text, Cell.objects.count()) == (True, 5)


def test_pages_hold_each_cell_once_and_take_a_fixed_number_of_queries(cells, engineer):
    def queries():
        with CaptureQueriesContext(connection) as captured:
            engineer.get(LIST)
        return len(captured)

    few = queries()
    register(*(cell_data(cell=f"N-{number}") for number in range(60)), checked=False)
    assert queries() == few
    first, second = (listed(engineer, f"sort=technology&page={page}") for page in (1, 2))
    assert (len(first), len({*first, *second})) == (50, 64)
    assert "Checking cells: 0 of 60 done" in engineer.get(LIST).text


@pytest.mark.parametrize("query", ["", "q=n-", "technology=LTE"])
def test_a_long_list_is_counted_and_paged_whole(engineer, query):
    names = [f"N-{number:02d}" for number in range(60)]
    others = [cell_data(cell="Other", technology="NR")] if query else []
    register(*others, *(cell_data(cell=name, technology="LTE") for name in names), checked=False)
    first, second = (listed(engineer, f"{query}&sort=-cell&page={page}") for page in (1, 9))
    assert first + second == names[::-1]
    assert "1–50 of 60" in engineer.get(f"{LIST}?{query}").text


def test_a_marginal_free_is_marked(engineer):
    (cell,) = register(cell_data())
    register(cell_data(eirp_dbm=cell.eirp_dbm + cell.margin_db - 1))
    assert "Marginal" in engineer.get(LIST).text


def test_an_empty_register_says_what_to_do(sign_in):
    assert reverse("stations:add") in sign_in(Role.ENGINEER).get(LIST).text
    assert reverse("stations:add") not in sign_in(Role.VIEWER).get(LIST).text


@pytest.mark.parametrize(
    ("path", "stale"),
    [
        (LIST, 'badge good">Free'),
        ("/cells/map/points/", '"free"'),
        ("/cells/export/results.csv", ",free,"),
        ("/cells/{pk}/", "Free to use"),
        ("/cells/{pk}/fixes/", "stays free"),
        ("/checks/{check}/", "holds now"),
    ],
)
def test_no_page_shows_a_verdict_that_no_longer_holds(engineer, path, stale):
    (cell,) = register(synchronised())
    path = path.format(pk=cell.pk, check=cell.latest_check_id)
    assert stale in engineer.get(path).getvalue().decode()
    RecordedBlock.objects.create(low_mhz=2300, high_mhz=2320, reason="A letter")
    assert stale not in engineer.get(path).getvalue().decode()


def test_ticked_cells_or_all_that_are_listed_are_checked_again(cells, engineer):
    def pending():
        return set(Cell.objects.filter(verdict="pending").values_list("cell", flat=True))

    answer = engineer.post("/cells/check/?sort=pci", {"cell": [cells[0].pk, cells[3].pk]})
    assert (answer.url, pending()) == (f"{LIST}?sort=pci", {"A-1", "Z"})
    work_off_checks()
    assert (pending(), Check.objects.count()) == (set(), 6)
    engineer.post("/cells/check/?country=EST", {"all": 1, "cell": cells[0].pk})
    assert pending() == {"EE-1"}


def test_removal_asks_first_and_takes_only_what_it_asked_about(cells, engineer):
    asked = engineer.post("/cells/remove/?verdict=coordinate", {"all": 1})
    assert "Remove 2 cells?" in asked.text
    register(cell_data(cell="later"))
    engineer.post("/cells/remove/", {"cell": asked.context["ids"], "confirmed": 1})
    assert {cell.cell for cell in Cell.objects.all()} == {"R-77", "Z", "later"}


def test_an_action_needs_cells_and_an_engineer(cells, sign_in):
    client = sign_in(Role.ENGINEER)
    assert "Select the cells first" in client.post("/cells/remove/", follow=True).text
    assert client.post("/cells/check/", {"cell": "9" * 30}).status_code == 409
    client = sign_in(Role.VIEWER)
    for path in ("/cells/check/", "/cells/remove/"):
        assert client.post(path, {"all": 1, "confirmed": 1}).status_code == 403


@pytest.mark.parametrize("name", ["cells.csv", "cells.xlsx"])
def test_exported_cells_read_back_unchanged(engineer, name):
    data = [
        cell_data(
            site="=Ainaži; “x”", cell="007", in_service=date(2027, 3, 1), eirp_dbm=50 + 1 / 3
        ),
        synchronised(site="Võru", cell="+1", special_slot="10:2:2", ssb_beams="multi", aas=None),
    ]
    register(*data, estonian(), checked=False)
    answer = engineer.get(f"/cells/export/{name}?country=LVA")
    assert answer["Content-Disposition"].startswith('attachment; filename="cells-')
    assert read_cells(answer.getvalue(), name).cells == data


def test_results_export_a_row_a_test_and_no_figure_for_a_pending_cell(engineer, monkeypatch):
    monkeypatch.setattr(exports, "_ROWS_AT_ONCE", 2)
    free, _ = register(synchronised(cell="=S"), cell_data(cell="old"))
    register(cell_data(cell="old", pci=11), checked=False)
    text = engineer.get("/cells/export/results.csv").getvalue().decode("utf-8-sig")
    rows = list(csv.DictReader(io.StringIO(text)))
    assert [(row["cell"], row["verdict"], row["line"], row["limit_dbuvm"]) for row in rows] == [
        ("'=S", "free", "border", "71.02"),
        ("'=S", "free", "inside", "55.02"),
        ("old", "pending", "", ""),
    ]
    assert float(rows[0]["field_dbuvm"]) == round(free.result.tests[0].field_dbuvm, 2)
    assert "Our choice" in rows[0]["assumptions"]
    sheet = load_workbook(io.BytesIO(engineer.get("/cells/export/results.xlsx").getvalue())).active
    assert (sheet.max_row, sheet["B2"].value, sheet["B2"].data_type) == (4, "=S", "s")


def test_geojson_holds_each_cell_and_each_worst_point(engineer):
    (cell,) = register(cell_data())
    site, worst = json.loads(engineer.get("/cells/export/results.geojson").getvalue())["features"]
    test = cell.result.worst
    assert site["geometry"]["coordinates"] == [25.98, 57.745]
    assert worst["geometry"]["coordinates"] == pytest.approx([test.longitude, test.latitude])
    assert site["properties"]["margin_db"] == worst["properties"]["margin_db"] < 0
    assert (
        json.loads(engineer.get("/cells/export/results.geojson?q=none").getvalue())["features"]
        == []
    )
    assert engineer.get("/cells/export/results.pdf").status_code == 404


def test_the_map_names_few_cells_and_counts_many(cells, engineer, monkeypatch):
    def points(query=""):
        return engineer.get(f"/cells/map/points/?{query}").json()

    assert [point[2:5] for point in points("view=26,57.8,26.2,57.9")] == [
        ["EE-1, Võru", "theirs", cells[2].get_absolute_url()]
    ]
    monkeypatch.setattr(register_map, "MOST_NAMED", 3)
    counted = {kind: count for _, _, _, kind, _, _, count in points("view=0,40,180,90")}
    assert counted["free"] == counted["out_of_scope"] == 1
    assert sum(point[-1] for point in points()) == 4
    for view in ("1,2,3", "nan,1,2,3", "3,3,1,1", "-1e308,0,1e308,1"):
        assert engineer.get(f"/cells/map/points/?view={view}").status_code == 400


@pytest.mark.parametrize(
    ("tile_url", "allowed"),
    [
        ("", []),
        ("https://tiles.example:8443/{z}/{x}/{y}.png", ["https://tiles.example:8443"]),
        ("https://{s}.tiles.example/{z}/{x}/{y}.png", ["https://*.tiles.example"]),
        ("https://tiles.example; script-src */{z}", []),
    ],
)
def test_only_a_page_with_a_map_may_load_the_offices_tiles(office, engineer, tile_url, allowed):
    def picture_hosts(path):
        rules = [rule.split() for rule in engineer.get(path)["Content-Security-Policy"].split(";")]
        sources = next(rule[1:] for rule in rules if rule[0] == "img-src")
        return sorted(set(sources) - {"'self'", "data:"})

    office.tile_url = tile_url
    office.save()
    assert (picture_hosts("/cells/map/"), picture_hosts(LIST)) == (allowed, [])


def test_the_base_map_is_sent_once(engineer):
    first = engineer.get("/map/geometry/")
    (scene,) = first.json()
    assert "OpenStreetMap" in scene["credits"][0]
    assert (
        engineer.get("/map/geometry/", headers={"If-None-Match": first["ETag"]}).status_code == 304
    )


def test_the_filters_offer_each_operator_once_and_the_blocks_are_those_of_all_cells(engineer):
    chance = random.Random(1)
    register(
        *(
            cell_data(
                cell=f"N-{number}",
                operator=chance.choice(["", "b", "A", "Ābele", "100%"]),
                frequency_mhz=chance.choice([2320, 2350]),
                bandwidth_mhz=chance.choice([10, 20]),
            )
            for number in range(40)
        ),
        checked=False,
    )
    columns = "frequency_mhz", "bandwidth_mhz", "operator"
    for cells in (Cell.objects.all(), Cell.objects.filter(cell__contains="1")):
        expected = cells.values_list(*columns).order_by(*columns).distinct()
        assert distinct_values(cells, *columns) == list(expected)
    assert distinct_values(Cell.objects.filter(cell="none"), *columns) == []
    offered = engineer.get(LIST).context["filter"].form.fields["operator"].widget.choices
    assert [value for value, _label in offered] == ["", "100%", "A", "b", "Ābele"]


@pytest.mark.parametrize("few", [2, 3])
def test_a_search_lists_all_that_it_finds_whether_they_are_few_or_many(engineer, monkeypatch, few):
    monkeypatch.setattr("stations.services.search._FEW", few)
    register(*(cell_data(cell=name) for name in ("N-1", "N-2", "N-3", "Other")), checked=False)
    assert listed(engineer, "q=n-") == ["N-1", "N-2", "N-3"]


def test_names_that_are_spelt_out_at_great_length_can_be_saved_and_found(engineer):
    emoji = [chr(code) for code in range(0x1F400, 0x1F400 + 285)]
    site, cell, operator = ("".join(emoji[start::3]) for start in range(3))
    register(cell_data(site=f"Odd {site}", cell=cell, operator=operator), checked=False)
    assert listed(engineer, "q=odd") == [cell]


@pytest.mark.parametrize(("address", "most"), [("/", 30), (LIST, 18), (f"{LIST}?q=a", 19)])
def test_the_busiest_pages_keep_to_their_number_of_queries(
    cells, engineer, django_assert_max_num_queries, address, most
):
    engineer.get(address)
    with django_assert_max_num_queries(most):
        engineer.get(address)
