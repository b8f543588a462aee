"""One coordinate as people type it, and the grids that are used in the two countries."""

import re
from collections.abc import Callable
from functools import cache
from typing import TYPE_CHECKING, NamedTuple

from stations.files.numbers import MINUS_SIGNS, parse_number
from stations.files.problems import quoted
from stations.files.words import Value, squash
from stations.files.writer import plain_text

if TYPE_CHECKING:
    from pyproj import Transformer


class Coordinate(NamedTuple):
    value: float
    axis: str = ""  # "N" or "E" where a letter says which it is


class Grid(NamedTuple):
    name: str
    epsg: int
    north_m: tuple[float, float]
    east_m: tuple[float, float]

    def holds(self, north_m: float, east_m: float) -> bool:
        (south, north), (west, east) = self.north_m, self.east_m
        return south <= north_m <= north and west <= east_m <= east


# LKS-92 ends just north of Latvia: further on, a swapped X and Y would pass for a real place.
GRIDS = (
    Grid("L-EST97", 3301, (6_150_000, 6_660_000), (280_000, 790_000)),
    Grid("LKS-92", 3059, (150_000, 460_000), (280_000, 790_000)),
)

# UTM's numbers overlap those of L-EST97, so a grid is UTM only where the file or the user says so.
NAMED_GRIDS = {
    "lest97": GRIDS[0],
    "lks92": GRIDS[1],
    "utm34": Grid("UTM 34", 32634, (6_100_000, 6_700_000), (350_000, 1_000_000)),
    "utm35": Grid("UTM 35", 32635, (6_100_000, 6_700_000), (100_000, 650_000)),
}
# LKS-92 is also written with its northing counted from the equator.
LKS_FROM_EQUATOR = Grid("LKS-92", 25884, (6_150_000, 6_460_000), (280_000, 790_000))
_GRID_NAMES = {
    "lest97": re.compile(r"lest|3301"),
    "lks92": re.compile(r"lks|3059"),
    "utm34": re.compile(r"(utm|zone|326|258)\D*34|^34[nuv]?$|34[nuv]$"),
    "utm35": re.compile(r"(utm|zone|326|258)\D*35|^35[nuv]?$|35[nuv]$"),
}

# North and east in Latvian (ziemeļu platums, austrumu garums) and Estonian (põhjalaius, idapikkus).
_LETTERS = {"ZP": "N", "Z": "N", "PL": "N", "AG": "E", "A": "E", "IP": "E"}
_LETTER = r"(?:[NSEW]|Z\.? ?P\.?|A\.? ?G\.?|P\.?L\.?|I\.?P\.?|Z|A)"
_PART = r"\d+(?:[.,]\d+)?"
_SCIENTIFIC = re.compile(r"[+-]?\d[.,]\d+[eE][+-]?\d+")
_UNIT_LETTERS = re.compile(rf"(\d) ?(?:DEG|D|O) ?(?:({_PART}) ?M ?(?:({_PART}) ?S)?)?")
_ANGLE = re.compile(
    rf"(?P<before>{_LETTER})? ?(?P<sign>[+-])?(?P<degrees>{_PART}) ?(?P<within>[NSEW](?= ?\d))?"
    rf"(?:[°: -]*(?<![\d])(?P<minutes>{_PART})(?:[': -]+(?P<seconds>{_PART}))?)?"
    rf"(?P<marks>[°'\" ]*)(?P<after>{_LETTER})?"
)
_MARKS = str.maketrans("º˚′’‘´`″”“", "°°'''''\"\"\"")
_METRES = re.compile(r"\d{1,3}([ .,'’])\d{3}(\1\d{3})*([.,]\d+)? ?m?|\d{6,7}([.,]\d+)? ?m?")


def coordinate_parser(heading: str, in_grid_column: bool) -> Callable[[Value], Coordinate]:
    """Under a heading such as DDMMSS or DD.MMSS, a plain number is not decimal degrees."""
    packed = re.search(r"(?i)dms|dd[.,]?mm", heading)
    dotted = re.search(r"(?i)dd[.,]mmss", heading)

    def parse(value: Value) -> Coordinate:
        text = plain_text(value).replace(",", ".")
        if packed and re.fullmatch(r"\d{6,7}(\.\d+)?", text):
            return Coordinate(packed_degrees(text))
        if packed and (parts := re.fullmatch(r"(\d+)\.(\d+)", text)):
            if dotted:
                digits = parts[2].ljust(5, "0")
                seconds = f"{digits[2:4]}.{digits[4:]}"
                return Coordinate(_degrees(text, [parts[1], digits[:2], seconds]))
            if not re.search(r"(?i)dec|\bdd\b(?![.,])", heading):
                raise ValueError(f"{quoted(value)} is a decimal, but the heading says minutes")
        return parse_coordinate(value, in_grid_column)

    return parse


def grid_named(text: str) -> Grid | None:
    """The grid that a heading or a value such as "35N" or "EPSG:3301" names."""
    return next((NAMED_GRIDS[k] for k, w in _GRID_NAMES.items() if w.search(squash(text))), None)


def sixtieths(value: Value) -> float:
    """Minutes or seconds of arc, in a column of their own."""
    number, unit = parse_number(plain_text(value).translate(_MARKS).rstrip("'\""), ".,")
    if unit or not 0 <= number < 60:
        raise ValueError(f"{quoted(plain_text(value))} is not from 0 to under 60")
    return number


def parse_coordinate(value: Value, in_grid_column: bool = False) -> Coordinate:
    """Degrees, or metres in a grid."""
    if not isinstance(value, str) or _SCIENTIFIC.fullmatch(value):
        return Coordinate(parse_number(value, ".,")[0])
    if re.fullmatch(r"\+\d{6,7}", value):
        return Coordinate(packed_degrees(value))
    if dotted := re.fullmatch(r"(\d\d)\.(\d\d)\.(\d\d(?:[.,]\d+)?)", value):
        return Coordinate(_degrees(value, list(dotted.groups())))
    if _METRES.fullmatch(value):
        # No latitude has three digits, so 405,123 is metres and 57,775 is degrees.
        thousands = in_grid_column and re.match(r"\d{3}", value)
        return Coordinate(parse_number(value, *(("", ".,") if thousands else (".,", "")))[0])
    text = value.translate(MINUS_SIGNS).translate(_MARKS).upper().lstrip("'")
    text = _UNIT_LETTERS.sub(lambda m: " ".join(filter(None, m.groups())) + " ", text)
    match = _ANGLE.fullmatch(" ".join(text.split())) if text.isprintable() else None
    letters = [match[at] for at in ("before", "within", "after") if match and match[at]]
    if not match or len(letters) + (match["sign"] == "-") > 1:
        raise ValueError(f"{quoted(value)} is not a coordinate such as 57.7753 or 57°46′31″ N")
    letter = re.sub(r"\W", "", "".join(letters))
    letter = _LETTERS.get(letter, letter)
    parts = [match[name] for name in ("degrees", "minutes", "seconds") if match[name]]
    if match["within"] and len(parts) == 2 and re.match(r"\d{4}", parts[1]):
        parts = ["".join(parts)]  # 57N4631
    degrees = _degrees(value, _unpacked(parts[0]) if letter and len(parts) == 1 else parts)
    negative = match["sign"] == "-" or letter in ("S", "W")
    return Coordinate(-degrees if negative else degrees, {"S": "N", "W": "E"}.get(letter, letter))


def packed_degrees(text: str) -> float:
    """±DDDMMSS, as in an ITU notice. Decimal degrees cannot be mistaken for it, and pass too."""
    match = re.fullmatch(r"([+-]?) ?([0-9]{6,7}(?:\.[0-9]+)?|[0-9]{1,3}\.[0-9]+)", text)
    if not match:
        raise ValueError(f"{quoted(text)} is not degrees, minutes and seconds such as +574631")
    return _degrees(text, _unpacked(match[2])) * (-1 if match[1] == "-" else 1)


def to_wgs84(grid: Grid, north_m: float, east_m: float) -> tuple[float, float]:
    longitude, latitude = _transformer(grid.epsg).transform(east_m, north_m)
    return round(latitude, 8), round(longitude, 8)


@cache
def _transformer(epsg: int) -> "Transformer":
    from pyproj import Transformer

    return Transformer.from_crs(epsg, 4326, always_xy=True)


def _unpacked(text: str) -> list[str]:
    """DDMM or DDMMSS as its parts, and anything else as it is."""
    match = re.fullmatch(r"(0?\d\d)(\d\d(?:[.,]\d+)?)", text)
    match = match or re.fullmatch(r"(\d{2,3})(\d\d)(\d\d(?:[.,]\d+)?)", text)
    return list(match.groups()) if match else [text]


def _degrees(value: str, parts: list[str]) -> float:
    numbers = [float(part.replace(",", ".")) for part in parts]
    if any(number >= 60 for number in numbers[1:]):
        raise ValueError(f"{quoted(value)} has 60 or more minutes or seconds")
    if not all(part.isdigit() for part in parts[:-1]):
        raise ValueError(f"{quoted(value)} has a fraction before its last part")
    total = sum(number / 60**place for place, number in enumerate(numbers))
    return round(total, 8) if len(parts) > 1 else total
