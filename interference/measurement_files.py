"""Reads and writes files of measurements.

It does not use Django, so that `borderband evidence` runs without a database.
"""

import re
from collections.abc import Sequence
from dataclasses import astuple, dataclass, fields

from arrangements.evidence import Reading
from stations.files import units
from stations.files.headers import Field
from stations.files.options import ReadOptions
from stations.files.positions import POSITION_FIELDS, read_positions
from stations.files.problems import Problem, quoted
from stations.files.table import Table, read_table
from stations.files.validation import position_fault
from stations.files.words import squash

# fmt: off
MEASUREMENT_FIELDS = (
    *POSITION_FIELDS,
    Field("height_m", "Antenna height",
          "height above ground|height agl|receiver height|receiving antenna height|rx height|"
          "rx antenna height|measurement height|measuring height|augstums|augstums virs zemes|"
          "mērījuma augstums|uztvērēja augstums|kõrgus|kõrgus maapinnast|mõõtekõrgus",
          units.METRES, "agl|h", doubtful="altitude|elevation", trails="agl|above ground"),
    Field("field_dbuvm", "Field strength",
          "field strength|field strength level|measured field|measured field strength|e field|"
          "electric field|electric field strength|ssb field|ssb field strength|lauka intensitāte|"
          "lauka stiprums|lauka līmenis|elektriskā lauka intensitāte|väljatugevus|"
          "elektrivälja tugevus|välja tugevus",
          units.FIELD_STRENGTH, "fs|dbuvm", doubtful="level|value|signal|līmenis|tase"),
)
# fmt: on

_RANGES = {
    "latitude": (-90, 90, "°"),
    "longitude": (-180, 180, "°"),
    "height_m": (0, 1000, " m"),
    "field_dbuvm": (-50, 200, " dBµV/m"),
}
# A receiver's power or voltage, or a field that is not in decibels over 1 µV/m.
_OTHER_UNIT = re.compile(r"dbm|dbw|dbv|dbuv(?!m|perm)|rsrp|rssi|(?<!db)(?<!dbu)[um]?vm$")


@dataclass(frozen=True, slots=True)
class MeasurementFile:
    readings: list[Reading]
    warnings: list[Problem]


def read_measurements(
    content: bytes, name: str, options: ReadOptions | None = None
) -> MeasurementFile:
    """All the measurements, or a `FileError` with everything that is wrong or must be asked."""
    table = read_table(content, name, MEASUREMENT_FIELDS, options)
    table.require("height_m")
    table.require("field_dbuvm")
    _refuse_other_units(table)
    rows = zip(
        read_positions(table), table.numbers("height_m"), table.numbers("field_dbuvm"), strict=True
    )
    readings = []
    for index, (place, height_m, field_dbuvm) in enumerate(rows):
        for field, value in (("height_m", height_m), ("field_dbuvm", field_dbuvm)):
            if value is not None and (cause := _range_fault(field, value)):
                table.error(index, field, cause)
        if place and height_m is not None and field_dbuvm is not None:
            readings.append(
                Reading(
                    latitude=place[0],
                    longitude=place[1],
                    height_m=height_m,
                    field_dbuvm=field_dbuvm,
                )
            )
    table.finish()
    return MeasurementFile(readings, table.warnings)


def write_measurements(readings: Sequence[Reading]) -> bytes:
    rows = [[field.name for field in fields(Reading)], *map(astuple, readings)]
    return "".join(",".join(map(str, row)) + "\r\n" for row in rows).encode()


def faults_of(reading: Reading) -> dict[str, str]:
    """Values that cannot be right, by field. A reading that merely does not count has none."""
    faults = {name: _range_fault(name, getattr(reading, name)) for name in _RANGES}
    faults["latitude"] = faults["latitude"] or position_fault(reading.latitude, reading.longitude)
    return {name: cause for name, cause in faults.items() if cause}


def _range_fault(field: str, value: float) -> str:
    lowest, highest, unit = _RANGES[field]
    if lowest <= value <= highest:
        return ""
    cause = f"{value:.10g}{unit} cannot be right: it must be from {lowest} to {highest}{unit}"
    in_dbm = field == "field_dbuvm" and -150 < value < lowest
    return f"{cause}. A received power in dBm must first be converted" if in_dbm else cause


def _refuse_other_units(table: Table) -> None:
    for column in table.columns("field_dbuvm"):
        if table.rows and not column.unit and _OTHER_UNIT.search(squash(column.key)):
            cause = f"the heading {quoted(column.key)} is not in dBµV/m. Convert the column"
            table.error(0, "field_dbuvm", cause)
