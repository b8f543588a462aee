"""The register as files: its cells, which import again unchanged, and their results."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from datetime import date
from itertools import islice
from typing import Any

from django.db.models import QuerySet

from arrangements.points import geojson_lines, point_feature
from arrangements.results import TestResult
from stations.files.writer import XLSX_TYPE, cells_csv, cells_xlsx, table_csv, table_xlsx
from stations.models import Cell, Verdict
from stations.models.cells import NO_RESULT, STATUS_COLUMNS
from stations.services.rows import with_data
from stations.services.staleness import notice_changes
from stations.status import status_in_words
from stations.verdicts import verdict_in_words

_OF_CELL = ("site", "cell", "operator", "country", "latitude", "longitude", "verdict")
_OF_RESULT = (
    "regime", "marginal", "verdict_without_agreement", "arrangement_version", "border_version",
    "engine_version",
)  # fmt: skip
_OF_TEST = (
    "line", "signal", "field_dbuvm", "limit_dbuvm", "margin_db", "clause", "worst_latitude",
    "worst_longitude", "distance_km", "operator_arrangement",
)  # fmt: skip
_OF_STATUS = ("status_text", "status", "standing", "request", "waiting_until", "status_note")
# New columns go last, since programs may read the others by position.
_HEADER = (
    *_OF_CELL, *_OF_TEST, *_OF_RESULT, "checked_at", "findings", "assumptions", "accepted",
    "conclusion", *_OF_STATUS,
)  # fmt: skip
_ROWS_AT_ONCE = 1000
_Values = dict[str, Any]


@dataclass(frozen=True)
class Export:
    content_type: str
    write: Callable[[QuerySet[Cell]], Iterable[bytes]]


def export(cells: QuerySet[Cell], file_name: str) -> Iterable[bytes]:
    """The file in pieces, since it can be large. Its name is a key of `EXPORTS`."""
    notice_changes()
    return EXPORTS[file_name].write(cells.order_by("site", "cell", "pk"))


def _data(cells: QuerySet[Cell]) -> Iterator[Any]:
    return (row[0] for row in with_data(cells))


def _results(cells: QuerySet[Cell]) -> Iterator[tuple[_Values, list[_Values]]]:
    """Each cell and its tests. One that is pending or failed has nothing of an older result."""
    of_check = "latest_check__checked_at", "latest_check__result"
    of_status = *STATUS_COLUMNS, "request_reference", "status_note"
    rows = cells.values_list(*_OF_CELL, *of_status, "failure", "acceptance", *of_check)
    for *own, failure, acceptance, checked_at, result in rows.iterator(_ROWS_AT_ONCE):
        values = _status_values(*own[len(_OF_CELL) :]) | dict(zip(_OF_CELL, own, strict=False))
        values["conclusion"] = str(Verdict(values["verdict"]).label)
        if values["verdict"] in NO_RESULT:
            yield values | {"findings": failure}, []
            continue
        values |= _conclusion(result, accepted=acceptance is not None)
        values |= {name: result[name] for name in _OF_RESULT}
        values["checked_at"] = checked_at.isoformat(timespec="seconds")
        values["findings"] = " ".join(finding["text"] for finding in result["findings"])
        values["assumptions"] = " ".join(result["assumptions"])
        yield values, [_test_values(TestResult.from_dict(test)) for test in result["tests"]]


def _status_values(
    status: str, standing: str, waiting_until: date | None, reference: str, note: str
) -> _Values:
    text, day = status_in_words(status, standing, waiting_until), str(waiting_until or "")
    return dict(zip(_OF_STATUS, (text, status, standing, reference, day, note), strict=True))


def _conclusion(result: _Values, *, accepted: bool) -> _Values:
    """The verdict in words, which call a marginal cell free only once it is accepted."""
    marginal = result["marginal"]
    words = verdict_in_words(
        result["verdict"], result["country"], marginal=marginal, accepted=accepted
    )
    return {"accepted": accepted if marginal else None} | ({"conclusion": words} if words else {})


def _test_values(test: TestResult) -> _Values:
    place = round(test.latitude, 6), round(test.longitude, 6), round(test.distance_km, 3)
    values = test.line, test.signal, *test.rounded(2), test.clause, *place, test.agreement
    return dict(zip(_OF_TEST, values, strict=True))


def _result_rows(cells: QuerySet[Cell]) -> Iterator[list[Any]]:
    """One row a test."""
    for values, tests in _results(cells):
        for test in tests or [{}]:
            yield list(map((values | test).get, _HEADER))


def _features(cells: QuerySet[Cell]) -> Iterator[_Values]:
    for values, tests in _results(cells):
        margin_db = min((test["margin_db"] for test in tests), default=None)
        yield point_feature("cell", values | {"margin_db": margin_db})
        for test in tests:
            place = {axis: test.pop(f"worst_{axis}") for axis in ("latitude", "longitude")}
            name = {"cell": values["cell"], "operator": values["operator"]}
            yield point_feature("worst_point", name | place | test)


def _results_csv(cells: QuerySet[Cell]) -> Iterator[bytes]:
    rows, heading = _result_rows(cells), table_csv(_HEADER, [])
    yield heading
    while some := list(islice(rows, _ROWS_AT_ONCE)):
        yield table_csv(_HEADER, some).removeprefix(heading)


_CSV = "text/csv; charset=utf-8"
EXPORTS = {
    "cells.csv": Export(_CSV, lambda cells: [cells_csv(_data(cells))]),
    "cells.xlsx": Export(XLSX_TYPE, lambda cells: [cells_xlsx(_data(cells))]),
    "results.csv": Export(_CSV, _results_csv),
    "results.xlsx": Export(XLSX_TYPE, lambda cells: [table_xlsx(_HEADER, _result_rows(cells))]),
    "results.geojson": Export(
        "application/geo+json", lambda cells: geojson_lines(_features(cells))
    ),
}
