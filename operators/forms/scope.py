"""Converts an operator arrangement's area and cells to and from the text of its form."""

import json
import re
from collections.abc import Iterable, Sequence

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from operators.models import Operator

_POINTS = re.compile(r"(-?[0-9]{1,3}(?:\.[0-9]+)?)(?:\s*[,;]\s*|\s+)(-?[0-9]{1,3}(?:\.[0-9]+)?)")
_COMMAS = re.compile(r"(-?[0-9]{1,3},[0-9]+)(?:\s*;\s*|,?\s+)(-?[0-9]{1,3},[0-9]+)")


def read_area(text: str) -> list[list[float]]:
    """Corners as longitude and latitude."""
    if text.startswith("{"):
        return _ring_of(text)
    corners = []
    for number, line in enumerate(map(str.strip, text.splitlines()), 1):
        if found := _POINTS.fullmatch(line) or _COMMAS.fullmatch(line):
            corners.append([float(each.replace(",", ".")) for each in reversed(found.groups())])
        elif line:
            cause = _("Line %d is not a latitude and a longitude, such as 57.70, 25.90.")
            raise ValidationError(cause % number)
    return corners


def _ring_of(text: str) -> list[list[float]]:
    try:
        item = json.loads(text)
        (item,) = item.get("features", [item])
        shape = item.get("geometry", item)
        coordinates = shape["coordinates"]
        ((ring,),) = {"Polygon": [coordinates], "MultiPolygon": coordinates}[shape["type"]]
        corners = [[float(longitude), float(latitude)] for longitude, latitude, *_height in ring]
    except (ValueError, TypeError, LookupError, AttributeError, ArithmeticError, RecursionError):
        corners = []
    if not corners:
        raise ValidationError(_("This GeoJSON is not one polygon without holes."))
    return corners


def area_lines(corners: Sequence[Sequence[float]]) -> str:
    return "\n".join(f"{latitude}, {longitude}" for longitude, latitude in corners)


def read_cells(
    lines: list[str], operators: Iterable[Operator]
) -> list[tuple[Operator | None, str]]:
    by_name = {operator.name.casefold(): operator for operator in operators}
    return [_cell_of(line, by_name) for line in lines]


def _cell_of(line: str, operators: dict[str, Operator]) -> tuple[Operator | None, str]:
    # Either name may hold a semicolon itself. With nothing before it, no operator is named.
    splits = [(line[: at.start()].strip(), line[at.end() :]) for at in re.finditer("[;\t]", line)]
    for name, cell in splits:
        if not name or name.casefold() in operators:
            return operators.get(name.casefold()), cell.strip()
    if splits:
        raise ValidationError(_("No operator is named %s.") % splits[0][0])
    return None, line


def cell_lines(cells: Sequence[tuple[Operator | None, str]]) -> list[str]:
    return [f"{owner or ''}; {cell}" if owner or ";" in cell else cell for owner, cell in cells]
