"""What holds for every operation: the schema, paging, queries, and bad input."""

import json

from django.core.management import call_command
from django.db import connection
from django.test.utils import CaptureQueriesContext

from office.inputs import Upload
from stations.models import Cell
from tests.borderband.api.caller import ROOT, Caller, faults, token_of
from tests.borderband.api.table import table
from tests.support.cells import cell_data
from tests.support.register import register

CELL = cell_data().to_dict()


def test_the_schema_is_valid_and_made_with_no_warning(tmp_path):
    file = tmp_path / "schema.json"
    call_command("spectacular", validate=True, fail_on_warn=True, format="openapi-json", file=file)
    paths = json.loads(file.read_text())["paths"]
    assert all(each["summary"] for methods in paths.values() for each in methods.values())


def test_following_next_gives_each_row_once_and_keeps_the_filters(api):
    register(*(cell_data(cell=f"C{n}", operator="AB"[n % 2]) for n in range(9)), checked=False)
    address, names = "cells/?operator=A&page_size=2", []
    while address:
        page = api.get(address)
        address, names = page["next"], names + [each["cell"] for each in page["results"]]
    assert (page["count"], names) == (5, ["C0", "C2", "C4", "C6", "C8"])
    assert [each["cell"] for each in api.rows(page["previous"])] == ["C4", "C6"]
    assert api.get("cells/?page=2", 404)["detail"] == "The last page is 1."


def test_a_list_takes_as_many_queries_for_many_rows_as_for_one(world):
    api, compared = Caller(token_of("viewer")), 0

    def queries(address):
        with CaptureQueriesContext(connection) as captured:
            api.get(address)
        return len(captured)

    for line in table(world):
        address = line.template.format(**line.path)
        viewed = (line.method, line.role) == ("GET", "viewer")
        if viewed and not address.endswith(("fixes/", "archive/", "report/")):
            answer = api.get(address)
            if isinstance(answer, dict) and answer.get("count", 0) > 1:
                assert queries(address) == queries(f"{address}?page_size=1"), address
                compared += 1
    assert compared >= 12


def test_a_query_that_cannot_be_read_is_refused_and_selects_nothing(api):
    for address, field in {
        "cells/?verdikt=free": "verdikt",
        "cells/?verdict=fine": "verdict",
        "cells/?verdict=free&verdict=failed": "verdict",
        "cells/?operator=%00": "operator",
        "cells/?page_size=1001": "page_size",
        "requests/?year=0": "year",
        "complaints/?status=shut": "status",
    }.items():
        assert faults(api.get(address, 400)) == [field]


def test_a_value_that_could_be_misread_is_refused(api):
    for field, value in [
        ("eirp_dbm", True),
        ("eirp_dbm", "NaN"),
        ("eirp_dbm", 10**400),
        ("eirp_dbm", None),
        ("pci", 10.5),
        ("pci", -1),
        ("pci", 10**30),
        ("site", "a\0b"),
        ("site", "a\nb"),
        ("technology", "\ud800"),
        ("in_service", "01/02/2027"),
        ("in_service", "9999-12-31"),
        ("azimuth", 30),
    ]:
        assert faults(api.post("cells/", 400, **CELL | {field: value})) == [field]
    assert not Cell.objects.exists()
    heading = {"revision": 1, "answers": {"columns": {"\0": "pci"}}}
    assert faults(api.post("imports/1/answers/", 400, **heading)) == ["answers.columns"]


def test_a_body_that_cannot_be_read_gets_an_error_in_json(api):
    for address, body, kind, status in [
        ("cells/", "{", "application/json", 400),
        ("cells/", "[]", "application/json", 400),
        ("cells/", "null", "application/json", 400),
        ("cells/", '{"pci": NaN}', "application/json", 400),
        ("cells/", "[" * 100_000, "application/json", 400),
        ("cells/", b"\xff", "application/json; charset=rot13", 400),
        ("cells/", " " * 2**22, "application/json", 413),
        ("cells/", "site=A", "application/x-www-form-urlencoded", 415),
        ("imports/", "--", "multipart/form-data", 400),
    ]:
        response = api.client.generic("POST", ROOT + address, body, kind)
        assert (response.status_code, set(response.json())) == (
            status,
            {"code", "detail", "errors"},
        )
    file = Upload("a.csv", b"a")
    assert faults(api.post("imports/", 400, file=file, answers="{")) == ["answers"]
    assert faults(api.post("imports/", 400, file=Upload("a.csv", b""))) == ["file"]


def test_a_wrong_address_or_method_is_answered_in_json(api):
    assert api.get("stations/", 404)["code"] == "not_found"
    assert api.get(f"cells/{10**30}/", 404)["code"] == "not_found"
    assert api.delete("cells/", 405)["code"] == "method_not_allowed"
    unslashed = api.call("POST", "cells?page=1", CELL)
    assert (unslashed.status_code, unslashed["Location"]) == (308, f"{ROOT}cells/?page=1")


def test_no_step_goes_ahead_without_a_guard_that_was_sent_in_the_wrong_way(api, desk):
    request = f"requests/{desk.draft()}/"
    chunked = api.client.generic("POST", f"{ROOT}{request}send/", HTTP_TRANSFER_ENCODING="chunked")
    assert chunked.json()["code"] == "length_required"
    assert faults(api.post(f"{request}send/?fingerprint=old", 400)) == ["fingerprint"]
    assert faults(api.expect(400, "DELETE", request, {"revision": 1})) == ["revision"]
    assert api.get(request)["status"] == "draft"
