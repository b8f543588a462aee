"""Reads a station file, in any form, into cells: for browser, API and command line."""

import re
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from arrangements.cells import CellData
from stations.files import limits
from stations.files.cell_fields import CELL_FIELDS
from stations.files.cell_radio import Numbers, read_block, read_eirp, read_ssb_frequency
from stations.files.notice_reader import read_notices
from stations.files.notices import looks_like_notice
from stations.files.numbers import whole_number
from stations.files.options import CHOICES, ReadOptions
from stations.files.positions import Position, read_positions
from stations.files.problems import FileError, Layout, Problem, Question, quoted
from stations.files.table import Table, read_table
from stations.files.validation import validate_cell
from stations.files.words import NO, YES, Vocabulary, is_blank, squash
from stations.files.writer import TILTS, all_negative

_TECHNOLOGIES = Vocabulary(
    "LTE or NR",
    {
        "LTE": "LTE|4G|TD-LTE|LTE TDD|TDD LTE|LTE-TD|4G LTE|LTE 4G|4G TDD|LTE-A|LTE Advanced|"
        "E-UTRA|E-UTRAN|LTE2300|L2300|L23",
        "NR": "NR|5G|5G NR|NR 5G|NR TDD|TDD NR|5G TDD|5G NR TDD|5G SA|5G NSA|NR SA|NR NSA|"
        "New Radio|NR2300|N2300|n40|NR n40",
    },
)
_SYNCHRONISED = Vocabulary(
    "yes or no",
    {
        True: f"{YES}|synchronised|synchronized|sync",
        False: f"{NO}|unsynchronised|unsynchronized|unsync",
    },
)
_AAS = Vocabulary("yes or no", {True: f"{YES}|AAS|active", False: f"{NO}|non-AAS|passive"})
_BEAMS = Vocabulary(
    "single or multi",
    {
        "single": "single|single beam|1|viens|viens stars|vienstara|üks|üks kiir|ühe kiirega",
        "multi": "multi|multi beam|multiple|2|3|4|5|6|7|8|vairāki|daudzstaru|mitu|mitme kiirega",
    },
)
_OMNIDIRECTIONAL = ("omni", "omnidirectional", "nd", "nevirziena", "ringsuunaline")
_PLAIN_NUMBERS = (
    "scs_khz", "clock_offset_us", "height_m", "effective_height_m", "h_beamwidth_deg",
    "v_beamwidth_deg", "gain_dbi", "ssb_eirp_dbm", "radius_km", "site_altitude_m",
)  # fmt: skip
_TEXTS = ("slot_pattern", "special_slot", "polarisation", "pattern", "ssb_pattern")
# In place of a required value that is at fault, so that the rest of its row is still checked.
_STAND_INS: dict[str, Any] = {
    "site": "?", "cell": "?", "latitude": 57.0, "longitude": 25.0, "technology": "NR",
    "frequency_mhz": 2340.0, "bandwidth_mhz": 20.0, "height_m": 30.0, "eirp_dbm": 60.0,
}  # fmt: skip
# Where a field's errors are shown when it was worked out from another column.
_SOURCES = {
    "eirp_dbm": ("erp_dbm", "tx_power_dbm"),
    "frequency_mhz": ("arfcn", "lower_edge_mhz", "block_mhz"),
    "bandwidth_mhz": ("upper_edge_mhz", "block_mhz"),
    "ssb_frequency_mhz": ("ssb_arfcn",),
}


@dataclass(frozen=True, slots=True)
class Reading:
    cells: list[CellData]
    rows: list[int]  # of each cell; in an ITU notice, its line
    layout: Layout
    warnings: list[Problem]

    def problem(self, index: int, field: str, cause: str) -> Problem:
        """For a fault that is found later, in the file's own row and heading."""
        keys = [column.key for column in self.layout.columns if column.field == field]
        in_notice = not self.layout.columns
        return Problem(cause, self.rows[index], " / ".join(keys) or field, in_notice)


def read_cells_file(path: Path, options: ReadOptions | None = None) -> Reading:
    return read_cells(limits.read_limited(path), path.name, options)


def read_cells(content: bytes, name: str, options: ReadOptions | None = None) -> Reading:
    """All the cells, or a `FileError` with everything that is wrong or must be asked."""
    if looks_like_notice(content):
        return _from_notices(content, name, options.operator.strip() if options else "")
    table = read_table(content, name, CELL_FIELDS, options)
    columns = _read_columns(table)
    cells = [
        _cell(table, index, dict(zip(columns, values, strict=True)))
        for index, values in enumerate(zip(*columns.values(), strict=True))
    ]
    _check_repeats(table, columns["operator"], columns["cell"])
    table.finish()
    return Reading(
        cells, table.rows, table.layout, sorted(table.warnings, key=lambda w: w.row or 0)
    )


def _from_notices(content: bytes, name: str, operator: str) -> Reading:
    file = read_notices(content, name)
    reading = Reading([], [], Layout(), file.warnings)
    not_stated: dict[str, None] = {}
    for notice in file.notices:
        if notice.action in ("SUPPRESS", "WITHDRAW"):
            target = quoted(notice.target_ref_id or notice.ref_id)
            reading.warnings.append(Problem(f"{notice.action} of {target} was left out"))
            continue
        reading.cells.extend(replace(c, operator=c.operator or operator) for c in notice.cells)
        reading.rows.extend(notice.lines)
        for fields in notice.not_stated:
            not_stated |= dict.fromkeys(fields if "technology" in fields else ())
    if not reading.cells:
        raise FileError([Problem("no notice in the file adds or modifies a cell")], name=name)
    if not_stated:
        cause = (
            f"the notices do not state {', '.join(not_stated)}. Their cells were taken as "
            "unsynchronised NR, with or without AAS; the facts could allow a higher level"
        )
        reading.warnings.append(Problem(cause))
    return reading


def _read_columns(table: Table) -> dict[str, list[Any]]:
    for field in ("cell", "technology", "height_m"):
        table.require(field)
    places = read_positions(table)
    columns: dict[str, list[Any]] = {field: table.numbers(field) for field in _PLAIN_NUMBERS}
    columns["frequency_mhz"], columns["bandwidth_mhz"] = read_block(table)
    columns |= _tilts(table)
    columns |= {
        "site": _sites(table, places),
        "cell": table.texts("cell"),
        "operator": _operators(table),
        "latitude": [place and place[0] for place in places],
        "longitude": [place and place[1] for place in places],
        "technology": table.words("technology", _TECHNOLOGIES),
        "pci": table.words("pci", whole_number),
        "aas_rows": table.words("aas_rows", whole_number),
        "aas_columns": table.words("aas_columns", whole_number),
        "synchronised": table.words("synchronised", _SYNCHRONISED),
        "aas": table.words("aas", _AAS),
        "eirp_dbm": read_eirp(table, columns["gain_dbi"]),
        "azimuth_deg": _azimuths(table),
        "ssb_beams": [beams or "" for beams in table.words("ssb_beams", _BEAMS)],
        "ssb_frequency_mhz": read_ssb_frequency(table),
        "in_service": table.dates("in_service"),
    }
    for field in _TEXTS:
        columns[field] = [
            text if text and not is_blank(text) else "" for text in table.texts(field)
        ]
    columns["special_slot"] = list(map(_special_slot, columns["special_slot"]))
    return columns


def _special_slot(text: str) -> str:
    """A spreadsheet takes 10:2:2 for a time of day, and saves it as 10:02:02 or as 0.418."""
    if re.fullmatch(r"0[.,]\d{5,}", text):
        seconds = round(float(text.replace(",", ".")) * 86400)
        return f"{seconds // 3600}:{seconds // 60 % 60}:{seconds % 60}"
    time = re.fullmatch(r"(\d\d?):(\d\d):(\d\d)(?: [AP]M)?", text)
    return ":".join(str(int(part)) for part in time.groups()) if time else text


def _sites(table: Table, places: list[Position | None]) -> list[str | None]:
    """A site may be named once for the rows below it, as merged cells are when saved as CSV."""
    sites = table.texts("site")
    if not table.has("site"):
        table.ask_for("site")
        return sites
    for index, site in enumerate(sites):
        if site is None and index and places[index] and places[index] == places[index - 1]:
            sites[index] = sites[index - 1]
        if sites[index] is None:
            table.error(index, "site", "a value is required")
    return sites


def _operators(table: Table) -> list[str]:
    names = [name or table.options.operator.strip() for name in table.texts("operator")]
    for index, name in enumerate(names if any(names) else ()):
        if not name:
            table.warn(index, "operator", "other rows name an operator, but this one has none")
    return names


def _azimuths(table: Table) -> Numbers:
    azimuths = table.numbers("azimuth_deg", _OMNIDIRECTIONAL)
    for index, azimuth in enumerate(azimuths):
        # -1 is a common mark for "none", and is left to be refused.
        if azimuth is not None and -180 <= azimuth < -1:
            azimuths[index] = round(azimuth + 360, 9)
            table.warn(index, "azimuth_deg", f"{azimuth:g}° was taken as {azimuth + 360:g}°")
    return azimuths


def _tilts(table: Table) -> dict[str, Numbers]:
    tilts = {field: table.numbers(field) for field in TILTS}
    open_fields = [
        field
        for field in TILTS
        if not any("positivedown" in squash(column.key) for column in table.columns(field))
    ]
    if table.options.negative_tilt == "down":
        for field in open_fields:
            tilts[field] = [tilt and -tilt for tilt in tilts[field]]
    elif not table.options.negative_tilt:
        if all_negative(tilt for field in open_fields for tilt in tilts[field]):
            text = "All tilts are negative. Does a negative tilt point down or up in this file?"
            table.ask(Question("negative_tilt", text, CHOICES["negative_tilt"]))
        for field in open_fields:
            if all_negative(tilts[field]) and len(tilts[field]) > 1:
                cause = "every tilt here is negative and was taken as upwards"
                table.warnings.append(Problem(cause, column=table.columns(field)[0].key))
    return tilts


def _cell(table: Table, index: int, values: dict[str, Any]) -> CellData:
    missing = {name: value for name, value in _STAND_INS.items() if values[name] is None}
    cell = CellData(**(values | missing))
    found = validate_cell(cell)
    for report, causes in ((table.error, found.errors), (table.warn, found.warnings)):
        for field, cause in causes.items():
            source = next(filter(table.has, (field, *_SOURCES.get(field, ()))), field)
            report(index, source, cause)
    if re.fullmatch(r"\d[.,]\d+E\+\d+", cell.cell):
        table.warn(index, "cell", f"{quoted(cell.cell)} looks like a number cut by a spreadsheet")
    return cell


def _check_repeats(table: Table, operators: list[str], names: list[str | None]) -> None:
    first_rows: dict[tuple[str, str | None], int] = {}
    for index, key in enumerate(zip(operators, names, strict=True)):
        first = first_rows.setdefault(key, table.rows[index])
        if key[1] and first != table.rows[index]:
            table.error(index, "cell", f"the cell {quoted(key[1])} is already in row {first}")
