"""Reads a station file, in any form, into cells: for browser, API and command line."""

import re
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Protocol

from arrangements.arrangement import Arrangement
from arrangements.cells import COLUMNS, CellData
from arrangements.loading import shipped
from radio.patterns import PatternLibrary
from stations.files import cell_names, cell_rows, limits
from stations.files.cell_antenna import Antennas, active_antennas, read_azimuths
from stations.files.cell_fields import CELL_FIELDS
from stations.files.cell_power import Power, PowerSum, rows_needing_gain
from stations.files.cell_radio import Carriers, read_carriers, read_ssb_frequency
from stations.files.cell_rows import OutsideRow
from stations.files.headers import Field
from stations.files.heights import read_heights
from stations.files.joins import join_sheets
from stations.files.notice_reader import read_notices
from stations.files.notices import looks_like_notice
from stations.files.numbers import whole_number
from stations.files.options import ReadOptions
from stations.files.positions import read_positions
from stations.files.problems import FileError, Layout, Problem, quoted
from stations.files.sheets import Origin
from stations.files.table import Table, problem_in, read_table
from stations.files.validation import validate_cell
from stations.files.words import NO, YES, Vocabulary, is_blank

_SYNCHRONISED = Vocabulary(
    "yes or no",
    {
        True: f"{YES}|synchronised|synchronized|sync",
        False: f"{NO}|unsynchronised|unsynchronized|unsync",
    },
)
_AAS = Vocabulary("yes or no", {True: f"{YES}|AAS|active", False: f"{NO}|non-AAS|passive"})
_ALIGNED = Vocabulary(
    "yes or no", {True: f"{YES}|aligned", False: f"{NO}|not aligned|non-aligned|unaligned"}
)
_BEAMS = Vocabulary(
    "single or multi",
    {
        "single": "single|single beam|1|viens|viens stars|vienstara|üks|üks kiir|ühe kiirega",
        "multi": "multi|multi beam|multiple|2|3|4|5|6|7|8|vairāki|daudzstaru|mitu|mitme kiirega",
    },
)
_PLAIN_NUMBERS = (
    "clock_offset_us", "effective_height_m", "h_beamwidth_deg", "v_beamwidth_deg", "radius_km",
)  # fmt: skip
_IN_EVERY_EXPORT = set(COLUMNS) - {"aligned"}  # which an older export lacks
_STRICTEST_TDD = "unsynchronised NR, with or without AAS"
_TEXTS = ("slot_pattern", "special_slot", "polarisation", "ssb_pattern")
# In place of a required value that is at fault, so that the rest of its row is still checked.
_STAND_INS: dict[str, Any] = {
    "site": "?", "cell": "?", "latitude": 57.0, "longitude": 25.0, "technology": "NR",
    "frequency_mhz": 2340.0, "bandwidth_mhz": 20.0, "height_m": 30.0, "eirp_dbm": 60.0,
}  # fmt: skip
# Where a field's errors are shown when it was worked out from another column.
_SOURCES = {
    "eirp_dbm": ("erp_dbm", "tx_power_dbm"),
    "frequency_mhz": ("arfcn", "lower_edge_mhz", "block_mhz"),
    "bandwidth_mhz": ("upper_edge_mhz", "block_mhz", "resource_blocks", "band", "emission"),
    "ssb_frequency_mhz": ("ssb_arfcn",),
    "ssb_eirp_dbm": ("ssb_conducted_dbm",),
    "technology": ("arfcn",),
    "pattern": ("antenna_model", "antenna_kind"),
    "mechanical_tilt_deg": ("elevation_angle_deg", "total_tilt_deg"),
    "electrical_tilt_deg": ("total_tilt_deg", "additional_tilt_deg"),
}


@dataclass(frozen=True, slots=True)
class Reading:
    cells: list[CellData]
    rows: list[int]  # of each cell; in an ITU notice, its line
    layout: Layout
    warnings: list[Problem]
    outside: list[OutsideRow] = field(default_factory=list)
    sums: list[PowerSum] = field(default_factory=list)  # for a few rows
    origins: list[Origin] = field(default_factory=list)  # of each column, if sheets were joined

    def problem(self, index: int, field: str, cause: str) -> Problem:
        """For a fault that is found later, in the file's own row and heading."""
        if not self.layout.columns:
            return Problem(cause, self.rows[index], field, in_notice=True)
        given = {column.field for column in self.layout.columns}
        source = next((name for name in (field, *_SOURCES.get(field, ())) if name in given), field)
        columns = [column for column in self.layout.columns if column.field == source]
        return problem_in(columns, field, self.rows[index], cause, self.origins)


class MoreColumns(Protocol):
    """Columns that a table has besides those of its cells."""

    fields: Sequence[Field]

    def read(self, table: Table) -> Sequence[Hashable]:
        """Returns each row's group. A cell may stand once in each group."""


def read_cells_file(
    path: Path,
    options: ReadOptions | None = None,
    *,
    arrangements: Sequence[Arrangement] | None = None,
    patterns: PatternLibrary | None = None,
) -> Reading:
    content = limits.read_limited(path)
    return read_cells(content, path.name, options, arrangements=arrangements, patterns=patterns)


def read_cells(
    content: bytes,
    name: str,
    options: ReadOptions | None = None,
    *,
    arrangements: Sequence[Arrangement] | None = None,
    patterns: PatternLibrary | None = None,
    unattended: bool = False,
    more: MoreColumns | None = None,
) -> Reading:
    """All the cells, or a `FileError` with everything that is wrong or must be asked.

    With `arrangements`, the rows of other bands are set aside. `patterns` gives a gain or a tilt
    that a row lacks. `unattended` is for the other Party's files: no row is asked about, and two
    sites or bands may each have a cell of one name.
    """
    options = options or ReadOptions()
    if looks_like_notice(content):
        return _from_notices(content, name, options.operator.strip(), arrangements or [shipped()])
    if unattended:
        options = replace(options, hidden_rows="read", inactive_rows="read", unused_rows="skip")
    fields = (*CELL_FIELDS, *more.fields) if more else CELL_FIELDS
    table = read_table(content, name, fields, options, join_sheets)
    with table.quietly():
        names = table.texts("cell")
    # The other Party's cells keep their names, in its own files and in our exports of them.
    namesakes = unattended or {column.key for column in table.layout.columns} >= _IN_EVERY_EXPORT
    per_site = not namesakes and cell_names.numbers_repeat_per_site(table, names)
    outside = cell_rows.set_aside_outside(table, arrangements, names, may_leave_none=unattended)
    if outside and not table.rows:
        table.finish()  # a broken row may have been the one that is in the band
        return Reading([], [], table.layout, table.warnings, outside)
    cell_rows.leave_out_unwanted(table)
    carriers = read_carriers(table)
    cell_rows.refuse_other_technologies(table, carriers, arrangements)
    if not unattended:
        cell_rows.ask_about_band_edges(table, carriers, arrangements or [shipped()])
    radiation = _Radiation(table, carriers, patterns)
    columns = _read_columns(table, carriers, per_site) | radiation.columns
    cells = [
        _cell(table, index, dict(zip(columns, values, strict=True)))
        for index, values in enumerate(zip(*columns.values(), strict=True))
    ]
    apart = [cell_names.whereabouts(cell) for cell in cells] if namesakes else columns["operator"]
    if more:
        apart = list(zip(apart, more.read(table), strict=True))
    cell_names.check_repeats(table, columns["cell"], apart)
    table.finish()
    warnings = sorted(dict.fromkeys(table.warnings), key=lambda warning: warning.row or 0)
    sums = radiation.power.sums(columns["cell"], radiation.gain_sources)
    return Reading(cells, table.rows, table.layout, warnings, outside, sums, table.origins)


def _from_notices(
    content: bytes, name: str, operator: str, arrangements: Sequence[Arrangement]
) -> Reading:
    file = read_notices(content, name)
    reading = Reading([], [], Layout(), file.warnings)
    not_stated: dict[str, None] = {}
    guessed: list[CellData] = []
    for notice in file.notices:
        if notice.action in ("SUPPRESS", "WITHDRAW"):
            target = quoted(notice.target_ref_id or notice.ref_id)
            reading.warnings.append(Problem(f"{notice.action} of {target} was left out"))
            continue
        reading.cells.extend(replace(c, operator=c.operator or operator) for c in notice.cells)
        reading.rows.extend(notice.lines)
        for cell, fields in zip(notice.cells, notice.not_stated, strict=True):
            if "technology" in fields:
                not_stated |= dict.fromkeys(fields)
                guessed.append(cell)
    if not reading.cells:
        raise FileError([Problem("no notice in the file adds or modifies a cell")], name=name)
    if guessed:
        reading.warnings.append(Problem(_how_notices_were_taken(not_stated, guessed, arrangements)))
    return reading


def _how_notices_were_taken(
    not_stated: Iterable[str], cells: list[CellData], arrangements: Sequence[Arrangement]
) -> str:
    ways = set()
    for cell in cells:
        if cell.technology != "NR":
            ways.add(f"{cell.technology}, by their class of emission")
        elif any(each.covers(cell) and not each.synchronised for each in arrangements):
            ways.add("NR")
        else:
            ways.add(_STRICTEST_TDD)
    facts = [name for name in not_stated if name != "synchronised" or _STRICTEST_TDD in ways]
    return (
        f"the notices do not state {', '.join(facts)}. Their cells were taken as "
        f"{', or '.join(sorted(ways))}; the facts could allow a higher level"
    )


class _Radiation:
    """The antenna and the power. The pattern gives the gain where the power needs one."""

    def __init__(self, table: Table, carriers: Carriers, library: PatternLibrary | None) -> None:
        antennas = Antennas(table, library, carriers.centres_mhz)
        stated_dbi = table.numbers("gain_dbi")
        gains_dbi = list(stated_dbi)
        self.gain_sources: dict[int, str] = {}
        needing = {index for index in rows_needing_gain(table) if stated_dbi[index] is None}
        for index in sorted(needing):
            if (pattern := antennas.pattern(index)) and pattern.gain_dbi is not None:
                gains_dbi[index], self.gain_sources[index] = pattern.gain_dbi, pattern.file_name
        antennas.report_unknown_models(needing)
        self.power = Power(table, carriers, gains_dbi)
        self.columns: dict[str, list[Any]] = {
            "eirp_dbm": self.power.eirps_dbm,
            "ssb_eirp_dbm": self.power.ssb_eirps_dbm(),
            "gain_dbi": gains_dbi,
            "azimuth_deg": read_azimuths(table),
            "mechanical_tilt_deg": antennas.mechanical_deg,
            "electrical_tilt_deg": antennas.electrical_deg,
            "pattern": antennas.names,
        }


def _read_columns(table: Table, carriers: Carriers, per_site: bool) -> dict[str, list[Any]]:
    places = read_positions(table)
    sites = cell_names.read_sites(table, places)
    columns: dict[str, list[Any]] = {name: table.numbers(name) for name in _PLAIN_NUMBERS}
    columns["height_m"], columns["site_altitude_m"] = read_heights(table)
    columns |= {
        "site": sites,
        "cell": cell_names.read_cell_names(table, sites, per_site),
        "operator": cell_names.read_operators(table),
        "latitude": [place and place[0] for place in places],
        "longitude": [place and place[1] for place in places],
        "technology": carriers.technologies,
        "frequency_mhz": carriers.centres_mhz,
        "bandwidth_mhz": carriers.widths_mhz,
        "scs_khz": carriers.spacings_khz,
        "pci": table.words("pci", whole_number),
        "aas_rows": table.words("aas_rows", whole_number),
        "aas_columns": table.words("aas_columns", whole_number),
        "synchronised": table.words("synchronised", _SYNCHRONISED),
        "aligned": table.words("aligned", _ALIGNED),
        "aas": table.words("aas", _AAS),
        "ssb_beams": [beams or "" for beams in table.words("ssb_beams", _BEAMS)],
        "ssb_frequency_mhz": read_ssb_frequency(table),
        "in_service": table.dates("in_service"),
    }
    for index in active_antennas(table):
        if columns["aas"][index] is None:
            columns["aas"][index] = True
    for name in _TEXTS:
        columns[name] = [text if text and not is_blank(text) else "" for text in table.texts(name)]
    columns["special_slot"] = list(map(_special_slot, columns["special_slot"]))
    return columns


def _special_slot(text: str) -> str:
    """A spreadsheet takes 10:2:2 for a time of day, and saves it as 10:02:02 or as 0.418."""
    if re.fullmatch(r"0[.,]\d{5,}", text):
        seconds = round(float(text.replace(",", ".")) * 86400)
        return f"{seconds // 3600}:{seconds // 60 % 60}:{seconds % 60}"
    time = re.fullmatch(r"(\d\d?):(\d\d):(\d\d)(?: [AP]M)?", text)
    return ":".join(str(int(part)) for part in time.groups()) if time else text


def _cell(table: Table, index: int, values: dict[str, Any]) -> CellData:
    missing = {name: value for name, value in _STAND_INS.items() if values[name] is None}
    cell = CellData(**(values | missing))
    found = validate_cell(cell)
    for report, causes in ((table.error, found.errors), (table.warn, found.warnings)):
        for name, cause in causes.items():
            source = next(filter(table.has, (name, *_SOURCES.get(name, ()))), name)
            report(index, source, cause)
    if re.fullmatch(r"\d[.,]\d+E\+\d+", cell.cell):
        table.warn(index, "cell", f"{quoted(cell.cell)} looks like a number cut by a spreadsheet")
    return cell
