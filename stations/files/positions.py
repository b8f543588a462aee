"""Where each row of a table is: by latitude and longitude, by X and Y, or by both in one column."""

import math
import re
from collections.abc import Callable

from stations.files import units
from stations.files.coordinates import (
    GRIDS,
    LKS_FROM_EQUATOR,
    NAMED_GRIDS,
    Coordinate,
    Grid,
    coordinate_parser,
    grid_named,
    parse_coordinate,
    sixtieths,
    to_wgs84,
)
from stations.files.headers import Field
from stations.files.options import CHOICES
from stations.files.problems import Column, Question, quoted
from stations.files.table import Table
from stations.files.validation import in_region, position_fault
from stations.files.words import Value, is_blank, squash
from stations.files.writer import plain_text

Position = tuple[float, float]
_Pair = tuple[Coordinate | None, Coordinate | None]

_SYSTEMS = (
    "wgs84|wgs|etrs89|dd|dms|decimal|dec|gps|lest97|lest|lks92|lks|tm|epsg|4326|3301|3059|"
    "coordinate|coord|koordināta|koordinaat|degminsec|ddmmss|dddmmss|"
    "utm|zone|34|35|34n|35n|34v|35v|32634|32635|25834|25835"
)
_LEADS = (
    "site", "gps", "wgs84", "lks", "lks92", "lest", "lest97", "coord", "coordinate", "coordinates",
    "koordinātas", "koordinaadid", "utm", "utm34", "utm35", "utm34n", "utm35n",
)  # fmt: skip
# The fields of an angle that is spread over three columns.
_PARTS = {name: (f"{name}_minutes", f"{name}_seconds") for name in ("latitude", "longitude")}
_AGREEMENT_M = 50  # whole seconds of arc are good to 18 m


def _field(name: str, label: str, aliases: str, fallbacks: str, trails: str) -> Field:
    more = [f"{lead} {alias}" for lead in _LEADS for alias in (name, *aliases.split("|"))]
    more += [f"{lead} {trails[0]}" for lead in _LEADS if name in _PARTS]  # "Coordinates N"
    aliases = "|".join([aliases, *more])
    return Field(name, label, aliases, units.COORDINATE, fallbacks, trails=f"{_SYSTEMS}|{trails}")


def _part_fields(name: str, stems: str) -> list[Field]:
    words = ("min|minutes|minūtes|minutid", "sec|sek|seconds|sekundes|sekundid")
    return [
        Field(
            part,
            part.replace("_", ", ").capitalize(),
            "|".join(f"{stem} {word}" for stem in stems.split("|") for word in said.split("|")),
            units.COUNT,
        )
        for part, said in zip(_PARTS[name], words, strict=True)
    ]


POSITION_FIELDS = (
    _field(
        "latitude",
        "Latitude",
        "lat|ģeogrāfiskais platums|ziemeļu platums|platuma grādi|laiuskraad|põhjalaius|"
        "geograafiline laius",
        "platums|laius",
        "n|north",
    ),
    _field(
        "longitude",
        "Longitude",
        "lon|long|lng|ģeogrāfiskais garums|austrumu garums|garuma grādi|pikkuskraad|idapikkus|"
        "geograafiline pikkus",
        "garums|pikkus",
        "e|east",
    ),
    *_part_fields("latitude", "latitude|lat|n|platums|ziemeļu platums|laius|põhjalaius"),
    *_part_fields("longitude", "longitude|lon|long|e|garums|austrumu garums|pikkus|idapikkus"),
    _field("x", "X (north)", "northing", "north|n", "n|north|northing|ziemeļi|põhi"),
    _field("y", "Y (east)", "easting", "east|e", "e|east|easting|austrumi|ida"),
    Field(
        "coordinates",
        "Latitude and longitude",
        "lat lon|lat long|lat lng|latitude longitude|koordinātas|koordinātes|koordinaadid",
    ),
    Field(
        "grid",
        "Grid or UTM zone",
        "utm zone|utm|coordinate system|coordinate reference system|crs|srs|srid|epsg|epsg code|"
        "projection|datum|koordinātu sistēma|koordinaatsüsteem",
        fallbacks="zone|zona|tsoon",
    ),
)
# An antenna's place from its site's, as Atoll has it.
OFFSET_FIELDS = (
    Field("east_offset_m", "Offset to the east", "dx", units.METRES),
    Field("north_offset_m", "Offset to the north", "dy", units.METRES),
)
_LONGEST_OFFSET_M = 2000
_METRES_IN_A_DEGREE = 111_300
_OTHER_DATUM = re.compile(r"pulkovo|sk42|cs42|sk63|ed50|4284|4230")


class _GridInDoubt(ValueError):
    pass


def read_positions(table: Table) -> list[Position | None]:
    """WGS84 latitude and longitude of each row. A row that has none gets an error."""
    sources = {
        field: _read(table, field, other)
        for field, other in (("latitude", "longitude"), ("x", "y"), ("coordinates", "coordinates"))
        if table.has(field) and table.has(other)
    }
    if not sources:
        for field in ("latitude", "longitude"):
            if not table.has(field):
                table.ask_for(field, ", nor a pair of columns as x and y")
        return [None] * len(table.rows)
    for first, second in (("latitude", "longitude"), ("x", "y")):
        if first not in sources:
            table.ignore(first, second, *_PARTS.get(first, ()), *_PARTS.get(second, ()))
    places = [_agreed(table, index, sources) for index in range(len(table.rows))]
    if table.has("east_offset_m") or table.has("north_offset_m"):
        _move_by_offsets(table, places)
    _check_precision(table, places, next(iter(sources)))
    return places


def _move_by_offsets(table: Table, places: list[Position | None]) -> None:
    offsets = zip(table.numbers("east_offset_m"), table.numbers("north_offset_m"), strict=True)
    for index, (east_m, north_m) in enumerate((e or 0, n or 0) for e, n in offsets):
        if (apart_m := math.hypot(east_m, north_m)) > _LONGEST_OFFSET_M:
            table.error(index, "east_offset_m", f"the antenna is {apart_m:,.0f} m from its site")
        elif apart_m and (place := places[index]):
            east_deg = east_m / _METRES_IN_A_DEGREE / math.cos(math.radians(place[0]))
            north_deg = north_m / _METRES_IN_A_DEGREE
            places[index] = round(place[0] + north_deg, 8), round(place[1] + east_deg, 8)


def _check_precision(table: Table, places: list[Position | None], field: str) -> None:
    whole = [n for n, place in enumerate(places) if place and place == tuple(map(round, place))]
    cause = "the position is in whole degrees, which can be 60 km off"
    for index in whole:
        if table.layout.ignored and len(whole) == len(places):
            table.error(index, field, f"{cause}. Do other columns hold its minutes and seconds?")
        else:
            table.warn(index, field, cause)


def _agreed(table: Table, index: int, sources: dict[str, list[Position | None]]) -> Position | None:
    found = [(field, place) for field, places in sources.items() if (place := places[index])]
    if not found:
        if not table.at_fault(index, *(field.name for field in POSITION_FIELDS)):
            table.error(index, next(iter(sources)), "a position is required")
        return None
    (first, (latitude, longitude)), *others = found
    for field, (north, east) in others:
        east_deg = (east - longitude) * math.cos(math.radians(latitude))
        if (apart_m := math.hypot(north - latitude, east_deg) * _METRES_IN_A_DEGREE) > _AGREEMENT_M:
            table.error(index, field, f"this lies {apart_m:,.0f} m from the place given as {first}")
    return latitude, longitude


def _read(table: Table, north: str, east: str) -> list[Position | None]:
    pairs: list[_Pair]
    if north == east:
        pairs = [pair or (None, None) for pair in table.words(north, _split)]
    else:
        pairs = list(zip(_coordinates(table, north), _coordinates(table, east), strict=True))
    places: list[Position | None] = [None] * len(pairs)
    systems = set()
    grids = _grids(table)
    # Surveyors in both countries say X and Y. "Easting" and "Northing" are UTM's words as well.
    headings = squash(" ".join(column.heading for column in table.columns(north)))
    sure = not re.search("north|utm|^n", headings) and not table.has("grid")
    for index, (first, second) in enumerate(pairs):
        if first and second:
            try:
                places[index], system = _position(first, second, north == "x", grids[index], sure)
                systems.add(system)
            except _GridInDoubt as doubt:
                if not table.has("latitude"):
                    _ask_for_grid(table, index, str(doubt))
            except ValueError as fault:
                table.error(index, north, str(fault))
        elif first or second:
            table.error(index, east if first else north, "a value is required")
    for column in table.columns(north) + table.columns(east):
        column.note = " and ".join(sorted(systems))
    return places


def _grids(table: Table) -> list[Grid | None]:
    """Each row's grid: by its own value, else by the headings, else by the user's answer."""
    columns = table.columns("x") + table.columns("y")
    said = (grid_named(text) for column in columns for text in (column.heading, column.group))
    grids = [next(filter(None, said), NAMED_GRIDS.get(table.options.grid))] * len(table.rows)
    for column in table.columns("grid"):
        named = {value: grid_named(plain_text(value)) for value in set(table.values(column))}
        foreign = {value for value in named if _OTHER_DATUM.search(squash(plain_text(value)))}
        for index, value in enumerate(table.values(column)):
            grids[index] = named[value] or grids[index]
            if value in foreign:
                table.error(index, "grid", f"{quoted(value)} is not read. Convert it to WGS84")
    return grids


def _ask_for_grid(table: Table, index: int, cause: str) -> None:
    text = "The positions fit more than one grid, up to 360 km apart. Which is it?"
    choices = {key: name for key, name in CHOICES["grid"].items() if key != "lks92"}
    table.ask(Question("grid", text, choices))
    if cause:
        table.error(index, "x", cause)
    table.excuse(index, "x")


def _coordinates(table: Table, field: str) -> list[Coordinate | None]:
    def parser(column: Column) -> Callable[[Value], Coordinate | None]:
        parse = coordinate_parser(column.key, in_grid_column=field not in _PARTS)
        return lambda value: None if is_blank(value) else parse(value)

    found = table.read(field, parser)
    if not any(map(table.has, _PARTS.get(field, ()))):
        return found
    parts = zip(found, *(table.words(part, sixtieths) for part in _PARTS[field]), strict=True)
    for index, (degrees, minutes, seconds) in enumerate(parts):
        if degrees is None:
            continue
        if minutes is None or degrees.value % 1 or (seconds and minutes % 1):
            cause = "degrees, minutes and seconds need all parts but the last as whole numbers"
            table.error(index, _PARTS[field][0], cause)
        else:
            more = math.copysign(minutes / 60 + (seconds or 0) / 3600, degrees.value)
            found[index] = degrees._replace(value=round(degrees.value + more, 8))
    return found


def _position(
    north: Coordinate, east: Coordinate, by_range: bool, grid: Grid | None, sure: bool
) -> tuple[Position, str]:
    """`sure` says that numbers which fit L-EST97 cannot be meant as UTM."""
    if abs(north.value) > 360 or abs(east.value) > 360:
        if by_range and grid:
            return _in_grid(grid, north.value, east.value)
        return _from_grid(north.value, east.value, by_range, sure)
    if by_range:
        # In degrees, planning tools have X for the longitude and surveyors for the latitude.
        north, east = max(north, east), min(north, east)
        if not in_region(north.value, east.value):
            raise ValueError("X and Y are not in L-EST97 or LKS-92, nor degrees in these countries")
    if north.axis == "E" or east.axis == "N":
        raise ValueError("latitude and longitude are swapped, as their letters show")
    if abs(north.value) > 90 or abs(east.value) > 180:
        raise ValueError(f"latitude {north.value:g}, longitude {east.value:g} is not on the globe")
    if fault := position_fault(north.value, east.value):
        raise ValueError(fault)
    return (north.value, east.value), "WGS84"


def _in_grid(grid: Grid, north_m: float, east_m: float) -> tuple[Position, str]:
    if max(north_m, east_m) > 1e6:  # a northing of millions shows which is which
        north_m, east_m = max(north_m, east_m), min(north_m, east_m)
        grid = LKS_FROM_EQUATOR if grid is NAMED_GRIDS["lks92"] else grid
    if not grid.holds(north_m, east_m):
        raise ValueError(
            f"north {north_m:.10g} and east {east_m:.10g} are not in these countries in {grid.name}"
        )
    return to_wgs84(grid, north_m, east_m), grid.name


def _from_grid(north_m: float, east_m: float, by_range: bool, sure: bool) -> tuple[Position, str]:
    pair = f"{north_m:.10g} and {east_m:.10g}"
    if not by_range:
        raise ValueError(
            f"{pair} are not degrees. Head the columns X and Y if they are metres; write "
            "574631N if they are degrees, minutes and seconds"
        )
    may_be_utm = 6_100_000 <= max(north_m, east_m) <= 6_700_000
    if may_be_utm and not sure:
        raise _GridInDoubt
    for grid in GRIDS:
        if grid.holds(north_m, east_m):
            return to_wgs84(grid, north_m, east_m), grid.name
    if may_be_utm or any(grid.holds(east_m, north_m) for grid in GRIDS):
        # UTM looks just so, and swapped it would be read as L-EST97, some 180 km off.
        raise (_GridInDoubt if may_be_utm else ValueError)(
            f"X and Y ({pair}) seem to be swapped: in L-EST97 and LKS-92, X is north. "
            "If they are UTM, do not swap them: name their zone"
        )
    raise ValueError(f"X and Y ({pair}) are in neither L-EST97 nor LKS-92")


def _split(value: Value) -> _Pair:
    text = str(value).strip("()")
    for separator in (r" ?[;/] ?", r", ", r",(?=\d+\.)", r"(?<=[\d\W][NS]),? ?", r" (?=E)", " "):
        if len(parts := re.split(separator, text)) == 2:
            return parse_coordinate(parts[0].strip()), parse_coordinate(parts[1].strip())
    raise ValueError(f"{quoted(value)} is not a latitude and a longitude")
