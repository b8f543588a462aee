"""How `borderband check` prints its results."""

import json
import sys
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain
from typing import Any, NamedTuple

import click

from arrangements.cells import CellData
from arrangements.check import whole_result
from arrangements.loading import shipped
from arrangements.points import geojson_lines, point_feature
from arrangements.results import CheckResult, PartResult, Term, TestResult
from stations.files.writer import table_csv, table_xlsx

_TEST_COLUMNS = (
    "line", "signal", "field_dbuvm", "limit_dbuvm", "margin_db", "latitude", "longitude",
)  # fmt: skip
_COLUMNS = (
    "cell", "country", "verdict", "regime", *_TEST_COLUMNS, "findings", "marginal", "operator",
    "site", "towards", "inside_km",
)  # fmt: skip
_HEADINGS = (
    "Cell", "Country", "Verdict", "Regime", "Line", "Signal", "Field", "Level", "Margin",
    "Worst point",
)  # fmt: skip
_NUMBER_HEADINGS = ("Field", "Level", "Margin")
_COLOURS = {"free": "green", "free (marginal)": "yellow", "coordinate": "red"}
_NAMED_CELLS = 5


class _Entry(NamedTuple):
    """All that is kept of a cell's result until it is printed."""

    content: Any  # what the format makes of it
    cell: str
    assumptions: tuple[str, ...]
    judged: bool


@dataclass(frozen=True)
class _Format:
    """Workers make the entries, so that a large file's results are never held whole."""

    content_of: Callable[[CellData, CheckResult], Any]
    write: Callable[[Sequence[_Entry]], None]

    def entry(self, cell: CellData, result: CheckResult) -> _Entry:
        content = self.content_of(cell, result)
        return _Entry(content, result.cell, result.assumptions, bool(result.tests))

    def __call__(self, cells: Sequence[CellData], results: Sequence[CheckResult]) -> None:
        self.write([self.entry(*pair) for pair in zip(cells, results, strict=True)])


def _json_line(cell: CellData, result: CheckResult) -> str:
    return json.dumps(
        {
            "cell": result.cell,
            "country": result.country,
            "verdict": result.verdict,
            "regime": result.regime,
            "tests": _json_tests(result),
            "findings": _findings(result),
            "marginal": result.marginal,
        }
    )


def _write_json(entries: Sequence[_Entry]) -> None:
    sys.stdout.write("[")
    sys.stdout.writelines(f"{',' if n else ''}\n{each.content}" for n, each in enumerate(entries))
    sys.stdout.write("\n]\n")
    _echo_assumptions(entries, err=True)


def _json_tests(result: CheckResult) -> list[dict[str, Any]]:
    """The built-in arrangement has one inside line, and its tests keep the keys that they had."""
    tests = [_values(test) for test in result.tests]
    if (result.arrangement_key, result.arrangement_version) == (shipped().key, shipped().version):
        for values in tests:
            del values["inside_km"]
    return tests


def _write_csv(entries: Sequence[_Entry]) -> None:
    content = table_csv(_COLUMNS, _chained(entries))
    # Scripts read standard output, and would take the byte-order mark for part of a heading.
    click.echo(content.removeprefix(b"\xef\xbb\xbf"), nl=False)
    _echo_assumptions(entries, err=True)


def _write_xlsx(entries: Sequence[_Entry]) -> None:
    click.echo(table_xlsx(_COLUMNS, _chained(entries)), nl=False)
    _echo_assumptions(entries, err=True)


def _write_geojson(entries: Sequence[_Entry]) -> None:
    sys.stdout.buffer.writelines(geojson_lines(_chained(entries)))
    _echo_assumptions(entries, err=True)


def _chained(entries: Sequence[_Entry]) -> Iterator[Any]:
    return chain.from_iterable(entry.content for entry in entries)


def _features(cell: CellData, result: CheckResult) -> list[dict[str, Any]]:
    """A point for the cell's site, and one for each test's worst point."""
    margin_db = result.worst and result.worst.rounded(3)[2]
    site = {"latitude": cell.latitude, "longitude": cell.longitude, "margin_db": margin_db}
    name = {"cell": cell.cell, "operator": cell.operator}
    return [
        point_feature("cell", _about(cell, result) | site),
        *(point_feature("worst_point", name | _values(test)) for test in result.tests),
    ]


def _rows(cell: CellData, result: CheckResult) -> list[list[Any]]:
    """One row a test; a cell that is out of scope has one row without a test."""
    about, tests = _about(cell, result), [_values(test) for test in result.tests]
    return [list(map((about | values).get, _COLUMNS)) for values in tests or [{}]]


def _about(cell: CellData, result: CheckResult) -> dict[str, Any]:
    return {
        "cell": result.cell,
        "country": result.country,
        "verdict": result.verdict,
        "regime": result.regime,
        "findings": " ".join(_findings(result)),
        "marginal": result.marginal,
        "operator": cell.operator,
        "site": cell.site,
        "towards": result.towards,
    }


def _values(test: TestResult) -> dict[str, Any]:
    place = round(test.latitude, 6), round(test.longitude, 6)
    values = (test.line, test.signal, *test.rounded(3), *place)
    return dict(zip(_TEST_COLUMNS, values, strict=True)) | {"inside_km": test.inside_km}


def _findings(result: CheckResult) -> list[str]:
    """The reference panel's median is never shown without the field of a pointed beam."""
    pointed = [
        f"{test.title}: by our assumption, that of the reference panel. A beam pointed straight "
        f"at the worst point would give {test.pointed_beam_dbuvm:.1f} dBµV/m."
        for test in result.tests
        if test.pointed_beam_dbuvm is not None
    ]
    return [finding.text for finding in result.findings] + pointed


def _report(cell: CellData, result: CheckResult) -> str:
    """A cell in full: its verdict, both sums of each test, and what it rests on."""
    lines = [click.style(result.cell, bold=True), f"  {result.sentence}"]
    for test in result.tests:
        lines += ["", *_report_of(test)]
    notes = [*_findings(result), *result.assumptions] if result.tests else []
    return "\n".join([*lines, "", *(f"  - {note}" for note in notes), ""])


def _write_report(entries: Sequence[_Entry]) -> None:
    for entry in entries:
        click.echo(entry.content)


def _report_of(test: TestResult) -> Iterator[str]:
    field_dbuvm, limit_dbuvm, margin_db = test.rounded(2)
    yield f"  {test.title} ({test.clause})"
    for terms, total in (
        (test.budget, Term("= Field, dBµV/m", field_dbuvm)),
        (test.level_terms, Term("= Level, dBµV/m", limit_dbuvm)),
        ((), Term("Margin, dB", margin_db)),
    ):
        yield from (f"  {term.value_db:z9.2f}  {term.label}" for term in (*terms, total))
    for point in test.parts or (test,):
        part = f" on the {point.part} border" if isinstance(point, PartResult) else ""
        yield (
            f"    Worst point{part}: {point.latitude:.5f}, {point.longitude:.5f}, "
            f"{point.distance_km:.2f} km away, {point.field_dbuvm:.2f} dBµV/m"
        )


def _write_table(entries: Sequence[_Entry]) -> None:
    """Plain columns: no width of the terminal may cut a name or a figure short."""
    results: list[CheckResult] = [entry.content for entry in entries]
    several_lines = len({test.inside_km for r in results for test in r.tests} - {None}) > 1
    rows = [_HEADINGS, *(row for r in results for row in _table_rows(r, several_lines))]
    if not any(result.regime for result in results):
        regime = _HEADINGS.index("Regime")
        rows = [row[:regime] + row[regime + 1 :] for row in rows]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        texts = [
            text.rjust(width) if heading in _NUMBER_HEADINGS else text.ljust(width)
            for heading, text, width in zip(rows[0], row, widths, strict=True)
        ]
        texts[2] = click.style(texts[2], fg=_COLOURS.get(row[2].partition(" towards ")[0]))
        click.echo("  ".join(texts).rstrip())
    click.echo(
        "\nField and level are in dBµV/m. The margin is in dB, rounded down; over 0 is good."
    )
    findings = [f"  {r.cell}: {text}" for r in results for text in _findings(r)]
    if findings:
        click.echo("\n".join(["\nFindings", *findings]))
    _echo_assumptions(entries, err=False)
    count = Counter(result.verdict for result in results)
    click.echo(
        f"\n{len(results)} checked: {count['free']} free, {count['coordinate']} to coordinate, "
        f"{count['out_of_scope']} out of scope."
    )
    if marginal := sum(result.marginal for result in results):
        click.echo(f"Marginal: {marginal} of the free. The findings say why.")


def _table_rows(result: CheckResult, several_lines: bool) -> Iterator[tuple[str, ...]]:
    verdict = result.verdict + (" (marginal)" if result.marginal else "")
    verdict += f" towards {result.towards}" if result.towards else ""
    start = (result.cell, result.country or "", verdict, result.regime or "")
    if not result.tests:
        yield (*start, *[""] * (len(_HEADINGS) - len(start)))
    for test in result.tests:
        field, limit, margin = test.rounded(2)
        place = f"{test.latitude:.5f}, {test.longitude:.5f}"
        yield (
            *start,
            f"{test.inside_km:g} km inside" if several_lines and test.inside_km else test.line,
            test.signal,
            f"{field:.2f}",
            f"{limit:.2f}",
            f"{margin:+.2f}",
            place,
        )
        start = ("", "", "", "")


def _echo_assumptions(entries: Sequence[_Entry], *, err: bool) -> None:
    """Each once, with the cells that rest on it."""
    by_text: dict[str, list[str]] = {}
    for entry in entries:
        for text in entry.assumptions:
            by_text.setdefault(text, []).append(entry.cell)
    judged = sum(entry.judged for entry in entries)
    if by_text:
        click.echo("Assumptions" if err else "\nAssumptions", err=err)
    for text, names in by_text.items():
        more = f" and {len(names) - _NAMED_CELLS} more" if len(names) > _NAMED_CELLS else ""
        whose = "" if len(names) == judged else f" [{', '.join(names[:_NAMED_CELLS])}{more}]"
        click.echo(f"  {text}{whose}", err=err)


WRITERS = {
    "table": _Format(whole_result, _write_table),
    "csv": _Format(_rows, _write_csv),
    "json": _Format(_json_line, _write_json),
    "report": _Format(_report, _write_report),
    "geojson": _Format(_features, _write_geojson),
    "xlsx": _Format(_rows, _write_xlsx),
}
