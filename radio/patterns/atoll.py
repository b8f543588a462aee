"""Atoll's antenna table as text: a line of headings, and then one pattern a line.

The column `Pattern` holds the number of cuts, and then for each cut its plane (0 horizontal,
1 vertical), its position, its number of points, and each point's angle and attenuation.
"""

import csv
import io
import re
from collections.abc import Iterator

from radio.patterns.msi import decoded, write_msi
from radio.patterns.pattern import PatternError

_MOST_TITLE_LINES = 10

_Points = list[tuple[float, float]]


def is_atoll_table(content: bytes) -> bool:
    return _separator(content) is not None


def atoll_rows(content: bytes, file_name: str) -> Iterator[dict[str, str]]:
    """Each line that is not empty, by its headings in small letters and without punctuation."""
    lines = csv.reader(
        io.StringIO(decoded(content), newline=""), delimiter=_separator(content) or "\t"
    )
    headings: list[str] = []
    try:
        for line in lines:
            values = [value.strip() for value in line]
            if not headings:  # a title may stand above them
                headings = [*map(_plain, values)] if _are_headings(values) else []
            elif any(values):
                yield dict(zip(headings, values, strict=False))
    except csv.Error as error:
        raise PatternError(f"{file_name}, line {lines.line_num}: {error}.") from error


def atoll_as_msi(row: dict[str, str], file_name: str) -> bytes:
    try:
        if not row.get("name"):
            raise ValueError("it has no name")
        horizontal, vertical = _cuts(row.get("pattern", ""))
    except ValueError as error:
        raise PatternError(f"{file_name}, antenna {row.get('name', '')!r}: {error}.") from error
    gain = row.get("gaindbi") or row.get("gain")  # Atoll's gains are in dBi
    limits = (
        row.get("minfrequencymhz") or row.get("fmin"),
        row.get("maxfrequencymhz") or row.get("fmax"),
    )
    header = {
        "NAME": row["name"],
        "MODEL": row.get("physicalantenna", ""),
        "FREQUENCY": row.get("frequency") or "-".join(filter(None, limits)),
        "GAIN": f"{gain} dBi" if gain else "",
        "ELECTRICAL_TILT": row.get("patternelectricaltilt") or row.get("electricaltilt", ""),
        "COMMENT": f"Converted from the Atoll table {file_name}",
    }
    return write_msi(header, horizontal, vertical)


def _separator(content: bytes) -> str | None:
    for line in decoded(content[:4000]).splitlines()[:_MOST_TITLE_LINES]:
        for separator in "\t;,":
            if separator in line and _are_headings(line.split(separator)):
                return separator
    return None


def _are_headings(values: list[str]) -> bool:
    # Two would also be an MSI file whose NAME is "Pattern".
    return len(values) > 2 and {"name", "pattern"} <= set(map(_plain, values))


def _plain(heading: str) -> str:
    return re.sub(r"[^a-z]", "", heading.lower())


def _cuts(text: str) -> tuple[_Points, _Points]:
    try:
        numbers = [float(word) for word in text.replace(",", ".").split()]
    except ValueError:
        raise ValueError("its Pattern holds more than numbers") from None
    if numbers[:1] != [2]:
        raise ValueError("its Pattern does not start with 2, for one cut in each plane")
    cuts, rest = [], numbers[1:]
    for plane, word in enumerate(("horizontal", "vertical")):
        if len(rest) < 3 or rest[0] != plane or not 0 < rest[2] <= (len(rest) - 3) / 2:
            raise ValueError(f"the {word} cut of its Pattern is missing or cut off")
        end = 3 + 2 * int(rest[2])
        cuts.append(list(zip(rest[3:end:2], rest[4:end:2], strict=True)))
        rest = rest[end:]
    return cuts[0], cuts[1]
