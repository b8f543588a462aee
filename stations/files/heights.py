"""The antenna's height above ground, and the ground's above the sea."""

from collections.abc import Callable

from stations.files.problems import Column, Question, quoted
from stations.files.table import Numbers, Table
from stations.files.words import Value, Vocabulary, is_blank, squash

_ABOVE_SEA = Vocabulary(
    "AGL or AMSL",
    {
        True: "AMSL|ASL|MSL|sea|sea level|above sea level|absolute",
        False: "AGL|ground|above ground|above ground level|relative",
    },
)
_STEEPEST_ELEVATION_DEG = 15
_ALTITUDES_M = (-500, 9000)


def read_heights(table: Table) -> tuple[Numbers, Numbers]:
    table.require("height_m")
    heights_m, altitudes_m = table.numbers("height_m"), _altitudes(table)
    for index, above_sea in enumerate(table.words("height_reference", _ABOVE_SEA)):
        height_m, altitude_m = heights_m[index], altitudes_m[index]
        if above_sea and altitude_m is None:
            table.error(index, "height_m", "a height above the sea needs the site's altitude")
        elif above_sea and height_m is not None and altitude_m is not None:
            heights_m[index] = round(height_m - altitude_m, 9)
    return heights_m, altitudes_m


def _altitudes(table: Table) -> Numbers:
    def parser(column: Column) -> Callable[[Value], float | None]:
        number = table.number_parser(column)
        # Atoll puts an altitude in brackets when it comes from its terrain model.
        return lambda v: None if is_blank(v) else number(v.strip("[]") if isinstance(v, str) else v)

    columns = table.columns("site_altitude_m")
    if any(column.has_our_name or column.chosen for column in columns):
        return table.read("site_altitude_m", parser)
    with table.quietly():  # no verdict depends on it, so a bad one does not stop the file
        read = table.read("site_altitude_m", parser)
    lowest_m, highest_m = _ALTITUDES_M
    altitudes_m = [m if m is not None and lowest_m <= m <= highest_m else None for m in read]
    sizes = [abs(altitude_m) for altitude_m in altitudes_m if altitude_m]
    for column in columns:
        for index, value in enumerate(table.values(column)):
            if altitudes_m[index] is None and not is_blank(value):
                table.warn(index, "site_altitude_m", f"{quoted(value)} is no altitude: left out")
        is_small = sizes and max(sizes) <= _STEEPEST_ELEVATION_DEG
        if is_small and squash(column.heading) == "elevation":
            text = f"Is the column {quoted(column.key)} the site's altitude or the beam's angle?"
            choices = {
                "site_altitude_m": "The site's altitude",
                "elevation_angle_deg": "The beam's angle, positive upwards",
            }
            table.ask(Question("columns", text, choices, column=column.key))
    return altitudes_m
